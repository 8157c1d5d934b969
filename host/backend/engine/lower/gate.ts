/**
 * Multiplying a map by a gate, as a depthwise layer whose weights another layer makes from the gate.
 *
 * The gate less its zero point can reach +-255, so it is cut into pieces of at most 127, one for each pass.
 * The map's zero point cannot go into a bias, since its factor is not known yet. It is taken off by further
 * taps that read only padding.
 */
import { WEIGHT_ROW_WORDS } from '../../../../hw-design/interface/engines.js';
import { LARGEST_WEIGHT } from '../../../graph/codebook.js';
import type { Clamp } from '../../../graph/graph.js';
import type { ScaleChannelsNode } from '../../../graph/operators/scale-channels.js';
import { planeRuns } from '../../../package/fabric/weight-layout.js';
import { axis, newStorage, type Filter, type Storage } from '../layer.js';
import type { Context } from './context.js';
import { rescaling, UNCHANGED } from './parameters.js';
import { shapesOf, unitSums } from './unweighted.js';
import type { Sums } from './weighted.js';

const WORDS_PER_STEP = 2;

export interface GateSums {
  weights: Storage;
  /** From the gate to `weights`. */
  making: Sums;
  /** From the map to the result. */
  scaling: Sums;
}

/** Piece i of a value is clamp(value - start). */
function piecesOf(zeroPoint: number): { start: number; clamp: Clamp }[] {
  const pieces = [{ start: 0, clamp: { min: -LARGEST_WEIGHT, max: LARGEST_WEIGHT } }];
  for (let start = LARGEST_WEIGHT; start < 127 - zeroPoint; start += LARGEST_WEIGHT)
    pieces.push({ start, clamp: { min: 0, max: LARGEST_WEIGHT } });
  for (let start = -LARGEST_WEIGHT; start > -128 - zeroPoint; start -= LARGEST_WEIGHT)
    pieces.push({ start, clamp: { min: -LARGEST_WEIGHT, max: 0 } });
  return pieces;
}

export function gateSums(node: ScaleChannelsNode, context: Context): GateSums {
  const [map, gate, output] = [...node.inputs, node.output].map((id) => context.graph.tensors[id]);
  const [shape] = shapesOf(node, context);
  const gateShape = { ...shape, height: 1, width: 1, bytePlanes: 1 };
  const pieces = piecesOf(gate.zeroPoint);
  // The pad value cannot be +128, but two of 64 do as well.
  const paddingRows = map.zeroPoint === 0 ? 0 : map.zeroPoint === -128 ? 2 : 1;

  const steps = pieces.flatMap((piece) => Array.from({ length: 1 + paddingRows }, () => piece));
  const parts = steps.map(({ start, clamp }, step) => ({
    y: axis(1),
    x: axis(WORDS_PER_STEP, { first: step * WORDS_PER_STEP }),
    parameters: { ...UNCHANGED, bias: -gate.zeroPoint - start },
    clamp,
  }));
  const weights = {
    ...newStorage({ ...gateShape, width: steps.length * WORDS_PER_STEP }),
    inDdr: true,
  };

  const planeRows = 1 + Math.ceil(weights.rowWords / WEIGHT_ROW_WORDS);
  const filter: Filter = {
    kind: 'depthwise',
    columns: 1,
    pairTaps: false,
    passes: pieces.length,
    runs: planeRuns(
      weights.planes,
      (plane) => [plane, plane],
      () => planeRows,
    ),
    offset: context.packer.parameterRow(rescaling(node.rescale, 0)),
    made: { weights, paddingRows },
  };
  return {
    weights,
    making: unitSums(gateShape, parts, context),
    scaling: {
      parts: [{ y: axis(shape.height), x: axis(shape.width), filter }],
      padValue: paddingRows === 0 ? 0 : -map.zeroPoint / paddingRows,
      zeroPoint: output.zeroPoint,
      clamp: node.clamp,
      splitsSums: false,
    },
  };
}
