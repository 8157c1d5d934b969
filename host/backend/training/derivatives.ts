/**
 * An error times an activation's derivative, in the output stage. That stage adds two tables' entries and has no
 * multiplier, so one layer adds a code of the error to a code of the activation, and the next looks the product up.
 */
import { LARGEST_WEIGHT } from '../../graph/codebook.js';
import { endsOf, type Clamp, type Graph } from '../../graph/graph.js';
import type { TableNode } from '../../graph/operators/table.js';
import { clampTo, dequantise, FULL_RANGE } from '../../graph/quantisation.js';
import { hasWeights, type PassableNode } from './trained-part.js';

/** Errors become the weights of the gradient pass, so none is -128. */
export const ERROR_RANGE: Clamp = { min: -LARGEST_WEIGHT, max: LARGEST_WEIGHT };

/** A term that takes any sum of codes to the lowest code, which stands for 0. */
export const NO_ERROR = -1024;

export interface Derivative {
  errorCode(error: number): number;
  /** Of a stored value. */
  activationCode(value: number): number;
  decode(code: number): number;
  /** The product's scale over the error's. */
  factor: number;
}

/** A derivative of 0 or 1, which is exact. */
export function gate(isOpen: (value: number) => boolean): Derivative {
  return {
    errorCode: (error) => error,
    activationCode: (value) => (isOpen(value) ? 0 : NO_ERROR),
    decode: (code) => (code === FULL_RANGE.min ? 0 : code),
    factor: 1,
  };
}

/** The codes have a third each for products with none, one and two negative factors, and logarithms within that. */
const SIGN_CODES = 85;
const CODES_IN_OCTAVE = 7;
const SMALLEST_SLOPE_CODE = -5 * CODES_IN_OCTAVE;

function logarithmic(slopes: number[]): Derivative {
  const steepest = Math.max(...slopes.map(Math.abs)) || 1;
  const logarithm = (value: number): number => Math.round(CODES_IN_OCTAVE * Math.log2(Math.abs(value)));
  const codeOf = (value: number): number =>
    logarithm(value) < SMALLEST_SLOPE_CODE ? NO_ERROR : logarithm(value) + (value < 0 ? SIGN_CODES : 0);
  return {
    errorCode: (error) => codeOf(error) + ERROR_RANGE.min - SMALLEST_SLOPE_CODE,
    activationCode: (value) => codeOf(slopes[value - FULL_RANGE.min] / steepest),
    decode(code) {
      if (code === FULL_RANGE.min) return 0;
      const place = code - ERROR_RANGE.min;
      const size = 2 ** (((place % SIGN_CODES) + SMALLEST_SLOPE_CODE) / CODES_IN_OCTAVE);
      return Math.floor(place / SIGN_CODES) === 1 ? -size : size;
    },
    factor: steepest,
  };
}

const STORED_VALUES = Array.from({ length: 256 }, (_, index) => index + FULL_RANGE.min);

/** The graph has only a function's rounded values, so a slope is fitted to so many on either side. */
const FITTED_NEIGHBOURS = 3;

function fittedSlope({ table }: TableNode, value: number): number {
  const near = STORED_VALUES.filter((other) => Math.abs(other - value) <= FITTED_NEIGHBOURS);
  const middle = (near[0] + near.at(-1)!) / 2;
  const moment = near.reduce((sum, other) => sum + (other - middle) * table[other - FULL_RANGE.min], 0);
  return moment / near.reduce((sum, other) => sum + (other - middle) ** 2, 0);
}

/** The slopes below and above zero, if the table is two straight lines that meet there, as a leaky ReLU's is. */
function twoSlopes(graph: Graph, node: TableNode): [number, number] | undefined {
  const { inputs, output } = endsOf(graph, node);
  const { zeroPoint } = inputs[0];
  const resultAt = (value: number): number => node.table[value - FULL_RANGE.min];
  const unsaturated = STORED_VALUES.filter(
    (value) => resultAt(value) > FULL_RANGE.min && resultAt(value) < FULL_RANGE.max,
  );
  const [below, above] = [-1, 1].map((side) => {
    const values = unsaturated.filter((value) => Math.sign(value - zeroPoint) === side);
    const moment = values.reduce((sum, x) => sum + (x - zeroPoint) * (resultAt(x) - output.zeroPoint), 0);
    return moment / values.reduce((sum, x) => sum + (x - zeroPoint) ** 2, 0) || 0;
  });
  const fits = STORED_VALUES.every((value) => {
    const line = output.zeroPoint + (value - zeroPoint) * (value < zeroPoint ? below : above);
    return Math.abs(clampTo(line, FULL_RANGE) - resultAt(value)) < 1;
  });
  return fits ? [below, above] : undefined;
}

/** Whether a table still holds when both its scales change by the same factor. */
export function scalesWithItsInput(graph: Graph, node: TableNode): boolean {
  return twoSlopes(graph, node) !== undefined && !hasFixedLimit(graph, node);
}

/** By the table's input. One that has saturated takes the slope at that end, so that it can come back. */
export function tableDerivative(graph: Graph, node: TableNode, rangeIsFixed: boolean): Derivative {
  const lines = rangeIsFixed ? undefined : twoSlopes(graph, node);
  const { zeroPoint } = graph.tensors[node.inputs[0]];
  const slopeAt = (value: number): number => {
    if (!lines) return fittedSlope(node, value);
    return value === zeroPoint ? (lines[0] + lines[1]) / 2 : lines[Number(value > zeroPoint)];
  };
  return logarithmic(STORED_VALUES.map(slopeAt));
}

const RELU6_LIMIT = 6;

/** Whether a node limits its results to a real value other than 0, as ReLU6 does. */
export function hasFixedLimit(graph: Graph, node: PassableNode): boolean {
  const { zeroPoint, scale } = graph.tensors[node.output];
  const { min, max } = 'clamp' in node ? node.clamp : FULL_RANGE;
  const isRelu6 =
    min === zeroPoint && Math.abs(dequantise(max, graph.tensors[node.output]) - RELU6_LIMIT) < scale;
  return isRelu6 || max < FULL_RANGE.max || (min > FULL_RANGE.min && min !== zeroPoint);
}

/** Which of a node's results its clamp has let through. Undefined if it only saturates, which errors pass. */
export function unclampedResults(
  graph: Graph,
  node: PassableNode,
  rangeIsFixed: boolean,
): ((value: number) => boolean) | undefined {
  if (!('clamp' in node)) return undefined;
  const { min, max } = node.clamp;
  // A ReLU's range starts at 0, so it needs no narrower clamp. A pooling only inherits such a range.
  const isRelu = min === graph.tensors[node.output].zeroPoint && (hasWeights(node) || node.op === 'add');
  if (!isRelu && min === FULL_RANGE.min && max === FULL_RANGE.max) return undefined;
  return (value) => value > min && (value < max || !rangeIsFixed);
}
