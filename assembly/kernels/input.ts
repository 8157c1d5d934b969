/** Takes an input as it arrived, pixels or stored values, to the layout that its first layer wants. */
import { BYTE_VALUES, InputStep, TensorLayout } from '../generated/package';
import { countWork } from '../long-work';
import { Model } from '../storage/model';
import { copyMap } from './copy';
import { channelOffset, layoutFits } from './layout';

const denseLayout = changetype<TensorLayout>(memory.data(offsetof<TensorLayout>(), 4));

export function isValidInput(model: Model, step: InputStep): bool {
  const layout = step.outputLayout;
  const tableBytes: u64 = step.pixelTables.bytes == 0 ? 0 : u64(layout.channels) * BYTE_VALUES;
  return (
    model.holdsTensor(step.input) &&
    layoutFits(layout, step.output) &&
    step.input.bytes == layout.height * layout.width * layout.channels &&
    model.holdsConstant(step.pixelTables, tableBytes)
  );
}

export function runInput(model: Model, step: InputStep): void {
  if (model.inputIsPixels && step.pixelTables.bytes > 0) {
    convertPixels(model, step);
    return;
  }
  const layout = step.outputLayout;
  denseLayout.height = layout.height;
  denseLayout.width = layout.width;
  denseLayout.channels = layout.channels;
  denseLayout.planeChannels = layout.channels;
  denseLayout.rowBytes = layout.width * layout.channels;
  copyMap(model.tensor(step.input), denseLayout, model.tensor(step.output), layout, 0);
}

function convertPixels(model: Model, step: InputStep): void {
  const layout = step.outputLayout;
  const channels = layout.channels;
  const width = layout.width;
  const pixelBytes = layout.planeChannels;
  for (let channel: u32 = 0; channel < channels; channel++) {
    const table = model.constant(step.pixelTables) + channel * BYTE_VALUES;
    const firstRow = model.tensor(step.output) + channelOffset(layout, channel);
    let source = model.tensor(step.input) + (step.reverseChannels != 0 ? channels - 1 - channel : channel);
    for (let row: u32 = 0; row < layout.height; row++) {
      let target = firstRow + row * layout.rowBytes;
      for (let column: u32 = 0; column < width; column++) {
        store<u8>(target, load<u8>(table + load<u8>(source)));
        source += channels;
        target += pixelBytes;
      }
      countWork(width);
    }
  }
}
