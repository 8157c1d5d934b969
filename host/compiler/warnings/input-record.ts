/** Warnings about one input of a run: whether its values suit the range that the model was quantised for. */
import { formatPercent, plural } from '../../base/format.js';
import { warn } from '../../base/warnings.js';
import type { Extent, Graph, Port, Preprocessing } from '../../graph/graph.js';
import {
  fullRangePreprocessing,
  imageShape,
  normalisePixel,
  sourceChannel,
  UINT8_OFFSET,
} from '../../graph/ports.js';
import { dequantise, storedRange } from '../../graph/quantisation.js';
import { isFloat } from '../../graph/shape.js';
import type { SampleData } from '../../io/sample.js';
import type { ModelOptions } from '../options.js';
import { extentOf, joined, NO_VALUES, showExtent, showValue, spanOf, WHITE } from './extent.js';
import { splitFeatures } from './features.js';
import { looksPreprocessed, warnOfIgnoredFlags } from './preprocessing.js';
import { RangeTally } from './range-tally.js';

/** New data always passes the calibration's ends a little, and one feature's ends by more. In spans. */
const MARGIN = { input: 0.1, feature: 0.5 };

const INT8_STEPS = 255;
const FEWEST_STEPS = 8;

/** Fewer values than this can lie close together by chance. */
const FEWEST_VALUES = 16;

function realPixels(pixels: Uint8Array, channels: number, preprocessing: Preprocessing): Float32Array {
  const reals = new Float32Array(pixels.length);
  for (let channel = 0; channel < channels; channel++) {
    const table = Float32Array.from({ length: WHITE + 1 }, (_, pixel) =>
      normalisePixel(pixel, channel, preprocessing),
    );
    for (let at = sourceChannel(channel, channels, preprocessing.bgr); at < pixels.length; at += channels)
      reals[at] = table[pixels[at]];
  }
  return reals;
}

/** What one input was given. */
export class InputRecord {
  private readonly whole?: RangeTally;
  private readonly features: (RangeTally | undefined)[] = [];
  /** Of the real values, and of the arrays' own elements. */
  private found: Extent = NO_VALUES;
  private inArrays: Extent = NO_VALUES;
  private firstArray?: string;
  firstSample = '';
  private hasPixels = false;
  private samples = 0;
  values = 0;

  constructor(
    private readonly graph: Graph,
    private readonly port: Port,
  ) {
    const { calibration } = port;
    // A wide input is narrowed later, by ranges that come from the calibration's.
    if (calibration && !this.isNarrow) {
      if (spanOf(calibration) > 0) this.whole = new RangeTally(calibration, MARGIN.input);
      const { axis = 0, extents = [] } = calibration.features ?? {};
      // --steps may have cut that axis.
      if (extents.length === port.shape[axis])
        this.features = extents.map((each) =>
          spanOf(each) > 0 ? new RangeTally(each, MARGIN.feature) : undefined,
        );
    }
    const tensor = graph.tensors[port.tensor];
    if (this.whole || isFloat(tensor)) return;
    const { min, max } = storedRange(tensor);
    this.whole = new RangeTally({ min: dequantise(min, tensor), max: dequantise(max, tensor) }, MARGIN.input);
  }

  private get isNarrow(): boolean {
    return this.graph.tensors[this.port.tensor].type === undefined;
  }

  private get preprocessing(): Preprocessing {
    return this.graph.preprocessing ?? fullRangePreprocessing(this.graph.tensors[this.port.tensor]);
  }

  private get takesPictures(): boolean {
    return this.port === this.graph.inputs[0] && imageShape(this.graph) !== undefined;
  }

  private realValues(data: SampleData): ArrayLike<number> {
    if (data.kind === 'pixels')
      return realPixels(data.pixels, imageShape(this.graph)!.channels, this.preprocessing);
    const { elementType, tensor } = this.port;
    if (data.isFloat || elementType === 'float32') return data.values;
    const offset = elementType === 'uint8' ? UINT8_OFFSET : 0;
    return new Float32Array(data.values).map((value) =>
      dequantise(value - offset, this.graph.tensors[tensor]),
    );
  }

