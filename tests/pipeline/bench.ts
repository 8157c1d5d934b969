/** A simulated board with a pipeline. The reference stands in for the C++, so that nothing has to be built. */
import { packagePipeline } from '../../host/backend/pipeline/package.js';
import { portsOf } from '../../host/backend/pipeline/ports.js';
import { runReference, traceReference } from '../../host/graph/reference/interpreter.js';
import { SimulatedBoard } from '../../host/harness/board/board.js';
import { memoryFor } from '../../host/harness/board/memory.js';
import { ownDdr, PipelineFabric } from '../../host/harness/fabric/pipeline/index.js';
import { bytesOfValues } from '../../host/harness/ports.js';
import { randomInputs, smallClassifier } from '../compiler/graphs.js';
import { designOf } from './designs.js';

export const graph = smallClassifier();
export const design = designOf(graph, 20);
export const pkg = packagePipeline(design);
export const { fingerprint } = pkg.pipeline!;
export const inputs = randomInputs(graph, 1);
export const expected = runReference(graph, inputs);

export function pipelineBench(cycles = design.cycles): { board: SimulatedBoard; fabric: PipelineFabric } {
  const run = ([input]: ArrayBufferView[]) => {
    const values = traceReference(graph, [new Int8Array(input.buffer)]);
    return { outputs: design.cut.outputs.map((id) => bytesOfValues(values.get(id)!)), cycles };
  };
  const memory = memoryFor(pkg.platform.board, [pkg, pkg]);
  const fabric = new PipelineFabric({ ports: portsOf(design), run }, fingerprint, ownDdr(memory));
  return { board: new SimulatedBoard(pkg.platform, fabric, memory), fabric };
}
