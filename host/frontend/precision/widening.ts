/** Plans which tensors leave int8, from the noise that each is predicted to bring and the time that it costs. */
import { DisjointSets } from '../../base/disjoint-sets.js';
import type { TensorId } from '../../graph/graph.js';
import { MOVES_VALUES } from '../../graph/operators/index.js';
import { elementCount } from '../../graph/shape.js';
import type { Precision } from '../network/float-layers.js';
import { hasFreeWeights } from '../network/free-weights.js';
import { layerMacs, type Layer, type Network } from '../network/network.js';
import { readsAsWeights } from '../quantise/attention-nodes.js';
import { weightNoise } from '../quantise/effects.js';
import { isLightInFloat } from '../quantise/float-nodes.js';
import type { Quantiser } from '../quantise/quantise.js';
import { sharingGroups } from '../quantise/scales.js';
import { producersOf, readersOf } from '../simplify/merge.js';

/** Costs are in MACs of the array. It makes this many in the time that one result takes to leave it. */
const RESULT_COST = 64;

/** A depthwise layer fills an eighth of the array. */
const DEPTHWISE_COST = 8;

/** The vector unit takes 16 bytes a cycle, and goes over each row of a softmax or a norm three times. */
const ROW_PASS = { cost: 256, count: 3 };

/** A layer with refined weights runs again, mostly on a wide input, and the sum takes a pass too. */
const REFINED_COST = 3;

/** Where the goal is out of reach, the last decibel before the limit is left out. */
const NEAR_THE_LIMIT = 1.25;

/** A larger tensor would keep the CPU busy for longer than the fabric. */
const MOST_FLOATS = 2 ** 13;

/** A tensor that would take more than this share of the allowed noise by itself is a case for float. */
const SHARE_FOR_FLOAT = 1 / 4;

/** What the user has asked of single layers. */
export interface Demands extends Precision {
  /** Tensors that have to stay int8. */
  narrow: ReadonlySet<TensorId>;
}

export interface Widening {
  precision: Precision;
  /** What rounding is predicted to leave. */
  noise: number;
  /** On the fabric, added to that of int8. */
  cost: number;
}

/** Tensors that have one width. */
interface Candidate {
  tensors: TensorId[];
  int8Noise: number;
  wideNoise: number;
}

/** Adding some tensors to one of a precision's sets. */
interface Change {
  set: 'wide' | 'refined';
  tensors: TensorId[];
  saved: number;
  cost: number;
  needs: Change[];
}

/** A change, with those that it needs and that have not been made. */
interface Step {
  changes: Change[];
  saved: number;
  cost: number;
}

function total<T>(items: T[], valueOf: (item: T) => number): number {
  return items.reduce((sum, item) => sum + valueOf(item), 0);
}

function worksOnRows(layer: Layer | undefined): boolean {
  return layer?.op === 'layerNorm' || layer?.op === 'rowSoftmax';
}

export class Widener {
  /** The array's work. The vector unit's passes over rows are left out, so that they earn no budget. */
  readonly int8Cost: number;
  private readonly network: Network;
  private readonly producers: Map<TensorId, Layer>;
  private readonly weightNoises = new Map<Layer, number>();
  private readonly readers: Map<TensorId, Layer[]>;

  constructor(
    private readonly quantiser: Quantiser,
    private readonly demands: Demands,
  ) {
    this.network = quantiser.network;
    this.producers = producersOf(this.network);
    this.readers = readersOf(this.network);
    this.int8Cost = this.network.nodes.reduce((sum, layer) => sum + this.layerCost(layer), 0);
  }

  /** Only what the user has asked for. */
  least(): Widening {
    return this.plan(Infinity);
  }

  /** Every tensor that can have 16 bits. */
  most(): Widening {
    const { precision, cost } = this.least();
    const open = this.candidates(precision.float).filter((each) => this.canWiden(each, precision.float));
    return {
      precision: { ...precision, wide: new Set(open.flatMap(({ tensors }) => tensors)) },
      noise: 0,
      cost: cost + this.int8Cost,
    };
  }

