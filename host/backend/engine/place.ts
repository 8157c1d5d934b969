/** Decides where each node runs, and says why. */
import {
  ddrBytesPerCycle,
  ddrLatencyCycles,
  readBytesPerCycle,
  type Platform,
} from '../../../hw-design/interface/platform.js';
import { ZynapseError } from '../../base/errors.js';
import { listNames } from '../../frontend/network/layer-names.js';
import type { Graph, TensorId } from '../../graph/graph.js';
import { keepsPixels } from '../../graph/movement.js';
import { FLOAT_OPERATORS, operatorOf, type Node } from '../../graph/operators/index.js';
import { isFloat, macCount } from '../../graph/shape.js';
import type { FcPlacement, PackageReport } from '../../package/package.js';
import { cpuMilliseconds } from '../program/cpu/cost.js';
import { runsOnCpu } from '../program/cpu/operators.js';
import type { Placement } from '../program/phases.js';
import { ENGINE_OPERATORS } from './operators.js';
import { fabricRefusal } from './rules.js';

/** Assumed for starting a chain and waking from its interrupt. */
const DOORBELL_MS = 0.005;

/** An FC layer on the fabric waits for its descriptors, its weights and its results in turn. */
const FC_ROUND_TRIPS = 3;

/** `--fc pl` is clearly faster if it saves this share of an inference, and at least this long. */
const CLEAR_SAVING = { share: 0.25, ms: 0.05 };

export function placeNodes(graph: Graph, platform: Platform, fc: FcPlacement): Placement[] {
  refuseSpectralLayers(graph);
  const madeOnFabric = new Set<TensorId>();
  const madeOnCpu = new Set<TensorId>();
  const wanted = wantedOnFabric(graph, platform, fc);
  const refusals: string[] = [];

  const placeNode = (node: Node): Placement => {
    const touchesFloat = [...node.inputs, node.output].some((id) => isFloat(graph.tensors[id]));
    if (touchesFloat) return { where: 'cpu', why: whyInFloat(node) };
    const followsFabric = madeOnFabric.has(node.inputs[0]);
    if (node.op === 'reshape' && !followsFabric) return { where: 'cpu', why: 'its input is on the CPU' };
    // The CPU would have to take such a tensor out of the fabric's layout in any case.
    const isLastMove =
      (node.op === 'reshape' && !keepsPixels(graph, node)) ||
      (node.op === 'stack' && node.inputs.every((id) => madeOnCpu.has(id))) ||
      (node.op === 'rearrange' && (!isMap(graph, node) || madeOnCpu.has(node.inputs[0])));
    if (isLastMove && !wanted.has(node.output))
      return { where: 'cpu', why: 'the fabric does not read its result' };
    const refusal = fabricRefusal(graph, node, platform);
    if (refusal !== undefined) {
      if (!runsOnCpu(node)) refusals.push(`  "${node.name}" (${node.op}): ${refusal}`);
      return { where: 'cpu', why: refusal };
    }
    if (node.op === 'fc') return placeFc(graph, node, platform, fc, followsFabric);
    if (isCheapOnCpu(graph, node) && node.inputs.every((id) => madeOnCpu.has(id))) {
      return { where: 'cpu', why: 'its inputs are on the CPU' };
    }
    return { where: 'fabric', why: 'the fabric supports it' };
  };

  const placements = graph.nodes.map((node) => {
    const placement = placeNode(node);
    (placement.where === 'fabric' ? madeOnFabric : madeOnCpu).add(node.output);
    return placement;
  });
  if (refusals.length > 0) {
    throw new ZynapseError(
      `${graph.name}: these layers run neither on engine ${platform.engine.name} nor on the CPU.\n` +
        `${refusals.join('\n')}\nChoose a larger engine with --engine, or change the layers.`,
    );
  }
  return placements;
}

function refuseSpectralLayers({ name, nodes }: Graph): void {
  const spectral = nodes.filter(({ op }) => op === 'spectralConv');
  if (spectral.length === 0) return;
  throw new ZynapseError(
    `${name}: the kernels of ${listNames(spectral)} are spectra, and the shared engine has no Fourier transform. ` +
      'Give the model to `zynapse pipeline`, whose package runs like any other, or use a model with plain convolutions.',
  );
}

