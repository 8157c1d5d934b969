/** Between a ratio of noise power to signal power, and a signal-to-noise ratio in dB. */

export function toDecibels(ratio: number): number {
  return ratio === 0 ? Infinity : -10 * Math.log10(ratio);
}

export function fromDecibels(decibels: number): number {
  return 10 ** (-decibels / 10);
}
