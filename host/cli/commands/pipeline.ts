import { InvalidArgumentError, Option, type Command } from 'commander';
import { writePipeline, type Pipeline, type PipelineOptions } from '../../api/pipeline.js';
import { DATAFLOWS } from '../../backend/pipeline/dataflows.js';
import { PIXEL_ORDERS } from '../../backend/pipeline/design.js';
import { CHECK_COMMAND, HLS_COMMAND } from '../../backend/pipeline/emit/folder.js';
import { cyclesToMs } from '../../compiler/platform.js';
import type { Dataflow } from '../../package/pipeline-summary.js';
import { fidelityFields, fidelityLines } from '../fidelity-report.js';
import {
  addBoardFlag,
  addImportFlags,
  addJsonFlag,
  parseClock,
  parseCount,
  SUBJECT_HELP,
  type JsonFlag,
} from '../flags.js';
import { formatCount } from '../format.js';
import { perLayer } from '../per-layer.js';
import { dataflowLines, stageLines } from '../pipeline-report.js';
import { describeSetup, describeTime } from '../summary.js';
import { formatFacts } from '../table.js';
import type { Terminal } from '../terminal.js';

interface PipelineFlags extends PipelineOptions, JsonFlag {
  output: string;
}

function parseDataflow(text: string): Dataflow {
  const choice = DATAFLOWS.find((known) => known === text);
  if (choice) return choice;
  throw new InvalidArgumentError(`Give one of ${DATAFLOWS.join(', ')}, or for a layer NAME=KIND.`);
}

function pipelineLines(written: Pipeline, folder: string): string[] {
  const { model, file, budget, fifos } = written;
  const { pipeline, report } = model;
  const deepest = fifos.reduce((found, fifo) => (fifo.depth > found.depth ? fifo : found));
  const onCpu = report.layers.filter(({ where }) => where === 'cpu').map(({ op }) => op);
  const facts = formatFacts([
    ['Network', `${model.name}, for ${describeSetup(model)}`],
    ['Time', describeTime(model, report.predictedCycles, 'modelled')],
    [
      'DSP slices',
      `${formatCount(pipeline.dsp)} of ${formatCount(budget.dsp)}; ${formatCount(pipeline.multipliers)} multiply by weights`,
    ],
    ['Block RAM', `${pipeline.bram36} of ${budget.bram36}, in blocks of 36 Kb`],
    ['Order', pipeline.order],
    ['FIFOs', `${fifos.length}; the deepest is ${deepest.name}, with ${formatCount(deepest.depth)} places`],
    ['On the CPU', ['input conversion', ...new Set(onCpu)].join(', ')],
  ]);
  return [
    ...stageLines(pipeline),
    '',
    ...dataflowLines(written),
    ...facts,
    ...fidelityLines(model),
    '',
    `Wrote ${file}, for run, eval, bench, sdcard and --pipeline. To check the C++, or to make the IP, run in ${folder}:`,
    `  ${CHECK_COMMAND}`,
    `  ${HLS_COMMAND}`,
  ];
}

function pipelineFields({ model, file, ...findings }: Pipeline, folder: string): object {
  const { name, platform, pipeline, report } = model;
  return {
    model: name,
    board: platform.board.name,
    clockMHz: platform.clockMHz,
    folder,
    file,
    macs: report.macs,
    cycles: report.predictedCycles,
    cycleSource: 'modelled',
    ms: cyclesToMs(report.predictedCycles, platform),
    cpuMs: report.cpuMs,
    ...pipeline,
    ...findings,
    fidelity: fidelityFields(model),
  };
}

export function addPipelineCommand(program: Command, terminal: Terminal): void {
  const command = program
    .command('pipeline')
    .description('write a dedicated Vitis HLS pipeline for a small network, and its package')
    .argument('<network|model>', SUBJECT_HELP)
    .requiredOption('-o, --output <dir>', 'a new or empty folder, or an earlier pipeline');
  addBoardFlag(addJsonFlag(command))
    .option('--clock <mhz>', "the fabric clock; the board's default unless given", parseClock)
    .addOption(new Option('--order <order>', 'of the pixels; the faster unless given').choices(PIXEL_ORDERS))
    .option(
      '--dataflow <kind>',
      'of the convolutions: window, row-stationary or spectral; or as NAME=KIND,...',
      perLayer(parseDataflow),
    )
    .optionsGroup("Budget (the board's usable share unless given):")
    .option('--dsp <n>', 'DSP slices', parseCount)
    .option('--bram <n>', 'block RAMs of 36 Kb', parseCount);
  addImportFlags(command).action(async (subject: string, flags: PipelineFlags) => {
    const pipeline = await writePipeline(subject, flags.output, { ...flags, ...terminal.listeners });
    if (flags.json) terminal.printJson(pipelineFields(pipeline, flags.output));
    else terminal.print(pipelineLines(pipeline, flags.output));
  });
}
