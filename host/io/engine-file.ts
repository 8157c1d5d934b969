import { basename, extname } from 'node:path';
import { ENGINE_LIMITS, type Engine } from '../../hw-design/interface/engines.js';
import { ZynapseError } from '../base/errors.js';
import { readText } from './text.js';

type Size = keyof typeof ENGINE_LIMITS;

const SIZES = Object.keys(ENGINE_LIMITS) as Size[];
const OUTPUT_PIXEL_CHOICES = [1, 2, 4];
/** A name reaches file names and generated code. */
const NAME_PATTERN = /^[\w.-]{1,31}$/;

function readObject(path: string): Record<string, unknown> {
  const text = readText(path);
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    const cause = (error as Error).message.replace(/\s+/g, ' ');
    throw new ZynapseError(`${path} is not valid JSON (${cause}). Correct it there.`, { cause: error });
  }
  if (typeof value !== 'object' || value === null || Array.isArray(value)) {
    throw new ZynapseError(`${path} must hold one JSON object with the fields ${SIZES.join(', ')}.`);
  }
  return value as Record<string, unknown>;
}

function badField(path: string, field: string, value: unknown, rule: string): ZynapseError {
  return new ZynapseError(
    `${path}: "${field}" is ${JSON.stringify(value) ?? 'missing'}. It must be ${rule}.`,
  );
}

function nameOf(path: string, name: unknown): string {
  if (name === undefined) {
    return basename(path, extname(path))
      .replace(/[^\w.-]/g, '-')
      .slice(0, 31);
  }
  if (typeof name === 'string' && NAME_PATTERN.test(name)) return name;
  throw badField(path, 'name', name, 'up to 31 letters, digits, dots, dashes or underscores');
}

/** A user's own engine. Without a "name" it takes the file's. */
export function readEngineFile(path: string): Engine {
  const fields = readObject(path);
  const known = ['name', ...SIZES];
  const stranger = Object.keys(fields).find((field) => !known.includes(field));
  if (stranger !== undefined) {
    throw new ZynapseError(
      `${path}: an engine has no field "${stranger}". Its fields are ${known.join(', ')}.`,
    );
  }

  function size(field: Size): number {
    const value = fields[field];
    const { min, max } = ENGINE_LIMITS[field];
    if (typeof value === 'number' && Number.isInteger(value) && value >= min && value <= max) return value;
    throw badField(path, field, value, `a whole number from ${min} to ${max}`);
  }

  const engine: Engine = {
    name: nameOf(path, fields.name),
    pixels: size('pixels'),
    outputPixels: size('outputPixels'),
    activationKiB: size('activationKiB'),
    weightKiB: size('weightKiB'),
    readPorts: size('readPorts'),
  };
  if (!OUTPUT_PIXEL_CHOICES.includes(engine.outputPixels) || engine.pixels % engine.outputPixels !== 0) {
    throw badField(
      path,
      'outputPixels',
      engine.outputPixels,
      `1, 2 or 4, and divide "pixels" (${engine.pixels})`,
    );
  }
  return engine;
}
