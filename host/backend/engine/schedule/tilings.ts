/** The tile shapes and loop orders that are worth estimating for a group. */
import { activationBanks, WORD_BYTES, type Engine } from '../../../../hw-design/interface/engines.js';
import type { Platform } from '../../../../hw-design/interface/platform.js';
import { length } from '../../../base/range.js';
import { outputBox } from './box.js';
import { planesTogether } from '../../../package/fabric/filter.js';
import type { EngineLayer } from '../layer.js';
import { estimate, type Estimate } from './cost.js';
import type { Group } from './group.js';
import type { Tiling } from './tiles.js';

/** Sizes that cut `total` into 1, 2, 3... nearly equal pieces, their number growing by about `growth`. */
function evenSizes(total: number, growth: number): number[] {
  const sizes = new Set<number>();
  for (let pieces = 1; pieces < total; pieces = Math.max(pieces + 1, Math.floor(pieces * growth)))
    sizes.add(Math.ceil(total / pieces));
  return [...sizes.add(1)];
}

/** The numbers of output planes to try in a tile. None cuts through planes that the array takes together. */
function planeCounts({ output: { planes }, parts, vector }: EngineLayer): number[] {
  if (vector?.needsAllPlanes) return [planes];
  const runs = parts.flatMap(({ filter }) => filter.runs);
  const together = Math.max(1, ...runs.map(planesTogether));
  const cutsTurn = (count: number): boolean =>
    runs.some((run) => {
      const end = run.firstOutput + run.outputs;
      for (let cut = Math.ceil(run.firstOutput / count) * count; cut < end; cut += count)
        if ((cut - run.firstOutput) % planesTogether(run) !== 0) return true;
      return false;
    });
  return evenSizes(Math.ceil(planes / together), 2)
    .map((turns) => Math.min(together * turns, planes))
    .filter((count) => together === 1 || !cutsTurn(count));
}

/** Tilings in rounds. Each round cuts along one more axis, and is tried only if none before it fits. */
function* roundsOf(group: Group, engine: Engine): Generator<Tiling[]> {
  const { layer, output, residual } = group.stages[group.stages.length - 1];
  const { y, x } = outputBox(layer);
  const [height, width] = [length(y), length(x)];
  const whole = { rows: height, columns: width, planes: layer.output.planes, planesOuter: false };

  if (layer.splitsSums) {
    const lanes = Math.min(engine.pixels, Math.ceil(activationBanks(engine) / layer.parts[0].x.stride));
    yield [{ ...whole, rows: 1, columns: layer.parts.length > 1 ? 1 : lanes, planes: 1 }];
    yield [{ ...whole, rows: 1, columns: 1, planes: 1 }];
    return;
  }

  const strips = evenSizes(height, 1.25).map((rows) => ({ ...whole, rows }));
  if (group.stages.length > 1) return yield strips.slice(1);
  if (group.slots.every((slot) => slot.role === 'resident')) return yield [whole];

  const withPlanes = (tiling: Tiling): Tiling[] =>
    planeCounts(layer).flatMap((planes) => {
      const orders =
        planes === whole.planes || (tiling.rows === height && tiling.columns === width)
          ? [false]
          : [false, true];
      return orders.map((planesOuter) => ({ ...tiling, planes, planesOuter }));
    });
  yield strips.flatMap(withPlanes);

  // A residual's rows have to lie as the output's do, which is no matter with a single row.
  const rowsDiffer =
    residual !== undefined && (residual.role === 'resident') !== (output.role === 'resident');
  const heights = rowsDiffer ? [1] : evenSizes(height, 2);
  const block = layer.vector ? WORD_BYTES : engine.pixels;
  const widths = evenSizes(Math.ceil(width / block), 2).map((blocks) => blocks * block);
  const partBlocks = layer.vector?.needsWholeBlocks ? [] : evenSizes(block, 2);
  const narrow = new Set([...widths, ...partBlocks].filter((columns) => columns < width));
  yield [...narrow].flatMap((columns) => heights.flatMap((rows) => withPlanes({ ...whole, rows, columns })));
}

/** Finds a group's best tiling for any amount of free memory, estimating each tiling at most once. */
export class TilingSearch {
  private readonly rounds: Generator<Tiling[]>;
  private readonly estimates: Estimate[][] = [];

  constructor(
    readonly group: Group,
    private readonly platform: Platform,
    private readonly firstThatFits: boolean,
  ) {
    this.rounds = roundsOf(group, platform.engine);
  }

  bestWithin(words: number): Estimate | undefined {
    for (let round = 0; ; round++) {
      if (round === this.estimates.length) {
        const next = this.rounds.next();
        if (next.done) return undefined;
        this.estimates.push(next.value.map((tiling) => estimate(this.group, tiling, this.platform)));
      }
      const fitting = this.estimates[round].filter((candidate) => candidate.words <= words);
      if (fitting.length === 0) continue;
      return this.firstThatFits
        ? fitting[0]
        : fitting.reduce((best, candidate) => (candidate.cycles < best.cycles ? candidate : best));
    }
  }
}
