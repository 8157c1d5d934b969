/** From the options' names and defaults to the nodes that they are for. */
import { UsageError } from '../../base/errors.js';
import { formatPercent } from '../../base/format.js';
import type { Graph } from '../../graph/graph.js';
import type { FcNode } from '../../graph/operators/fc.js';
import type { Node } from '../../graph/operators/index.js';
import { listNames, namedLayers, type LayerRules } from '../network/layer-names.js';
import { exactBits, hasFilters, isPackable, type Encoding, type FilterNode } from './encodings.js';
import { largestUsefulRank } from './low-rank.js';
import type { WeightChoice } from './options.js';

type Notice = ((text: string) => void) | undefined;

/** The first and last layers lose most by coarse weights, so they are spared unless they hold this share of all. */
const SHARE_WORTH_THE_RISK = 0.1;

/** Those of `layers` that a value for all layers is for. */
function withoutSmallEnds<Layer extends FilterNode>(
  graph: Graph,
  layers: Layer[],
  flag: string,
  notice: Notice,
): Layer[] {
  const all = graph.nodes.filter(hasFilters);
  const total = all.reduce((sum, node) => sum + node.weights.length, 0);
  const isSpared = (node: Layer): boolean =>
    (node === all[0] || node === all.at(-1)) && node.weights.length < SHARE_WORTH_THE_RISK * total;
  const spared = layers.filter(isSpared);
  if (spared.length === 0 || spared.length === layers.length) return layers;
  const share = spared.reduce((sum, node) => sum + node.weights.length, 0) / total;
  const ends =
    spared.length > 1 ? 'first and last layers' : spared[0] === all[0] ? 'first layer' : 'last layer';
  notice?.(
    `${flag} leaves out the ${ends}, ${listNames(spared)}: ${formatPercent(share)} of the weights, where errors cost most. ` +
      `To take in every layer, give "${flag} '*=VALUE'".`,
  );
  return layers.filter((node) => !isSpared(node));
}

export function chooseEncodings(
  graph: Graph,
  rules: LayerRules<WeightChoice>,
  notice: Notice,
): Map<Node, Encoding> {
  const layers = graph.nodes.filter(isPackable);
  const kind = 'FC layers and convolutions that are not depthwise';
  const chosen = namedLayers(graph, layers, rules, { flag: '--weights', kind });
  const { general } = rules;
  if (general !== undefined) {
    const rest = layers.filter((node) => !chosen.has(node));
    const isLossless = general === 'exact' || general === 8;
    const taken = isLossless ? rest : withoutSmallEnds(graph, rest, '--weights', notice);
    taken.forEach((node) => chosen.set(node, general));
    const others = graph.nodes.filter(
      (node) => 'weights' in node && node.weights instanceof Int8Array && !isPackable(node),
    );
    if (!isLossless && others.length > 0)
      notice?.(`Depthwise and LSTM layers stay at 8 bits: ${listNames(others)}.`);
    if (general === 'exact' && !rest.some((node) => exactBits(node) < 8))
      notice?.(`No layer of ${graph.name} has 16 values or fewer, so --weights exact packs none.`);
  }
  return new Map([...chosen].map(([node, choice]) => [node, choice === 'exact' ? exactBits(node) : choice]));
}

export function chooseRanks(graph: Graph, rules: LayerRules<number>, notice: Notice): Map<Node, number> {
  const layers = graph.nodes.filter((node) => node.op === 'fc');
  const chosen = namedLayers(graph, layers, rules, { flag: '--low-rank', kind: 'FC layers' });
  const { general } = rules;
  if (general !== undefined) {
    if (layers.length === 0) throw new UsageError(`${graph.name} has no FC layer. Leave out --low-rank.`);
    const rest = layers.filter((node) => !chosen.has(node));
    withoutSmallEnds(graph, rest, '--low-rank', notice).forEach((node) => chosen.set(node, general));
  }

  const gainsNothing = (node: FcNode): boolean => Math.ceil(chosen.get(node)!) > largestUsefulRank(node);
  const tooSmall = [...chosen.keys()].filter(gainsNothing);
  if (tooSmall.length > 0) {
    const limit = Math.max(...tooSmall.map(largestUsefulRank));
    const problem = `Two factors of that rank would be no smaller than ${listNames(tooSmall)}`;
    const wayOut = limit > 0 ? `Give a rank of at most ${limit}` : 'Leave out --low-rank';
    if (tooSmall.length === chosen.size) throw new UsageError(`${graph.name}: ${problem}. ${wayOut}.`);
    notice?.(`${problem}, so --low-rank leaves ${tooSmall.length > 1 ? 'them' : 'it'} whole.`);
    tooSmall.forEach((node) => chosen.delete(node));
  }
  return chosen;
}
