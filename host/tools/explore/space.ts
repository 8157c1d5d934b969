/** The engines that a search chooses from. */
import type { Board } from '../../../hw-design/interface/boards.js';
import { ENGINE_LIMITS, engineConflict, type Engine } from '../../../hw-design/interface/engines.js';
import type { BuildOptions } from '../../../hw-design/interface/options.js';
import { UsageError, ZynapseError } from '../../base/errors.js';
import { BUILDABLE_SHARE } from '../../deploy/synthesis/buildable.js';
import { FOOTPRINT_NAMES, footprintOf, type Footprint } from '../../compiler/footprint.js';

export interface Space {
  pixels: number[];
  activationKiB: number[];
  weightKiB: number[];
}

export interface Candidate extends Footprint {
  engine: Engine;
}

/** Other sizes cost LUTs for their multiplexers. */
const BUFFER_KIB = [128, 256, 512, 1024, 2048];
const OUTPUT_PIXELS = [1, 2, 3, 4];
/** Ports cost only LUTs, so an engine gets the most that fit. */
const READ_PORTS = [4, 2, 1];

const FLAGS = { pixels: '--pixels', activationKiB: '--activations', weightKiB: '--weights' };

export function chooseSpace(given: Partial<Space>): Space {
  const sizesOf = (axis: keyof Space, otherwise: number[]): number[] => {
    const sizes = given[axis] ?? otherwise;
    const { min, max } = ENGINE_LIMITS[axis];
    if (sizes.length > 0 && sizes.every((size) => Number.isInteger(size) && size >= min && size <= max))
      return [...new Set(sizes)].sort((a, b) => a - b);
    throw new UsageError(`${FLAGS[axis]} is "${sizes.join()}". Give whole numbers from ${min} to ${max}.`);
  };
  const allPixels = Array.from({ length: ENGINE_LIMITS.pixels.max }, (_, index) => index + 1);
  return {
    pixels: sizesOf('pixels', allPixels),
    activationKiB: sizesOf('activationKiB', BUFFER_KIB),
    weightKiB: sizesOf('weightKiB', BUFFER_KIB),
  };
}

function* shapesIn(space: Space): Generator<Omit<Engine, 'readPorts'>> {
  for (const pixels of space.pixels) {
    for (const outputPixels of OUTPUT_PIXELS.filter((count) => pixels % count === 0)) {
      for (const activationKiB of space.activationKiB) {
        for (const weightKiB of space.weightKiB) {
          const name = `p${pixels}-o${outputPixels}-a${activationKiB}-w${weightKiB}`;
          yield { name, pixels, outputPixels, activationKiB, weightKiB };
        }
      }
    }
  }
}

function describeFootprint({ dsp, bram36, lut }: Footprint): string {
  return `${dsp} DSP slices, ${bram36} block RAMs and ${lut} LUTs`;
}

/** Those with these options that fit the budget and the chip's UltraRAM, the cheapest first. */
export function candidatesIn(
  space: Space,
  board: Board,
  budget: Footprint,
  options: BuildOptions = {},
): Candidate[] {
  const shapes = [...shapesIn(space)].map((shape) => ({ ...shape, ...options }));
  const variants = shapes.map((shape) =>
    READ_PORTS.map((readPorts): Candidate => {
      const engine = { ...shape, readPorts };
      return { engine, ...footprintOf(engine, board) };
    }),
  );
  const conflicts = variants.map(([{ engine }]) => engineConflict(engine));
  if (conflicts.every(Boolean))
    throw new UsageError(`No such engine can be built: ${conflicts[0]}. Change --pixels or --like.`);
  const fits = (candidate: Candidate): boolean =>
    !engineConflict(candidate.engine) &&
    footprintOf(candidate.engine, board).uram <= BUILDABLE_SHARE.uram * board.capacity.uram &&
    FOOTPRINT_NAMES.every((name) => candidate[name] <= budget[name]);
  const candidates = variants.flatMap((engines) => engines.find(fits) ?? []);
  if (candidates.length === 0) {
    throw new ZynapseError(
      `No engine fits ${describeFootprint(budget)}: the smallest takes ${describeFootprint(variants[0].at(-1)!)}. ` +
        'Raise the budget, or give smaller sizes with --pixels, --activations and --weights.',
    );
  }
  return candidates.sort((a, b) => a.dsp - b.dsp || a.bram36 - b.bram36);
}
