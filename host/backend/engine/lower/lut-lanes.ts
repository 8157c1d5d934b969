/** Chooses how a dense filter uses the LUT lanes. */
import {
  arrayPlanes,
  LUT_SUM_BITS,
  weightRows,
  WORD_BYTES,
  type Engine,
} from '../../../../hw-design/interface/engines.js';
import { codebookOf } from '../../../graph/codebook.js';
import type { Weighted } from '../../../graph/graph.js';
import { turnRows, type FilterShape, type LutForm } from '../../../package/fabric/filter.js';
import { withLutPlanes } from '../../../package/fabric/lut-planes.js';
import type { KernelShape } from '../../../package/fabric/weight-layout.js';

/** Of an activation less its zero point. */
const LARGEST_OPERAND = 255;

/** So many steps of weights of 1 cannot overflow a sum. */
const MOST_NARROW_STEPS = Math.floor(2 ** (LUT_SUM_BITS - 1) / (WORD_BYTES * LARGEST_OPERAND));

/** The fewest bits that the lanes can take these weights in. Narrow ones all have one size, apart from 0. */
function narrowest(
  node: Weighted,
  shape: KernelShape,
  { runs }: FilterShape,
): Pick<LutForm, 'lutBits' | 'lutScale'> {
  const values = codebookOf(node, 3) ?? [];
  const sizes = new Set(values.filter((value) => value !== 0).map(Math.abs));
  if (sizes.size !== 1 || runs.some((run) => run.planeRows - 1 > MOST_NARROW_STEPS))
    return { lutBits: 8, lutScale: 0 };
  // What a step has no input or output for is filled with zeros.
  const fillsSteps = [shape.inputs, shape.outputs].every(
    (channels) => (channels / shape.groups) % WORD_BYTES === 0,
  );
  return { lutBits: fillsSteps && !values.includes(0) ? 1 : 2, lutScale: [...sizes][0] };
}

/** Undefined if the slices alone do as well, or if the weight buffer is too small. */
export function lutFormOf(
  node: Weighted,
  shape: KernelShape,
  filter: FilterShape,
  engine: Engine,
): LutForm | undefined {
  const slices = arrayPlanes(engine);
  if (filter.kind !== 'dense' || filter.runs.some((run) => run.advances)) return undefined;
  const form: LutForm = { kind: 'luts', slices, ...narrowest(node, shape, filter) };
  const { runs } = withLutPlanes(filter, form);
  // As for pairs, there must be room to load one turn while the array works on another.
  const hasRoom = runs.every((run) => slices * turnRows(run) <= weightRows(engine));
  return hasRoom && runs.some((run) => run.lutPlanes) ? form : undefined;
}
