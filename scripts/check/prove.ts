/** Runs every bus proof, the deep ones too. Takes the names of modules, to run only theirs. */
import { ZynapseError } from '../../host/base/errors.js';
import {
  deepChecks,
  describeCheck,
  mutationCheck,
  quickChecks,
  type Check,
} from '../../hw-design/formal/checks.js';
import { PROOFS, type Proof } from '../../hw-design/formal/proofs.js';
import { solve } from './solve-proofs.js';

function findProof(module: string): Proof {
  const proof = PROOFS.find((candidate) => candidate.module === module);
  if (proof) return proof;
  throw new ZynapseError(
    `${module} has no proof. Choose from ${PROOFS.map((known) => known.module).join(', ')}.`,
  );
}

function checksOf(proof: Proof): Check[] {
  // The tests show that yosys-smtbmc catches these faults. This shows that PDR does.
  const mutants = proof.mutations.map((mutation): Check => ({
    ...mutationCheck(proof, mutation),
    method: 'pdr',
  }));
  return [...quickChecks(proof), ...deepChecks(proof), ...mutants];
}

try {
  const names = process.argv.slice(2);
  for (const check of (names.length > 0 ? names.map(findProof) : PROOFS).flatMap(checksOf)) {
    const start = performance.now();
    const { result, log } = solve(check);
    const passed = result === (check.mutation ? 'broken' : 'holds');
    const seconds = ((performance.now() - start) / 1000).toFixed(1);
    console.log(`${passed ? 'ok    ' : 'FAILED'} ${describeCheck(check)}: ${result} (${seconds} s)`);
    if (passed) continue;
    console.log(log);
    process.exitCode = 1;
  }
} catch (error) {
  if (!(error instanceof ZynapseError)) throw error;
  console.error(error.message);
  process.exitCode = 1;
}
