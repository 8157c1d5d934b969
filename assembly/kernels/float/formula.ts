/** Elementwise float arithmetic: a short list of terms, worked out for a block of elements at a time. */
import { alignUp } from '../../bits';
import {
  FormulaStep,
  FUNCTION_ADD,
  FUNCTION_CONSTANT,
  FUNCTION_ERF,
  FUNCTION_EXP,
  FUNCTION_FLOOR,
  FUNCTION_INPUT,
  FUNCTION_LOG,
  FUNCTION_POWER,
  FUNCTION_ROUND,
  FUNCTION_SQRT,
  FUNCTION_TANH,
  MAX_FORMULA_TERMS,
  PACKAGE_ALIGNMENT,
  Term,
  TermSource,
  TYPE_FLOAT32,
  TYPE_INT16,
  TYPE_INT8,
  VECTOR_BYTES,
} from '../../generated/package';
import { countWork } from '../../long-work';
import { Model } from '../../storage/model';
import { combine, lookUpFloats, storeFloats, widenToFloats } from './blocks';
import { erf, exp, log, power, SERIES_WORK, tanh } from './series';
import { FLOAT_BYTES, loadFloat } from './values';

/** The terms of a usual formula then stay in the first cache. */
export const BLOCK_FLOATS: u32 = 64;
const BLOCK_BYTES: u32 = BLOCK_FLOATS * FLOAT_BYTES;

@unmanaged
class TermState {
  /** Where its floats for the present block are. */
  values!: usize;
  /** Of an operand that repeats: the byte that is next. The A9 has no divider to find a remainder. */
  cursor!: u32;
}

const states: usize = memory.data(MAX_FORMULA_TERMS * offsetof<TermState>(), 8);

/** Two blocks for each term. An operand that is shorter than one repeats through both, so no block of it wraps. */
const scratch: usize = memory.data(MAX_FORMULA_TERMS * 2 * BLOCK_BYTES, 16);

export function isValidFormula(model: Model, step: FormulaStep): bool {
  return step.output.bytes % FLOAT_BYTES == 0 && hasValidTerms(model, step, 0);
}

/** Without `sources`, every input is float. */
export function hasValidTerms(model: Model, step: FormulaStep, sources: usize): bool {
  const count = termCount(step);
  if (count == 0 || count > MAX_FORMULA_TERMS) return false;
  if (!model.holdsConstant(step.terms, count * offsetof<Term>())) return false;
  for (let index: u32 = 0; index < count; index++) {
    if (!isValidTerm(model, termAt(model, step, index), index, typeAt(sources, index))) return false;
  }
  return true;
}

function isValidTerm(model: Model, term: Term, index: u32, type: u32): bool {
  const data = term.data;
  const holdsFloats = data.bytes > 0 && data.bytes % FLOAT_BYTES == 0 && data.offset % FLOAT_BYTES == 0;
  if (term.apply == FUNCTION_INPUT) return (holdsFloats || type != TYPE_FLOAT32) && model.holdsTensor(data);
  if (term.apply == FUNCTION_CONSTANT) return holdsFloats && model.holdsConstant(data, data.bytes);
  const isKnown = term.apply >= FUNCTION_ADD && term.apply <= FUNCTION_ROUND;
  return isKnown && term.first < index && term.second < index;
}

export function runFormula(model: Model, step: FormulaStep): void {
  const floats = step.output.bytes / FLOAT_BYTES;
  for (let first: u32 = 0; first < floats; first += BLOCK_FLOATS) {
    const count = min(BLOCK_FLOATS, floats - first);
    storeFloats(
      evaluateBlock(model, step, 0, first, count),
      model.tensor(step.output) + first * FLOAT_BYTES,
      count,
    );
  }
}

