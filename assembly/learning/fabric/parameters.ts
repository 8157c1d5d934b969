/** A channel's bias and rescale, in whichever form its filter has them. */
import { ChannelParameters } from '../../generated/descriptors';
import { FcChannel, FORM_CPU, ParameterPlace, Rescale } from '../../generated/package';
import { limit } from '../activation';
import { factorOf, MAX_SHIFT, setFactor } from '../weights';
import { offsetOf } from './records';

/** The output stage takes none larger. */
const LARGEST_FACTOR: f64 = f64(1 << 11);

const rescale = changetype<Rescale>(memory.data(offsetof<Rescale>(), 4));

/** `start` is that of the region which the place is in. */
function addressOf(start: usize, place: ParameterPlace, channel: u32): usize {
  return start + place.first + offsetOf(place.channel, channel);
}

/** Both forms open with it. */
export function readBias(start: usize, place: ParameterPlace, channel: u32): i32 {
  return changetype<FcChannel>(addressOf(start, place, channel)).bias;
}

export function readFactor(start: usize, place: ParameterPlace, channel: u32): f64 {
  const address = addressOf(start, place, channel);
  if (place.form == FORM_CPU) return factorOf(changetype<FcChannel>(address).rescale);
  rescale.multiplier = changetype<ChannelParameters>(address).multiplier;
  rescale.shift = changetype<ChannelParameters>(address).shift - MAX_SHIFT;
  return factorOf(rescale);
}

export function writeParameters(
  start: usize,
  place: ParameterPlace,
  channel: u32,
  bias: i32,
  factor: f64,
): void {
  const address = addressOf(start, place, channel);
  const onCpu = changetype<FcChannel>(address);
  onCpu.bias = bias;
  setFactor(place.form == FORM_CPU ? onCpu.rescale : rescale, limit(factor, 0, LARGEST_FACTOR));
  if (place.form == FORM_CPU) return;
  const onFabric = changetype<ChannelParameters>(address);
  onFabric.multiplier = rescale.multiplier;
  onFabric.roundTwice = u32(rescale.shift > 0);
  onFabric.shift = MAX_SHIFT + rescale.shift;
}
