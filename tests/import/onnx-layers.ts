/** Cuts a quantised ONNX model at every quantised tensor, and compares each piece with onnxruntime on its own input. */
import { create, fromBinary, toBinary } from '@bufbuild/protobuf';
import {
  ModelProtoSchema,
  TensorProto_DataType as DataType,
  ValueInfoProtoSchema,
  type ModelProto,
  type NodeProto,
  type ValueInfoProto,
} from 'onnx-buf';
import { readNetwork } from '../../host/frontend/import/read-network.js';
import type { ModelFile } from '../../host/io/model-file.js';
import { runOnnxruntime, type OracleTensor } from '../support/onnxruntime.js';
import { stepsFrom, type LayerError } from './layer-error.js';

export async function compareOnnxLayers(file: ModelFile, input: OracleTensor): Promise<LayerError[]> {
  const model = fromBinary(ModelProtoSchema, file.bytes);
  const graph = model.graph!;
  const inputName = graph.input[0].name;
  const computed = new Set([inputName]);
  const cuts: string[] = [];
  for (const node of graph.node) {
    if (node.opType === 'Shape' || !node.input.some((name) => computed.has(name))) continue;
    node.output.forEach((name) => computed.add(name));
    if (/^(QuantizeLinear|QLinear)/.test(node.opType)) cuts.push(node.output[0]);
  }
  const output = cuts.map((name) => create(ValueInfoProtoSchema, { name }));
  const results = await runOnnxruntime(
    toBinary(ModelProtoSchema, { ...model, graph: { ...graph, output } }),
    [input],
  );
  const known = new Map([[inputName, input], ...cuts.map((name, index) => [name, results[index]] as const)]);

  return cuts.map((name) => {
    const piece = pieceBefore(model, name, known);
    const network = readNetwork({ name, bytes: toBinary(ModelProtoSchema, piece) });
    const inputs = network.inputs.map((port) => known.get(port.name)!.values);
    return { name, steps: stepsFrom(network, inputs, known.get(name)!.values) };
  });
}

/** The nodes between a tensor and the known ones before it. */
function pieceBefore(model: ModelProto, last: string, known: Map<string, OracleTensor>): ModelProto {
  const graph = model.graph!;
  const needed = new Set([last]);
  const node: NodeProto[] = [];
  for (const candidate of graph.node.toReversed()) {
    if (!candidate.output.some((name) => needed.has(name) && (name === last || !known.has(name)))) continue;
    node.unshift(candidate);
    candidate.input.forEach((name) => needed.add(name));
  }
  const input = [...needed]
    .filter((name) => name !== last && known.has(name))
    .map((name) => declare(name, known.get(name)!));
  const initializer = graph.initializer.filter(({ name }) => needed.has(name));
  return {
    ...model,
    graph: { ...graph, node, input, initializer, valueInfo: [], output: [declare(last, known.get(last)!)] },
  };
}

function declare(name: string, { shape, values }: OracleTensor): ValueInfoProto {
  const byteType = values instanceof Uint8Array ? DataType.UINT8 : DataType.INT8;
  const elemType = values instanceof Float32Array ? DataType.FLOAT : byteType;
  const dim = shape.map((size) => ({ value: { case: 'dimValue' as const, value: BigInt(size) } }));
  return create(ValueInfoProtoSchema, {
    name,
    type: { value: { case: 'tensorType', value: { elemType, shape: { dim } } } },
  });
}
