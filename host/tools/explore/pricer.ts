/** Prices engines for whole networks. */
import type { Engine } from '../../../hw-design/interface/engines.js';
import { recurrenceCycles } from '../../backend/engine/schedule/recurrence.js';
import { isSolo } from '../../backend/engine/task.js';
import { ZynapseError } from '../../base/errors.js';
import { leastCycles } from './bound.js';
import type { Pricer } from './front.js';
import { ShapeLowering, signatureOf, type Piece, type Workload } from './lowering.js';
import { remembered } from './remembered.js';
import { SegmentPricer, type Setting } from './segment-pricer.js';

/** Engines that lower a network alike. */
interface Family {
  segments: Piece[];
  engines: Engine[];
}

function byArray(engines: Engine[]): Engine[][] {
  const arrays = new Map<string, Engine[]>();
  for (const engine of engines)
    remembered(arrays, `${engine.pixels} ${engine.outputPixels}`, () => []).push(engine);
  return [...arrays.values()];
}

function withBuffers(engines: Engine[], pick: (...sizes: number[]) => number): Engine {
  return {
    ...engines[0],
    activationKiB: pick(...engines.map((engine) => engine.activationKiB)),
    weightKiB: pick(...engines.map((engine) => engine.weightKiB)),
  };
}

/** An engine that cannot run the workload is in none. */
function familiesOf(workload: Workload, engines: Engine[], setting: Setting): Family[] {
  const lowering = new ShapeLowering(workload);
  const families = new Map<string, Family>();
  let refusal: ZynapseError | undefined;
  const familyOf = (engine: Engine): Family | undefined => {
    try {
      const segments = lowering.segmentsOn({ ...setting, engine });
      return remembered(families, signatureOf(segments), () => ({ segments, engines: [] }));
    } catch (error) {
      if (!(error instanceof ZynapseError)) throw error;
      refusal = error;
      return undefined;
    }
  };

  for (const alike of byArray(engines)) {
    // Lowering only asks whether something fits, so what holds at both extremes holds between them.
    const smallest = familyOf(withBuffers(alike, Math.min));
    const isUniform = smallest === familyOf(withBuffers(alike, Math.max));
    for (const engine of alike) (isUniform ? smallest : familyOf(engine))?.engines.push(engine);
  }
  if (refusal && families.size === 0) throw refusal;
  return [...families.values()].filter((family) => family.engines.length > 0);
}

function pricerOf(piece: Piece, engines: Engine[], setting: Setting): Pricer {
  if (isSolo(piece)) {
    if (piece.kind !== 'recurrence') throw new Error('engines are priced with no zeros skipped');
    const cycles = (engine: Engine): number => recurrenceCycles(piece, { ...setting, engine });
    return { cycles, lowerBound: cycles };
  }
  const pricer = new SegmentPricer(piece, engines, setting);
  return {
    cycles: (engine) => pricer.cycles(engine),
    lowerBound: (engine) => leastCycles(piece, { ...setting, engine }),
  };
}

function segmentPricers(families: Family[], setting: Setting): Map<Engine, Pricer[]> {
  return new Map(
    families.flatMap(({ segments, engines }) => {
      const pricers = segments.map((piece) => pricerOf(piece, engines, setting));
      return engines.map((engine) => [engine, pricers] as const);
    }),
  );
}

/** Prices one run of each workload, on any of `engines`. */
export function createPricer(workloads: Workload[], engines: Engine[], setting: Setting): Pricer {
  const networks = workloads.map((workload) =>
    segmentPricers(familiesOf(workload, engines, setting), setting),
  );
  const total = (engine: Engine, cost: (segment: Pricer) => number): number => {
    if (!networks.every((network) => network.has(engine))) return Infinity;
    const segments = networks.flatMap((network) => network.get(engine)!);
    return Math.round(segments.reduce((sum, segment) => sum + cost(segment), 0));
  };
  return {
    cycles: (engine) => total(engine, (segment) => segment.cycles(engine)),
    lowerBound: (engine) => total(engine, (segment) => segment.lowerBound(engine)),
  };
}
