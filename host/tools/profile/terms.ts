/** The categories of a profile. A page's script uses them too, so this file imports nothing. */

export const TRACKS = ['load weights', 'load inputs', 'compute', 'store', 'CPU'] as const;
export type Track = (typeof TRACKS)[number];

export const BLOCK_KINDS = ['whole tensor', 'tile in', 'tile out', 'strip', 'weights'] as const;
export type BlockKind = (typeof BLOCK_KINDS)[number];

/** Every cycle of a layer is in exactly one of these. `useful` and `idleLanes` divide the array's steps. */
export const CAUSES = {
  useful: 'useful work',
  idleLanes: 'idle multipliers',
  overhead: 'pipeline overhead',
  outputStall: 'output stage',
  weightStall: 'waiting for weights',
  inputStall: 'waiting for inputs',
  storeStall: 'waiting for stores',
  fetchStall: 'waiting for descriptors',
} as const;

export type Cause = keyof typeof CAUSES;
