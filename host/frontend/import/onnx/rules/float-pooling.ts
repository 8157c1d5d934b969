/** Dilated and 3-D pooling, for which the fabric has no window. It is done one axis after another. */
import { offsetTable } from '../../../../graph/offsets.js';
import type { NetworkBuilder } from '../../network-builder.js';
import { checkSize, refuseUnless, showShape } from '../../refusal.js';
import { pick, picksAlong, reshaped } from '../../values/movement.js';
import { blend, reduce, withoutAxes } from '../../values/reduce.js';
import type { View } from '../../values/view.js';
import type { OnnxNode } from '../rule.js';

const FIRST_SPATIAL_AXIS = 2;

interface AxisWindows {
  /** For each output, the positions of its taps. Some lie in the padding, or with ceil_mode beyond it. */
  windows: number[][];
  paddedEnd: number;
}

export function poolInFloat(node: OnnxNode, builder: NetworkBuilder, op: 'maxPool' | 'averagePool'): View {
  const input = node.view(0);
  const kernel = node.list('kernel_shape') ?? [];
  refuseUnless(
    kernel.length === input.shape.length - FIRST_SPATIAL_AXIS,
    `its kernel does not fit ${showShape(input.shape)}`,
  );
  return kernel.reduce((view, taps, index) => {
    const axis = FIRST_SPATIAL_AXIS + index;
    const size = view.shape[axis];
    const { windows, paddedEnd } = windowsAlong(node, index, size, kernel);
    const inside = windows.map((window) => window.filter((position) => position >= 0 && position < size));
    refuseUnless(
      inside.every(({ length }) => length > 0),
      'one of its windows lies wholly in the padding',
    );
    // A window with fewer taps inside repeats one, which changes no maximum.
    const sources = offsetTable(windows.length * taps, (entry) => {
      const positions = inside[Math.floor(entry / taps)];
      return positions[entry % taps] ?? positions[0];
    });
    if (op === 'maxPool') {
      const shape = view.shape.toSpliced(axis, 1, windows.length, taps);
      const gathered = reshaped(pick(builder, view, picksAlong(axis, sources)), shape);
      return withoutAxes(reduce(builder, gathered, [axis + 1], 'maximum'), [axis + 1]) as View;
    }
    const countsPadding = node.number('count_include_pad', 0) !== 0;
    const counted = countsPadding
      ? windows.map((window) => window.filter((position) => position < paddedEnd))
      : inside;
    const factors = Float32Array.from(sources, (_, entry) => {
      const output = Math.floor(entry / taps);
      return entry % taps < inside[output].length ? 1 / counted[output].length : 0;
    });
    return blend(builder, view, axis, windows.length, { sources, factors });
  }, input);
}

function windowsAlong(node: OnnxNode, index: number, size: number, kernel: number[]): AxisWindows {
  const [stride, dilation] = ['strides', 'dilations'].map((name) => node.list(name)?.[index] ?? 1);
  const taps = kernel[index];
  const extent = (taps - 1) * dilation + 1;
  const mode = node.text('auto_pad', 'NOTSET');
  const pads = mode === 'VALID' ? undefined : node.list('pads');
  let [before, after] = [pads?.[index] ?? 0, pads?.[kernel.length + index] ?? 0];
  if (mode.startsWith('SAME')) {
    const total = Math.max(0, (Math.ceil(size / stride) - 1) * stride + extent - size);
    before = mode === 'SAME_LOWER' ? Math.ceil(total / 2) : Math.floor(total / 2);
    after = total - before;
  }
  const areValid = [taps, stride, dilation, before + 1, after + 1].every(
    (value) => Number.isInteger(value) && value > 0,
  );
  refuseUnless(areValid && extent <= before + size + after, `its window does not fit an axis of ${size}`);

  const round = node.number('ceil_mode', 0) === 0 ? Math.floor : Math.ceil;
  const count = Math.min(
    round((before + size + after - extent) / stride) + 1,
    Math.ceil((before + size) / stride),
  );
  checkSize([count, taps]);
  const windows = Array.from({ length: count }, (_, output) =>
    Array.from({ length: taps }, (_, tap) => output * stride - before + tap * dilation),
  );
  return { windows, paddedEnd: size + after };
}
