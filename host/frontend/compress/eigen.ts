/** Eigenvalues of a symmetric matrix: Householder reflections make it tridiagonal, and shifted QR steps diagonal. */
import { dot, rowOf, type Matrix } from './matrix.js';

export interface Eigenpair {
  value: number;
  vector: Float64Array;
}

/** basis x matrix x transposed basis, where that has only three diagonals. */
interface Tridiagonal {
  diagonal: Float64Array;
  /** Entry i joins rows i and i + 1. */
  beside: Float64Array;
  basis: Float64Array[];
}

/** Two or three steps an eigenvalue are usual. */
const MOST_STEPS_PER_VALUE = 60;

export function subtractMultiple(target: Float64Array, factor: number, source: Float64Array): void {
  for (let index = 0; index < source.length; index++) target[index] -= factor * source[index];
}

function tridiagonalise(matrix: Matrix): Tridiagonal {
  const size = matrix.rows;
  const rows = Array.from({ length: size }, (_, row) => Float64Array.from(rowOf(matrix, row)));
  const basis = rows.map((_, row) => new Float64Array(size).fill(1, row, row + 1));
  const beside = new Float64Array(size);
  // Each reflection clears the start of one row, so what is left to do is the block above it.
  for (let last = size - 1; last > 0; last--) {
    const normal = rows[last].slice(0, last);
    const length = Math.sqrt(dot(normal, normal));
    if (length === 0) continue;
    beside[last - 1] = normal[last - 1] > 0 ? -length : length;
    normal[last - 1] -= beside[last - 1];
    const weight = 2 / dot(normal, normal);

    const image = normal.map((_, row) => weight * dot(normal, rows[row]));
    subtractMultiple(image, (weight * dot(normal, image)) / 2, normal);
    const mixture = new Float64Array(size);
    for (let row = 0; row < last; row++) {
      subtractMultiple(rows[row], normal[row], image);
      subtractMultiple(rows[row], image[row], normal);
      subtractMultiple(mixture, -normal[row], basis[row]);
    }
    for (let row = 0; row < last; row++) subtractMultiple(basis[row], weight * normal[row], mixture);
  }
  return { diagonal: Float64Array.from(rows, (values, row) => values[row]), beside, basis };
}

function rotate(first: Float64Array, second: Float64Array, cosine: number, sine: number): void {
  for (let index = 0; index < first.length; index++) {
    const value = first[index];
    first[index] = cosine * value + sine * second[index];
    second[index] = cosine * second[index] - sine * value;
  }
}

/** One QR step with Wilkinson's shift on rows `first` to `last`, as rotations that chase a bulge down them. */
function qrStep({ diagonal, beside, basis }: Tridiagonal, first: number, last: number): void {
  const half = (diagonal[last - 1] - diagonal[last]) / 2;
  const root = (half < 0 ? -1 : 1) * Math.hypot(half, beside[last - 1]);
  const shift = diagonal[last] - beside[last - 1] ** 2 / (half + root);
  let kept = diagonal[first] - shift;
  let bulge = beside[first];
  for (let row = first; row < last; row++) {
    const length = Math.hypot(kept, bulge);
    const [cosine, sine] = length === 0 ? [1, 0] : [kept / length, bulge / length];
    if (row > first) beside[row - 1] = length;
    const [upper, lower, between] = [diagonal[row], diagonal[row + 1], beside[row]];
    diagonal[row] = cosine ** 2 * upper + 2 * cosine * sine * between + sine ** 2 * lower;
    diagonal[row + 1] = upper + lower - diagonal[row];
    beside[row] = cosine * sine * (lower - upper) + (cosine ** 2 - sine ** 2) * between;
    rotate(basis[row], basis[row + 1], cosine, sine);
    if (row + 1 === last) break;
    kept = beside[row];
    bulge = sine * beside[row + 1];
    beside[row + 1] *= cosine;
  }
}

/** The largest value comes first. */
export function eigenpairs(matrix: Matrix): Eigenpair[] {
  const form = tridiagonalise(matrix);
  const { diagonal, beside, basis } = form;
  const largest = diagonal.reduce(
    (top, value, row) => Math.max(top, Math.abs(value) + Math.abs(beside[row])),
    0,
  );
  const isSplit = (row: number): boolean => Math.abs(beside[row]) <= Number.EPSILON * largest;
  for (let last = matrix.rows - 1; last > 0; last--) {
    for (let steps = 0; !isSplit(last - 1); steps++) {
      if (steps === MOST_STEPS_PER_VALUE) throw new Error('The eigenvalues do not converge.');
      let first = last - 1;
      while (first > 0 && !isSplit(first - 1)) first--;
      qrStep(form, first, last);
    }
  }
  return basis.map((vector, row) => ({ value: diagonal[row], vector })).sort((a, b) => b.value - a.value);
}
