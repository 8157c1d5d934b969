/** The variants of a spectral stage: tiles, their transforms, sparse products, inverse transforms and overlaps. */
import { endsOf, type Pair } from '../../../../graph/graph.js';
import {
  SPECTRUM_BITS,
  SPECTRUM_FRACTION_BITS,
  type SpectralConvNode,
} from '../../../../graph/operators/spectral-conv.js';
import { elementCount, mapShape } from '../../../../graph/shape.js';
import { FFT_SIZE, SPECTRUM_COLUMNS, SPECTRUM_PLACES, tileOf } from '../../../../graph/spectral/bins.js';
import {
  SINGLE_LANES,
  tabulate,
  usefulLanes,
  vectorStream,
  WIDEST_WORD_BITS,
  type Site,
  type Stream,
  type Variant,
} from '../../hardware.js';
import { cornerTurn, turnSteps, type Turn } from '../corner-turn.js';
import { LATENCIES } from '../latencies.js';
import { inputBuffer, joinParts, OutputPath, slowestOf, type Part } from '../parts.js';
import { MAX_SUM_LANES } from '../requantise.js';
import { pixelProcess } from '../wiring.js';
import { OverlapPlan } from './overlaps.js';
import { DSPS_A_LANE, sparseProducts, SUM_BITS } from './products.js';

const MOST_LANES = WIDEST_WORD_BITS / (2 * SUM_BITS);

/** A transform of 8 values has four products by 1 / sqrt(2), and one of 32 bits takes two slices. */
const TRANSFORM_DSPS = { forward: 4, inverse: 8 };

/** Of hw-design/hls/zyn/fft.h. */
interface Lines {
  direction: keyof typeof TRANSFORM_DSPS;
  inputs: number;
  outputs: number;
  takesBytes?: true;
  givesRealParts?: true;
}

type Link = Part & { output: Stream };

/** Parts of which each reads what the one before writes. */
class Chain {
  readonly parts: Part[] = [];

  constructor(
    private readonly site: Site,
    public output: Stream,
  ) {}

  add<Made extends Link>(suffix: string, make: (name: string, input: Stream) => Made): Made {
    const link = make(`${this.site.name}_${suffix}`, this.output);
    this.parts.push(link);
    this.output = link.output;
    return link;
  }

  turn(suffix: string, turn: Turn): void {
    this.add(suffix, (name, input) => cornerTurn(name, input, turn));
  }

  transform(suffix: string, { direction, inputs, outputs, takesBytes, givesRealParts }: Lines): void {
    const { graph, layer } = this.site;
    const constants = {
      kIsInverse: direction === 'inverse',
      kInputs: inputs,
      kOutputs: outputs,
      kTakesBytes: takesBytes ?? false,
      kGivesRealParts: givesRealParts ?? false,
      kZeroPoint: graph.tensors[graph.nodes[layer.node!].inputs[0]].zeroPoint,
      kInputGain: 2 ** SPECTRUM_FRACTION_BITS,
    };
    const bits = direction === 'inverse' ? SUM_BITS : SPECTRUM_BITS;
    this.add(suffix, (name, input) => {
      const output = vectorStream(`${name}_out`, bits, (givesRealParts ? 1 : 2) * outputs, input.items);
      const call = { template: 'transformLines', constants, latency: LATENCIES.transform };
      const process = pixelProcess({ ...this.site, name, inputs: [input], outputs: [output] }, call);
      return { output, processes: [process], dsp: TRANSFORM_DSPS[direction] };
    });
  }
}

/** The corners of the tiles of so many rows and columns that cover a map, row by row. */
function cornersOf(height: number, width: number, [rows, columns]: Pair): Pair[] {
  const across = Math.ceil(width / columns);
  return tabulate(Math.ceil(height / rows) * across, (tile): Pair => [
    Math.floor(tile / across) * rows,
    (tile % across) * columns,
  ]);
}

