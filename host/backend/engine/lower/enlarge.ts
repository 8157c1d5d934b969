/**
 * A bilinear enlargement by a power of two, as two depthwise layers: along the rows into int16, and then down the
 * columns. Its weights are a few whole numbers, so the sums are exact and are rounded once, as on the vector unit.
 * That unit makes one pixel a cycle, and a wide array several.
 */
import { WORD_BYTES, type Engine } from '../../../../hw-design/interface/engines.js';
import { BLEND_FRACTION_BITS } from '../../../../hw-design/interface/vector.js';
import type { Pair } from '../../../graph/graph.js';
import { neighboursAt, ONE_PIXEL, type Positions, type ResizeNode } from '../../../graph/operators/resize.js';
import { FULL_RANGE } from '../../../graph/quantisation.js';
import { wordsFor } from '../../../package/fabric/tensor-layout.js';
import { planLanes } from '../lanes.js';
import {
  axis,
  fullRange,
  hasBytePlanes,
  newStorage,
  wholeView,
  type Axis,
  type Filter,
  type View,
} from '../layer.js';
import { drainCycles } from '../timing/compute-cycles.js';
import type { Context } from './context.js';
import type { PlacedLayer } from './placed-layers.js';
import { shapesOf } from './unweighted.js';

/** Of each axis's weights. With more, the nudge that takes ties away from zero would move other sums too. */
const MOST_FRACTION_BITS = 5;

/** The bits of a multiplier of 1. */
const MULTIPLIER_BITS = 31;

/** Roughly what a descriptor takes to start and to drain. */
const DESCRIPTOR_CYCLES = 60;

/** Outputs along one axis that have the same weights. */
interface Phase {
  along: Axis;
  weights: number[];
}

interface Phases {
  phases: Phase[];
  /** The weights of each add up to 2^bits. */
  bits: number;
}

interface Lattice {
  y: Axis;
  x: Axis;
  weights: number[];
}

function phasesOf(positions: Positions, count: number, size: number): Phases | undefined {
  const period = ONE_PIXEL / positions.step;
  if (!Number.isInteger(period)) return undefined;
  const outputs = Array.from({ length: count }, (_, index) => neighboursAt(positions, index, size));
  let bits = 0;
  while (outputs.some(({ weight }) => weight % 2 ** (BLEND_FRACTION_BITS - bits) !== 0)) bits++;
  if (bits > MOST_FRACTION_BITS) return undefined;

  const phases: Phase[] = [];
  const latest = new Map<number, Phase>();
  outputs.forEach(({ near, far, weight }, index) => {
    const share = near === far ? 0 : weight >> (BLEND_FRACTION_BITS - bits);
    const weights = share === 0 ? [2 ** bits] : [2 ** bits - share, share];
    const last = latest.get(index % period);
    if (last?.weights[0] === weights[0] && last.along.start + last.along.count === near) {
      last.along.count++;
      return;
    }
    phases.push({
      along: axis(1, { first: index, step: period, start: near, kernel: weights.length }),
      weights,
    });
    latest.set(index % period, phases.at(-1)!);
  });
  return { phases, bits };
}

/** Undefined unless the array can do it, and is faster at it than the vector unit. */
export function enlargingLayers(
  node: ResizeNode,
  [source]: View[],
  result: View,
  context: Context,
): PlacedLayer[] | undefined {
  const [input, output] = shapesOf(node, context);
  const down = phasesOf(node.positions[0], output.height, input.height);
  const across = phasesOf(node.positions[1], output.width, input.width);
  if (hasBytePlanes(input) || !down || !across) return undefined;

  const widened = across.phases.map(({ along, weights }) => ({ y: axis(input.height), x: along, weights }));
  const heightened = down.phases.map(({ along, weights }) => ({ y: along, x: axis(output.width), weights }));
  const { engine } = context.platform;
  const planes = wordsFor(input.channels);
  const onArray = roughCycles(widened, planes, true, engine) + roughCycles(heightened, planes, false, engine);
  if (onArray >= planes * output.height * output.width) return undefined;

  const between = wholeView(newStorage({ ...input, width: output.width, bytePlanes: 2 }));
  const layerOf = (parts: Lattice[], from: View, to: View, bits: number, nudge: number): PlacedLayer => ({
    parts: parts.map(({ y, x, weights }) => ({
      y,
      x,
      filter: sameForAll(weights, [y.kernel, x.kernel], input.channels, bits, nudge, context),
    })),
    padValue: 0,
    zeroPoint: 0,
    clamp: fullRange(to.storage.shape),
    splitsSums: false,
    input: from,
    output: to,
  });
  return [
    layerOf(widened, source, between, 0, 0),
    layerOf(heightened, between, result, down.bits + across.bits, Number(node.tiesAway ?? false)),
  ];
}

function roughCycles(parts: Lattice[], planes: number, isFirst: boolean, engine: Engine): number {
  const drain = drainCycles({ wide: Number(isFirst), useTable: 0, shortSums: 1 }, engine);
  return parts.reduce((cycles, { y, x, weights }) => {
    const { groups } = planLanes(
      {
        rows: y.count,
        columns: x.count,
        pixelBytes: WORD_BYTES,
        rowBytes: x.count * WORD_BYTES,
        tailBytes: WORD_BYTES,
        outputStep: x.step,
        outputIsDense: false,
      },
      engine,
    );
    const steps = weights.length * (isFirst ? 1 : 2);
    return cycles + DESCRIPTOR_CYCLES + planes * groups * Math.max(steps, drain);
  }, 0);
}

/** A depthwise filter that divides its sums by 2^bits. Ties go upward, or with a nudge of 1 away from zero. */
function sameForAll(
  weights: number[],
  kernel: Pair,
  channels: number,
  bits: number,
  nudge: number,
  { packer }: Context,
): Filter {
  const taps = weights.length;
  const filters = {
    weights: new Int8Array(channels * taps).map((_, index) => weights[index % taps]),
    weightZeroPoints: new Int8Array(channels),
    bias: new Int32Array(channels),
    // A shift to the right would round a second time, so the multiplier is small instead.
    multipliers: new Int32Array(channels).fill(2 ** (MULTIPLIER_BITS - 1 - bits) + nudge),
    shifts: new Int8Array(channels).fill(-1),
    clamp: FULL_RANGE,
  };
  const shape = { outputs: channels, inputs: channels, groups: channels, kernel };
  return packer.weighted(filters, shape, 'depthwise', 1, 0);
}
