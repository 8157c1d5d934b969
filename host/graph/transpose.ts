type NumberArray = Int8Array | Uint8Array | Int16Array | Float32Array;

/** A row-major matrix with rows and columns swapped: NCHW to NHWC when the rows are the channels. */
export function transposed<T extends NumberArray>(values: T, rows: number): T {
  const columns = values.length / rows;
  const result = new (values.constructor as new (length: number) => T)(values.length);
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      result[column * rows + row] = values[row * columns + column];
    }
  }
  return result;
}
