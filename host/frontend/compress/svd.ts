/** The leading part of a singular value decomposition, after Halko, Martinsson and Tropp's subspace iteration. */
import { Random } from '../../base/random.js';
import { eigenpairs, subtractMultiple } from './eigen.js';
import { dot, rowOf, rowProducts, transpose, zeros, type Matrix } from './matrix.js';

/** The matrix is about the sum over i of the outer products of row i of `left` and row i of `right`. */
export interface Factors {
  /** The left singular vectors. */
  left: Matrix;
  /** The right ones, each times its singular value. */
  right: Matrix;
  /** The squares of the singular values, the largest first. */
  energies: number[];
}

const SEED = 5;

/** Directions beyond those wanted, which make the last of those converge. */
const SPARE_DIRECTIONS = 16;
const ITERATIONS = 3;

/** A row that shrinks by this much when the earlier ones are taken out of it is only their rounding error. */
const DEPENDENT = 1e-6;

/** Gram-Schmidt in double precision. Rows that add no direction become zero. */
function orthonormal(matrix: Matrix): Matrix {
  const result = zeros(matrix.rows, matrix.columns);
  const done: Float64Array[] = [];
  for (let row = 0; row < matrix.rows; row++) {
    const values = Float64Array.from(rowOf(matrix, row));
    const lengthBefore = Math.sqrt(dot(values, values));
    for (const earlier of done) subtractMultiple(values, dot(values, earlier), earlier);
    const length = Math.sqrt(dot(values, values));
    if (length <= DEPENDENT * lengthBefore) continue;
    done.push(values.map((value) => value / length));
    result.values.set(done.at(-1)!, row * matrix.columns);
  }
  return result;
}

/** `rank` is at most the matrix's smaller side. `onProgress` gets the share of the work that is done. */
export function leadingFactors(matrix: Matrix, rank: number, onProgress?: (share: number) => void): Factors {
  const directions = Math.min(rank + SPARE_DIRECTIONS, matrix.rows, matrix.columns);
  const random = new Random(SEED);
  const transposed = transpose(matrix);
  let sketch = zeros(directions, matrix.columns);
  sketch.values.forEach((_, index, values) => (values[index] = random.fraction() - 0.5));

  let basis = zeros(directions, matrix.rows);
  for (let iteration = 0; iteration <= ITERATIONS; iteration++) {
    onProgress?.(iteration / (ITERATIONS + 1));
    basis = orthonormal(rowProducts(sketch, matrix));
    sketch = rowProducts(basis, transposed);
  }

  const pairs = eigenpairs(rowProducts(sketch, sketch)).slice(0, rank);
  const mixtures = zeros(rank, directions);
  pairs.forEach(({ vector }, row) => mixtures.values.set(vector, row * directions));
  const factors = {
    left: rowProducts(mixtures, transpose(basis)),
    right: rowProducts(mixtures, transpose(sketch)),
    energies: pairs.map(({ value }) => Math.max(value, 0)),
  };
  onProgress?.(1);
  return factors;
}
