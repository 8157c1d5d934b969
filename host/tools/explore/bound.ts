import { WORD_BYTES } from '../../../hw-design/interface/engines.js';
import type { Platform } from '../../../hw-design/interface/platform.js';
import type { EngineLayer, Part } from '../../backend/engine/layer.js';
import { HIDDEN_TRAFFIC_COST } from '../../backend/engine/schedule/cost.js';
import { busOf } from '../../backend/engine/timing/bus.js';
import { storedBytes } from '../../package/fabric/stored-filter.js';

/** With every lane in use, and bound by the array or by the output stage. */
function partCycles({ y, x, filter }: Part, { engine }: Platform): number {
  const stepsPerInputPlane = y.pool * x.pool * filter.passes * y.kernel * filter.columns;
  const drain = engine.pixels / engine.outputPixels;
  const groups = Math.ceil((y.count * x.count) / engine.pixels);
  return filter.runs.reduce(
    (sum, run) => sum + run.outputs * groups * Math.max(stepsPerInputPlane * run.inputs, drain),
    0,
  );
}

/** No tiling and no size of buffer makes these layers faster on this array. */
export function leastCycles(layers: EngineLayer[], platform: Platform): number {
  const computing = layers
    .flatMap((layer) => layer.parts)
    .reduce((sum, part) => sum + partCycles(part, platform), 0);
  const bytes = layers.reduce((sum, { parts: [{ filter }] }) => sum + storedBytes(filter, filter.stored), 0);
  const readingOnce = bytes / WORD_BYTES / busOf(platform).ddrRate;
  return Math.max(computing, readingOnce) + HIDDEN_TRAFFIC_COST * readingOnce;
}
