import { ZynapseError } from '../base/errors.js';
import { checkNode } from './check-node.js';
import { isWithin } from './demands.js';
import type { Graph, Port, Tensor, TensorId } from './graph.js';
import { ARRAY_OF_TYPE, FULL_RANGE, typeOf } from './quantisation.js';
import { elementCount, mapShape } from './shape.js';

/** Throws unless the graph keeps every promise of graph.ts, so that later stages need not look. */
export function checkGraph(graph: Graph): void {
  const check = (subject: string, run: () => void): void => {
    try {
      run();
    } catch (error) {
      if (!(error instanceof ZynapseError)) throw error;
      throw new ZynapseError(
        `${graph.name}: ${subject} is not valid: ${error.message}. Export the model again.`,
      );
    }
  };

  const ready = new Set<TensorId>();
  const define = (id: TensorId): void => {
    if (ready.has(id)) throw new ZynapseError(`tensor ${id} is written twice`);
    checkTensor(graph.tensors[id], id);
    ready.add(id);
  };
  const use = (id: TensorId): void => {
    if (!ready.has(id)) throw new ZynapseError(`it reads tensor ${id} before anything has written it`);
  };

  check('the graph', () => {
    if (graph.inputs.length === 0) throw new ZynapseError('it has no input');
    if (graph.outputs.length === 0) throw new ZynapseError('it has no output');
  });
  for (const port of graph.inputs) {
    check(`input "${port.name}"`, () => {
      define(port.tensor);
      checkPort(graph, port);
    });
  }
  for (const node of graph.nodes) {
    check(`node "${node.name}" (${node.op})`, () => {
      node.inputs.forEach(use);
      define(node.output);
      checkNode(graph, node);
    });
  }
  for (const port of graph.outputs) {
    check(`output "${port.name}"`, () => {
      use(port.tensor);
      checkPort(graph, port);
    });
  }
  check('the preprocessing', () => checkPreprocessing(graph));
}

function checkTensor(tensor: Tensor | undefined, id: TensorId): void {
  if (!tensor) throw new ZynapseError(`there is no tensor ${id}`);
  const { name, shape, scale, zeroPoint } = tensor;
  if (!shape.every((size) => Number.isInteger(size) && size > 0)) {
    throw new ZynapseError(`tensor "${name}" has the shape [${shape.join(', ')}]`);
  }
  if (!(scale > 0 && Number.isFinite(scale)))
    throw new ZynapseError(`tensor "${name}" has the scale ${scale}`);
  if (!Object.hasOwn(ARRAY_OF_TYPE, typeOf(tensor)))
    throw new ZynapseError(`tensor "${name}" has the type ${tensor.type}`);
  if (!(tensor.type === undefined ? isWithin(zeroPoint, FULL_RANGE.min, FULL_RANGE.max) : zeroPoint === 0)) {
    throw new ZynapseError(`tensor "${name}" has the zero point ${zeroPoint}`);
  }
}

function checkPort(graph: Graph, port: Port): void {
  const tensor = graph.tensors[port.tensor];
  const { shape } = tensor;
  const declared = port.elementType === 'uint8' ? 'int8' : port.elementType;
  if (declared !== 'float32' && declared !== typeOf(tensor))
    throw new ZynapseError(`it is ${port.elementType}, but its tensor is ${typeOf(tensor)}`);
  if (elementCount(port.shape) !== elementCount(shape)) {
    throw new ZynapseError(`it is [${port.shape.join(', ')}], but its tensor is [${shape.join(', ')}]`);
  }
}

function checkPreprocessing(graph: Graph): void {
  if (!graph.preprocessing) return;
  const { mean, std } = graph.preprocessing;
  const { channels } = mapShape(graph.tensors[graph.inputs[0].tensor].shape);
  for (const values of [mean, std]) {
    if (values.length !== 1 && values.length !== channels) {
      throw new ZynapseError(`it has ${values.length} values for ${channels} channels`);
    }
    if (!values.every(Number.isFinite)) throw new ZynapseError('it has a value that is not finite');
  }
  if (std.includes(0)) throw new ZynapseError('it divides by zero');
}