/** From a tile's pixels to the columns of each channel's spectrum. */
function forwardTransform(site: Site, pixels: Stream, [rows, columns]: Pair): Chain {
  const { channels } = site.layer.inputs[0];
  const chain = new Chain(site, pixels);
  chain.turn('tile_rows', { bits: 8, columns: channels, run: 1, items: rows * columns, banks: columns });
  chain.transform('row_fft', {
    direction: 'forward',
    inputs: columns,
    outputs: SPECTRUM_COLUMNS,
    takesBytes: true,
  });
  chain.turn('tile_columns', {
    bits: SPECTRUM_BITS,
    columns: SPECTRUM_COLUMNS,
    run: 2,
    items: rows,
    banks: rows,
    roundBlocks: channels,
  });
  chain.transform('column_fft', { direction: 'forward', inputs: rows, outputs: FFT_SIZE });
  return chain;
}

/** From a bin of every lane at a time, to the rows of each output channel's result. */
function addInverseTransform(chain: Chain, lanes: number, channels: number): void {
  const complex = { bits: SUM_BITS, run: 2 };
  chain.turn('sum_columns', {
    ...complex,
    columns: lanes,
    columnsKept: channels,
    items: SPECTRUM_PLACES,
    banks: FFT_SIZE,
    roundBlocks: Math.ceil(channels / lanes),
  });
  chain.transform('column_ifft', { direction: 'inverse', inputs: FFT_SIZE, outputs: FFT_SIZE });
  chain.turn('sum_rows', {
    ...complex,
    columns: FFT_SIZE,
    items: SPECTRUM_COLUMNS,
    banks: SPECTRUM_COLUMNS,
    roundBlocks: channels,
  });
  chain.transform('row_ifft', {
    direction: 'inverse',
    inputs: SPECTRUM_COLUMNS,
    outputs: FFT_SIZE,
    givesRealParts: true,
  });
}

export function spectralVariants(site: Site): Variant[] {
  const node = site.graph.nodes[site.layer.node!] as SpectralConvNode;
  const ends = endsOf(site.graph, node);
  const [from, to] = [mapShape(ends.inputs[0].shape), mapShape(ends.output.shape)];
  const tile = tileOf(node);
  const corners = cornersOf(from.height, from.width, tile);
  const places = corners.flatMap(([top, left]) =>
    tabulate(elementCount(tile), (place): Pair => [
      top + Math.floor(place / tile[1]),
      left + (place % tile[1]),
    ]),
  );
  const buffer = inputBuffer(site, from, places);
  const forward = forwardTransform(site, buffer.output, tile);
  const overlaps = new OverlapPlan(node, to, corners);
  const channels = Array.from(node.bias, (bias, channel) => [
    bias,
    node.multipliers[channel],
    node.shifts[channel],
  ]);
  const path = new OutputPath(site, { channels, sumBits: SUM_BITS, clamp: node.clamp }, overlaps.order);
  const sumLanes = usefulLanes(to.channels, MAX_SUM_LANES);
  const byChannel = { bits: SUM_BITS, columns: FFT_SIZE, planes: FFT_SIZE, run: 1, items: to.channels };

  return usefulLanes(to.channels, MOST_LANES).map((lanes) => {
    const chain = new Chain(site, forward.output);
    const shape = { inputs: from.channels, outputs: to.channels, lanes };
    const { copies } = chain.add('products', (name, input) => sparseProducts(name, input, node, shape));
    addInverseTransform(chain, lanes, to.channels);

    const cycles = slowestOf([...forward.parts, ...chain.parts]);
    const rows = chain.output.items;
    // Overlapping the tiles holds each back until the next comes, so that is only for a turn that would be too slow.
    const keepsUp = turnSteps({ ...byChannel, banks: sumLanes.at(-1)! }, rows) <= cycles;
    const toPixels = (banks: number): Turn => ({
      ...byChannel,
      banks,
      roundBlocks: keepsUp ? 1 : corners.length,
    });
    const outlet = path.build(cycles, sumLanes, (banks) => turnSteps(toPixels(banks), rows));
    chain.turn('pixels', toPixels(outlet.sumLanes));
    const adder = overlaps.build(`${site.name}_overlaps`, chain.output, outlet.sums, outlet.sumLanes);
    return joinParts(
      [buffer.forStage(cycles), ...forward.parts, ...chain.parts, adder, ...outlet.parts],
      { ...SINGLE_LANES, outputs: lanes, results: outlet.results, copies },
      DSPS_A_LANE * lanes,
      { dataflow: 'spectral', products: DSPS_A_LANE * corners.length * node.bins.length },
    );
  });
}
