import { ZynapseError } from '../base/errors.js';
import { readText } from './text.js';

/** One class name a line, in the order of the model's outputs. */
export function readLabels(path: string): string[] {
  const text = readText(path).normalize('NFC').trim();
  if (text === '') throw new ZynapseError(`${path} holds no labels. Write one class name on each line.`);
  const labels = text.split('\n').map((line) => line.trim());
  const gap = labels.indexOf('');
  if (gap >= 0) {
    throw new ZynapseError(
      `${path}: the line after "${labels[gap - 1]}" is empty, which would shift every later class. ` +
        'Remove the line, or name that class.',
    );
  }
  return labels;
}
