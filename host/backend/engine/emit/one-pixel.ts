import { COMPUTE_FIELDS } from '../../../../hw-design/interface/descriptors.js';
import { WORD_BYTES } from '../../../../hw-design/interface/engines.js';
import type { Compute } from '../../../package/fabric/descriptor.js';

const ZEROS = Object.fromEntries(Object.keys(COMPUTE_FIELDS).map((name) => [name, 0])) as Compute;

/** A compute descriptor for a vector: one pixel, whose input planes are a word each unless `fields` say more. */
export function onePixel(fields: Partial<Compute>): Compute {
  return {
    ...ZEROS,
    lanes: 1,
    groups: 1,
    outputPlanes: 1,
    inputPlanes: 1,
    passes: 1,
    kernelRows: 1,
    kernelColumns: 1,
    poolRows: 1,
    poolColumns: 1,
    inputPlanePitch: 1,
    inputRows: 1,
    inputRowBytes: WORD_BYTES,
    strideX: WORD_BYTES,
    endX: WORD_BYTES,
    wrapX: WORD_BYTES,
    strideY: 1,
    endY: 1,
    outputStep: 1,
    outputPlanePitch: 1,
    ...fields,
  };
}
