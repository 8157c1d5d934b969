/** Tells the firmware where a filter has each weight and parameter, so that it needs to know no layout. */
import { WEIGHT_ROW_BYTES, WORD_BYTES } from '../../../hw-design/interface/engines.js';
import { sizeOfType } from '../../../hw-design/interface/package.js';
import { PARAMETER_FORMS } from '../../../hw-design/interface/training.js';
import { filterRows } from '../../package/fabric/filter.js';
import {
  filterShape,
  visitWeights,
  type KernelShape,
  type WeightForm,
} from '../../package/fabric/weight-layout.js';
import type { RecordValue, Span } from '../../package/records.js';

export type WeightPlace = RecordValue<'weightPlace'>;
export type ParameterPlace = RecordValue<'parameterPlace'>;

export const ONE_CHANNEL: RecordValue<'channelPlace'> = { plane: 0, lane: 0 };

export interface FilterPlaces {
  /** Row by row. */
  taps: WeightPlace[];
  parameters: ParameterPlace;
  span: Span;
}

/** Of a dense or depthwise filter with one pass, whose rows lie at `offset` as the weight buffer has them. */
export function fabricPlaces(shape: KernelShape, form: WeightForm, offset: number): FilterPlaces {
  const filter = filterShape(shape, form, 1);
  const inputs = shape.inputs / shape.groups;
  const firstOutput: number[] = [];
  visitWeights(shape, form, filter, (output, source, at, count) => {
    for (let index = 0; output === 0 && index < count; index++)
      firstOutput[source + index] = at + index * WORD_BYTES;
  });

  const plane = filter.runs[0].planeRows * WEIGHT_ROW_BYTES;
  const isDense = filter.kind === 'dense';
  const isDiagonal = isDense && shape.groups > 1;
  const output = { plane, lane: isDiagonal ? WORD_BYTES + 1 : 1 };
  const input = {
    plane: inputs > WORD_BYTES ? firstOutput[WORD_BYTES] - firstOutput[0] : 0,
    lane: WORD_BYTES,
  };
  return {
    taps: Array.from({ length: shape.kernel[0] * shape.kernel[1] }, (_, tap) => ({
      first: offset + firstOutput[tap * inputs],
      output,
      input,
    })),
    parameters: {
      form: PARAMETER_FORMS[isDense ? 'centred' : 'folded'].value,
      first: offset,
      channel: { plane, lane: WORD_BYTES },
    },
    span: { offset, bytes: filterRows(filter) * WEIGHT_ROW_BYTES },
  };
}

/** Of an FC layer on the CPU, as a filter whose kernel covers a map with `inputs` channels. */
export function cpuPlaces(
  { kernel, inputs, outputs }: KernelShape,
  step: RecordValue<'fcStep'>,
): FilterPlaces {
  const evenly = (lane: number): RecordValue<'channelPlace'> => ({ plane: WORD_BYTES * lane, lane });
  const { weights, channels } = step;
  const start = Math.min(weights.offset, channels.offset);
  return {
    taps: Array.from({ length: kernel[0] * kernel[1] }, (_, tap) => ({
      first: weights.offset + tap * inputs,
      output: evenly(weights.bytes / outputs),
      input: evenly(1),
    })),
    parameters: {
      form: PARAMETER_FORMS.cpu.value,
      first: channels.offset,
      channel: evenly(sizeOfType('fcChannel')),
    },
    span: {
      offset: start,
      bytes: Math.max(weights.offset + weights.bytes, channels.offset + channels.bytes) - start,
    },
  };
}