/** Takes the blocks in order, and returns where the result is. */
export function evaluateBlock(
  model: Model,
  step: FormulaStep,
  sources: usize,
  first: u32,
  count: u32,
): usize {
  let values: usize = 0;
  for (let index: u32 = 0; index < termCount(step); index++) {
    const term = termAt(model, step, index);
    const type = typeAt(sources, index);
    values = scratch + index * 2 * BLOCK_BYTES;
    if (term.apply == FUNCTION_CONSTANT) {
      values = nextBlock(model.constant(term.data), term.data.bytes, stateAt(index), values, first, count);
    } else if (term.apply != FUNCTION_INPUT) {
      compute(term.apply, stateAt(term.first).values, stateAt(term.second).values, values, count);
    } else if (type == TYPE_INT8) {
      lookUpFloats(
        model.tensor(term.data) + first,
        model.constant(sourceAt(sources, index).table),
        values,
        count,
      );
    } else if (type == TYPE_INT16) {
      widenToFloats(model.tensor(term.data) + first * sizeof<i16>(), values, count);
    } else {
      values = nextBlock(model.tensor(term.data), term.data.bytes, stateAt(index), values, first, count);
    }
    stateAt(index).values = values;
  }
  countWork(termCount(step) * count);
  return values;
}

/** Of an operand that is read round and round. It is copied to `room` only where it wraps. */
function nextBlock(start: usize, bytes: u32, state: TermState, room: usize, first: u32, count: u32): usize {
  const cursor: u32 = first == 0 ? 0 : state.cursor;
  const isShort = bytes < BLOCK_BYTES;
  // The last vectors of a block may go beyond its floats, but not beyond the operand's last cache line.
  const lastByte = cursor + count * FLOAT_BYTES;
  const fits =
    lastByte <= bytes &&
    cursor + alignUp(count * FLOAT_BYTES, 2 * VECTOR_BYTES) <= alignUp(bytes, PACKAGE_ALIGNMENT);
  if (isShort ? first == 0 : !fits) {
    let from = cursor;
    // A block that is not full is the last.
    const roomBytes: u32 = isShort && count == BLOCK_FLOATS ? 2 * BLOCK_BYTES : count * FLOAT_BYTES;
    for (let to: u32 = 0; to < roomBytes; to += FLOAT_BYTES) {
      store<u32>(room + to, load<u32>(start + from));
      from = from + FLOAT_BYTES >= bytes ? 0 : from + FLOAT_BYTES;
    }
  }
  const next = cursor + BLOCK_BYTES;
  if (!isShort) state.cursor = next >= bytes ? next - bytes : next;
  else state.cursor = (bytes & (bytes - 1)) == 0 ? 0 : next % bytes;
  if (isShort) return room + cursor;
  return fits ? start + cursor : room;
}

function compute(apply: u32, first: usize, second: usize, target: usize, count: u32): void {
  if (combine(apply, first, second, target, count)) return;
  for (let index: u32 = 0; index < count; index++) {
    store<f32>(
      target + index * FLOAT_BYTES,
      f32(computeOne(apply, loadFloat(first, index), loadFloat(second, index))),
    );
  }
  countWork(count * SERIES_WORK);
}

function computeOne(apply: u32, first: f64, second: f64): f64 {
  switch (apply) {
    case FUNCTION_POWER:
      return power(first, second);
    case FUNCTION_EXP:
      return exp(first);
    case FUNCTION_LOG:
      return log(first);
    case FUNCTION_SQRT:
      return sqrt(first);
    case FUNCTION_TANH:
      return tanh(first);
    case FUNCTION_ERF:
      return erf(first);
    case FUNCTION_FLOOR:
      return floor(first);
    default:
      return nearest(first);
  }
}

export function termCount(step: FormulaStep): u32 {
  return step.terms.bytes / offsetof<Term>();
}

export function termAt(model: Model, step: FormulaStep, index: u32): Term {
  return changetype<Term>(model.constant(step.terms) + index * offsetof<Term>());
}

export function sourceAt(sources: usize, index: u32): TermSource {
  return changetype<TermSource>(sources + index * offsetof<TermSource>());
}

function typeAt(sources: usize, index: u32): u32 {
  return sources == 0 ? TYPE_FLOAT32 : sourceAt(sources, index).type;
}

function stateAt(index: u32): TermState {
  return changetype<TermState>(states + index * offsetof<TermState>());
}
