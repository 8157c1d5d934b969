/** Runs a graph beside its float network, and says how near each output comes. */
import { toDecibels } from '../../base/decibels.js';
import { shortName } from '../../base/format.js';
import type { Progress } from '../../base/progress.js';
import type { Graph } from '../../graph/graph.js';
import { realValues, storedBytesOf } from '../../graph/values.js';
import { runSamples } from '../compress/run-samples.js';
import { LONGEST_NAME_SHOWN } from '../network/layer-names.js';
import type { Network } from '../network/network.js';
import { runFloat } from '../quantise/float-interpreter.js';
import type { SampleSource } from '../quantise/samples.js';
import { peaksOf, type Region, type Yardstick } from '../quantise/yardstick.js';

/** An output is faithful from the first of these up, and poor below the second. docs/accuracy.md has their reasons. */
export const FAITHFUL_DB = 15;
export const POOR_DB = 10;
/** The check is of single runs, and in a stream the errors of a state add up. */
export const FAITHFUL_STREAM_DB = 25;
/** A box grows with the square or the exponential of a logit, so a large one shows errors that no score does. */
export const FAITHFUL_BOXES_DB = 25;

/** The largest values of a regression mean little, so the peaks of raw values are poor only once they are lost. */
const POOR_RAW_PEAKS_DB = 0;

/** Of a group with more parts than this, a few are poor by chance, so the worst tenth is excused. */
const MOST_PARTS_ALL_JUDGED = 16;
const JUDGED_SHARE = 0.9;

/** In the unit of effects.ts: noise power over signal power. */
export interface Verdict {
  /** The worse of the next two. */
  ratio: number;
  partRatio: number;
  peakRatio: number;
  isPoor: boolean;
  /** What the ratio is of, such as "channel 2 of "dense"". */
  worst: string;
  /** The sum over its regions, which is what the effects predict. */
  total: number;
}

/** A network's own outputs on some samples. */
export class Judge {
  private readonly expected: Float32Array[][] = [];

  constructor(
    network: Network,
    readonly samples: SampleSource,
    private readonly yardstick: Yardstick,
    private readonly progress?: Progress,
  ) {
    for (let index = 0; index < samples.count; index++) {
      this.expected.push(runFloat(network, samples.inputs(index)));
      progress?.('Running in float', index + 1, samples.count);
    }
  }

  /** One verdict for each output. */
  judge(graph: Graph, task = 'Checking the outputs'): Verdict[] {
    const { yardstick, samples } = this;
    const errors = new Map(yardstick.regions.map((region) => [region, new RegionErrors(region, yardstick)]));
    for (let index = 0; index < samples.count; index++) {
      const found = this.run(graph, samples.inputs(index));
      for (const [{ output }, each] of errors) each.add(this.expected[index][output], found[output]);
      this.progress?.(task, index + 1, samples.count);
    }
    return graph.outputs.map((_, output) => {
      const verdicts = [...errors]
        .filter(([region]) => region.output === output)
        .map(([, each]) => each.verdict());
      const largest = (field: 'partRatio' | 'peakRatio'): number =>
        Math.max(0, ...verdicts.map((each) => each[field]));
      const total = verdicts.reduce((sum, each) => sum + each.total, 0);
      return {
        ...worstOf(verdicts),
        partRatio: largest('partRatio'),
        peakRatio: largest('peakRatio'),
        isPoor: verdicts.some(({ isPoor }) => isPoor),
        total,
      };
    });
  }

  private run(graph: Graph, inputs: Float32Array[]): Float32Array[] {
    const stored = graph.inputs.map(({ tensor, offset = 0 }, index) =>
      storedBytesOf(
        inputs[index].map((value) => value + offset),
        graph.tensors[tensor],
      ),
    );
    const activations = runSamples(graph, [stored]);
    return graph.outputs.map(({ tensor }) => realValues(activations.get(tensor)![0], graph.tensors[tensor]));
  }
}

const FLAWLESS: Verdict = { ratio: 0, partRatio: 0, peakRatio: 0, isPoor: false, worst: 'it', total: 0 };

export function worstOf(verdicts: Verdict[]): Verdict {
  return verdicts.reduce((worst, each) => (each.ratio > worst.ratio ? each : worst), FLAWLESS);
}

class RegionErrors {
  private readonly squares: Float64Array;
  private readonly counts: Float64Array;
  private peakSquares = 0;
  private peakCount = 0;

  constructor(
    private readonly region: Region,
    private readonly yardstick: Yardstick,
  ) {
    this.squares = new Float64Array(region.group.parts);
    this.counts = new Float64Array(region.group.parts);
  }

  add(expected: Float32Array, found: Float32Array): void {
    const { region, squares, counts } = this;
    const { positions, group } = region;
    const partOf = this.yardstick.parts.partOf[region.output];
    const isRightOrWrong = group.kind === 'positions';
    for (let index = 0; index < positions.length; index++) {
      const position = positions[index];
      if (!Number.isFinite(expected[position])) continue;
      const error = found[position] - expected[position];
      squares[partOf[position] - group.firstPart] += isRightOrWrong ? Math.sign(error) ** 2 : error * error;
      counts[partOf[position] - group.firstPart]++;
    }
    for (const position of peaksOf(region, expected)) {
      this.peakSquares += (found[position] - expected[position]) ** 2;
      this.peakCount++;
    }
  }

  verdict(): Verdict {
    const { region, yardstick, squares, counts } = this;
    const powers = yardstick.partPowers(region);
    // A result that is not a number, where the model's is, is as wrong as can be.
    const ratioOf = (sum: number, count: number, power: number): number =>
      Number.isFinite(sum) ? sum / Math.max(count, 1) / power : Number.MAX_SAFE_INTEGER;
    const parts = [...counts.keys()]
      .filter((part) => counts[part] > 0)
      .map((part) => ({ part, ratio: ratioOf(squares[part], counts[part], powers[part]) }))
      .sort((a, b) => a.ratio - b.ratio);
    if (parts.length === 0) return FLAWLESS;

    const judged =
      parts[
        parts.length > MOST_PARTS_ALL_JUDGED ? Math.floor(JUDGED_SHARE * parts.length) : parts.length - 1
      ];
    const peakRatio = ratioOf(this.peakSquares, this.peakCount, yardstick.peakPower(region));
    const layer = `"${shortName(region.group.layer, LONGEST_NAME_SHOWN)}"`;
    const part = region.group.parts > 1 ? `channel ${judged.part} of ${layer}` : layer;
    return {
      ratio: Math.max(judged.ratio, peakRatio),
      partRatio: judged.ratio,
      peakRatio,
      isPoor:
        toDecibels(judged.ratio) < POOR_DB ||
        toDecibels(peakRatio) < (yardstick.isProbability(region) ? POOR_DB : POOR_RAW_PEAKS_DB),
      worst: peakRatio > judged.ratio ? `the peaks of ${layer}` : part,
      total: peakRatio + parts.reduce((sum, { ratio }) => sum + ratio / parts.length, 0),
    };
  }
}
