/** The variants of hw-design/hls/zyn/row_stationary.h: a buffer, the grid, a corner turn and the output's path. */
import type { ConvNode } from '../../../graph/operators/conv.js';
import { macCount, mapShape } from '../../../graph/shape.js';
import {
  divisorsOf,
  Trace,
  usefulLanes,
  vectorStream,
  type Process,
  type Site,
  type Stream,
  type Table,
  type Variant,
} from '../hardware.js';
import { blockRams } from '../resources.js';
import { cornerTurn, turnSteps, type Turn } from './corner-turn.js';
import { GridMapping, type Grid } from './grid-mapping.js';
import { LATENCIES } from './latencies.js';
import { inputBuffer, joinParts, OutputPath, type Part, type PixelBuffer } from './parts.js';
import { analyseWeights, MAX_SUM_LANES, trueWeight } from './requantise.js';
import { weightRoms } from './weight-roms.js';

/** A column is one cascade of DSP slices, and the bus reaches every column in one cycle. */
const MOST_ROWS = 32;
const MOST_OUTPUT_ROWS = 32;

/** Each shape of grid needs its buffers planned pixel by pixel, so a map above this gets only a few. */
export const LARGE_MAP_PIXELS = 4096;
const LARGE_MAP_COLUMNS = [1, 4, 16];

const INPUT_ARGUMENT = 0;
const OUTPUT_ARGUMENT = 3;

function traceOf(mapping: GridMapping): Trace {
  const { strips, output, span, advance, columnSteps, slices, weightDepth, sumSteps, beatSteps } = mapping;
  const trace = new Trace();
  let start = 0;
  const beat = (deliverySteps: number, computeSteps: number, length: number): void => {
    let read = 0;
    for (let written = sumSteps - 1; written < computeSteps; written += sumSteps) {
      for (; read <= written && read < deliverySteps; read += slices) trace.add(start + read, INPUT_ARGUMENT);
      trace.add(start + written, OUTPUT_ARGUMENT);
    }
    for (; read < deliverySteps; read += slices) trace.add(start + read, INPUT_ARGUMENT);
    start += length;
  };
  for (let strip = 0; strip < strips; strip++) {
    beat(span * columnSteps, 0, span * columnSteps);
    for (let position = 1; position < output.width; position++)
      beat(advance * columnSteps, weightDepth, beatSteps);
    beat(0, weightDepth, weightDepth);
  }
  return trace;
}

export class GridPlanner {
  private readonly node: ConvNode;
  private readonly finish: ReturnType<typeof analyseWeights>;
  /** Many grids have the same buffers. */
  private readonly inputBuffers = new Map<string, PixelBuffer>();
  private readonly outputPaths = new Map<number, OutputPath>();

  constructor(private readonly site: Site) {
    const { graph, layer } = site;
    this.node = graph.nodes[layer.node!] as ConvNode;
    this.finish = analyseWeights(this.node, graph.tensors[this.node.inputs[0]].zeroPoint);
  }

  grids(): Grid[] {
    const { graph, layer } = this.site;
    const { kernel, groups, output } = this.node;
    const [from, to] = [layer.inputs[0], mapShape(graph.tensors[output].shape)];
    // A word of the bus and a pass of the filters each stay within one group.
    const setsOf = (channels: number): number[] =>
      groups === 1 ? usefulLanes(channels) : divisorsOf(channels / groups);
    const isLarge = from.pixels > LARGE_MAP_PIXELS;
    const widths = isLarge
      ? LARGE_MAP_COLUMNS.filter((columns) => columns <= to.height)
      : usefulLanes(to.height, MOST_OUTPUT_ROWS);
    const heights = usefulLanes(kernel[0], MOST_ROWS).slice(isLarge ? -1 : 0);
    return heights.flatMap((kernelRows) =>
      setsOf(from.channels)
        .filter((channelSets) => kernelRows * channelSets <= MOST_ROWS)
        .flatMap((channelSets) =>
          widths.flatMap((columns) =>
            setsOf(to.channels)
              .filter((filterSets) => columns * filterSets <= MAX_SUM_LANES)
              .map((filterSets) => ({ kernelRows, channelSets, columns, filterSets })),
          ),
        ),
    );
  }

