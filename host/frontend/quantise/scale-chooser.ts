/** Chooses the scale and zero point of every integer tensor, and predicts what their rounding does to the outputs. */
import { LARGEST_WEIGHT } from '../../graph/codebook.js';
import type { Quantisation, TensorId } from '../../graph/graph.js';
import { MOVES_VALUES } from '../../graph/operators/index.js';
import { WIDE_RANGE } from '../../graph/quantisation.js';
import { mapShape } from '../../graph/shape.js';
import { floatLayers, type Precision } from '../network/float-layers.js';
import type { FreeLayer } from '../network/free-weights.js';
import {
  commutesWithGain,
  termsOf,
  union,
  UNLIMITED,
  within,
  type Layer,
  type Network,
  type Range,
} from '../network/network.js';
import type { RangeMethod } from '../network/options.js';
import { spanning, symmetric } from '../network/spans.js';
import { producersOf } from '../simplify/merge.js';
import { readsAsWeights } from './attention-nodes.js';
import type { Statistics } from './calibrate.js';
import { filterSizes, SMALLEST_NORMAL_FLOAT } from './filters.js';
import { fabricCurveOf, neededRanges } from './flat-ends.js';
import type { Choices } from './lower.js';
import {
  distributionOf,
  errorIn,
  joined,
  rangeFor,
  roundingPower,
  withRoomForTails,
  type Distribution,
} from './ranges.js';
import { fixedQuantisations, sharingGroups, tensorsToKeepWhole, type Quantisations } from './scales.js';
import { chooseStateFormats } from './state-formats.js';
import { wideQuantisation } from './wide-nodes.js';

/** An int16 range is this many times what calibration saw. A single channel has been seen less often. */
const WIDE_HEADROOM = { tensor: 2, channel: 4 };

/** After N values, one in N sets a new extreme. For a normal distribution it does so by about this share of the range. */
const OVERSHOOT = 0.1;

/** Products may fill this much of an accumulator, which leaves the rest to the bias. */
const LARGEST_SUM = 2 ** 30;

/** A channel that was all but silent may not be so later, and its rescale has to stay in range. */
const LARGEST_CHANNEL_GAIN = 2 ** 24;

/** The int8 steps of a group of tensors, and the noise that they bring to the outputs, in the unit of effects.ts. */
interface Int8Choice {
  quantisation: Quantisation;
  noise: number;
}

const SHARES: Range = { min: 0, max: 1 };

export class ScaleChooser {
  private readonly needed: Map<TensorId, Range>;
  private readonly producers: Map<TensorId, Layer>;
  private readonly int8Choices = new Map<string, Int8Choice>();
  private readonly filterSums = new Map<Layer, number>();
  private readonly unclipped: Set<TensorId>;

  constructor(
    private readonly network: Network,
    private readonly statistics: Statistics | undefined,
    private readonly method: RangeMethod,
  ) {
    this.needed = neededRanges(network, (id) => statistics?.histograms.get(id)?.range);
    this.producers = producersOf(network);
    this.unclipped = tensorsToKeepWhole(network, floatLayers(network));
  }

  choose(precision: Precision): Omit<Choices, 'statistics'> {
    const { network, statistics, method } = this;
    const inFloat = floatLayers(network, precision);
    const quantisations = fixedQuantisations(network, inFloat);
    const isWide = (id: TensorId): boolean => precision.wide.has(id);
    // A sum's operands have its own steps, unless they are converted first.
    const groups = sharingGroups(
      network,
      precision,
      (layer) => layer.op === 'add' && [...layer.inputs, layer.output].every(isWide),
    );
    for (const group of groups) {
      const quantisation = group.some(isWide) ? this.wideSteps(group) : this.int8Choice(group).quantisation;
      for (const id of group) quantisations[id] = quantisation;
    }
    const formats = chooseStateFormats(
      network,
      quantisations,
      statistics?.states ?? new Map(),
      method,
      groups,
    );
    return { precision, quantisations, formats, channelGains: this.channelGains(quantisations, inFloat) };
  }

  int8Noise(group: TensorId[]): number {
    return this.int8Choice(group).noise;
  }

  wideNoise(group: TensorId[]): number {
    return roundingPower(this.wideSteps(group).scale) * this.totalEffect(group);
  }

  /** Those that are rounded where they are made. The others only get values that have been. */
  private roundedIn(group: TensorId[]): TensorId[] {
    const members = new Set(group);
    return group.filter((id) => {
      const layer = this.producers.get(id);
      if (!layer || !MOVES_VALUES.has(layer.op) || ('fill' in layer && layer.fill !== 0)) return true;
      return !layer.inputs.every((input) => members.has(input));
    });
  }

  private totalEffect(group: TensorId[]): number {
    return this.roundedIn(group).reduce((sum, id) => sum + (this.statistics!.effects.get(id)?.total ?? 0), 0);
  }

  private distribution(ids: TensorId[], byEffect: boolean): Distribution {
    const { histograms, effects } = this.statistics!;
    return joined(
      ids.map((id) =>
        distributionOf(histograms.get(id)!, this.needed.get(id), byEffect ? effects.get(id) : undefined),
      ),
    );
  }

