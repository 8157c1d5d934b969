/** How a convolution is folded onto the grid of hw-design/hls/zyn/row_stationary.h, and how long that takes. */
import { endsOf, type Graph, type Pair } from '../../../graph/graph.js';
import type { ConvNode } from '../../../graph/operators/conv.js';
import { mapShape, type MapShape } from '../../../graph/shape.js';
import { tabulate } from '../hardware.js';

/** The grid has kernelRows x channelSets rows, and columns x filterSets columns. */
export interface Grid {
  kernelRows: number;
  channelSets: number;
  /** Output rows. */
  columns: number;
  filterSets: number;
}

export class GridMapping {
  readonly input: MapShape;
  readonly output: MapShape;
  /** The kernel rows that one element takes in turn. */
  readonly folds: number;
  readonly strips: number;
  /** The words in which a pixel is sent: for one group of the convolution, and for all. */
  readonly groupSlices: number;
  readonly slices: number;
  /** The filters that one element takes in turn: for one group, and for all. */
  readonly groupPasses: number;
  readonly passes: number;
  /** The input columns under a window, and those that the next window adds. */
  readonly span: number;
  readonly advance: number;
  /** The input rows, from the top of a strip, that any element listens for. */
  readonly tags: number[];

  constructor(
    graph: Graph,
    readonly node: ConvNode,
    readonly grid: Grid,
  ) {
    const { kernel, stride, dilation, groups } = node;
    const { inputs, output } = endsOf(graph, node);
    [this.input, this.output] = [mapShape(inputs[0].shape), mapShape(output.shape)];
    this.folds = Math.ceil(kernel[0] / grid.kernelRows);
    this.strips = Math.ceil(this.output.height / grid.columns);
    this.groupSlices = Math.ceil(this.input.channels / groups / grid.channelSets);
    this.slices = groups * this.groupSlices;
    this.groupPasses = Math.ceil(this.output.channels / groups / grid.filterSets);
    this.passes = groups * this.groupPasses;
    this.span = (kernel[1] - 1) * dilation[1] + 1;
    this.advance = Math.min(stride[1], this.span);
    const ids = tabulate(
      grid.kernelRows * grid.columns,
      (place) => (place % grid.columns) * stride[0] + Math.floor(place / grid.columns) * dilation[0],
    );
    this.tags = [...new Set(ids)].sort((a, b) => a - b);
  }

  /** The values of one window that an element holds. */
  get windowDepth(): number {
    return this.span * this.folds * this.slices;
  }

  /** With room for the columns that arrive while it computes. */
  get ringDepth(): number {
    return 2 ** Math.ceil(Math.log2(this.windowDepth + this.advance * this.folds * this.slices));
  }

  /** The steps of one sum. */
  get sumSteps(): number {
    return this.node.kernel[1] * this.folds * this.groupSlices;
  }

  /** The weights that an element goes round, which are the steps of one position. */
  get weightDepth(): number {
    return this.passes * this.sumSteps;
  }

  /** The steps in which the bus sends one input column. */
  get columnSteps(): number {
    return this.folds * this.tags.length * this.slices;
  }

  get beatSteps(): number {
    return Math.max(this.weightDepth, this.advance * this.columnSteps);
  }

  get stripColumns(): number {
    return this.span + (this.output.width - 1) * this.advance;
  }

  /** The steps in which the grid multiplies. */
  get computeSteps(): number {
    return this.strips * this.output.width * this.weightDepth;
  }

  /** With those in which it waits for the bus. */
  get steps(): number {
    const beats = (this.output.width - 1) * this.beatSteps + this.weightDepth;
    return this.strips * (this.span * this.columnSteps + beats);
  }

  /** The row and column of each pixel that the bus sends, in turn. */
  deliveries(): Pair[] {
    const { stride, dilation, padding } = this.node;
    const places: Pair[] = [];
    for (let strip = 0; strip < this.strips; strip++) {
      for (let sent = 0; sent < this.stripColumns; sent++) {
        // A stride that is longer than the window skips columns.
        const column = Math.floor(sent / this.advance) * stride[1] + (sent % this.advance) - padding.left;
        for (let fold = 0; fold < this.folds; fold++) {
          const top =
            strip * this.grid.columns * stride[0] + fold * this.grid.kernelRows * dilation[0] - padding.top;
          for (const tag of this.tags) places.push([top + tag, column]);
        }
      }
    }
    return places;
  }

  /** The output pixels in the order in which they are finished. The last strip may go on below the map. */
  outputOrder(): number[] {
    const { columns } = this.grid;
    const { width } = this.output;
    return tabulate(this.strips * width * columns, (index) => {
      const row = Math.floor(index / (width * columns)) * columns + (index % columns);
      return row * width + (Math.floor(index / columns) % width);
    });
  }

  /** The filter and the place in it of the weight that an element takes in a step, unless the element is idle. */
  weightPlace(step: number, filterSet: number, row: number): [filter: number, index: number] | undefined {
    const { kernel, groups } = this.node;
    const { kernelRows, channelSets, filterSets } = this.grid;
    const [groupInputs, groupOutputs] = [this.input.channels / groups, this.output.channels / groups];
    const pass = Math.floor(step / this.sumSteps);
    const filter = (pass % this.groupPasses) * filterSets + filterSet;
    const channel = (step % this.groupSlices) * channelSets + (row % channelSets);
    const kernelRow =
      (Math.floor(step / this.groupSlices) % this.folds) * kernelRows + Math.floor(row / channelSets);
    const tap = Math.floor(step / (this.groupSlices * this.folds)) % kernel[1];
    if (filter >= groupOutputs || channel >= groupInputs || kernelRow >= kernel[0]) return undefined;
    const group = Math.floor(pass / this.groupPasses);
    return [group * groupOutputs + filter, (kernelRow * kernel[1] + tap) * groupInputs + channel];
  }
}
