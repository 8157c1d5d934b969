/** Measures the row whose index is the argument, and prints the result as JSON. */
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { cacheFolder } from '../../../host/base/cache-folder.js';
import { packagePath } from '../../../host/base/package-root.js';
import { benchInputs } from '../../../host/frontend/benchmarks/inputs.js';
import { runReference } from '../../../host/graph/reference/interpreter.js';
import { simulatorFor } from '../../../host/harness/fabric/rtl/build.js';
import { decodeRecord } from '../../../host/package/records.js';
import { findMismatch } from '../../../host/tools/bench/mismatch.js';
import { loadSubject, type Subject } from '../../../host/tools/subject.js';
import { HEADER_BYTES } from '../../../hw-design/interface/package.js';
import { runOnRtl } from '../../check/run-on-rtl.js';
import { ALL_ROWS, type Measurement, type Row } from './rows.js';

function subjectOf({ network, engine, board, clock, batch, options }: Row): Promise<Subject> {
  const name = network.endsWith('.tflite') ? packagePath('..', 'shared', 'models', network) : network;
  return loadSubject(name, { engine, board, clock, batch, fc: 'pl', ...options });
}

async function measure(row: Row, { model, graph }: Subject): Promise<Measurement> {
  const { board, engine, clockMHz } = model.platform;
  const slowBoard = {
    ...board,
    ddrBytesPerSecond: board.ddrBytesPerSecond / 2,
    ddrLatencyNs: board.ddrLatencyNs * 2,
  };
  const samples = Array.from({ length: model.batch }, (_, sample) => benchInputs(graph, sample, row.zeros));
  const result = await runOnRtl(model, samples.flat(), {
    engine,
    clockMHz,
    board: row.slowMemory ? slowBoard : board,
  });

  const expected = samples.flatMap((inputs) => runReference(graph, inputs));
  const mismatch = findMismatch(graph, expected, result.outputs);
  if (mismatch) throw new Error(`${row.network} on ${row.engine} is not exact: ${JSON.stringify(mismatch)}`);
  const { macs, predictedCycles, predictedDdrBytes, cpuMs } = model.report;
  const { cycles, ddrBytes } = result;
  const fcMacs = model.report.layers.reduce((sum, layer) => sum + (layer.op === 'fc' ? layer.macs : 0), 0);
  return {
    platform: model.platform,
    macs,
    fcMacs,
    cycles,
    predictedCycles,
    ddrBytes,
    predictedDdrBytes,
    cpuMs,
  };
}

const row = ALL_ROWS[Number(process.argv[2])];
const subject = await subjectOf(row);
const { model } = subject;

// Cycles are deterministic, so an interrupted table need not simulate a program on the same RTL again.
const simulator = await simulatorFor(model.platform);
const { constants } = decodeRecord('header', model.bytes);
const key = createHash('sha256')
  .update(JSON.stringify([row, simulator, model.platform, { ...model.report, layers: [] }]))
  .update(model.bytes.subarray(HEADER_BYTES, constants.offset + constants.bytes))
  .digest('hex');
const kept = cacheFolder('performance', `${key.slice(0, 24)}.json`);
if (!existsSync(kept)) {
  const measurement = await measure(row, subject);
  mkdirSync(dirname(kept), { recursive: true });
  writeFileSync(kept, JSON.stringify(measurement));
}
console.log(readFileSync(kept, 'utf8'));
