/**
 * Backward scheduling, after "Resource and Data Optimization for Hardware Implementation of Deep Neural Networks
 * Targeting FPGA-Based Edge Devices": each layer makes its pixels in the order in which later ones first need them.
 */
import type { PixelOrder } from '../../package/pipeline-summary.js';
import { newFlow, REACH, type Flow, type PipelineLayer } from './layers.js';
import { copySweep, pixelsUnder } from './sweep.js';

/**
 * The pixels of each flow that anything needs, by first need. The walk starts from each layer that takes a whole map,
 * row by row. It goes depth first, so where two branches read one flow their requests are merged as they arise.
 */
export function requestLists(layers: PipelineLayer[]): Map<Flow, number[]> {
  const producers = new Map(layers.flatMap((layer) => layer.outputs.map((flow) => [flow, layer] as const)));
  const requests = new Map([...producers.keys()].map((flow) => [flow, new Set<number>()]));

  function request(flow: Flow, pixel: number): void {
    const listed = requests.get(flow)!;
    if (listed.has(pixel)) return;
    const { kind, inputs, sweep } = producers.get(flow)!;
    if (sweep) for (const source of pixelsUnder(sweep, pixel)) request(inputs[0], source);
    else if (REACH[kind] === 'pixel') for (const input of inputs) request(input, pixel);
    listed.add(pixel);
  }

  for (const { kind, inputs } of layers.toReversed()) {
    for (const input of inputs) {
      if (takesWholeMap(kind)) for (const pixel of rasterOf(input)) request(input, pixel);
      // A window may see nothing but padding, and a stream cannot be empty.
      else if (requests.get(input)!.size === 0) request(input, 0);
    }
  }
  return new Map([...requests].map(([flow, pixels]) => [flow, [...pixels]]));
}

function takesWholeMap(kind: PipelineLayer['kind']): boolean {
  return REACH[kind] === 'all' || REACH[kind] === 'run';
}

function rasterOf({ pixels }: Flow): number[] {
  return Array.from({ length: pixels }, (_, pixel) => pixel);
}

function sameOrder(a: number[], b: number[]): boolean {
  return a.length === b.length && a.every((pixel, position) => pixel === b[position]);
}

/** Gives every flow its order, with a copy wherever a layer needs another one, and then a single reader. */
export function orderPixels(layers: PipelineLayer[], style: PixelOrder): PipelineLayer[] {
  const requests = requestLists(layers);
  const ordered: PipelineLayer[] = [];

  function inOrder(flow: Flow, order: number[]): Flow {
    if (sameOrder(flow.order, order)) return flow;
    const copy = { ...flow, order };
    ordered.push({
      kind: 'copy',
      inputs: [flow],
      outputs: [copy],
      sweep: copySweep({ height: flow.pixels, width: 1 }),
    });
    return copy;
  }

  function outputOrder({ kind, inputs }: PipelineLayer, output: Flow): number[] {
    if (takesWholeMap(kind)) return rasterOf(output);
    const agree = inputs.every(({ order }) => sameOrder(order, inputs[0].order));
    if (REACH[kind] === 'pixel' && agree) return inputs[0].order;
    const requested = requests.get(output)!;
    return style === 'backward' ? requested : requested.toSorted((a, b) => a - b);
  }

  for (const layer of layers) {
    for (const output of layer.outputs) output.order = outputOrder(layer, output);
    const inputs = layer.inputs.map((input) => {
      if (REACH[layer.kind] === 'pixel') return inOrder(input, layer.outputs[0].order);
      return REACH[layer.kind] === 'run' ? inOrder(input, rasterOf(input)) : input;
    });
    ordered.push({ ...layer, inputs });
  }
  return withForks(ordered);
}

function withForks(layers: PipelineLayer[]): PipelineLayer[] {
  const readersLeft = new Map<Flow, number>();
  for (const flow of layers.flatMap((layer) => layer.inputs))
    readersLeft.set(flow, (readersLeft.get(flow) ?? 0) + 1);

  const remainders = new Map<Flow, Flow>();
  const forked: PipelineLayer[] = [];
  for (const layer of layers) {
    const inputs = layer.inputs.map((flow) => {
      const source = remainders.get(flow) ?? flow;
      readersLeft.set(flow, readersLeft.get(flow)! - 1);
      if (readersLeft.get(flow) === 0) return source;
      const [taken, remainder] = [0, 1].map(() => ({
        ...newFlow(flow.pixels, flow.channels),
        order: flow.order,
      }));
      forked.push({ kind: 'fork', inputs: [source], outputs: [taken, remainder] });
      remainders.set(flow, remainder);
      return taken;
    });
    forked.push({ ...layer, inputs });
  }
  return forked;
}
