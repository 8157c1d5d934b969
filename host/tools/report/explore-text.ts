/** What the terminal and the page both say of a search for engines. */
import { macsPerCycle } from '../../../hw-design/interface/engines.js';
import { formatCount, formatPercent, formatRounded, plural, type Column } from '../../base/format.js';
import type { Exploration } from '../explore/explore.js';
import type { Priced } from '../explore/front.js';

export const EXPLORE_CAVEAT =
  "Estimated cycles are the scheduler's own costs, which rank engines but run higher than a full compile's prediction. " +
  'Resources follow Yosys, and LUTs only roughly: check with "zynapse synth".';

function count(title: string, value: (point: Priced) => number): Column<Priced> {
  return { title, cell: (point) => formatCount(value(point)), isNumber: true };
}

export const FRONT_COLUMNS: Column<Priced>[] = [
  { title: 'engine', cell: ({ engine }) => engine.name },
  count('MACs', ({ engine }) => macsPerCycle(engine)),
  count('ports', ({ engine }) => engine.readPorts),
  count('DSP', (point) => point.dsp),
  count('BRAM', (point) => point.bram36),
  count('LUT', (point) => point.lut),
  count('estimated cycles', (point) => point.estimatedCycles),
];

/** A front has hundreds of engines. These are its best array's buffers, and its fastest of each width. */
export function highlightsOf({ front, best }: Exploration): Priced[] {
  const hasBestArray = ({ engine }: Priced): boolean =>
    engine.pixels === best.engine.pixels && engine.outputPixels === best.engine.outputPixels;
  const leadsItsWidth = (point: Priced): boolean =>
    point === front.find(({ engine }) => engine.pixels === point.engine.pixels);
  return [
    ...front.filter(hasBestArray),
    ...front.filter((point) => !hasBestArray(point) && leadsItsWidth(point)),
  ];
}

export function describeSearch({ budget, board, candidates, priced, front }: Exploration): string {
  return (
    `Within ${formatCount(budget.dsp)} DSP slices, ${formatCount(budget.bram36)} block RAMs and ${formatCount(budget.lut)} LUTs ` +
    `on the ${board.name}: ${plural(candidates, 'engine')}, ${formatCount(priced.length)} priced, ${formatCount(front.length)} on the front.`
  );
}

export function describeTrials({ trials }: Exploration): string[] {
  const lines = trials.map(({ option, best, cycles = 0, whyNot }) => {
    if (!best) return `- ${option}: ${whyNot}`;
    const resources = `${formatCount(best.dsp)} DSP slices, ${formatCount(best.bram36)} block RAMs and ${formatCount(best.lut)} LUTs`;
    return `- ${option}: ${formatCount(cycles)} cycles on ${best.engine.name}, with ${resources}`;
  });
  return lines.length > 0
    ? ["The best with each option, as the software model predicts it for bench's inputs:", ...lines]
    : [];
}

export function describeBest({ best, clockMHz, fc, batch }: Exploration): string[] {
  const { name, pixels, outputPixels, activationKiB, weightKiB } = best.engine;
  return [
    `Best: ${name}, with ${plural(pixels, 'pixel')}, ${plural(outputPixels, 'output pixel')}, ${activationKiB} KiB of activations ` +
      `and ${weightKiB} KiB of weights. At ${clockMHz} MHz, --fc ${fc} and batch ${batch}:`,
    ...best.networks.map(
      (network) =>
        `- ${network.name}: ${formatCount(network.predictedCycles)} predicted cycles (${formatRounded(network.ms)} ms) at ` +
        `${formatPercent(network.utilisation)} utilisation, plus an estimated ${formatRounded(network.cpuMs)} ms on the CPU`,
    ),
  ];
}
