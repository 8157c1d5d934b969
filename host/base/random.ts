/** A small seeded generator (xorshift32), so that benchmarks and tests repeat on every machine. */
export class Random {
  private state: number;

  constructor(seed: number) {
    // Neighbouring seeds must not give neighbouring streams, and the state must not be zero.
    this.state = Math.imul(seed + 1, 0x9e3779b1) || 1;
    for (let warmUp = 0; warmUp < 4; warmUp++) this.uint32();
  }

  uint32(): number {
    let state = this.state;
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    this.state = state;
    return state >>> 0;
  }

  /** Uniform in [0, 1). */
  fraction(): number {
    return this.uint32() / 2 ** 32;
  }

  /** Uniform in [low, high], both included. */
  integer(low: number, high: number): number {
    return low + Math.floor(this.fraction() * (high - low + 1));
  }

  chance(probability: number): boolean {
    return this.fraction() < probability;
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.integer(0, choices.length - 1)];
  }

  /** The numbers below `count`, in a random order. */
  shuffled(count: number): number[] {
    const keys = Array.from({ length: count }, () => this.uint32());
    return [...keys.keys()].sort((a, b) => keys[a] - keys[b]);
  }

  int8Array(length: number, low = -128, high = 127): Int8Array {
    const values = new Int8Array(length);
    for (let index = 0; index < length; index++) values[index] = this.integer(low, high);
    return values;
  }
}