  /** The cheapest way to no more noise than `allowed`, and then on towards `wanted` while the cost stays within `budget`. */
  plan(allowed: number, wanted = allowed, budget = 0): Widening {
    const float = this.floatTensors(allowed, wanted);
    const candidates = this.candidates(float);
    const precision = { wide: new Set<TensorId>(), float, refined: new Set<TensorId>() };
    const open = new Set(this.changes(candidates, precision));
    let noise =
      total(candidates, ({ int8Noise }) => int8Noise) +
      total(this.network.nodes, (layer) => this.weightNoise(layer, precision));
    let cost = 0;

    const stepFor = (change: Change): Step => {
      const changes = [...new Set([change, ...change.needs])].filter((each) => open.has(each));
      return {
        changes,
        saved: total(changes, (each) => each.saved),
        cost: total(changes, (each) => each.cost),
      };
    };
    const take = (step: Step): void => {
      for (const change of step.changes) {
        open.delete(change);
        change.tensors.forEach((id) => precision[change.set].add(id));
      }
      [noise, cost] = [noise - step.saved, cost + step.cost];
    };

    for (const change of open) {
      if (change.set === 'wide' && change.tensors.some((id) => this.demands.wide.has(id)))
        take(stepFor(change));
    }
    const limit = NEAR_THE_LIMIT * (noise - total([...open], ({ saved }) => saved));
    while (noise > Math.max(wanted, limit)) {
      const isNeeded = noise > allowed;
      const steps = [...open]
        .map(stepFor)
        .filter((step) => step.saved > 0 && (isNeeded || cost + step.cost <= budget));
      if (steps.length === 0) break;
      take(steps.reduce((a, b) => (b.saved / b.cost > a.saved / a.cost ? b : a)));
    }
    return { precision, noise, cost };
  }

  /** The tensors that would take much of the allowed noise even in int16. */
  starved(allowed: number, float = this.demands.float): Set<TensorId> {
    const groups = this.candidates(float).filter(({ wideNoise }) => wideNoise > SHARE_FOR_FLOAT * allowed);
    return new Set(groups.flatMap(({ tensors }) => tensors));
  }

  /** The predicted noise of a layer's weights. */
  weightNoise(layer: Layer, { float, refined }: Precision): number {
    if (
      !hasFreeWeights(layer) ||
      float.has(layer.output) ||
      refined?.has(layer.output) ||
      layer.filters.weights.length === layer.filters.bias.length
    )
      return 0;
    const { effects, means } = this.quantiser.statistics!;
    if (!this.weightNoises.has(layer))
      this.weightNoises.set(layer, weightNoise(layer, effects, means.get(layer.inputs[0])!));
    return this.weightNoises.get(layer)!;
  }

  private changes(candidates: Candidate[], precision: Precision): Change[] {
    const widenings = candidates
      .filter((each) => this.canWiden(each, precision.float))
      .map(({ tensors, int8Noise, wideNoise }): Change => {
        return {
          set: 'wide',
          tensors,
          saved: int8Noise - wideNoise,
          cost: total(tensors, (id) => this.wideCost(id)),
          needs: [],
        };
      });
    const wideningOf = new Map(
      widenings.flatMap((change) => change.tensors.map((id) => [id, change] as const)),
    );
    // A wide activation gains nothing from an int8 sum before it.
    for (const { op, inputs, output } of this.network.nodes) {
      const before = op === 'formula' && inputs.length === 1 ? wideningOf.get(inputs[0]) : undefined;
      if (before) wideningOf.get(output)?.needs.push(before);
    }
    const refinements = this.network.nodes
      .filter((layer) => wideningOf.has(layer.output) && hasFreeWeights(layer))
      .map((layer): Change => {
        const cost = REFINED_COST * this.layerCost(layer);
        return {
          set: 'refined',
          tensors: [layer.output],
          saved: this.weightNoise(layer, precision),
          cost,
          needs: [wideningOf.get(layer.output)!],
        };
      });
    return [...widenings, ...refinements];
  }

  /** The predicted noise of each tensor that is rounded, charged to the first of those that share its steps. */
  noiseByTensor({ wide, float }: Precision): Map<TensorId, number> {
    const { scales } = this.quantiser;
    const groups = sharingGroups(this.network, { wide: new Set(), float }).filter(
      (group) => !group.some((id) => this.isPixels(id)),
    );
    const order = new Map(this.network.nodes.map(({ output }, index) => [output, index]));
    const firstOf = (group: TensorId[]): TensorId =>
      group.reduce((a, b) => ((order.get(b) ?? -1) < (order.get(a) ?? -1) ? b : a));
    return new Map(
      groups.map((group) => [
        firstOf(group),
        group.some((id) => wide.has(id)) ? scales.wideNoise(group) : scales.int8Noise(group),
      ]),
    );
  }

