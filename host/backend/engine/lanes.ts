/** Chooses how a tile's pixels are dealt to the lanes of the array. */
import { activationBanks, WORD_BYTES, type Engine } from '../../../hw-design/interface/engines.js';

export interface LaneProblem {
  rows: number;
  columns: number;
  /** Bytes on chip between the inputs of neighbouring outputs, along a row and down a column. */
  pixelBytes: number;
  rowBytes: number;
  /** Bytes of the window that the last lane needs, counting any misalignment of the first. */
  tailBytes: number;
  outputStep: number;
  /** Each row of results follows straight on from the one before. */
  outputIsDense: boolean;
}

export interface LanePlan {
  lanes: number;
  /** Columns that the lanes walk: more than there are, where each row has to start a new group. */
  walkedColumns: number;
  groups: number;
}

/**
 * All lanes read from one window of the activation buffer, so a group can run on into the next row only if
 * that row's inputs are near enough, and its results follow on.
 */
export function planLanes(problem: LaneProblem, engine: Engine): LanePlan {
  const { rows, columns, pixelBytes, rowBytes } = problem;
  const banks = activationBanks(engine);
  const room = banks * WORD_BYTES - problem.tailBytes;
  const widest = resultsCollide(problem.outputStep, banks, engine) ? 1 : engine.pixels;

  const lanes = Math.min(widest, columns, Math.floor(room / pixelBytes) + 1);
  const groupsInRow = Math.ceil(columns / lanes);
  let best: LanePlan = { lanes, walkedColumns: groupsInRow * lanes, groups: rows * groupsInRow };

  const skipped = rowBytes - columns * pixelBytes;
  if (!problem.outputIsDense || pixelBytes + skipped < 0) return best;
  for (let across = widest; across > 1; across--) {
    const groups = Math.ceil((rows * columns) / across);
    if (groups >= best.groups) break;
    const spanned = (across - 1) * pixelBytes + Math.ceil((across - 1) / columns) * Math.max(skipped, 0);
    if (spanned <= room) best = { lanes: across, walkedColumns: columns, groups };
  }
  return best;
}

/** The results of one cycle must go to different banks. */
function resultsCollide(outputStep: number, banks: number, engine: Engine): boolean {
  for (let apart = 1; apart < engine.outputPixels; apart++)
    if ((apart * outputStep) % banks === 0) return true;
  return false;
}
