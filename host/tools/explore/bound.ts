import { WORD_BYTES } from '../../../hw-design/interface/engines.js';
import type { Platform } from '../../../hw-design/interface/platform.js';
import { hasWideResults, type EngineLayer, type Part } from '../../backend/engine/layer.js';
import { HIDDEN_TRAFFIC_COST } from '../../backend/engine/schedule/cost.js';
import { busOf } from '../../backend/engine/timing/bus.js';
import { drainCycles } from '../../backend/engine/timing/compute-cycles.js';
import { planesTogether } from '../../package/fabric/filter.js';
import { storedBytes } from '../../package/fabric/stored-filter.js';

/** With every lane in use, and bound by the array or by the output stage. */
function partCycles(layer: EngineLayer, { y, x, filter }: Part, { engine }: Platform): number {
  const { bytePlanes } = layer.input.storage.shape;
  const stepsPerInputPlane = y.pool * x.pool * y.kernel * filter.columns * bytePlanes;
  const drain = drainCycles(
    { wide: Number(hasWideResults(layer)), useTable: Number(Boolean(layer.table)), shortSums: 1 },
    engine,
  );
  const groups = Math.ceil((y.count * x.count) / engine.pixels);
  return filter.runs.reduce(
    (sum, run) =>
      sum +
      run.outputs *
        groups *
        Math.max((stepsPerInputPlane * run.inputs * run.passes) / planesTogether(run), drain),
    0,
  );
}

/** No tiling and no size of buffer makes these layers faster on this array. */
export function leastCycles(layers: EngineLayer[], platform: Platform): number {
  const computing = layers
    .flatMap((layer) => layer.parts.map((part) => partCycles(layer, part, platform)))
    .reduce((sum, cycles) => sum + cycles, 0);
  const bytes = layers.reduce((sum, { parts: [{ filter }] }) => sum + storedBytes(filter, filter.stored), 0);
  const readingOnce = bytes / WORD_BYTES / busOf(platform).ddrRate;
  return Math.max(computing, readingOnce) + HIDDEN_TRAFFIC_COST * readingOnce;
}
