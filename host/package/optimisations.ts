/** What the scheduler can do to go faster. None of it changes a result. */
export const OPTIMISATIONS = {
  'output-fusion': 'activation tables, residual adds and max pooling in the output stage',
  'strip-fusion': 'groups of layers run strip by strip on chip',
  'on-chip': 'whole tensors stay on chip between layers',
  'in-place': 'an output overlaps the part of an input that it has finished with',
  'tile-search': 'tile shape and loop order by the cost model, not the first that fits',
  prefetch: 'weights and inputs are fetched ahead, across layer boundaries too',
  'row-folding': "a first layer's kernel rows are folded into the channel axis",
  'tap-pairs': 'depthwise layers take two taps a step',
  unpacking: 'the fabric loads inputs and pixels as they lie in memory, with no step on the CPU',
  'lut-lanes': 'convolutions use the MACs in LUTs, on an engine that has them',
  'zero-skipping': "a convolution's rows pass over their zeros, on an engine that can",
  'map-compression': 'maps go to and from DDR without their zeros, on an engine that can',
} as const;

export type Optimisation = keyof typeof OPTIMISATIONS;

export type Enabled = Record<Optimisation, boolean>;

export function allBut(disabled: readonly Optimisation[] = []): Enabled {
  const names = Object.keys(OPTIMISATIONS) as Optimisation[];
  return Object.fromEntries(names.map((name) => [name, !disabled.includes(name)])) as Enabled;
}
