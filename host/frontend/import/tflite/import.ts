import { UsageError, ZynapseError } from '../../../base/errors.js';
import type { Port } from '../../../graph/graph.js';
import { elementCount, sameShape } from '../../../graph/shape.js';
import type { ModelFile } from '../../../io/model-file.js';
import type { Network } from '../../network/network.js';
import { NetworkBuilder } from '../network-builder.js';
import { InputRefused, Refusals, refuseUnless, showShape } from '../refusal.js';
import { whyUnsupported } from '../unsupported.js';
import { FoldingBudget } from '../values/budget.js';
import { floats, zerosLike, type Constant } from '../values/constant.js';
import { reshaped } from '../values/movement.js';
import { viewOf, visited, type Value } from '../values/view.js';
import { Chains } from './exact/chains.js';
import { DamagedFile } from './flatbuffer.js';
import { readTflite, type TfliteModel, type TfliteOperator, type TfliteTensor } from './model.js';
import { TfliteNode, type TfliteRule } from './rule.js';
import { TFLITE_RULES } from './rules/index.js';
import {
  activationQuantisation,
  decodeConstant,
  elementTypeOf,
  holdsIndices,
  isConstant,
} from './tensors.js';

export function importTflite(file: ModelFile, inputShape?: number[]): Network {
  try {
    const model = readTflite(file);
    checkInputShape(file, model, inputShape);
    return importTfliteModel(file.name, model);
  } catch (error) {
    if (!(error instanceof DamagedFile)) throw error;
    throw new ZynapseError(`${file.name} is a damaged or incomplete TFLite file. Copy or export it again.`);
  }
}

export function importTfliteModel(name: string, model: TfliteModel): Network {
  return new TfliteImport(name, model).run();
}

function checkInputShape(file: ModelFile, model: TfliteModel, inputShape?: number[]): void {
  const declared = showShape(model.inputs[0]?.shape ?? []);
  if (!inputShape || showShape(inputShape) === declared) return;
  throw new UsageError(
    `${file.name} fixes its input at ${declared}. Drop --input-shape, or convert it again at that size.`,
  );
}

class TfliteImport {
  private readonly builder: NetworkBuilder;
  private readonly budget: FoldingBudget;
  /** Null stands for the result of a refused node. */
  private readonly values = new Map<TfliteTensor, Value | null>();
  private readonly variablesRead = new Set<TfliteTensor>();
  private readonly refusals = new Refusals();
  private readonly chains: Chains;

  constructor(
    name: string,
    private readonly model: TfliteModel,
  ) {
    this.chains = new Chains(model);
    this.builder = new NetworkBuilder(name);
    this.budget = new FoldingBudget(name);
  }

  run(): Network {
    const { model } = this;
    const { network } = this.builder;
    for (const input of model.inputs) {
      this.values.set(input, null);
      this.refusals.attempt(`input "${input.name}"`, () => {
        this.declare(input);
        network.inputs.push(this.portFor(input));
      });
    }
    model.operators.forEach((operator, index) => {
      // Converters join the names of everything that they fused with semicolons.
      const name = operator.outputs[0]?.name.split(';')[0] || `${operator.type}_${index}`;
      this.builder.layerName = name;
      const subject = `node ${index} "${name}" (${operator.type})`;
      if (!this.refusals.attempt(subject, () => this.convert(operator))) this.continueAfter(operator);
    });
    for (const output of model.outputs) {
      this.refusals.attempt(`output "${output.name}"`, () => network.outputs.push(this.portFor(output)));
    }
    this.refusals.throwIfAny(network.name);
    return network;
  }

  private convert(operator: TfliteOperator): void {
    const rule = TFLITE_RULES.get(operator.type);
    refuseUnless(rule, whyUnsupported(operator.type));
    const { outputs } = operator;
    refuseUnless(outputs.length > 0, 'it has no output');
    const node = new TfliteNode(operator, (tensor) => this.lookUp(tensor));
    const results = [
      rule.exact?.(node, this.builder, this.chains) ?? rule.convert(node, this.builder),
    ].flat();
    refuseUnless(
      results.length === outputs.length,
      `it has ${outputs.length} outputs and needs ${results.length}`,
    );
    results.forEach((result, index) => {
      const value = typeof result === 'number' ? viewOf(result, this.builder.shapeOf(result)) : result;
      this.budget.spend(value);
      this.values.set(outputs[index], this.asDeclared(value, outputs[index], rule));
    });
  }

  /** Gives a result the order and the quantisation that the file states. */
  private asDeclared(result: Value, declared: TfliteTensor, rule: TfliteRule): Value {
    // Old converters leave some shapes out, and give a scalar one axis or none as they please.
    const isUnstated = declared.shape.length === 0;
    const areScalars = elementCount(result.shape) === 1 && elementCount(declared.shape) === 1;
    refuseUnless(
      isUnstated || areScalars || sameShape(result.shape, declared.shape),
      `it gives ${showShape(result.shape)}, but the file says ${showShape(declared.shape)}`,
    );
    const value = isUnstated ? result : reshaped(result, declared.shape);
    if (value.kind === 'constant') return value;
    const quantisation =
      rule.givesIndices && holdsIndices(declared) ? undefined : activationQuantisation(declared);
    const tensor = visited(this.builder, value.tensor, value.loops, value.shape);
    return viewOf(quantisation ? this.builder.quantise(tensor, quantisation) : tensor, value.shape);
  }

  private lookUp(tensor: TfliteTensor): Value {
    const value = this.values.get(tensor);
    if (value === null) throw new InputRefused();
    if (tensor.isVariable) {
      // A second reader would see what the first has left in it.
      refuseUnless(!this.variablesRead.has(tensor), `it shares the state "${tensor.name}" with another node`);
      this.variablesRead.add(tensor);
      if (!value && !isConstant(tensor)) return this.spent(zerosLike(floats([]), tensor.shape));
    }
    if (value) return value;
    refuseUnless(isConstant(tensor), `nothing before it writes "${tensor.name}"`);
    const constant = this.spent(decodeConstant(tensor));
    this.values.set(tensor, constant);
    return constant;
  }

  private spent(constant: Constant): Constant {
    this.budget.spend(constant);
    return constant;
  }

  /** The file states every shape, so the nodes after a refused one can still be checked. */
  private continueAfter(operator: TfliteOperator): void {
    for (const output of operator.outputs) {
      this.values.set(output, null);
      new Refusals().attempt(output.name, () => this.declare(output));
    }
  }

  private declare(tensor: TfliteTensor): void {
    const quantisation = activationQuantisation(tensor);
    const id = this.builder.tensor(tensor.name, tensor.shape);
    this.builder.network.tensors[id].quantisation = quantisation;
    this.values.set(tensor, viewOf(id, tensor.shape));
  }

  private portFor(declared: TfliteTensor): Port {
    const value = this.lookUp(declared);
    refuseUnless(value.kind === 'view', 'it is a constant');
    return {
      name: declared.name,
      tensor: value.tensor,
      elementType: elementTypeOf(declared),
      shape: value.shape,
      channelsFirst: false,
    };
  }
}
