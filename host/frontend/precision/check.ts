/** Writes the verdicts into a graph, and warns of a poor one with its cause and a way out. */
import { toDecibels } from '../../base/decibels.js';
import { shortName } from '../../base/format.js';
import { warn, type WarningOptions } from '../../base/warnings.js';
import type { Graph, Port, TensorId } from '../../graph/graph.js';
import { LONGEST_NAME_SHOWN } from '../network/layer-names.js';
import type { GeneralPrecision } from './demands.js';
import { FAITHFUL_DB, worstOf, type Judge, type Verdict } from './fidelity.js';
import type { Attempt } from './search.js';

/** Reports cannot hold Infinity, and float32 itself is no better than this. */
const FLAWLESS_DB = 140;

/** The first layer at fault is the first with this share of the worst one's noise. */
const SHARE_AT_FAULT = 1 / 4;

/** Noise of this many times the predicted comes from clipping, on data that the ranges have not seen. */
const UNEXPLAINED = 10;

export function reportedDecibels(ratio: number): number {
  return Math.round(10 * Math.min(toDecibels(ratio), FLAWLESS_DB)) / 10;
}

interface Source {
  name: string;
  noise: number;
  isWeights: boolean;
}

export class FidelityCheck {
  constructor(
    private readonly judge: Judge,
    private readonly heldOut: boolean,
    private readonly attempt: Attempt,
    private readonly precision: GeneralPrecision,
  ) {}

  withFigures(graph: Graph, verdicts: Verdict[]): Graph {
    const outputs = graph.outputs.map((port, index): Port => {
      const { ratio, partRatio, peakRatio } = verdicts[index];
      const peaks = peakRatio > 0 ? { peakSnrDb: reportedDecibels(peakRatio) } : {};
      const figures = { snrDb: reportedDecibels(ratio), partSnrDb: reportedDecibels(partRatio), ...peaks };
      return { ...port, fidelity: { ...figures, samples: this.judge.samples.count, heldOut: this.heldOut } };
    });
    return { ...graph, outputs };
  }

  /** Of the graph as the quantiser made it. */
  report(options: WarningOptions): void {
    const { graph, verdicts } = this.attempt;
    const unfaithful = verdicts.filter(({ ratio }) => toDecibels(ratio) < FAITHFUL_DB);
    if (unfaithful.length === 0) return;
    // Where more precision has had its chance, all that is left to offer for a middling result is dear.
    if (this.precision === 'int8' || unfaithful.some(({ isPoor }) => isPoor))
      return warn(
        options,
        'unfaithful-output',
        `${findingOf(graph, verdicts, unfaithful)} ${this.diagnosis()}`,
      );
    const worst = worstOf(verdicts);
    options.notice?.(
      `${graph.name} has ${reportedDecibels(worst.ratio)} dB in ${worst.worst}, and more would cost much time. ` +
        'That is usually enough, but check the accuracy on your own data.',
    );
  }

  /** Measures the graph again after `flag` has changed its weights. */
  afterCompression(
    graph: Graph,
    flag: string,
    options: WarningOptions,
    advice = 'Compress fewer layers, or let --max-drop choose them.',
  ): Graph {
    const verdicts = this.judge.judge(graph);
    const spoilt = verdicts.filter(({ isPoor }, index) => isPoor && !this.attempt.verdicts[index].isPoor);
    if (spoilt.length > 0) {
      const before = reportedDecibels(worstOf(this.attempt.verdicts).ratio);
      const wayOut = `Without ${flag} it has ${before} dB. ${advice}`;
      warn(options, 'unfaithful-output', `${findingOf(graph, verdicts, spoilt)} ${wayOut}`);
    }
    return this.withFigures(graph, verdicts);
  }

  private diagnosis(): string {
    const sources = this.sources();
    const largest = sources.reduce((most, { noise }) => Math.max(most, noise), 0);
    const first = sources.find(({ noise }) => noise >= SHARE_AT_FAULT * largest);
    if (!first) return 'Calibrate on more samples, and on typical ones.';
    const name = shortName(first.name, LONGEST_NAME_SHOWN);
    const fault = `The first layer at fault is "${name}"${first.isWeights ? ', by its 8-bit weights' : ''}.`;
    const predicted = sources.reduce((sum, { noise }) => sum + noise, 0);
    const measured = this.attempt.verdicts.reduce((sum, { total }) => sum + total, 0);

    if (this.precision === 'int8')
      return `${fault} Give --precision auto, which widens the layers that need it.`;
    if (measured > UNEXPLAINED * predicted)
      return `${fault} The ranges may not fit other data: give --calibrate more samples, or try --ranges minmax.`;
    if (first.isWeights) return `${fault} Keep it in float on the CPU with --precision '${name}=float'.`;
    return `${fault} Try --precision int16, or give --calibrate more samples.`;
  }

  /** What each layer's rounding is predicted to add, in the order of the layers. */
  private sources(): Source[] {
    const { quantiser, widener, widening } = this.attempt;
    const { network } = quantiser;
    const noises = widener.noiseByTensor(widening.precision);
    const ofTensor = (name: string, id: TensorId): Source => ({
      name,
      noise: noises.get(id) ?? 0,
      isWeights: false,
    });
    return [
      ...network.inputs.map(({ name, tensor }) => ofTensor(name, tensor)),
      ...network.nodes.flatMap((layer) => [
        { name: layer.name, noise: widener.weightNoise(layer, widening.precision), isWeights: true },
        ofTensor(layer.name, layer.output),
      ]),
    ];
  }
}

/** `faulty` are some of `verdicts`. */
function findingOf(graph: Graph, verdicts: Verdict[], faulty: Verdict[]): string {
  const worst = worstOf(faulty);
  const others =
    faulty.length > 1 ? ` (nor ${faulty.length > 2 ? `are ${faulty.length - 1} more` : 'is one more'})` : '';
  return (
    `${graph.name}: output "${graph.outputs[verdicts.indexOf(worst)].name}" is not faithful to the original model${others}: ` +
    `it has ${reportedDecibels(worst.ratio)} dB in ${worst.worst}, and should have ${FAITHFUL_DB}.`
  );
}
