/** Sets the three dataflows side by side for each convolution of a design. */
import type { ConvNode } from '../../graph/operators/conv.js';
import type { SpectralConvNode } from '../../graph/operators/spectral-conv.js';
import { elementCount } from '../../graph/shape.js';
import { unprunedNode } from '../../graph/spectral/nodes.js';
import type { Dataflow, Lanes } from '../../package/pipeline-summary.js';
import { DATAFLOWS, whyNotAs, type Convolution } from './dataflows.js';
import type { Design } from './design.js';
import type { Site, Variant } from './hardware.js';
import { variantsOf } from './stages/index.js';
import { windowSweep } from './sweep.js';

/** Half of full scale gives sums of a usual width. */
const TYPICAL_WEIGHT = 64;

/** One way to build a convolution. Every figure is modelled, and leaves out the FIFOs. */
export interface DataflowFigures {
  dataflow: Dataflow;
  /** Whether the pipeline has this one. The others are the fastest within its DSP slices, or else the smallest. */
  isChosen: boolean;
  lanes: Lanes;
  /** Of its slowest part. */
  cycles: number;
  dsp: number;
  bram36: number;
  /** Bytes read from and written to its memories in one run. */
  memoryAccesses: number;
  /** The share of those cycles in which its multipliers have a product of the layer to make, from 0 to 1. */
  utilisation: number;
}

export interface LayerDataflows {
  name: string;
  /** Beside spectra from a file, the other two are those of a plain convolution of the same shape. */
  choices: DataflowFigures[];
  /** The dataflows that it cannot take. */
  refusals: { dataflow: Dataflow; reason: string }[];
}

function figuresOf(
  { lanes, cycles, dsp, bram, multipliers, convolving }: Variant,
  isChosen: boolean,
): DataflowFigures {
  const { dataflow, products, memoryAccesses } = convolving!;
  const utilisation = products / (multipliers * cycles);
  return { dataflow, isChosen, lanes, cycles, dsp, bram36: bram / 2, memoryAccesses, utilisation };
}

function plainTwin(node: SpectralConvNode, inputChannels: number): ConvNode {
  const { kept, bins, spectra, productShift, ...common } = node;
  const filters = node.bias.length;
  return {
    ...common,
    op: 'conv',
    dilation: [1, 1],
    groups: 1,
    weights: new Int8Array(filters * elementCount(node.kernel) * inputChannels).fill(TYPICAL_WEIGHT),
    weightZeroPoints: new Int8Array(filters),
    bias: new Int32Array(filters),
  };
}

/** The same place in the pipeline, with the node in the form that a dataflow needs. */
function siteFor(site: Site, plain: ConvNode, dataflow: Dataflow): Site {
  const { graph, layer } = site;
  const node = dataflow === 'spectral' ? unprunedNode(plain) : plain;
  const [from, to] = [node.inputs[0], node.output].map((id) => {
    const [, height, width] = graph.tensors[id].shape;
    return { height, width };
  });
  const kind = dataflow === 'spectral' ? 'spectral' : layer.kind === 'spectral' ? 'conv' : layer.kind;
  return {
    ...site,
    graph: { ...graph, nodes: graph.nodes.with(layer.node!, node) },
    layer: { ...layer, kind, sweep: windowSweep(from, to, plain, plain.dilation) },
  };
}

function nearest(variants: Variant[], dsp: number): Variant | undefined {
  const allowed = variants.reduce((least, variant) => Math.min(least, variant.dsp), Infinity);
  return variants
    .filter((variant) => variant.dsp <= Math.max(dsp, allowed))
    .sort((a, b) => a.cycles - b.cycles || a.bram - b.bram)[0];
}

export function compareDataflows({ graph, stages, variants }: Design): LayerDataflows[] {
  return stages.flatMap((stage, index) => {
    const chosen = variants[index];
    if (!chosen.convolving) return [];
    const node = graph.nodes[stage.layer.node!] as Convolution;
    const plain = node.op === 'conv' ? node : plainTwin(node, stage.layer.inputs[0].channels);
    const layer: LayerDataflows = { name: node.name, choices: [], refusals: [] };
    for (const dataflow of DATAFLOWS) {
      if (dataflow === chosen.convolving.dataflow) {
        layer.choices.push(figuresOf(chosen, true));
        continue;
      }
      const reason = whyNotAs(graph, plain, dataflow);
      const other = reason
        ? undefined
        : nearest(variantsOf(siteFor(stage, plain, dataflow), [dataflow]), chosen.dsp);
      if (other) layer.choices.push(figuresOf(other, false));
      else layer.refusals.push({ dataflow, reason: reason ?? 'it would take too many cycles to count' });
    }
    return layer;
  });
}
