import { describeEncoding, hasFilters } from '../../frontend/compress/encodings.js';
import type { Node } from '../../graph/operators/index.js';
import type { PackageLayer } from '../../package/package.js';
import { storedBits, type StoredWeights } from '../../package/stored-weights.js';

export const SKIPPING_SCHEDULE = 'SIMD, skipping inputs at the zero point';

/** What a package's report says of a layer's weights, and of how the CPU reads them if that is unusual. */
export function weightFields(node: Node, stored: StoredWeights | undefined): Partial<PackageLayer> {
  if (node.op === 'spectralConv') {
    const { kept, bins, spectra } = node;
    return {
      encoding: `${kept} bins`,
      weightBits: 8 * spectra.BYTES_PER_ELEMENT,
      weightBytes: spectra.byteLength + bins.byteLength,
    };
  }
  if (!('weights' in node)) return {};
  const weightBits = storedBits(stored);
  const plainEncoding = stored?.$weights === 'floats' ? 'float32' : 'int8';
  const skipsZeros = stored?.$weights === 'packedRows' && stored.rowPer === 'input';
  return {
    encoding: hasFilters(node) ? describeEncoding(node) : plainEncoding,
    weightBits,
    weightBytes: Math.ceil((node.weights.length * weightBits) / 8),
    ...(skipsZeros && { schedule: SKIPPING_SCHEDULE }),
  };
}
