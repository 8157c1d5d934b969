/** The error model. Its unit is the ratio of noise power to signal power, in which independent errors add. */

export function toDecibels(ratio: number): number {
  return ratio === 0 ? Infinity : -10 * Math.log10(ratio);
}

export function fromDecibels(decibels: number): number {
  return 10 ** (-decibels / 10);
}

/** A silent signal has no ratio, and counts as clean. */
export function ratioOf(noisePower: number, signalPower: number): number {
  return signalPower === 0 ? 0 : noisePower / signalPower;
}

/** The power of the error of rounding to multiples of `step`. */
export function roundingPower(step: number): number {
  return step ** 2 / 12;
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
