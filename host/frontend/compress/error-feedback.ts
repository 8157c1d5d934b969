/**
 * Rounds weights so that their errors cancel on typical inputs. A filter's change d costs d H d - 2 g d, where H
 * holds the products of the inputs with each other, and g those with what the filter's output still lacks.
 * Rounding in turn, with the remaining weights making up for each error, is the method of Frantar et al.'s
 * "GPTQ"; passes that change one weight at a time follow it.
 */
import { subtractMultiple } from './eigen.js';
import type { Levels } from './filters.js';
import { dot, rowOf, type Matrix } from './matrix.js';

const MOST_PASSES = 4;

export class ErrorFeedback {
  /** The inputs, the weakest first. The arrays below are in this order. */
  private readonly order: number[];
  private readonly products: Float64Array[];
  /** The rows of the lower triangle L of H = L x transposed L. */
  private readonly factor: Float64Array[] = [];

  /** `damping` is added to the diagonal of `products`, and must be above 0. */
  constructor(products: Matrix, damping: number) {
    const powerOf = (input: number): number => rowOf(products, input)[input];
    this.order = Array.from({ length: products.rows }, (_, input) => input).sort(
      (a, b) => powerOf(a) - powerOf(b),
    );
    this.products = this.order.map((input) => this.reordered(rowOf(products, input)));
    this.products.forEach((row, index) => {
      row[index] += damping;
      const solved = this.solve(row.subarray(0, index + 1));
      solved[index] = Math.sqrt(Math.max(row[index] - dot(solved, solved, index), damping));
      this.factor.push(solved);
    });
  }

  /** Fills `result` with levels. `weights` and `lacking`, which is g, are in units of the filter's scale. */
  round(weights: Float32Array, lacking: Float32Array, levels: Levels, result: Int8Array): void {
    const start = this.reordered(weights);
    const slope = this.reordered(lacking);
    const chosen = new Float64Array(start.length);
    const remainder = this.solve(slope);
    for (let index = start.length - 1; index >= 0; index--) {
      const row = this.factor[index];
      chosen[index] = levels.nearest(start[index] + remainder[index] / row[index]);
      subtractMultiple(remainder, chosen[index] - start[index], row);
    }

    this.factor.forEach((row, index) => (slope[index] = dot(row, remainder)));
    for (let pass = 0, hasChanged = true; pass < MOST_PASSES && hasChanged; pass++) {
      hasChanged = false;
      for (let index = start.length - 1; index >= 0; index--) {
        const row = this.products[index];
        const change = levels.nearest(chosen[index] + slope[index] / row[index]) - chosen[index];
        if (change === 0) continue;
        chosen[index] += change;
        subtractMultiple(slope, change, row);
        hasChanged = true;
      }
    }
    this.order.forEach((input, index) => (result[input] = chosen[index]));
  }

  private reordered(values: Float32Array): Float64Array {
    const result = new Float64Array(values.length);
    for (let index = 0; index < result.length; index++) result[index] = values[this.order[index]];
    return result;
  }

  /** The x of L x = values, as far as L has rows yet. */
  private solve(values: Float64Array): Float64Array {
    const solved = values.slice();
    this.factor.forEach(
      (row, index) => (solved[index] = (values[index] - dot(row, solved, index)) / row[index]),
    );
    return solved;
  }
}
