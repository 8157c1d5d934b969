import { ByteBuffer } from 'flatbuffers';
import { copyAs } from '../bytes.js';

const OFFSET_BYTES = 4;

/** An offset or a length points outside the file. */
export class DamagedFile extends Error {}

/**
 * Offsets may point at the same list again and again, so that a small file unfolds into a huge one.
 * No converter shares more than a few, so reading this many times the file's size means damage.
 */
const MOST_REREADING = 8;

interface Allowance {
  bytes: number;
}

/** One table of a FlatBuffer, with bounds checks. Fields go by their position in the schema. */
export class Table {
  private constructor(
    private readonly buffer: ByteBuffer,
    private readonly position: number,
    private readonly allowance: Allowance,
  ) {
    this.checkInside(position, OFFSET_BYTES);
    this.checkInside(position - buffer.readInt32(position), OFFSET_BYTES);
  }

  static root(bytes: Uint8Array): Table {
    const buffer = new ByteBuffer(bytes);
    return new Table(buffer, buffer.__indirect(0), { bytes: MOST_REREADING * bytes.length });
  }

  has(field: number): boolean {
    return this.locate(field) !== undefined;
  }

  byte(field: number): number {
    const at = this.locate(field);
    return at === undefined ? 0 : this.buffer.readInt8(at);
  }

  int(field: number, fallback = 0): number {
    const at = this.locate(field);
    return at === undefined ? fallback : this.buffer.readInt32(at);
  }

  long(field: number): number {
    const at = this.locate(field);
    return at === undefined ? 0 : Number(this.buffer.readInt64(at));
  }

  float(field: number): number {
    const at = this.locate(field);
    return at === undefined ? 0 : this.buffer.readFloat32(at);
  }

  table(field: number): Table | undefined {
    const at = this.locate(field);
    return at === undefined ? undefined : new Table(this.buffer, this.buffer.__indirect(at), this.allowance);
  }

  /** The length of a list of tables. */
  count(field: number): number {
    return this.vector(field, OFFSET_BYTES).length;
  }

  tables(field: number): Table[] {
    const { start, length } = this.vector(field, OFFSET_BYTES);
    return Array.from(
      { length },
      (_, index) =>
        new Table(this.buffer, this.buffer.__indirect(start + index * OFFSET_BYTES), this.allowance),
    );
  }

  /** A view into the file. */
  bytes(field: number, elementBytes = 1): Uint8Array {
    const { start, length } = this.vector(field, elementBytes);
    return this.fileBytes(start, length * elementBytes);
  }

  fileBytes(start: number, length: number): Uint8Array {
    this.checkInside(start, length);
    return this.buffer.bytes().subarray(start, start + length);
  }

  string(field: number): string {
    return new TextDecoder().decode(this.list(field, 1));
  }

  ints(field: number): number[] {
    return Array.from(copyAs(Int32Array, this.list(field, Int32Array.BYTES_PER_ELEMENT)));
  }

  longs(field: number): number[] {
    return Array.from(copyAs(BigInt64Array, this.list(field, BigInt64Array.BYTES_PER_ELEMENT)), Number);
  }

  floats(field: number): number[] {
    return Array.from(copyAs(Float32Array, this.list(field, Float32Array.BYTES_PER_ELEMENT)));
  }

  private list(field: number, elementBytes: number): Uint8Array {
    const bytes = this.bytes(field, elementBytes);
    this.allowance.bytes -= bytes.length;
    if (this.allowance.bytes < 0) throw new DamagedFile();
    return bytes;
  }

  private locate(field: number): number | undefined {
    // A vtable holds two 16-bit sizes, and then a 16-bit offset for each field.
    const offset = this.buffer.__offset(this.position, 4 + 2 * field);
    if (offset === 0) return undefined;
    this.checkInside(this.position + offset, 1);
    return this.position + offset;
  }

  private vector(field: number, elementBytes: number): { start: number; length: number } {
    const at = this.locate(field);
    if (at === undefined) return { start: 0, length: 0 };
    const start = this.buffer.__vector(at);
    const length = this.buffer.__vector_len(at);
    this.checkInside(start, length * elementBytes);
    return { start, length };
  }

  private checkInside(start: number, length: number): void {
    if (start < 0 || length < 0 || start + length > this.buffer.capacity()) throw new DamagedFile();
  }
}
