/**
 * Sets the estimate of the CPU's instructions beside the count in both ELFs, on published models, and fails if it is
 * over 20% out. With --fit, it rewrites the costs instead, from graphs of its own, which keeps those models held out.
 */
import { parseArgs } from 'node:util';
import { basename, dirname } from 'node:path';
import { ONE_BOARD_OF_EACH_FAMILY, type Board } from '../../../hw-design/interface/boards.js';
import { compileGraph } from '../../../host/backend/engine/compile.js';
import { placeNodes } from '../../../host/backend/engine/place.js';
import { planForEngine } from '../../../host/backend/engine/plan.js';
import { cpuWorkOf } from '../../../host/backend/program/cpu-work.js';
import { CORE_OF_FAMILY, sumCosts, type CpuCost } from '../../../host/backend/program/cpu/cost.js';
import { formatCount, formatPercent } from '../../../host/base/format.js';
import { packagePath } from '../../../host/base/package-root.js';
import { choosePlatform } from '../../../host/compiler/platform.js';
import { benchInputs } from '../../../host/frontend/benchmarks/inputs.js';
import { isPicture } from '../../../host/graph/ports.js';
import { statePairs } from '../../../host/graph/states.js';
import { openTarget } from '../../../host/harness/target.js';
import { readPackage } from '../../../host/package/index.js';
import { loadSubject } from '../../../host/tools/subject.js';
import { countLayers, WHOLE_RUN } from './count.js';
import { fitCosts, relativeError, UNITS, writeCosts, type Observation } from './fit.js';
import { workloads } from './workloads.js';

const TOLERANCE = 0.2;

const MODELS = [
  'models/autoencoder_toycar_int8.tflite',
  'models/dscnn_kws_int8.tflite',
  'models/resnet8_cifar10_int8.tflite',
  'models/mobilenet_vww_int8.tflite',
  'models/mobilenet_v1_025_128_uint8.tflite',
  'models/mnist_cntk.onnx',
  'models/ultraface_slim_320.onnx',
  'field/tflm_lstm_int8/model.tflite',
  'field/dtln_1/model.onnx',
  'field/blazeface_short/model.tflite',
  'field/movenet_lightning_int8/model.tflite',
].map((path) => packagePath('..', 'shared', path));

async function observe(board: Board): Promise<Observation[]> {
  // It has no vector unit, which leaves those operators to the CPU.
  const platform = choosePlatform({ board: board.name, engine: 'e512' });
  const runs = workloads().map(({ graph, inputs, actualCost, ...scheduling }) => ({
    graph,
    actualCost: actualCost ?? ((cost: CpuCost) => cost),
    model: readPackage(compileGraph(graph, { platform, fc: 'ps', ...scheduling }), graph.name),
    inputs: inputs ?? benchInputs(graph, 0),
    isPicture: isPicture(graph, graph.inputs[0].tensor),
    isStream: statePairs(graph).length > 0,
  }));
  const counts = await countLayers(runs);
  return runs.flatMap(({ graph, model, actualCost }, index) => {
    const work = cpuWorkOf(planForEngine(graph, placeNodes(graph, platform, 'ps'), platform, model), board);
    return [...counts[index]]
      .filter(([, instructions]) => instructions > 0)
      .map(([layer, instructions]) => ({
        name: `graph ${index}, ${layer === WHOLE_RUN ? 'streamed' : graph.nodes[layer].name}`,
        cost: actualCost(
          sumCosts(
            work.filter((step) => layer === WHOLE_RUN || step.layer === layer).map((step) => step.cost),
          ),
        ),
        instructions,
      }));
  });
}

async function fit(board: Board): Promise<void> {
  const core = CORE_OF_FAMILY[board.family];
  const observations = await observe(board);
  const costs = fitCosts(observations, core);
  writeCosts(core, costs);
  console.log(`${core}: fitted to ${observations.length} layers`);
  for (const observation of observations) {
    const error = relativeError(observation, costs);
    if (Math.abs(error) <= TOLERANCE) continue;
    const { name, instructions, cost } = observation;
    console.log(
      `  ${name}: ${formatPercent(error)} off ${formatCount(instructions)}, for ${JSON.stringify(cost)}`,
    );
  }
  const unseen = UNITS.filter((unit) => !observations.some(({ cost }) => cost[unit]));
  if (unseen.length > 0) console.log(`  No graph of workloads.ts has ${unseen.join(', ')}.`);
}

async function check(path: string, board: Board): Promise<void> {
  const { model, graph } = await loadSubject(path, { board: board.name });
  // The estimate includes carrying states, which a stream does from its second run on.
  const keepState = statePairs(graph).length > 0;
  const options = { on: 'qemu', fabric: 'model', countsInstructions: true, keepState } as const;
  const target = await openTarget(model.bytes, options);
  const inputs = benchInputs(graph, 0);
  if (keepState) await target.run(inputs);
  const { cpuInstructions } = await target.run(inputs).finally(() => target.close());
  const estimate = model.report.predictedCpuInstructions!;
  const error = estimate / cpuInstructions! - 1;
  const name = model.name === 'model' ? basename(dirname(path)) : model.name;
  const figures = `${formatCount(cpuInstructions!)} counted, ${formatCount(estimate)} estimated, ${formatPercent(error)}`;
  console.log(`${name} on the ${CORE_OF_FAMILY[board.family]}: ${figures}`);
  if (Math.abs(error) > TOLERANCE) process.exitCode = 1;
}

const { values, positionals } = parseArgs({
  options: { fit: { type: 'boolean' }, board: { type: 'string' } },
  allowPositionals: true,
});
for (const board of ONE_BOARD_OF_EACH_FAMILY.filter(({ name }) => name === (values.board ?? name))) {
  if (values.fit) await fit(board);
  else for (const path of positionals.length > 0 ? positionals : MODELS) await check(path, board);
}
