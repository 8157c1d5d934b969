import type { TensorId } from '../../graph/graph.js';
import { offsetTable } from '../../graph/offsets.js';
import { elementCount, mapShape } from '../../graph/shape.js';
import { clip, sigmoid } from '../network/activations.js';
import { add, multiply, tanh, type Expression } from '../network/expression.js';
import { unitsOf } from '../network/lstm.js';
import {
  addTensor,
  ONE_BY_ONE,
  UNLIMITED,
  type FloatFilters,
  type Gate,
  type Layer,
  type LayerOf,
  type Network,
  type Operation,
} from '../network/network.js';

/**
 * A streaming model hands an LSTM its cell at every step, and the engine takes only the high byte of a cell that is
 * a tensor. One step is two matrices and a formula, and in that form the cell stays a float.
 */
export function unrollSingleSteps(network: Network): void {
  const steps = new Map<LayerOf<'lstm'>['gates'], { inputs: string; hidden: TensorId; cell: TensorId }>();
  network.nodes = network.nodes.flatMap((layer): Layer[] => {
    if (layer.op !== 'lstm' || layer.inputs.length === 1 || layer.hiddenQuantisation) return [layer];
    const { height, width } = mapShape(network.tensors[layer.inputs[0]].shape);
    if (height * width > 1) return [layer];

    // A model that reads both states has the layer twice.
    const { name, gates, output } = layer;
    const layers: Layer[] = [];
    if (steps.get(gates)?.inputs !== layer.inputs.join())
      steps.set(gates, { inputs: layer.inputs.join(), ...appendStep(network, layer, layers) });
    return [
      ...layers,
      {
        op: 'reshape',
        name,
        inputs: [steps.get(gates)![layer.result === 'cell' ? 'cell' : 'hidden']],
        output,
      },
    ];
  });
}

function appendStep(
  network: Network,
  lstm: LayerOf<'lstm'>,
  layers: Layer[],
): { hidden: TensorId; cell: TensorId } {
  const {
    gates,
    cellClip,
    inputs: [input, oldHidden, oldCell],
  } = lstm;
  const units = unitsOf(lstm);
  const append = (role: string, operation: Operation, inputs: TensorId[], channels: number): TensorId => {
    const name = `${lstm.name}/${role}`;
    layers.push({ ...operation, name, inputs, output: addTensor(network, name, [1, 1, 1, channels]) });
    return layers.at(-1)!.output;
  };
  // As convolutions, the matrices stay on the fabric whatever --fc says.
  const times = (side: keyof Gate, vector: TensorId): TensorId => {
    const all = (field: 'weights' | 'bias'): Float32Array =>
      Float32Array.from(gates.flatMap((gate) => [...gate[side][field]]));
    const filters: FloatFilters = { kind: 'float', weights: all('weights'), bias: all('bias') };
    const pixel = append(
      `${side}/vector`,
      { op: 'reshape' },
      [vector],
      elementCount(network.tensors[vector].shape),
    );
    return append(
      side,
      { op: 'conv', ...ONE_BY_ONE, groups: 1, filters, limits: UNLIMITED },
      [pixel],
      gates.length * units,
    );
  };
  const operand = (index: number): Expression => ({ input: index });

  const parts = [times('input', input), times('recurrent', oldHidden)];
  const sums = append(
    'sums',
    { op: 'formula', expression: add(operand(0), operand(1)) },
    parts,
    gates.length * units,
  );
  const [opening, forget, candidate, showing] = gates.map((_, gate) =>
    append(
      `gate${gate}`,
      { op: 'selectChannels', sources: offsetTable(units, (unit) => gate * units + unit) },
      [sums],
      units,
    ),
  );
  const updated = add(
    multiply(sigmoid(operand(0)), operand(1)),
    multiply(sigmoid(operand(2)), tanh(operand(3))),
  );
  const expression = clip(updated, { min: -cellClip, max: cellClip });
  const cell = append('cell', { op: 'formula', expression }, [forget, oldCell, opening, candidate], units);
  const shown = multiply(sigmoid(operand(0)), tanh(operand(1)));
  return { cell, hidden: append('hidden', { op: 'formula', expression: shown }, [showing, cell], units) };
}