  private candidates(float: ReadonlySet<TensorId>): Candidate[] {
    const { network, quantiser } = this;
    const precision = { wide: new Set<TensorId>(), float };
    // Pixels are whole numbers already.
    const groups = sharingGroups(network, precision).filter(
      (group) => !group.some((id) => this.isPixels(id)),
    );
    const sets = new DisjointSets(network.tensors.length);
    for (const group of groups) group.forEach((id) => sets.join(group[0], id));
    // Each operand of a sum that is not wide as it is would take a layer to convert.
    const free = new Set(groups.filter((group) => this.canWiden({ tensors: group }, float)).flat());
    for (const { op, inputs, output } of network.nodes) {
      if (op === 'add' && free.has(output))
        inputs.filter((id) => free.has(id)).forEach((id) => sets.join(output, id));
    }
    const groupOf = new Map(groups.map((group) => [group[0], group]));
    return sets.groupsOf(groupOf.keys()).map((firsts) => {
      const parts = firsts.map((first) => groupOf.get(first)!);
      const tensors = parts.flat();
      const int8Noise = parts.reduce((sum, group) => sum + quantiser.scales.int8Noise(group), 0);
      return { tensors, int8Noise, wideNoise: quantiser.scales.wideNoise(tensors) };
    });
  }

  private canWiden({ tensors }: Pick<Candidate, 'tensors'>, float: ReadonlySet<TensorId>): boolean {
    return tensors.every((id) => {
      const [layer, readers] = [this.producers.get(id), this.readers.get(id)!];
      const isGate = readers.some(
        ({ op, inputs, output }) => op === 'scaleChannels' && inputs[1] === id && !float.has(output),
      );
      return (
        !this.demands.narrow.has(id) &&
        !isGate &&
        !readers.some((reader) => readsAsWeights(reader, id)) &&
        ![layer, ...readers].some((each) => each?.op === 'lstm' || each?.op === 'spectralConv')
      );
    });
  }

  private isPixels(id: TensorId): boolean {
    return id === this.network.inputs[0].tensor && (this.quantiser.samples?.pixelExtremes.length ?? 0) > 0;
  }

  /** Inputs whose front int8 would spoil, and the elementwise layers around tensors that even int16 would. */
  private floatTensors(allowed: number, wanted: number): Set<TensorId> {
    const { network, demands } = this;
    const float = new Set(demands.float);
    const mayFloat = (layer: Layer | undefined): boolean =>
      layer !== undefined && isLightInFloat(network, layer) && !demands.narrow.has(layer.output);
    if (allowed < Infinity) {
      for (const { tensors, int8Noise } of this.candidates(float)) {
        const inputs = network.inputs.filter(
          ({ tensor }) => tensors.includes(tensor) && !demands.narrow.has(tensor),
        );
        const hasFront = tensors.some((id) =>
          this.readers.get(id)!.some((layer) => mayFloat(layer) && layer.op !== 'reshape'),
        );
        const isSmall = tensors.every((id) => this.sizeOf(id) <= MOST_FLOATS);
        if (hasFront && int8Noise > SHARE_FOR_FLOAT * (isSmall ? wanted : allowed))
          inputs.forEach(({ tensor }) => float.add(tensor));
      }
    }
    const front = new Set(network.inputs.map(({ tensor }) => tensor).filter((id) => float.has(id)));
    for (const layer of network.nodes) {
      if (mayFloat(layer) && layer.inputs.every((id) => front.has(id)))
        [front, float].forEach((ids) => ids.add(layer.output));
    }
    if (allowed === Infinity) return float;

    const starved = this.starved(wanted, float);
    for (const producer of network.nodes.filter(({ output }) => starved.has(output))) {
      // Values that are only moved have been rounded already.
      if (MOVES_VALUES.has(producer.op) && !producer.inputs.some((input) => float.has(input))) continue;
      const id = producer.output;
      const ends = [producer, ...this.readers.get(id)!];
      if (ends.every(mayFloat) && this.sizeOf(id) <= MOST_FLOATS)
        ends.forEach((layer) => float.add(layer.output));
    }
    return float;
  }

  private sizeOf(id: TensorId): number {
    return elementCount(this.network.tensors[id].shape);
  }

  /** An activation function and an add are done by the output stage of the layer before them. */
  private layerCost(layer: Layer): number {
    if (['formula', 'clip', 'add', 'concat', 'reshape', 'constant'].includes(layer.op)) return 0;
    const isDepthwise = layer.op === 'conv' && layer.groups > 1;
    return Math.max(
      layerMacs(this.network, layer) * (isDepthwise ? DEPTHWISE_COST : 1),
      RESULT_COST * this.sizeOf(layer.output),
    );
  }

  /** Its readers take twice as long, and so does writing it, unless it never leaves the output stage. */
  private wideCost(id: TensorId): number {
    const readers = this.readers.get(id)!;
    const isFused = readers.length === 1 && readers[0].op === 'formula';
    const size = this.sizeOf(id);
    const writing = worksOnRows(this.producers.get(id)) ? ROW_PASS.cost : RESULT_COST * (isFused ? 1 / 8 : 1);
    return readers.reduce(
      (sum, layer) =>
        sum + (worksOnRows(layer) ? ROW_PASS.count * ROW_PASS.cost * size : this.layerCost(layer)),
      writing * size,
    );
  }
}
