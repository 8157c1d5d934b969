import { fromBinary, type DescMessage } from '@bufbuild/protobuf';
import { BinaryReader, WireType } from '@bufbuild/protobuf/wire';
import { GraphProtoSchema, ModelProtoSchema, type GraphProto, type ModelProto } from 'onnx-buf';
import { ZynapseError } from '../../../base/errors.js';
import type { ModelFile } from '../../../io/model-file.js';
import { checkLimit, LIMITS } from '../limits.js';

export type OnnxModel = ModelProto & { graph: GraphProto };

/** Nodes, constants, shapes and attributes together: each becomes an object. */
const MESSAGES_FOR_EACH_NODE = 32;

/** Undefined for bytes that are not an ONNX model. The format has no signature to look for. */
export function parseOnnx({ name, bytes }: ModelFile): OnnxModel | undefined {
  try {
    checkStructure(name, bytes);
    const model = fromBinary(ModelProtoSchema, bytes, { readUnknownFields: false });
    return model.graph && { ...model, graph: model.graph };
  } catch (error) {
    if (error instanceof ZynapseError) throw error;
    return undefined;
  }
}

/** Walks the messages without decoding them, so that a file above the limits costs no memory. */
function checkStructure(fileName: string, file: Uint8Array): void {
  let messages = 0;
  let nodes = 0;
  const walk = (schema: DescMessage, bytes: Uint8Array, depth: number): void => {
    checkLimit(fileName, depth, LIMITS.nesting, 'levels of nesting');
    checkLimit(fileName, ++messages, LIMITS.nodes * MESSAGES_FOR_EACH_NODE, 'records');
    const reader = new BinaryReader(bytes);
    while (reader.pos < reader.len) {
      const [number, wireType] = reader.tag();
      const field = schema.fields.find((each) => each.number === number);
      if (field === GraphProtoSchema.field.node) checkLimit(fileName, ++nodes, LIMITS.nodes, 'nodes');
      if (field?.message && wireType === WireType.LengthDelimited)
        walk(field.message, reader.bytes(), depth + 1);
      else reader.skip(wireType, number);
    }
  };
  walk(ModelProtoSchema, file, 1);
}
