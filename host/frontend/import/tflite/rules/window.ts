import type { Pair, Window } from '../../../../graph/graph.js';
import type { MapShape } from '../../../../graph/shape.js';
import { NO_PADDING, samePadding } from '../../../network/padding.js';
import { refuseUnless } from '../../refusal.js';
import type { Table } from '../flatbuffer.js';
import { PADDING, WINDOW_OPTIONS } from '../schema.js';

export function readWindow(options: Table, input: MapShape, kernel: Pair, dilation: Pair = [1, 1]): Window {
  const stride: Pair = [options.int(WINDOW_OPTIONS.strideHeight), options.int(WINDOW_OPTIONS.strideWidth)];
  const mode = options.byte(WINDOW_OPTIONS.padding);
  if (mode === PADDING.valid) return { kernel, stride, padding: NO_PADDING };
  refuseUnless(mode === PADDING.same, `its padding mode ${mode} is unknown`);
  const padding = samePadding([input.height, input.width], { kernel, stride, dilation }, 'end');
  return { kernel, stride, padding };
}
