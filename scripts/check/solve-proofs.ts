/** Turns one proof into a solver's input with Yosys, and runs the solver. */
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { ZynapseError } from '../../host/base/errors.js';
import { packagePath } from '../../host/base/package-root.js';
import { rtlSources } from '../../host/deploy/rtl-sources.js';
import type { Check } from '../../hw-design/formal/checks.js';
import type { Mutation } from '../../hw-design/formal/proofs.js';

export interface Verdict {
  /** `broken` means a trace from reset; `undecided`, a failed induction step or a time-out. */
  result: 'holds' | 'broken' | 'undecided';
  log: string;
}

function run(command: string, args: string[], folder: string, seconds: number): string {
  const options = { cwd: folder, encoding: 'utf8', timeout: seconds * 1000 } as const;
  const { error, status, stdout, stderr } = spawnSync(command, args, options);
  const code = (error as NodeJS.ErrnoException | undefined)?.code;
  if (code === 'ENOENT') throw new ZynapseError(`${command} is not installed. Run \`npm run setup\`.`);
  if (command === 'yosys' && status !== 0) throw new ZynapseError(`Yosys cannot read the proof:\n${stderr}`);
  return `${stdout}${stderr}${code === 'ETIMEDOUT' ? `\nNo answer within ${seconds} s.` : ''}`;
}

function mutate(source: string, { module, from, to }: Mutation): string {
  const mutant = source.replace(from, to);
  if (mutant !== source) return mutant;
  throw new ZynapseError(`${module} no longer holds ${from}. Update its mutation in formal/proofs.ts.`);
}

/** Copies what the proof reads into the folder, and returns the names, packages first. */
function stageSources({ proof, mutation }: Check, folder: string): string[] {
  const modules = ['zyn_pkg', 'zyn_types', proof.module, ...proof.uses];
  const checkers = packagePath('hw-design', 'formal', 'checkers');
  const paths = [
    ...rtlSources().filter((path) => modules.includes(basename(path, '.sv'))),
    ...readdirSync(checkers).map((name) => join(checkers, name)),
    packagePath('hw-design', 'formal', 'proofs', `${proof.module}_proof.sv`),
  ];
  return paths.map((path) => {
    const source = readFileSync(path, 'utf8');
    const isMutated = basename(path, '.sv') === mutation?.module;
    writeFileSync(join(folder, basename(path)), isMutated ? mutate(source, mutation) : source);
    return basename(path);
  });
}

function selectRules({ only, except = [] }: Check): string[] {
  const cellOf = (rule: string): string => `c:${rule}.rule`;
  // A misspelt rule must not leave a proof with nothing to prove.
  const exist = (only ?? except).map((rule) => `select -assert-count 1 ${cellOf(rule)}`);
  const removal = only
    ? [`chformal -assert -remove t:$assert ${only.map((rule) => `${cellOf(rule)} %d`).join(' ')}`]
    : except.map((rule) => `chformal -assert -remove ${cellOf(rule)}`);
  return [...exist, ...removal];
}

function yosysScript(check: Check, sources: string[]): string {
  const { proof, portBytes, method } = check;
  const top = `${proof.module}_proof`;
  const toGates = ['techmap', 'opt -fast -keepdc', 'dffunmap', 'setundef -anyseq', 'aigmap', 'opt_clean'];
  const usesAbc = method === 'pdr' || method === 'steady';
  return [
    // Yosys cannot read the RTL's own assertions. The proofs are of the logic that is synthesised.
    `read_verilog -sv -formal -DSYNTHESIS ${sources.join(' ')}`,
    ...(proof.widthParameter ? [`chparam -set ${proof.widthParameter} ${portBytes} ${top}`] : []),
    ...(method === 'steady' ? [`chparam -set STEADY 1 ${top}`] : []),
    `hierarchy -check -top ${top}`,
    'proc',
    'flatten',
    'check -assert',
    ...selectRules(check),
    'opt_clean',
    'memory_collect',
    'memory_map',
    'opt -fast -keepdc',
    'dffunmap',
    ...(usesAbc ? [...toGates, 'write_aiger -zinit model.aig'] : ['write_smt2 model.smt2']),
  ].join('; ');
}

function runSmtbmc({ method, depth, timeoutSeconds }: Check, folder: string): Verdict {
  // z3 has a limit of its own, so that it ends even if yosys-smtbmc is stopped first.
  const solver = ['-s', 'z3', '-S', `-T:${timeoutSeconds}`, '--unroll', '--logic', 'QF_BV'];
  const smtbmc = (...mode: string[]): string => {
    const args = [...solver, '--noprogress', '-t', String(depth), ...mode, 'model.smt2'];
    return run('yosys-smtbmc', args, folder, timeoutSeconds);
  };
  // --presat fails where the assumptions contradict each other, and so would prove anything.
  let log = smtbmc('--presat');
  if (log.includes('Assert failed')) return { result: 'broken', log };
  if (method === 'induction' && log.includes('Status: PASSED')) log = smtbmc('-i');
  return { result: log.includes('Status: PASSED') ? 'holds' : 'undecided', log };
}

function runAbc({ method, depth, timeoutSeconds }: Check, folder: string): Verdict {
  // Without abstraction (-t), PDR can lose itself in the address counters.
  const engine = method === 'pdr' ? 'pdr -t' : `dc2; bmc3 -F ${depth}`;
  const script = `read model.aig; fold; strash; scorr; ${engine} -T ${timeoutSeconds}`;
  const log = run('yosys-abc', ['-c', script], folder, timeoutSeconds);
  if (log.includes('was asserted')) return { result: 'broken', log };
  const success = method === 'pdr' ? 'Property proved' : `No output asserted in ${depth} frames`;
  return { result: log.includes(success) ? 'holds' : 'undecided', log };
}

export function solve(check: Check): Verdict {
  const folder = mkdtempSync(join(tmpdir(), 'zynapse-proof-'));
  try {
    const script = yosysScript(check, stageSources(check, folder));
    run('yosys', ['-q', '-p', script], folder, check.timeoutSeconds);
    const usesSmtbmc = check.method === 'induction' || check.method === 'bounded';
    return usesSmtbmc ? runSmtbmc(check, folder) : runAbc(check, folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
