/** What the row-stationary and the spectral stage are both put together from. */
import { FULL_RANGE } from '../../../graph/quantisation.js';
import type { Pair } from '../../../graph/graph.js';
import type { Lanes } from '../../../package/pipeline-summary.js';
import {
  tabulate,
  usefulLanes,
  vectorStream,
  type Convolving,
  type Process,
  type Site,
  type Stream,
  type Variant,
} from '../hardware.js';
import type { Flow } from '../layers.js';
import { copySweep, type Sweep } from '../sweep.js';
import { LATENCIES } from './latencies.js';
import { MOST_VALUES_A_CYCLE } from './pooling.js';
import { clampConstants, requantiser, resultLanes, type Finish } from './requantise.js';
import { WindowPlan } from './window.js';

/** Some of a stage's processes, with what they take. */
export interface Part {
  processes: Process[];
  dsp?: number;
  bram?: number;
  /** Bytes read and written. */
  memoryAccesses?: number;
}

/** A buffer's time adds to the latency, so it gets lanes for this share of its stage's cycles. */
const BUFFER_SHARE = 1 / 4;

const OUTSIDE: Pair = [-1, -1];

export function slowestOf(parts: Part[]): number {
  return Math.max(...parts.flatMap(({ processes }) => processes.map(({ steps }) => steps)));
}

export function joinParts(
  parts: Part[],
  lanes: Lanes,
  multipliers: number,
  work: Omit<Convolving, 'memoryAccesses'>,
): Variant {
  const total = (field: Exclude<keyof Part, 'processes'>): number =>
    parts.reduce((sum, part) => sum + (part[field] ?? 0), 0);
  return {
    lanes,
    multipliers,
    cycles: slowestOf(parts),
    dsp: total('dsp'),
    bram: total('bram'),
    processes: parts.flatMap(({ processes }) => processes),
    convolving: { ...work, memoryAccesses: total('memoryAccesses') },
  };
}

/** A window of one tap, which gives pixels in another order than it gets them. `site` says which. */
export class PixelBuffer {
  readonly output: Stream;
  /** The fastest first. */
  private readonly choices: (Part & { bram: number })[];

  constructor(site: Site, padding = 0) {
    const plan = new WindowPlan(site);
    [this.output] = site.outputs;
    this.choices = usefulLanes(plan.channels, MOST_VALUES_A_CYCLE)
      .toReversed()
      .map((inputLanes) => {
        const { bram, memoryAccesses, processes } = plan.build({ tapLanes: 1, inputLanes, padding });
        const user = {
          template: 'poolMaximum',
          constants: clampConstants(FULL_RANGE),
          arguments: [{ writes: this.output }],
          latency: LATENCIES.accumulate,
          writesEachPass: false,
        };
        return { bram, memoryAccesses, processes: processes(user) };
      });
  }

  /** The least block RAM that is fast enough for a stage of so many cycles. */
  forStage(cycles: number): Part {
    return this.choices
      .filter((choice, index) => index === 0 || slowestOf([choice]) <= BUFFER_SHARE * cycles)
      .reduce((best, choice) => (choice.bram < best.bram ? choice : best));
  }
}

/** Takes a layer's input as it comes, and gives the pixels at `places` in turn. Those outside the map are padding. */
export function inputBuffer(
  site: Site,
  { height, width }: Pick<Sweep, 'height' | 'width'>,
  places: Pair[],
): PixelBuffer {
  const { graph, layer } = site;
  const [flow] = layer.inputs;
  // A pixel that is never sent is under no output that is wanted.
  const isSent = new Uint8Array(flow.pixels);
  for (const pixel of flow.order) isSent[pixel] = 1;
  const corners = places.map(([row, column]): Pair =>
    column >= 0 && column < width && isSent[row * width + column] ? [row, column] : OUTSIDE,
  );
  const sweep: Sweep = {
    height,
    width,
    taps: [[0, 0]],
    isPadded: corners.includes(OUTSIDE),
    cornerOf: (index) => corners[index],
  };
  const name = `${site.name}_input`;
  const sent = { ...flow, order: tabulate(places.length, (index) => index) };
  const outputs = [vectorStream(`${name}_out`, 8, flow.channels, places.length)];
  return new PixelBuffer(
    { ...site, name, outputs, layer: { ...layer, sweep, outputs: [sent] } },
    graph.tensors[graph.nodes[layer.node!].inputs[0]].zeroPoint,
  );
}

export interface Outlet {
  /** What the stage writes its sums to, a slice of a pixel's channels in each item. */
  sums: Stream;
  sumLanes: number;
  results: number;
  parts: Part[];
}

/** From sums in a stage's own order of pixels, to the layer's output in the order that was asked for. */
export class OutputPath {
  private readonly requantising: Site;
  private readonly buffer?: PixelBuffer;

  /** `order` may go on below the map. */
  constructor(
    site: Site,
    private readonly finish: Finish,
    order: number[],
  ) {
    const { layer, name } = site;
    const [wanted] = layer.outputs;
    this.requantising = site;
    if (order.length === wanted.order.length && order.every((pixel, index) => pixel === wanted.order[index]))
      return;
    const made: Flow = { ...wanted, pixels: Math.max(wanted.pixels, order.length), order };
    const results = [vectorStream(`${name}_results`, 8, made.channels, order.length)];
    const sweep = copySweep({ height: made.pixels, width: 1 });
    this.requantising = { ...site, outputs: results, layer: { ...layer, outputs: [made] } };
    this.buffer = new PixelBuffer({
      ...site,
      name: `${name}_reorder`,
      inputs: results,
      layer: { ...layer, sweep, inputs: [made] },
    });
  }

  /** The fewest lanes that keep up with `cycles`. `stepsWith` gives those of what makes so many sums at a time. */
  build(cycles: number, sumLanes: number[], stepsWith: (sumLanes: number) => number): Outlet {
    const { requantising: site, finish } = this;
    const [{ order, channels }] = site.layer.outputs;
    const [best] = sumLanes
      .flatMap((sums) =>
        resultLanes(site, finish, sums).map((results) => {
          const steps = Math.max(cycles, stepsWith(sums), order.length * Math.ceil(channels / results));
          return { sums, results, steps };
        }),
      )
      .sort((a, b) => a.steps - b.steps || a.results - b.results || a.sums - b.sums);
    const { sums, process, dsp, bram } = requantiser(site, finish, best.sums, best.results);
    const parts = [
      { processes: [process], dsp, bram },
      ...(this.buffer ? [this.buffer.forStage(best.steps)] : []),
    ];
    return { sums, sumLanes: best.sums, results: best.results, parts };
  }
}
