import { ZynapseError } from '../base/errors.js';
import { readNpy } from './npy.js';

/** The right class of each sample, from an .npy file of class numbers. */
export function readTruth(path: string, sampleCount: number, classCount: number): number[] {
  const { shape, values } = readNpy(path);
  if (shape.filter((size) => size !== 1).length > 1 || values.length !== sampleCount) {
    throw new ZynapseError(
      `${path} has shape [${shape.join(', ')}], but the data needs [${sampleCount}]. ` +
        'Give one class number for each sample.',
    );
  }
  const classes = Array.from(values);
  const bad = classes.findIndex((value) => !Number.isInteger(value) || value < 0 || value >= classCount);
  if (bad >= 0) {
    throw new ZynapseError(
      `${path}: entry ${bad} is ${classes[bad]}. The model's classes are the whole numbers from 0 to ${classCount - 1}.`,
    );
  }
  return classes;
}
