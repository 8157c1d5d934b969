import { WORD_BYTES } from '../../../hw-design/interface/engines.js';
import { placeFields, type Fields, type PlacedField } from '../../../hw-design/interface/fields.js';

/** Records are read and written 32 bits at a time. */
export const UINT32_PER_WORD = WORD_BYTES / 4;

export type Values<F extends Fields> = { -readonly [Name in keyof F]: number };

/** Reads and writes the bit fields of a register, a descriptor or a parameter word. */
export class RecordCodec<F extends Fields> {
  private readonly fields: PlacedField[];

  constructor(fields: F) {
    this.fields = placeFields(fields);
  }

  /** The first field whose value does not fit it. */
  misfit(values: Partial<Values<F>>): PlacedField | undefined {
    return this.fields.find(({ name, bits, signed }) => {
      const value = values[name] ?? 0;
      const lowest = signed ? -(2 ** (bits - 1)) : 0;
      return !Number.isInteger(value) || value < lowest || value >= lowest + 2 ** bits;
    });
  }

  /** Absent fields are 0. `words` must be zero where the record goes. */
  write(values: Partial<Values<F>>, words: Uint32Array, at = 0): void {
    const misfit = this.misfit(values);
    if (misfit)
      throw new RangeError(
        `${misfit.name} is ${values[misfit.name]}, which does not fit ${misfit.bits} bits`,
      );
    for (const { name, bits, offset } of this.fields) {
      const spare = 32 - bits;
      words[at + (offset >> 5)] |= (((values[name] ?? 0) << spare) >>> spare) << (offset & 31);
    }
  }

  read(words: ArrayLike<number>, at = 0): Values<F> {
    const values: Record<string, number> = {};
    for (const { name, bits, offset, signed } of this.fields) {
      const atTop = words[at + (offset >> 5)] << (32 - bits - (offset & 31));
      values[name] = signed ? atTop >> (32 - bits) : atTop >>> (32 - bits);
    }
    return values as Values<F>;
  }

  /** A record of at most 32 bits as one number. */
  pack(values: Partial<Values<F>>): number {
    const word = new Uint32Array(1);
    this.write(values, word);
    return word[0];
  }
}
