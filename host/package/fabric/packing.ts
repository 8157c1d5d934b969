/** Packed weights are indices into a codebook, of 4, 2 or 1 bits, and fill each byte from its lowest bit. */

const BYTE_BITS = 8;

/** A weight that the codebook lacks gets index 0. */
export function packIndices(
  weights: Int8Array,
  bits: number,
  codebook: ArrayLike<number>,
  into: Uint8Array,
): void {
  const indexOf = new Uint8Array(2 ** BYTE_BITS);
  for (let index = 0; index < codebook.length; index++) indexOf[codebook[index] & 0xff] = index;
  for (let byte = 0, weight = 0; weight < weights.length; byte++) {
    let indices = 0;
    for (let bit = 0; bit < BYTE_BITS; bit += bits) indices |= indexOf[weights[weight++] & 0xff] << bit;
    into[byte] = indices;
  }
}

/** Fills all of `into`. */
export function expandIndices(packed: Uint8Array, bits: number, codebook: Int8Array, into: Int8Array): void {
  const mask = 2 ** bits - 1;
  for (let byte = 0, weight = 0; weight < into.length; byte++) {
    for (let bit = 0; bit < BYTE_BITS; bit += bits) into[weight++] = codebook[(packed[byte] >> bit) & mask];
  }
}
