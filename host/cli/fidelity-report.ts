/** How near each output comes to the original model's. */
import { plural } from '../base/format.js';
import type { Fidelity } from '../graph/graph.js';
import type { Package } from '../package/package.js';

export function fidelityLines({ outputs }: Package): string[] {
  if (outputs.every(({ fidelity }) => !fidelity)) return [`Fidelity: ${NOT_MEASURED}.`];
  return outputs.map(
    ({ name, fidelity }) => `Fidelity of "${name}": ${fidelity ? describeFidelity(fidelity) : NOT_MEASURED}.`,
  );
}

const NOT_MEASURED = 'not measured, which takes a float model and real samples';

function describeFidelity({ partSnrDb, peakSnrDb, samples, heldOut }: Fidelity): string {
  const peaks = peakSnrDb === undefined ? '' : ` and ${peakSnrDb} dB at its peaks`;
  const source = heldOut
    ? plural(samples, 'held-out sample')
    : `${samples} of the samples that set the ranges`;
  return `${partSnrDb} dB in its worst part${peaks}, on ${source}`;
}

/** `snrDb` is null where nothing was measured. */
export function fidelityFields({ outputs }: Package): object[] {
  return outputs.map(({ name, fidelity }) => ({ name, snrDb: null, ...fidelity }));
}
