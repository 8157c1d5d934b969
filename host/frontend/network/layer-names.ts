/** Options that give a value for all layers, or for some by name. */
import { UsageError } from '../../base/errors.js';
import { shortName } from '../../base/format.js';

/** A value for all layers, values by layer name with `*` for any text, or a list of both. Later names win. */
export type PerLayer<Value> = Value | Record<string, Value> | (Value | Record<string, Value>)[];

export interface LayerRules<Value> {
  /** For the layers that no pattern names. */
  general?: Value;
  named: [pattern: string, value: Value][];
}

export function rulesOf<Value extends number | string>(
  given: PerLayer<Value> | undefined,
): LayerRules<Value> {
  const entries = (given === undefined ? [] : Array.isArray(given) ? given : [given]) as (
    Value | Record<string, Value>
  )[];
  return {
    general: entries.findLast((entry): entry is Value => typeof entry !== 'object'),
    named: entries.flatMap((entry) => (typeof entry === 'object' ? Object.entries(entry) : [])),
  };
}

/** Without a regular expression, whose backtracking many stars could keep busy for ever. */
export function matchesPattern(name: string, pattern: string): boolean {
  const [start, ...rest] = pattern.split('*');
  const end = rest.pop();
  if (end === undefined) return name === pattern;
  let position = start.length;
  for (const part of rest) {
    const found = name.indexOf(part, position);
    if (found < 0) return false;
    position = found + part.length;
  }
  return name.startsWith(start) && name.endsWith(end) && position <= name.length - end.length;
}

interface Named {
  name: string;
}

/** Ends the name of the first of the two layers that a low-rank layer becomes. The second keeps the name. */
export const FACTOR_SUFFIX = '/factor';

const MOST_NAMES_SHOWN = 6;

/** Enough to tell TFLite's names apart, which often differ only in the middle. */
export const LONGEST_NAME_SHOWN = 64;

export function listNames(nodes: Named[]): string {
  const shown = nodes
    .slice(0, MOST_NAMES_SHOWN)
    .map(({ name }) => `"${shortName(name, LONGEST_NAME_SHOWN)}"`);
  const rest = nodes.length - shown.length;
  return shown.join(', ') + (rest > 0 ? ` and ${rest} more` : '');
}

/** A low-rank factor has that of the layer that it was part of. */
function layerName({ name }: Named): string {
  return name.endsWith(FACTOR_SUFFIX) ? name.slice(0, -FACTOR_SUFFIX.length) : name;
}

/** A layer also answers to its name as reports shorten it. */
function isNamedBy(node: Named, pattern: string): boolean {
  return [node.name, layerName(node)].some(
    (name) =>
      matchesPattern(name, pattern) ||
      [shortName(name), shortName(name, LONGEST_NAME_SHOWN)].includes(pattern),
  );
}

export function namedLayers<Layer extends Named, Value>(
  graph: { name: string; nodes: Named[] },
  layers: Layer[],
  { named }: LayerRules<Value>,
  { flag, kind }: { flag: string; kind: string },
): Map<Layer, Value> {
  const chosen = new Map<Layer, Value>();
  for (const [pattern, value] of named) {
    const matches = layers.filter((node) => isNamedBy(node, pattern));
    if (matches.length === 0) {
      const other = graph.nodes.find((node) => isNamedBy(node, pattern));
      const cause = other ? `"${other.name}" is not one` : `none is named "${pattern}"`;
      const wayOut =
        layers.length > 0 ? `Name any of ${listNames(layers)}; * stands for any text` : `Leave out ${flag}`;
      throw new UsageError(`${graph.name}: ${flag} is for ${kind}, and ${cause}. ${wayOut}.`);
    }
    if (!pattern.includes('*') && new Set(matches.map(layerName)).size > 1) {
      throw new UsageError(
        `${graph.name}: "${pattern}" is short for ${listNames(matches)}. Give ${flag} one of those.`,
      );
    }
    matches.forEach((node) => chosen.set(node, value));
  }
  return chosen;
}