  variantOf(grid: Grid): Variant {
    const { site, node, finish } = this;
    const { kernelRows, channelSets, columns, filterSets } = grid;
    const mapping = new GridMapping(site.graph, node, grid);
    const { passes, steps } = mapping;
    const { buffer, path } = this.buffersFor(mapping);
    const items = mapping.computeSteps / mapping.sumSteps;
    const sums = vectorStream(`${site.name}_grid_out`, finish.sumBits, columns * filterSets, items);

    const turnFor = (sumLanes: number): Turn => ({
      bits: finish.sumBits,
      columns,
      run: filterSets,
      items: passes,
      banks: sumLanes / filterSets,
    });
    const outlet = path.build(
      steps,
      usefulLanes(passes, MAX_SUM_LANES / filterSets).map((banks) => banks * filterSets),
      (sumLanes) => turnSteps(turnFor(sumLanes), items),
    );
    const elements = this.elements(mapping, buffer.output, sums);
    const turn = cornerTurn(`${site.name}_turn`, sums, turnFor(outlet.sumLanes), outlet.sums);
    return joinParts(
      [buffer.forStage(steps), elements, turn, ...outlet.parts],
      { taps: kernelRows, inputs: channelSets, outputs: filterSets, results: outlet.results, columns },
      elements.dsp,
      { dataflow: 'row-stationary', products: macCount(site.graph, node) },
    );
  }

  private buffersFor(mapping: GridMapping): { buffer: PixelBuffer; path: OutputPath } {
    const { site, inputBuffers, outputPaths } = this;
    const { kernelRows, columns } = mapping.grid;
    const key = `${kernelRows} x ${columns}`;
    if (!inputBuffers.has(key)) inputBuffers.set(key, inputBuffer(site, mapping.input, mapping.deliveries()));
    if (!outputPaths.has(columns))
      outputPaths.set(columns, new OutputPath(site, this.finish, mapping.outputOrder()));
    return { buffer: inputBuffers.get(key)!, path: outputPaths.get(columns)! };
  }

  private elements(mapping: GridMapping, input: Stream, output: Stream): Part & { dsp: number } {
    const { node, finish } = this;
    const { kernelRows, channelSets, columns, filterSets } = mapping.grid;
    const rows = kernelRows * channelSets;
    const roms = weightRoms(
      { lanes: filterSets, steps: mapping.weightDepth, terms: rows },
      finish.format,
      (...element) => {
        const place = mapping.weightPlace(...element);
        return place ? trueWeight(node, ...place) : 0;
      },
    );
    const tags: Table = {
      name: 'tags',
      access: 'entry',
      type: 'int32_t',
      dimensions: [mapping.tags.length],
      entries: () => mapping.tags,
    };
    const process: Process = {
      name: `${this.site.name}_grid`,
      template: 'convolveRows',
      constants: {
        kKernelRows: kernelRows,
        kChannelSets: channelSets,
        kColumns: columns,
        kFilterSets: filterSets,
        kChannels: mapping.input.channels,
        kKernelWidth: node.kernel[1],
        kStrideDown: node.stride[0],
        kDilationDown: node.dilation[0],
        kDilationAcross: node.dilation[1],
        kGroups: node.groups,
        kGroupSlices: mapping.groupSlices,
        kGroupPasses: mapping.groupPasses,
        kSlices: mapping.slices,
        kFolds: mapping.folds,
        kTags: mapping.tags.length,
        kAdvance: mapping.advance,
        kStripColumns: mapping.stripColumns,
        kPositions: mapping.output.width,
        kRingWords: mapping.ringDepth,
        kFillSteps: mapping.span * mapping.columnSteps,
        kDeliverySteps: mapping.advance * mapping.columnSteps,
        kSteps: mapping.weightDepth,
        kBeatSteps: mapping.beatSteps,
        kSumBits: finish.sumBits,
        ...roms.constants,
      },
      arguments: [{ reads: input }, { table: tags }, { table: roms.table }, { writes: output }],
      steps: mapping.steps,
      // A sum takes a cycle to pass each element.
      latency: LATENCIES.window + LATENCIES.multiply + rows + LATENCIES.accumulate,
      trace: () => traceOf(mapping),
    };
    const ringWrites = mapping.strips * mapping.stripColumns * mapping.folds * mapping.slices;
    return {
      processes: [process],
      dsp: rows * columns * filterSets,
      bram: roms.bram + kernelRows * columns * blockRams(mapping.ringDepth, 8 * channelSets),
      memoryAccesses:
        (ringWrites + mapping.computeSteps) * rows * columns + mapping.computeSteps * roms.bytes,
    };
  }
}

export function rowStationaryVariants(site: Site): Variant[] {
  const planner = new GridPlanner(site);
  return planner.grids().map((grid) => planner.variantOf(grid));
}
