/** The error model. Its unit is the ratio of noise power to signal power, in which independent errors add. */

/** A silent signal has no ratio, and counts as clean. */
export function ratioOf(noisePower: number, signalPower: number): number {
  return signalPower === 0 ? 0 : noisePower / signalPower;
}

/** Of a sum of products, and of a tensor that is rounded once more. */
export function combined(...ratios: number[]): number {
  return ratios.reduce((sum, ratio) => sum + ratio, 0);
}

/** Compares values with those that they stand for, over any number of samples. */
export class NoiseMeter {
  private count = 0;
  private signal = 0;
  private noise = 0;

  add(exact: ArrayLike<number>, rounded: ArrayLike<number>): void {
    for (let index = 0; index < exact.length; index++) {
      this.signal += exact[index] ** 2;
      this.noise += (rounded[index] - exact[index]) ** 2;
    }
    this.count += exact.length;
  }

  get signalPower(): number {
    return this.signal / this.count;
  }

  get ratio(): number {
    return ratioOf(this.noise, this.signal);
  }
}
