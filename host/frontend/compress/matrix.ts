/** Row-major matrices, and their products through the host's kernels. */
import { loadKernels } from '../../base/kernels/load.js';

type Values = Float32Array | Int16Array | Int32Array;

export interface Matrix<Of extends Values = Float32Array> {
  rows: number;
  columns: number;
  values: Of;
}

type Multiply = (
  left: number,
  leftRows: number,
  right: number,
  rightRows: number,
  rowBytes: number,
  sums: number,
) => void;

interface Kernel {
  multiplyFloats: Multiply;
  multiplyIntegers: Multiply;
  memory: ArrayBuffer;
}

const VECTOR_BYTES = 16;
const SUM_BYTES = 4;
const ROW_MULTIPLE = 4;

/** The kernel works on blocks of this size, which stay in a core's cache. */
const BLOCK = { rows: 256, rowBytes: 2048 };
const OPERAND_BYTES = BLOCK.rows * BLOCK.rowBytes;
const ADDRESSES = { left: 0, right: OPERAND_BYTES, sums: 2 * OPERAND_BYTES };

let loaded: Kernel | undefined;

function loadKernel(): Kernel {
  const { kernels, memory } = loadKernels<Kernel>(ADDRESSES.sums + BLOCK.rows ** 2 * SUM_BYTES);
  return { ...kernels, memory: memory.buffer };
}

export function zeros(rows: number, columns: number): Matrix {
  return { rows, columns, values: new Float32Array(rows * columns) };
}

export function rowOf<Of extends Values>({ columns, values }: Matrix<Of>, row: number): Of {
  return values.subarray(row * columns, (row + 1) * columns) as Of;
}

/** A view, with no copy. */
export function rowRange<Of extends Values>(matrix: Matrix<Of>, first: number, count: number): Matrix<Of> {
  const { columns, values } = matrix;
  return { rows: count, columns, values: values.subarray(first * columns, (first + count) * columns) as Of };
}

export function columnRange(matrix: Matrix, first: number, count: number): Matrix {
  const result = zeros(matrix.rows, count);
  for (let row = 0; row < matrix.rows; row++)
    result.values.set(rowOf(matrix, row).subarray(first, first + count), row * count);
  return result;
}

/** In squares, because a column of a large matrix has each value in a cache line of its own. */
export function transpose({ rows, columns, values }: Matrix<Float32Array | Int16Array>): Matrix {
  const side = 32;
  const result = new Float32Array(values.length);
  for (let top = 0; top < rows; top += side) {
    const bottom = Math.min(top + side, rows);
    for (let column = 0; column < columns; column++) {
      for (let row = top; row < bottom; row++) result[column * rows + row] = values[row * columns + column];
    }
  }
  return { rows: columns, columns: rows, values: result };
}

export function dot(first: ArrayLike<number>, second: ArrayLike<number>, length = first.length): number {
  let sum = 0;
  for (let index = 0; index < length; index++) sum += first[index] * second[index];
  return sum;
}

/** Takes each row's mean out of it, and returns the means. */
export function centreRows(matrix: Matrix): Float64Array {
  return Float64Array.from({ length: matrix.rows }, (_, row) => {
    const values = rowOf(matrix, row);
    let sum = 0;
    for (let index = 0; index < values.length; index++) sum += values[index];
    const mean = sum / values.length;
    for (let index = 0; index < values.length; index++) values[index] -= mean;
    return mean;
  });
}

/** result[i][j] is row i of `left` times row j of `right`. */
export function rowProducts(left: Matrix, right: Matrix): Matrix {
  const { multiplyFloats, memory } = (loaded ??= loadKernel());
  const result = zeros(left.rows, right.rows);
  const sums = new Float32Array(memory, ADDRESSES.sums);
  multiplyInBlocks(multiplyFloats, left, right, new Float32Array(memory), sums, result.values);
  return result;
}

/** The same in integers. Sums wrap as int32. */
export function integerRowProducts(left: Matrix<Int16Array>, right: Matrix<Int16Array>): Int32Array {
  const { multiplyIntegers, memory } = (loaded ??= loadKernel());
  const result = new Int32Array(left.rows * right.rows);
  const sums = new Int32Array(memory, ADDRESSES.sums);
  multiplyInBlocks(multiplyIntegers, left, right, new Int16Array(memory), sums, result);
  return result;
}

function roundUp(value: number, multiple: number): number {
  return Math.ceil(value / multiple) * multiple;
}

function multiplyInBlocks<Of extends Values>(
  multiply: Multiply,
  left: Matrix<Of>,
  right: Matrix<Of>,
  memory: Of,
  sums: Values,
  result: Values,
): void {
  const valueBytes = memory.BYTES_PER_ELEMENT;
  const blockColumns = BLOCK.rowBytes / valueBytes;
  for (let first = 0; first < left.columns; first += blockColumns) {
    const columns = Math.min(blockColumns, left.columns - first);
    const stride = roundUp(columns, VECTOR_BYTES / valueBytes);

    /** Returns the number of rows. The kernel also multiplies a few more, whose sums are not used. */
    const copyIn = (matrix: Matrix<Of>, top: number, address: number): number => {
      const rows = Math.min(BLOCK.rows, matrix.rows - top);
      const start = address / valueBytes;
      if (stride === matrix.columns && stride === columns) {
        memory.set(rowRange(matrix, top, rows).values, start);
        return rows;
      }
      if (stride > columns) memory.fill(0, start, start + rows * stride);
      for (let row = 0; row < rows; row++) {
        const source = (top + row) * matrix.columns + first;
        memory.set(matrix.values.subarray(source, source + columns), start + row * stride);
      }
      return rows;
    };

    for (let rightTop = 0; rightTop < right.rows; rightTop += BLOCK.rows) {
      const rightRows = copyIn(right, rightTop, ADDRESSES.right);
      const sumsPerRow = roundUp(rightRows, ROW_MULTIPLE);
      for (let leftTop = 0; leftTop < left.rows; leftTop += BLOCK.rows) {
        const leftRows = copyIn(left, leftTop, ADDRESSES.left);
        multiply(ADDRESSES.left, leftRows, ADDRESSES.right, sumsPerRow, stride * valueBytes, ADDRESSES.sums);
        for (let row = 0; row < leftRows; row++) {
          const target = (leftTop + row) * right.rows + rightTop;
          for (let column = 0; column < rightRows; column++)
            result[target + column] += sums[row * sumsPerRow + column];
        }
      }
    }
  }
}
