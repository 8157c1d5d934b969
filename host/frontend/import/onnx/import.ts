import { isDeepStrictEqual } from 'node:util';
import type { NodeProto, TensorProto } from 'onnx-buf';
import { imageShapeOf } from '../../../graph/ports.js';
import type { ModelFile } from '../../../io/model-file.js';
import type { Network } from '../../network/network.js';
import { NetworkBuilder } from '../network-builder.js';
import { InputRefused, Refusals, refuseUnless } from '../refusal.js';
import { whyUnsupported } from '../unsupported.js';
import { FoldingBudget } from '../values/budget.js';
import type { IntegerType, Value } from '../values/view.js';
import type { OnnxModel } from './parse.js';
import { addInput, addOutput, looksChannelsFirst, readInputs, type OnnxInput } from './ports.js';
import { OnnxNode, type OnnxRule, type OnnxScope } from './rule.js';
import { ONNX_RULES } from './rules/index.js';
import { decodeTensor } from './tensor.js';

const STANDARD_DOMAINS = ['', 'ai.onnx'];

export function importOnnx(file: ModelFile, model: OnnxModel, inputShape?: number[]): Network {
  const { graph } = model;
  // Old exporters list the weights among the inputs.
  const weightNames = new Set(graph.initializer.map(({ name }) => name));
  const inputs = readInputs(
    file.name,
    graph.input.filter(({ name }) => !weightNames.has(name)),
    graph.node.some(({ opType }) => opType === 'LSTM'),
    inputShape,
  );

  let attempt = new OnnxImport(file, model).run(inputs, looksChannelsFirst);
  attempt.refusals.throwIfAny(file.name);
  if (movesAnInput(attempt.builder.network)) {
    // Only the layers can show that the guess at the inputs' layout was wrong.
    const other = new OnnxImport(file, model).run(inputs, (input) => !looksChannelsFirst(input));
    const isBetter = rearrangements(other.builder.network) < rearrangements(attempt.builder.network);
    if (other.refusals.count === 0 && isBetter) attempt = other;
  }
  return attempt.builder.network;
}

/** A picture keeps its layout in any case, so that it can be given as pixels. */
function movesAnInput({ inputs, tensors, nodes }: Network): boolean {
  const inDoubt = inputs.some(
    ({ tensor, shape }) => shape.length > 2 && !imageShapeOf(tensors[tensor].shape),
  );
  return inDoubt && nodes.some((layer) => layer.op === 'rearrange');
}

function rearrangements({ nodes }: Network): number {
  return nodes.filter((layer) => layer.op === 'rearrange').length;
}

/** One pass over the graph, with one choice of layout for its inputs. */
class OnnxImport implements OnnxScope {
  readonly builder: NetworkBuilder;
  readonly refusals = new Refusals();
  readonly opset: number;
  readonly folder?: string;
  /** Null stands for the result of a refused node. */
  private readonly values = new Map<string, Value | null>();
  private readonly initialisers: Map<string, TensorProto>;
  private readonly namesRead: Set<string>;
  private readonly budget: FoldingBudget;

  constructor(
    file: ModelFile,
    private readonly model: OnnxModel,
  ) {
    const { graph, opsetImport } = model;
    this.builder = new NetworkBuilder(file.name);
    this.budget = new FoldingBudget(file.name);
    this.folder = file.folder;
    this.opset = Number(opsetImport.find(({ domain }) => STANDARD_DOMAINS.includes(domain))?.version ?? 1);
    this.initialisers = new Map(graph.initializer.map((tensor) => [tensor.name, tensor]));
    this.namesRead = new Set([
      ...graph.node.flatMap(({ input }) => input),
      ...graph.output.map(({ name }) => name),
    ]);
  }

  run(inputs: OnnxInput[], isChannelsFirst: (input: OnnxInput) => boolean): this {
    const { refusals, builder } = this;
    for (const input of inputs) {
      this.values.set(input.name, null);
      refusals.attempt(`input "${input.name}"`, () => {
        this.values.set(input.name, addInput(builder, input, isChannelsFirst(input)));
      });
    }
    this.model.graph.node.forEach((proto, index) => {
      const type = STANDARD_DOMAINS.includes(proto.domain) ? proto.opType : `${proto.domain}.${proto.opType}`;
      // Old PyTorch leaves nodes unnamed, and numbers their outputs.
      builder.layerName = proto.name || `${proto.opType}_${index}`;
      const succeeded = refusals.attempt(`node ${index} "${builder.layerName}" (${type})`, () =>
        this.convert(proto, type),
      );
      if (!succeeded) proto.output.forEach((name) => this.values.set(name, null));
    });
    for (const { name } of this.model.graph.output) {
      builder.layerName = name;
      refusals.attempt(`output "${name}"`, () => addOutput(builder, name, this.lookUp(name)));
    }
    return this;
  }

  lookUp(name: string): Value {
    const value = this.values.get(name);
    if (value === null) throw new InputRefused();
    if (value) return value;
    const initialiser = this.initialisers.get(name);
    refuseUnless(initialiser, `nothing before it writes "${name}"`);
    const constant = decodeTensor(initialiser, this.folder);
    this.budget.spend(constant);
    this.values.set(name, constant);
    return constant;
  }

  private convert(proto: NodeProto, type: string): void {
    const rule = ONNX_RULES.get(type);
    refuseUnless(rule, whyUnsupported(type));
    const node = new OnnxNode(proto, this);
    node.checkAttributes(rule);
    const integer = this.integerTypeToPassOn(proto, rule);
    const results = [rule.convert(node, this.builder)].flat();
    const extra = proto.output.slice(results.length).find((name) => name !== '' && this.namesRead.has(name));
    refuseUnless(extra === undefined, `its extra output "${extra}" is not supported`);
    results.forEach((result, index) => {
      if (!proto.output[index]) return;
      this.budget.spend(result);
      this.values.set(
        proto.output[index],
        integer && result.kind === 'view' ? { ...result, integer } : result,
      );
    });
  }

  private integerTypeToPassOn(proto: NodeProto, rule: OnnxRule): IntegerType | undefined {
    const types = proto.input
      .map((name) => this.values.get(name))
      .flatMap((value) => (value?.kind === 'view' ? [value.integer] : []));
    if (rule.integers === 'read' || types.every((type) => !type)) return undefined;
    refuseUnless(rule.integers === 'moved', 'it computes with integers that have no scale');
    const doAgree = types.every((type) => isDeepStrictEqual(type, types[0]));
    refuseUnless(doAgree, 'it mixes integers of different scales');
    return types[0];
  }
}
