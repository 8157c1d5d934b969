/** The options that make weights smaller, and the layers that each is for. */
import { UsageError } from '../../base/errors.js';
import { rulesOf, type LayerRules, type PerLayer } from '../network/layer-names.js';
import type { Encoding } from './encodings.js';

/** `exact` packs a layer if it has few enough values already, and otherwise leaves it. */
export type WeightChoice = Encoding | 'exact';

export const WEIGHT_CHOICES: readonly WeightChoice[] = [8, 4, 2, 1, 'pow2', 'exact'];

export interface CompressionOptions {
  weights?: PerLayer<WeightChoice>;
  /** For FC layers: a rank, or under 1 the share of the energy to keep. */
  lowRank?: PerLayer<number>;
  /** Powers of two for the scales of all filters and tensors. */
  blockFloat?: boolean;
  /** Chooses each layer's weights, to lose at most so many points of top-1 on the calibration data. */
  maxDrop?: number;
}

/** The first that is given, if any. */
export function compressionFlagIn({
  weights,
  lowRank,
  blockFloat,
  maxDrop,
}: CompressionOptions): string | undefined {
  const flags = {
    '--weights': weights,
    '--low-rank': lowRank,
    '--block-float': blockFloat || undefined,
    '--max-drop': maxDrop,
  };
  return Object.entries(flags).find(([, value]) => value !== undefined)?.[0];
}

function valuesOf<Value>({ general, named }: LayerRules<Value>): Value[] {
  return [...(general === undefined ? [] : [general]), ...named.map(([, value]) => value)];
}

export function checkCompressionOptions({ weights, lowRank, maxDrop }: CompressionOptions): void {
  for (const choice of valuesOf(rulesOf(weights))) {
    if (WEIGHT_CHOICES.includes(choice)) continue;
    throw new UsageError(
      `There are no weights of ${JSON.stringify(choice)}. Give --weights any of ${WEIGHT_CHOICES.join(', ')}.`,
    );
  }
  for (const target of valuesOf(rulesOf(lowRank))) {
    if (typeof target === 'number' && target > 0 && (target < 1 || Number.isInteger(target))) continue;
    throw new UsageError(
      `${target} is neither a rank nor a share of the energy. Give --low-rank a whole number, or a share under 100%.`,
    );
  }
  if (maxDrop === undefined) return;
  if (!(maxDrop >= 0 && maxDrop <= 100)) {
    throw new UsageError(
      `A drop of ${maxDrop} points is out of range. Give --max-drop a number from 0 to 100.`,
    );
  }
  if (rulesOf(weights).general !== undefined) {
    throw new UsageError(
      '--max-drop chooses the weights itself. With it, give --weights only for layers by name, as NAME=8.',
    );
  }
}
