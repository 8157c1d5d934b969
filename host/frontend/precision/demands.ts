/** From `--precision` to the tensors that it is for. */
import { UsageError } from '../../base/errors.js';
import type { NodeBase, TensorId } from '../../graph/graph.js';
import { typeOf } from '../../graph/quantisation.js';
import { matchesPattern, namedLayers, rulesOf, type LayerRules } from '../network/layer-names.js';
import type { Layer, Network } from '../network/network.js';
import { PRECISIONS, type PrecisionChoice, type QuantiserOptions } from '../network/options.js';
import { hasFloatForm } from '../quantise/float-nodes.js';
import type { Demands } from './widening.js';

export type GeneralPrecision = Exclude<PrecisionChoice, 'float'>;

export function precisionRules({
  precision,
}: QuantiserOptions): LayerRules<PrecisionChoice> & { general: GeneralPrecision } {
  const { general = 'auto', named } = rulesOf(precision);
  const unknown = [general, ...named.map(([, value]) => value)].find((value) => !PRECISIONS.includes(value));
  if (unknown !== undefined)
    throw new UsageError(
      `There is no precision "${unknown}". Give --precision auto, int8 or int16, or NAME=int8, int16 or float.`,
    );
  if (general === 'float')
    throw new UsageError(
      'The fabric works in integers, so --precision float is for single layers. Give it as NAME=float.',
    );
  return { general, named };
}

/** A layer's precision is that of its result and of what it reads. An input can be named too. */
export function demandsOf(
  network: Network,
  rules: LayerRules<PrecisionChoice>,
  takesPixels: boolean,
): Demands {
  const ports = network.inputs.map(({ name, tensor }) => ({ name, inputs: [], output: tensor }));
  const all: (Layer | NodeBase)[] = [...ports, ...network.nodes];
  const demands = { wide: new Set<TensorId>(), float: new Set<TensorId>(), narrow: new Set<TensorId>() };
  for (const [layer, choice] of namedLayers({ name: network.name, nodes: all }, all, rules, {
    flag: '--precision',
    kind: 'layers and inputs',
  })) {
    if (choice === 'auto') continue;
    const reason = whyNot(network, layer, choice, takesPixels);
    // A pattern is for those that can follow it.
    if (
      reason !== undefined &&
      rules.named.some(([pattern]) => pattern.includes('*') && matchesPattern(layer.name, pattern))
    )
      continue;
    if (reason !== undefined)
      throw new UsageError(
        `${network.name}: "${layer.name}" cannot be ${choice}, as ${reason}. Leave it out of --precision.`,
      );
    if (choice === 'float') demands.float.add(layer.output);
    else
      [...layer.inputs, layer.output].forEach((id) =>
        demands[choice === 'int16' ? 'wide' : 'narrow'].add(id),
      );
  }
  return demands;
}

function whyNot(
  network: Network,
  layer: Layer | NodeBase,
  choice: PrecisionChoice,
  takesPixels: boolean,
): string | undefined {
  const given = network.tensors[layer.output].quantisation;
  if (given) return typeOf(given) === choice ? undefined : `its file has quantised it to ${typeOf(given)}`;
  if (choice === 'int8') return undefined;
  if (!('op' in layer))
    return takesPixels && layer.output === network.inputs[0].tensor
      ? 'it takes pixels, which have 8 bits'
      : undefined;
  if (layer.op === 'lstm') return 'the engine runs LSTMs in int8';
  if (layer.op === 'spectralConv') return 'a spectral stage takes and gives int8';
  return choice === 'float' && !hasFloatForm(network, layer)
    ? `the CPU has no ${layer.op} in float; int16 is the widest`
    : undefined;
}
