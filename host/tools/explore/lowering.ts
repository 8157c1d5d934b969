/** The compiler's lowering without the packing of weights, which takes nearly all of its time. */
import type { Platform } from '../../../hw-design/interface/platform.js';
import type { EngineLayer, Filter } from '../../backend/engine/layer.js';
import { batchTasks } from '../../backend/engine/lower/batch.js';
import { newContext } from '../../backend/engine/lower/context.js';
import { FilterPacker, type Kernel } from '../../backend/engine/lower/filters.js';
import { lowerToTasks } from '../../backend/engine/lower/lower.js';
import { placeNodes } from '../../backend/engine/place.js';
import { isSolo, splitAtSolos, type Solo } from '../../backend/engine/task.js';
import { splitIntoPhases, tensorsLeavingTheirPhase } from '../../backend/program/phases.js';
import type { Graph, TensorId, Weighted } from '../../graph/graph.js';
import { ConstantPool } from '../../package/constant-pool.js';
import type { Passes, StoredForm } from '../../package/fabric/filter.js';
import { planesTogether } from '../../package/fabric/filter.js';
import { filterShape, type WeightForm } from '../../package/fabric/weight-layout.js';
import type { FcPlacement } from '../../package/index.js';

export interface Workload {
  graph: Graph;
  fc: FcPlacement;
  batch: number;
}

class ShapeOnlyPacker extends FilterPacker {
  override weighted(
    node: Weighted,
    shape: Kernel,
    form: WeightForm,
    passes: Passes,
    _zeroPoint: number,
    given?: StoredForm,
  ): Filter {
    // Nearly every layer can do with short sums.
    const { filter, stored } = this.arranged(node, filterShape(shape, form, passes), shape, given);
    return { ...filter, shortSums: true, stored, offset: 0 };
  }

  override tables(): number {
    return 0;
  }

  override shared(): number {
    return 0;
  }
}

/** A run of layers that the scheduler takes as a whole, or a solo. */
export type Piece = EngineLayer[] | Solo;

export class ShapeLowering {
  private readonly passes = new Map<Weighted, number[]>();

  constructor(private readonly workload: Workload) {}

  /** The pieces of all the fabric's segments. */
  segmentsOn(platform: Platform): Piece[] {
    const { graph, fc, batch } = this.workload;
    const phases = splitIntoPhases(graph, placeNodes(graph, platform, fc));
    const leaving = tensorsLeavingTheirPhase(graph, phases);
    const constants = new ConstantPool();
    const inputsInPlanes = new Set<TensorId>();
    return phases.flatMap(({ where, nodes }) => {
      const outputs = nodes.map((index) => graph.nodes[index].output).filter((id) => leaving.has(id));
      if (where === 'cpu' || outputs.length === 0) return [];
      const request = { graph, nodes, outputs, inputsInPlanes, platform, constants, batch };
      const context = newContext(request, new ShapeOnlyPacker(constants, platform.engine), this.passes);
      const tasks = batchTasks(lowerToTasks(context), context);
      for (const id of outputs) inputsInPlanes.add(id);
      return splitAtSolos(tasks);
    });
  }
}

/** Equal for two engines whose lowering took the same decisions. */
export function signatureOf(segments: Piece[]): string {
  const decisions = ({ nodes, splitsSums, input, parts }: EngineLayer): string =>
    `${nodes.join('+')} ${splitsSums} ${input.storage.layout} ${parts.at(0)?.filter.kind} ${parts.at(0)?.filter.runs.map(planesTogether).join('/')}`;
  return segments.map((piece) => (isSolo(piece) ? piece.kind : piece.map(decisions).join())).join(';');
}
