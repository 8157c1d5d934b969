/** Each layer's counters, turned into the figures that a report shows. */
import { macsPerCycle, PROFILE_LAYERS, WORD_BYTES } from '../../../hw-design/interface/engines.js';
import { cyclesIn } from '../../backend/engine/timing/profile.js';
import type { PackageLayer } from '../../package/index.js';
import type { Benchmark } from '../bench/benchmark.js';
import type { Cause } from './terms.js';

export interface LayerProfile extends PackageLayer {
  /** Among the report's layers. */
  index: number;
  /** These come from the target's counters, so they are counted or predicted as its cycles are. */
  cycles: number;
  causes: Record<Cause, number>;
  utilisation: number;
  ddrBytes: number;
  /** Absent for a layer with no MACs. */
  mbPerGop?: number;
}

/** One MAC is two operations, and a megabyte is 10^6 bytes. */
export function mbPerGop(bytes: number, macs: number): number | undefined {
  return macs === 0 ? undefined : bytes / 1e6 / ((2 * macs) / 1e9);
}

/** The engine's last entry counts all later layers too, so their figures have to join it. */
function asCounted(layers: PackageLayer[]): PackageLayer[] {
  if (layers.length <= PROFILE_LAYERS) return layers;
  const sharing = layers.slice(PROFILE_LAYERS - 1).filter((layer) => layer.where === 'fabric');
  const total = (name: 'macs' | 'predictedCycles' | 'predictedDdrBytes'): number =>
    sharing.reduce((sum, layer) => sum + layer[name], 0);
  const last = layers[PROFILE_LAYERS - 1];
  return layers.with(PROFILE_LAYERS - 1, {
    ...last,
    name: `${last.name} and later`,
    where: 'fabric',
    macs: total('macs'),
    predictedCycles: total('predictedCycles'),
    predictedDdrBytes: total('predictedDdrBytes'),
  });
}

export function profileLayers({ model, counters }: Benchmark): LayerProfile[] {
  const width = macsPerCycle(model.platform.engine);
  return asCounted(model.report.layers).map((layer, index) => {
    const { busy, overhead, outputStall, weightStall, inputStall, storeStall, fetchStall } = counters[index];
    const cycles = cyclesIn(counters[index]);
    const useful = Math.min(busy, Math.round(layer.macs / width));
    const ddrBytes = (counters[index].wordsRead + counters[index].wordsWritten) * WORD_BYTES;
    return {
      ...layer,
      index,
      cycles,
      causes: {
        useful,
        idleLanes: busy - useful,
        overhead,
        outputStall,
        weightStall,
        inputStall,
        storeStall,
        fetchStall,
      },
      utilisation: cycles === 0 ? 0 : layer.macs / (cycles * width),
      ddrBytes,
      mbPerGop: cycles === 0 ? undefined : mbPerGop(ddrBytes, layer.macs),
    };
  });
}
