import { benchmarkSubject, type Benchmark, type BenchmarkOptions } from '../tools/bench/benchmark.js';
import { loadSubject } from '../tools/subject.js';

/** One run on seeded noise, of a benchmark network or a model file, checked against the reference. */
export async function benchmark(networkOrPath: string, options: BenchmarkOptions = {}): Promise<Benchmark> {
  return benchmarkSubject(await loadSubject(networkOrPath, options), options);
}
