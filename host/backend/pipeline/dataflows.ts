/** From `--dataflow` to the kind of stage that each convolution gets. */
import { UsageError } from '../../base/errors.js';
import { matchesPattern, namedLayers, rulesOf, type PerLayer } from '../../frontend/network/layer-names.js';
import type { Graph } from '../../graph/graph.js';
import type { Node, NodeOf } from '../../graph/operators/index.js';
import { whyNotSpectral } from '../../graph/spectral/bins.js';
import { spannedWindow, unprunedNode } from '../../graph/spectral/nodes.js';
import type { Dataflow } from '../../package/pipeline-summary.js';
import { isFullyConnected, refusalOf } from './placement.js';

export const DATAFLOWS: readonly Dataflow[] = ['window', 'row-stationary', 'spectral'];

export type Convolution = NodeOf<'conv' | 'spectralConv'>;

export interface Dataflows {
  /** With a spectral node in place of each convolution that is to be one. */
  graph: Graph;
  /** By index into `graph.nodes`. The search chooses for the others. */
  fixed: Map<number, Dataflow>;
}

function isConvolution(node: Node): node is Convolution {
  return node.op === 'conv' || node.op === 'spectralConv';
}

export function whyNotAs(graph: Graph, node: Convolution, dataflow: Dataflow): string | undefined {
  if (node.op === 'spectralConv')
    return dataflow === 'spectral' ? undefined : 'the model gives its kernels as spectra';
  if (isFullyConnected(graph, node)) return 'its kernel covers its input, which makes it an FC layer';
  if (dataflow !== 'spectral') return undefined;
  return (
    refusalOf(graph, node) ??
    (node.groups > 1 ? `it has ${node.groups} groups` : whyNotSpectral(spannedWindow(node)))
  );
}

export function checkDataflows(given: PerLayer<Dataflow> | undefined): void {
  const { general, named } = rulesOf(given);
  const unknown = [general, ...named.map(([, value]) => value)].find(
    (value) => value !== undefined && !DATAFLOWS.includes(value),
  );
  if (unknown === undefined) return;
  throw new UsageError(`There is no dataflow "${unknown}". Choose one of ${DATAFLOWS.join(', ')}.`);
}

/** A layer that is named outright has to take its dataflow. A pattern or a bare kind is for those that can. */
export function chooseDataflows(
  graph: Graph,
  given: PerLayer<Dataflow> | undefined,
  notice?: (text: string) => void,
): Dataflows {
  const rules = rulesOf(given);
  const convolutions = graph.nodes.filter(isConvolution);
  const named = namedLayers(graph, convolutions, rules, { flag: '--dataflow', kind: 'convolutions' });
  const fixed = new Map<number, Dataflow>();
  const passedOver: string[] = [];
  const nodes = graph.nodes.map((node, index): Node => {
    if (!isConvolution(node)) return node;
    const dataflow = named.get(node) ?? rules.general;
    if (dataflow === undefined) return node;
    const reason = whyNotAs(graph, node, dataflow);
    if (reason === undefined) {
      fixed.set(index, dataflow);
      return node.op === 'conv' && dataflow === 'spectral' ? unprunedNode(node) : node;
    }
    const finding = `"${node.name}" cannot have a ${dataflow} stage, as ${reason}`;
    const isByPattern = rules.named.some(
      ([pattern]) => pattern.includes('*') && matchesPattern(node.name, pattern),
    );
    if (named.has(node) && !isByPattern)
      throw new UsageError(`${graph.name}: ${finding}. Leave it out of --dataflow.`);
    passedOver.push(finding);
    return node;
  });
  if (passedOver.length > 0) {
    const others =
      passedOver.length > 1 ? ` --dataflow passes over it and ${passedOver.length - 1} more.` : '';
    notice?.(`${passedOver[0]}.${others}`);
  } else if (rules.general !== undefined && convolutions.length === 0) {
    notice?.(`${graph.name} has no convolution, so --dataflow changes nothing.`);
  }
  return { graph: { ...graph, nodes }, fixed };
}
