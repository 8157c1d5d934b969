/** The warning about outputs that sit at an end of their range. */
import { formatCount, formatPercent, plural } from '../../base/format.js';
import { warn, type WarningOptions } from '../../base/warnings.js';
import type { Graph, Port } from '../../graph/graph.js';
import type { Node } from '../../graph/operators/index.js';
import { pixelsToInput } from '../../graph/ports.js';
import { traceReference } from '../../graph/reference/interpreter.js';
import { isFloat } from '../../graph/shape.js';
import { realValues } from '../../graph/values.js';
import { portsOf } from '../../io/sample-sets.js';
import { packageGraph, type Package } from '../../package/index.js';
import { clippingLayers, endValues, isLimit, overshoot, type End } from './clipping.js';
import { median, showValue } from './extent.js';

/** New data passes the calibration's ends now and then, and by a little. The overshoot is in spans. */
const LARGEST_SHARE = 0.05;
const LARGEST_OVERSHOOT = 0.1;

/** Each costs a run of the reference interpreter. */
const SAMPLES_CHECKED = 3;

export interface RunSample {
  name: string;
  inputs: (Int8Array | Uint8Array)[];
  outputs: Int8Array[];
}

interface EndTally {
  port: Port;
  output: number;
  end: End;
  ends: Set<number>;
  values: number;
  atEnd: number;
  /** The samples with the most values there. */
  worst: { sample: RunSample; atEnd: number; value: number }[];
}

/** Is shown the results of a run, and afterwards warns of outputs that were cut off. */
export class OutputWatcher {
  private readonly tallies: EndTally[];
  private unpacked?: Graph;

  constructor(private readonly model: Package) {
    this.tallies = model.outputs.flatMap((port, output) => {
      // The ends of a float output are those of the integers behind it.
      const graph = isFloat(model.tensors[port.tensor]) ? this.graph : portsOf(model);
      return (['max', 'min'] as const).map((end): EndTally => {
        const meant = (value: number): boolean => isLimit(value, Math.abs(value), port.limits ?? []);
        const ends = new Set(endValues(graph, port, end).filter((value) => !meant(value)));
        return { port, output, end, ends, values: 0, atEnd: 0, worst: [] };
      });
    });
  }

  private get graph(): Graph {
    return (this.unpacked ??= packageGraph(this.model));
  }

  add(sample: RunSample): void {
    for (const tally of this.tallies.filter(({ ends }) => ends.size > 0)) {
      const reals = realValues(sample.outputs[tally.output], this.model.tensors[tally.port.tensor]);
      const found = reals.filter((value) => tally.ends.has(value));
      tally.values += reals.length;
      tally.atEnd += found.length;
      if (found.length === 0) continue;
      tally.worst = [...tally.worst, { sample, atEnd: found.length, value: found[0] }]
        .sort((a, b) => b.atEnd - a.atEnd)
        .slice(0, SAMPLES_CHECKED);
    }
  }

  report(options: WarningOptions): void {
    const warned = new Set<Port>();
    for (const tally of this.tallies) {
      const { port, end, values, atEnd, worst } = tally;
      if (warned.has(port) || atEnd <= LARGEST_SHARE * values || !this.isCutOff(tally)) continue;
      warned.add(port);
      const [{ sample, value }] = worst;
      const wayOut = port.limits
        ? 'Compile the model with --calibrate on data like this.'
        : 'Check the scale of the inputs, or quantise the model again with data like this.';
      warn(
        options,
        'output-saturated',
        `${sample.name}: output "${port.name}" of ${this.model.name} is cut off at ${showValue(value)}, the ` +
          `${end === 'max' ? 'top' : 'bottom'} of its range, where the run leaves ${formatCount(atEnd)} of ` +
          `${plural(values, 'value')} (${formatPercent(atEnd / values)}). ${wayOut}`,
      );
    }
  }

  private isCutOff({ port, end, worst }: EndTally): boolean {
    const layers = clippingLayers(this.graph, port.tensor, end, port.limits);
    if (layers.length === 0) return false;
    return median(worst.map(({ sample }) => this.overshootOf(sample, layers, end))) > LARGEST_OVERSHOOT;
  }

  private overshootOf({ inputs }: RunSample, layers: Node[], end: End): number {
    const { graph } = this;
    const stored = inputs.map((input) => (input instanceof Uint8Array ? pixelsToInput(graph, input) : input));
    const trace = traceReference(graph, stored);
    return Math.max(...layers.map((layer) => overshoot(graph, layer, end, trace)));
  }
}