  add(data: SampleData, name: string): void {
    const reals = this.realValues(data);
    this.firstSample ||= name;
    this.samples++;
    this.values += reals.length;
    this.found = joined([this.found, extentOf(reals)]);
    this.whole?.add(reals, name);
    if (data.kind === 'pixels') {
      this.hasPixels = true;
      return;
    }
    this.firstArray ??= name;
    this.inArrays = joined([this.inArrays, extentOf(data.values)]);
    if (this.features.length === 0) return;
    splitFeatures(reals, this.port.shape, this.port.calibration!.features!.axis).forEach((values, feature) =>
      this.features[feature]?.add(values, name),
    );
  }

  /** Returns whether it found the input saturated. */
  report(options: ModelOptions): boolean {
    this.checkFlags(options);
    if (this.checkSaturation(options)) return true;
    this.checkSteps(options);
    return false;
  }

  /** An array that is normalised already is in order where the flags serve for other pictures. */
  private checkFlags(options: ModelOptions): void {
    if (!this.takesPictures || this.firstArray === undefined || !(options.mean ?? options.std)) return;
    const areUsed = this.hasPixels || this.port.calibration?.fromPixels;
    if (!(areUsed && looksPreprocessed(this.inArrays, this.preprocessing)))
      warnOfIgnoredFlags(this.firstArray.replace(/\[\d+]$/, ''), this.inArrays, options);
  }

  wayOut(): string {
    const fromFloat = this.port.calibration ? 'with --calibrate on' : 'from its float form, with';
    const recalibrate = `quantise the model ${fromFloat} data like this`;
    if (this.hasPixels) return `Check --mean and --std, or ${recalibrate}.`;
    const pixels = this.takesPictures ? ' (only a uint8 array is preprocessed as pixels)' : '';
    return `Give the input on the model's scale${pixels}, or ${recalibrate}.`;
  }

  private checkSaturation(options: ModelOptions): boolean {
    const feature = this.features.findIndex((tally) => tally?.isExceeded);
    const tally = feature >= 0 ? this.features[feature] : this.whole;
    if (!tally?.isExceeded) return false;
    const { expected, found, outside, counted, culprit } = tally;
    const input = `input "${this.port.name}" of ${this.graph.name}`;
    const share = tally.areManyOutside ? ` (${formatPercent(outside / counted)})` : '';
    warn(
      options,
      'input-saturated',
      `${culprit}: ${feature >= 0 ? `feature ${feature} of ${input}` : input} is quantised for ` +
        `${showExtent(expected)}, but is given ${showExtent(found)}, with ${plural(outside, 'value')}${share} ` +
        `well outside. ${this.wayOut()}`,
    );
    return true;
  }

  private checkSteps(options: ModelOptions): void {
    const { whole, found, port, graph } = this;
    if (!whole || this.values < FEWEST_VALUES || spanOf(found) === 0) return;
    const isNarrowedLater = port.calibration !== undefined && !this.isNarrow;
    const step = isNarrowedLater ? spanOf(whole.expected) / INT8_STEPS : graph.tensors[port.tensor].scale;
    const steps = spanOf(found) / step;
    // Calibration may have seen samples as quiet, such as the pauses in speech.
    const isFamiliar = 2 * spanOf(found) >= (port.calibration?.leastSpan ?? Infinity);
    if (steps >= FEWEST_STEPS || isFamiliar) return;
    const rest = this.samples > 1 ? ` and ${plural(this.samples - 1, 'more sample')}` : '';
    warn(
      options,
      'input-few-steps',
      `${this.firstSample}${rest}: input "${port.name}" of ${graph.name} is quantised for ` +
        `${showExtent(whole.expected)}, but is given only ${showExtent(found)}, which spans ` +
        `${plural(Math.ceil(steps), 'step')} of ${showValue(step)}. ${this.wayOut()}`,
    );
  }
}