function isMap(graph: Graph, { output }: Node): boolean {
  return graph.tensors[output].shape.length === 4;
}

function isCheapOnCpu(graph: Graph, node: Node): boolean {
  return ENGINE_OPERATORS[node.op]?.isCheapOnCpu === true && runsOnCpu(node) && !isMap(graph, node);
}

/** The tensors that real work on the fabric reads, directly or through nodes that could run in either place. */
function wantedOnFabric(graph: Graph, platform: Platform, fc: FcPlacement): Set<TensorId> {
  const wanted = new Set<TensorId>();
  for (const node of graph.nodes.toReversed()) {
    const isIndifferent = ['reshape', 'rearrange', 'stack'].includes(node.op) || isCheapOnCpu(graph, node);
    const belongs = isIndifferent ? wanted.has(node.output) : node.op !== 'fc' || fc === 'pl';
    if (belongs && fabricRefusal(graph, node, platform) === undefined)
      node.inputs.forEach((id) => wanted.add(id));
  }
  return wanted;
}

function placeFc(
  graph: Graph,
  node: Node,
  platform: Platform,
  fc: FcPlacement,
  followsFabric: boolean,
): Placement {
  if (fc !== 'auto') return { where: fc === 'pl' ? 'fabric' : 'cpu', why: `--fc ${fc}` };
  const cpuMs = cpuFcMs(graph, node, platform);
  const fabricMs = fabricFcMs(graph, node, platform) + (followsFabric ? 0 : DOORBELL_MS);
  return {
    where: fabricMs < cpuMs ? 'fabric' : 'cpu',
    why: `--fc auto: about ${formatMs(fabricMs)} on the fabric and ${formatMs(cpuMs)} on the CPU`,
  };
}

function cpuFcMs(graph: Graph, node: Node, { board }: Platform): number {
  const products = macCount(graph, node);
  return cpuMilliseconds({ fcProduct: products }, products, board);
}

/** Each weight is used once, so the layer takes as long as its weights take to arrive. */
function fabricFcMs(graph: Graph, node: Node, platform: Platform): number {
  const { clockMHz } = platform;
  const bytesPerCycle = Math.min(ddrBytesPerCycle(platform), readBytesPerCycle(platform));
  const bytes = (macCount(graph, node) * ((node.op === 'fc' && node.weightBits) || 8)) / 8;
  const cycles = bytes / bytesPerCycle + FC_ROUND_TRIPS * ddrLatencyCycles(platform);
  return cycles / (clockMHz * 1000);
}

/** A notice, if the FC layers that `--fc ps` left on the CPU would clearly be faster on the fabric. */
export function fcAdvice(graph: Graph, report: PackageReport, platform: Platform): string | undefined {
  const movable = graph.nodes.filter(
    (node) => node.op === 'fc' && fabricRefusal(graph, node, platform) === undefined,
  );
  const cpuMs = movable.reduce((sum, node) => sum + cpuFcMs(graph, node, platform), 0);
  const fabricMs = movable.reduce((sum, node) => sum + fabricFcMs(graph, node, platform), DOORBELL_MS);
  const totalMs = report.predictedCycles / (platform.clockMHz * 1000) + report.cpuMs;
  if (cpuMs - fabricMs < Math.max(CLEAR_SAVING.ms, CLEAR_SAVING.share * totalMs)) return undefined;
  return (
    `The FC layers of ${graph.name} take an estimated ${formatMs(cpuMs)} on the CPU, out of ${formatMs(totalMs)}. ` +
    `With --fc pl they would take about ${formatMs(fabricMs)}.`
  );
}

function formatMs(ms: number): string {
  return `${Number(ms.toPrecision(2))} ms`;
}

function whyInFloat({ op }: Node): string {
  if (op === 'detect') return 'the firmware decodes boxes';
  if (op === 'gather') return 'its positions are computed';
  if (FLOAT_OPERATORS.has(op)) return 'it is float arithmetic, which the fabric lacks';
  const converts = operatorOf({ op }).types.output !== 'same';
  return converts ? 'it converts between integers and float' : 'it is kept in float for its precision';
}
