/**
 * Repeats a segment's layers for each sample of a batch, apart from FC layers, which run once for all.
 *
 * For those the samples are interleaved pixel by pixel. The layer then becomes a dilated convolution with
 * one output pixel for each sample, so the samples share every weight and fill the array's lanes.
 */
import { CHANNELS_PER_PLANE } from '../../../package/fabric/filter.js';
import { axis, newStorage, wholeView, type EngineLayer, type Storage, type View } from '../layer.js';
import { isSolo, type Task } from '../task.js';
import type { Context } from './context.js';
import { UNCHANGED } from './parameters.js';
import { copySums } from './unweighted.js';
import { mustSplit } from './weighted.js';

/** One sample's own copies of the storages. */
class Sample {
  private readonly storages = new Map<Storage, Storage>();

  constructor(readonly index: number) {}

  view(view: View): View {
    return { ...view, storage: this.storage(view.storage) };
  }

  task(task: Task): Task {
    if (!isSolo(task)) return this.layer(task);
    const own = { ...task, input: this.view(task.input), output: this.view(task.output) };
    if (own.kind !== 'recurrence') return own;
    const given = own.given.map((view) => this.view(view));
    return { ...own, given, carried: own.carried && this.view(own.carried) };
  }

  private layer(layer: EngineLayer): EngineLayer {
    const parts = layer.parts.map((part) => {
      const { made } = part.filter;
      return made
        ? { ...part, filter: { ...part.filter, made: { ...made, weights: this.storage(made.weights) } } }
        : part;
    });
    const residual = layer.residual && this.view(layer.residual);
    return { ...layer, parts, input: this.view(layer.input), residual, output: this.view(layer.output) };
  }

  private storage(original: Storage): Storage {
    if (!this.storages.has(original)) this.storages.set(original, { ...original, sample: this.index });
    return this.storages.get(original)!;
  }
}

export function batchTasks(tasks: Task[], context: Context): Task[] {
  if (context.batch === 1) return tasks;
  const samples = Array.from({ length: context.batch }, (_, index) => new Sample(index));
  const batched: Task[] = [];
  let waiting: Task[] = [];
  // One sample goes as far as it can before the next starts, which keeps its tensors on chip.
  const repeatWaiting = (): void => {
    for (const sample of samples) for (const task of waiting) batched.push(sample.task(task));
    waiting = [];
  };

  for (const task of tasks) {
    if (!isSolo(task) && context.graph.nodes[task.nodes[0]].op === 'fc' && !task.residual) {
      repeatWaiting();
      batched.push(...sharedFc(task, samples, context));
    } else {
      waiting.push(task);
    }
  }
  repeatWaiting();
  return batched;
}

function sharedFc(fc: EngineLayer, samples: Sample[], context: Context): EngineLayer[] {
  const { nodes } = fc;
  const count = samples.length;
  const { planes } = fc.input;
  const input = { ...fc.input.storage.shape, channels: planes * CHANNELS_PER_PLANE };
  const output = {
    ...fc.output.storage.shape,
    height: 1,
    width: 1,
    channels: fc.output.planes * CHANNELS_PER_PLANE,
  };
  const stacked = newStorage({ ...input, channels: count * input.channels });
  const interleaved = wholeView(newStorage({ ...input, width: count * input.width }));
  const results = wholeView(newStorage({ ...output, width: count }));

  const stack = samples.map((sample) => ({
    ...copySums(input, context),
    nodes,
    input: sample.view(fc.input),
    output: { storage: stacked, firstPlane: sample.index * planes, planes },
  }));

  const interleaving = samples.map(({ index }) => ({
    y: axis(input.height),
    x: axis(input.width, { first: index, step: count }),
    filter: context.packer.unit(
      Array.from({ length: planes }, (_, plane) => index * planes + plane),
      1,
      false,
      UNCHANGED,
    ),
  }));
  const interleave = {
    ...copySums(input, context),
    parts: interleaving,
    nodes,
    input: wholeView(stacked),
    output: interleaved,
  };

  const part = { ...fc.parts[0], x: axis(count, { kernel: input.width, dilation: count }) };
  const splitsSums = mustSplit(part, interleaved.storage.shape, context.platform.engine);
  const multiply = { ...fc, parts: [part], splitsSums, input: interleaved, output: results };

  const separate = samples.map((sample) => {
    const sums = copySums(output, context);
    const parts = [{ ...sums.parts[0], x: axis(1, { start: sample.index }) }];
    return { ...sums, parts, nodes, input: results, output: sample.view(fc.output) };
  });
  return [...stack, interleave, multiply, ...separate];
}
