/** A package whose fabric is one pipeline. The CPU's steps at its ends are the usual ones. */
import { createHash } from 'node:crypto';
import { PIPELINE_WORD_BYTES } from '../../../hw-design/interface/pipeline.js';
import { readPackage, type Package, type PackageReport } from '../../package/index.js';
import type { Lanes, PipelineSummary } from '../../package/pipeline-summary.js';
import { EMPTY_SPAN, encodeRecords, encodeStep } from '../../package/records.js';
import { DEFAULT_SCHEDULING } from '../../package/scheduling.js';
import { writePackage } from '../../package/writer.js';
import { allocateArena } from '../program/arena.js';
import { addConstant } from '../program/cpu/movement.js';
import type { Lowering } from '../program/cpu/operators.js';
import { emitProgram } from '../program/emit.js';
import { addHeadRecord } from '../program/head.js';
import { lowerPhases } from '../program/lower.js';
import type { Phase } from '../program/phases.js';
import { buildReport } from '../program/report.js';
import type { Design } from './design.js';
import type { Variant } from './hardware.js';
import { portsOf, wordsOf } from './ports.js';

/** Of all that the results depend on, and of the lanes. Names, labels and the CPU's steps are not in it. */
function fingerprintOf({ graph, cut, order, variants }: Design): number {
  const tensors = [...cut.inputs, ...cut.inside.map((index) => graph.nodes[index].output)];
  const local = (id: number): number => tensors.indexOf(id);
  const nodes = cut.inside.map((index) => {
    const node = graph.nodes[index];
    return {
      ...node,
      name: undefined,
      encoding: undefined,
      output: undefined,
      inputs: node.inputs.map(local),
    };
  });
  const contents = {
    tensors: tensors.map((id) => [graph.tensors[id].shape, graph.tensors[id].zeroPoint]),
    nodes,
    outputs: cut.outputs.map(local),
    order,
    lanes: variants.map(({ lanes }) => lanes),
  };
  const text = JSON.stringify(contents, (_, value: unknown) =>
    ArrayBuffer.isView(value) ? (value as Int8Array).join() : value,
  );
  // 0 stands for the shared engine.
  return createHash('sha256').update(text).digest().readUInt32LE() || 1;
}

function summarise(design: Design): PipelineSummary {
  const { graph, order, variants } = design;
  const stages = design.stages.map(({ layer, name }, index) => {
    const { lanes, cycles, dsp, bram, convolving } = variants[index];
    const title = layer.node === undefined ? name : graph.nodes[layer.node].name;
    return {
      name: title,
      kind: layer.kind,
      dataflow: convolving?.dataflow,
      lanes,
      cycles,
      dsp,
      bram36: bram / 2,
    };
  });
  const multipliers = variants.reduce((sum, variant) => sum + variant.multipliers, 0);
  return {
    fingerprint: fingerprintOf(design),
    order,
    stages,
    multipliers,
    dsp: design.dsp,
    bram36: design.bram / 2,
    budget: { dsp: design.budget.dsp, bram36: design.budget.bram / 2 },
  };
}

function addPipelineStep({ cut, cycles }: Design, { plan, tensors }: Lowering): void {
  const [layer] = cut.inside;
  const ports = [
    ...cut.inputs.map((id) => tensors.readOnFabric(id, 'dense', layer)),
    ...cut.outputs.map((id) => tensors.create(id, 'dense')),
  ];
  plan.steps.push({
    layer,
    blocks: ports.map(({ block }) => block),
    cpuCost: {
      doorbell: 1,
      cachedByte: ports.slice(cut.inputs.length).reduce((sum, port) => sum + port.bytes, 0),
    },
    cpuBytes: 0,
    fabricCycles: cycles,
    encode: (emitter) => {
      const spans = ports.map((port) => emitter.spanOf(port));
      return encodeStep('pipeline', {
        layer,
        output: EMPTY_SPAN,
        ports: addConstant(plan.constants, encodeRecords('span', spans)),
        inputCount: cut.inputs.length,
        predictedCycles: cycles,
      });
    },
  });
}

export function describeLanes({ taps, inputs, outputs, columns, copies }: Lanes): string {
  if (columns !== undefined) return `grid of ${taps * inputs} x ${columns * outputs}`;
  if (copies !== undefined) return `${outputs} complex, ${copies} ${copies === 1 ? 'copy' : 'copies'}`;
  return `${taps} x ${inputs} x ${outputs}`;
}

function describeSchedule({ lanes, convolving }: Variant): string {
  const dataflow = convolving?.dataflow ?? 'window';
  return dataflow === 'window'
    ? `${describeLanes(lanes)} lanes of taps, inputs and outputs`
    : `${dataflow}: ${describeLanes(lanes)}`;
}

function withStages(report: PackageReport, design: Design): PackageReport {
  const layers = report.layers.map((layer, index) => {
    if (layer.where === 'cpu') return layer;
    const variant = design.variants[design.stages.findIndex((stage) => stage.layer.node === index)];
    if (!variant) return { ...layer, schedule: "shares its input's stream" };
    return { ...layer, schedule: describeSchedule(variant), predictedCycles: variant.cycles };
  });
  const words = portsOf(design).reduce((sum, port) => sum + wordsOf(port), 0);
  return {
    ...report,
    layers,
    predictedCycles: design.cycles,
    predictedDdrBytes: words * PIPELINE_WORD_BYTES,
  };
}

export function packagePipeline(design: Design): Package {
  const { graph, platform, cut } = design;
  const scheduling = DEFAULT_SCHEDULING;
  const phases: Phase[] = [
    { where: 'cpu', nodes: cut.before },
    { where: 'fabric', nodes: cut.inside },
    { where: 'cpu', nodes: cut.after },
  ];
  const plan = lowerPhases(graph, phases, scheduling, (_, lowering) => addPipelineStep(design, lowering));
  const arena = allocateArena(plan);
  const program = emitProgram(plan, arena);
  const head = addHeadRecord(graph, program);
  const report = withStages(buildReport(graph, cut.placements, plan, arena, platform), design);
  const pipeline = summarise(design);
  return readPackage(
    writePackage({ graph, platform, fc: 'pl', scheduling, report, program, head, pipeline }),
    graph.name,
  );
}
