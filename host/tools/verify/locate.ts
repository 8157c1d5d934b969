/** Finds the first layer at which a target parts from the reference. */
import type { Graph } from '../../graph/graph.js';
import type { Package } from '../../package/index.js';
import type { Difference } from './compare.js';
import { everyLayer, firstLayers } from './probes.js';

/** The earliest of a run's outputs that is wrong. */
export interface WrongOutput extends Difference {
  /** Index of the node that makes it. */
  node: number;
  sample: string;
}

export interface Fault extends Difference {
  /** The layer's name, and its index among the report's layers. */
  layer: string;
  index: number;
  op: string;
  where: 'fabric' | 'cpu';
  /** How the layer ran when it failed. */
  schedule: string;
  sample: string;
  /**
   * - `layer`: it is wrong with every layer run on its own.
   * - `schedule`: only with layers fused and tensors kept on chip, once the network reaches this layer.
   * - `package`: only in the package as given, and not in one compiled afresh from its graph.
   */
  showsIn: 'layer' | 'schedule' | 'package';
}

export interface Bench {
  compile(graph: Graph, keepsScheduling: boolean): Package;
  run(model: Package): Promise<WrongOutput | undefined>;
}

function faultOf(model: Package, { node, ...wrong }: WrongOutput, showsIn: Fault['showsIn']): Fault {
  const { name, op, where, schedule } = model.report.layers[node];
  return { layer: name, index: node, op, where, schedule, showsIn, ...wrong };
}

/** Halves the network until one more layer turns a run that is right into one that is wrong. */
async function bisect(graph: Graph, bench: Bench): Promise<Fault | undefined> {
  let fault: Fault | undefined;
  let right = 0;
  let wrong = graph.nodes.length + 1;
  while (wrong - right > 1) {
    const count = Math.floor((right + wrong) / 2);
    const probe = bench.compile(firstLayers(graph, count), true);
    const output = await bench.run(probe);
    if (output) {
      fault = faultOf(probe, output, 'schedule');
      wrong = count;
    } else {
      right = count;
    }
  }
  return fault;
}

/** The layers are compared even if the outputs are right: a later layer can hide an error. */
export async function locateFault(model: Package, graph: Graph, bench: Bench): Promise<Fault | undefined> {
  const asCompiled = await bench.run(model);
  if (graph.nodes.length === 0 && !asCompiled) return undefined;
  const apart = bench.compile(everyLayer(graph), false);
  const alone = await bench.run(apart);
  if (alone) return faultOf(apart, alone, 'layer');
  if (!asCompiled) return undefined;
  return (await bisect(graph, bench)) ?? faultOf(model, asCompiled, 'package');
}