  private int8Choice(group: TensorId[]): Int8Choice {
    const key = group.join();
    if (!this.int8Choices.has(key)) {
      const hasEffect = this.totalEffect(group) > 0;
      const weighted = hasEffect ? this.distribution(this.roundedIn(group), true) : undefined;
      const method = group.some((id) => this.unclipped.has(id)) ? 'minmax' : this.method;
      const values =
        method === 'effect' && weighted
          ? { ...weighted, whole: this.wholeRange(group) }
          : this.distribution(group, false);
      const range = this.withRoom(group, rangeFor(values, method));
      const isWeights = this.network.nodes.some((layer) => group.some((id) => readsAsWeights(layer, id)));
      this.int8Choices.set(key, {
        quantisation: isWeights ? symmetric(range) : spanning(range),
        noise: weighted ? errorIn(weighted, range) + weighted.total * this.overshoot(group, range) : 0,
      });
    }
    return this.int8Choices.get(key)!;
  }

  /** In attention one clipped value misleads every token, so such a network's ranges allow for values not yet seen. */
  private withRoom(group: TensorId[], range: Range): Range {
    if (this.method !== 'effect' || !this.network.nodes.some(({ op }) => op === 'matMul')) return range;
    const possible = group.map((id) =>
      this.producers.get(id)?.op === 'rowSoftmax' ? SHARES : (this.needed.get(id) ?? UNLIMITED),
    );
    const roomy = withRoomForTails(range, this.distribution(this.roundedIn(group), false));
    return union(range, within(roomy, possible.reduce(union)));
  }

  /** The mean square by which new values lie beyond a range. It counts where calibration has seen few. */
  private overshoot(group: TensorId[], { min, max }: Range): number {
    const seen = this.distribution(this.roundedIn(group), false).total;
    return (OVERSHOOT * (max - min)) ** 2 / Math.max(seen, 1);
  }

  private wholeRange(group: TensorId[]): Range {
    return group
      .map((id) => within(this.statistics!.histograms.get(id)!.range, this.needed.get(id) ?? UNLIMITED))
      .reduce(union);
  }

  private wideSteps(group: TensorId[]): Quantisation {
    const { min, max } = this.wholeRange(group);
    const size = Math.max(-min, max) || 1;
    const members = new Set(group);
    const readers = this.network.nodes.filter((layer) => members.has(layer.inputs[0]));
    // A long sum leaves fewer bits to its inputs.
    const steps = Math.min(
      WIDE_RANGE.max / WIDE_HEADROOM.tensor,
      ...readers.map((layer) => LARGEST_SUM / this.largestFilterSum(layer)),
    );
    return wideQuantisation(Math.max(size / steps, SMALLEST_NORMAL_FLOAT));
  }

  /** The most that a layer's stored weights can multiply a value by. */
  private largestFilterSum(layer: Layer): number {
    if (layer.op === 'mean') {
      const { height, width } = mapShape(this.network.tensors[layer.inputs[0]].shape);
      return height * width;
    }
    if (layer.op === 'matMul') return termsOf(this.network, layer) * LARGEST_WEIGHT;
    if (!('filters' in layer)) return 1;
    if (!this.filterSums.has(layer)) {
      const sums = filterSizes(layer.filters).map(({ largest, sum }) =>
        largest > 0 ? (sum * LARGEST_WEIGHT) / largest : 1,
      );
      this.filterSums.set(
        layer,
        sums.reduce((a, b) => Math.max(a, b)),
      );
    }
    return this.filterSums.get(layer)!;
  }

  /** A last layer's wide results that only become floats can each use all of their 16 bits. */
  private channelGains(quantisations: Quantisations, inFloat: Set<Layer>): Choices['channelGains'] {
    const { network } = this;
    const gains: Choices['channelGains'] = new Map();
    for (const [id, seen] of this.statistics?.channelPeaks ?? []) {
      const [layer, quantisation] = [this.producers.get(id)!, quantisations[id]];
      if (quantisation?.type !== 'int16' || network.tensors[id].quantisation || inFloat.has(layer)) continue;
      if (network.outputs.some((port) => port.tensor === id && port.staysInteger)) continue;
      const readsFloats = (reader: Layer): boolean =>
        inFloat.has(reader) && fabricCurveOf(network, reader) === undefined;
      const isScalable = 'limits' in layer && commutesWithGain(layer.limits);
      if (!isScalable || !network.nodes.filter((reader) => reader.inputs.includes(id)).every(readsFloats))
        continue;
      // A channel that happened to stay near zero is given what one large input would make of it.
      const { min, max } = this.statistics!.histograms.get(layer.inputs[0])?.range ?? { min: 0, max: 0 };
      const peaks = filterSizes((layer as FreeLayer).filters).map(({ norm }, channel) =>
        Math.max(seen[channel], norm * Math.max(-min, max)),
      );
      const top = peaks.reduce((a, b) => Math.max(a, b)) || 1;
      const full = (quantisation.scale * WIDE_RANGE.max) / WIDE_HEADROOM.channel;
      gains.set(
        id,
        Float64Array.from(peaks, (peak) => full / Math.max(peak || top, top / LARGEST_CHANNEL_GAIN)),
      );
    }
    return gains;
  }
}
