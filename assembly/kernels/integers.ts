/** Access to tensors whose type, int8 or int16, is a field of the step. */
import { Span, TYPE_INT16, TYPE_INT8 } from '../generated/package';

export function integerBytes(type: u32): u32 {
  return type == TYPE_INT16 ? sizeof<i16>() : sizeof<i8>();
}

export function integerCount(span: Span, type: u32): u32 {
  return type == TYPE_INT16 ? span.bytes / sizeof<i16>() : span.bytes;
}

/** Whether the type is one of the two, and the span holds whole values of it. */
export function holdsIntegers(span: Span, type: u32): bool {
  return type == TYPE_INT8 || (type == TYPE_INT16 && span.bytes % sizeof<i16>() == 0);
}

export function lowestOf(type: u32): i32 {
  return type == TYPE_INT16 ? i32(i16.MIN_VALUE) : i32(i8.MIN_VALUE);
}

export function highestOf(type: u32): i32 {
  return type == TYPE_INT16 ? i32(i16.MAX_VALUE) : i32(i8.MAX_VALUE);
}

export function loadInteger(start: usize, index: u32, type: u32): i32 {
  return type == TYPE_INT16 ? i32(load<i16>(start + index * sizeof<i16>())) : i32(load<i8>(start + index));
}

export function storeInteger(start: usize, index: u32, type: u32, value: i32): void {
  if (type == TYPE_INT16) store<i16>(start + index * sizeof<i16>(), value);
  else store<i8>(start + index, value);
}
