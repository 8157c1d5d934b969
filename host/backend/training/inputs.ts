/** How the CPU lays out what the trained layers read. A picture's few channels would leave a word mostly empty. */
import { WORD_BYTES } from '../../../hw-design/interface/engines.js';
import type { TensorId } from '../../graph/graph.js';
import { elementCount, mapShape, type MapShape } from '../../graph/shape.js';
import type { KernelShape } from '../../package/fabric/weight-layout.js';
import type { RecordValue } from '../../package/records.js';
import type { View } from '../engine/layer.js';
import { batchView, windowAxes } from './batch.js';
import type { TrainingContext } from './context.js';
import type { FilterPlaces } from './places.js';
import { isReadFlat } from './trained-part.js';

export interface BatchInput {
  /** Of one sample, as the model has it. */
  shape: MapShape;
  /** Set where a word has a whole row of its one reader's kernel, for each column of that reader's results. */
  isFolded: boolean;
  columns: RecordValue<'windowAxis'>;
  view: View;
}

export function planInput(id: TensorId, context: TrainingContext): BatchInput {
  const { graph, part } = context;
  const dimensions = graph.tensors[id].shape;
  const shape = mapShape(isReadFlat(graph, id) ? [elementCount(dimensions)] : dimensions);
  const [reader, ...others] = part.nodes
    .map((index) => graph.nodes[index])
    .filter(({ inputs }) => inputs.includes(id));
  const isFolded =
    others.length === 0 &&
    reader.op === 'conv' &&
    reader.groups === 1 &&
    reader.kernel[1] * shape.channels <= WORD_BYTES;
  const { kernel, stride, dilation, padding } = isFolded
    ? windowAxes(shape, reader)[1]
    : { kernel: 1, stride: 1, dilation: 1, padding: 0 };
  const { width } = isFolded ? mapShape(graph.tensors[reader.output].shape) : shape;
  return {
    shape,
    isFolded,
    columns: { inputSize: shape.width, outputSize: width, kernel, stride, dilation, padding },
    view: context.keep(batchView({ height: shape.height, width, channels: kernel * shape.channels })),
  };
}

/** The places of a filter that reads folded rows, by the taps of the kernel that it stands for. */
export function unfolded(places: FilterPlaces, { kernel, inputs }: KernelShape): FilterPlaces {
  const taps = places.taps.flatMap((row) =>
    Array.from({ length: kernel[1] }, (_, column) => ({
      ...row,
      first: row.first + column * inputs * row.input.lane,
    })),
  );
  return { ...places, taps };
}
