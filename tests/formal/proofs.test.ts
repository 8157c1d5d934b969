import { describe, expect, test } from 'vitest';
import { describeCheck, mutationCheck, quickChecks } from '../../hw-design/formal/checks.js';
import { PROOFS } from '../../hw-design/formal/proofs.js';
import { solve } from '../../scripts/check/solve-proofs.js';

describe.each(PROOFS)('$module', (proof) => {
  for (const check of quickChecks(proof)) {
    test(describeCheck(check), () => {
      const { result, log } = solve(check);
      expect(result, log).toBe('holds');
    });
  }

  test.each(proof.mutations)('$rule catches $fault', (mutation) => {
    const { result, log } = solve(mutationCheck(proof, mutation));
    expect(result, log).toBe('broken');
  });
});

test('a rule that does not exist is an error, not an empty proof', () => {
  const [check] = quickChecks(PROOFS[0]);
  expect(() => solve({ ...check, only: ['no_such_rule'] })).toThrow(/no_such_rule/);
});

test('a rule that is true but not inductive is not called proved', () => {
  const [check] = quickChecks(PROOFS[0]);
  expect(solve({ ...check, except: [] }).result).toBe('undecided');
});
