import { shortName, type Column } from '../../base/format.js';
import type { LayerNoise, NoiseReport } from '../noise/measure.js';

function formatDecibels(decibels: number): string {
  return Number.isFinite(decibels) ? decibels.toFixed(1) : '-';
}

function ratio(title: string, value: (layer: LayerNoise) => number): Column<LayerNoise> {
  return { title, cell: (layer) => formatDecibels(value(layer)), isNumber: true };
}

export const NOISE_COLUMNS: Column<LayerNoise>[] = [
  { title: 'layer', cell: (layer) => layer.name },
  { title: 'operator', cell: (layer) => layer.op },
  ratio('measured', (layer) => layer.measured),
  ratio('predicted', (layer) => layer.predicted),
  ratio('alone, measured', (layer) => layer.measuredAlone),
  ratio('alone, predicted', (layer) => layer.predictedAlone),
  ratio('weights, predicted', (layer) => layer.weights),
];

export function describeWeakest({ weakest, layers }: NoiseReport): string {
  if (weakest.length === 0) return 'No layer adds quantisation noise.';
  const names = weakest.map(
    (layer) => `${shortName(layer.name)} (${formatDecibels(layer.measuredAlone)} dB)`,
  );
  return (
    `The weakest layers, by the measured signal-to-noise ratio of each alone: ${names.join(', ')}. ` +
    `The last layer's output has ${formatDecibels(layers.at(-1)!.measured)} dB.`
  );
}
