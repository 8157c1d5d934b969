/** What a segment is lowered to: layers, which the scheduler tiles, and work that has a plan of its own. */
import type { CellFormats } from '../../graph/lstm.js';
import type { LstmNode } from '../../graph/operators/lstm.js';
import { inputsOf, type EngineLayer, type Filter, type View } from './layer.js';

/** An LSTM's steps, one after the other. The sums over its input have been made for all of them. */
export interface Recurrence extends Pick<LstmNode, 'reverse' | 'result'> {
  kind: 'recurrence';
  nodes: number[];
  /** Those sums, as `gateSums`. */
  input: View;
  output: View;
  /** The hidden state and the cell's high bytes, where tensors give them. */
  given: View[];
  /** Where the state is carried from run to run. Each plane has `STATE_WORDS` words. */
  carried?: View;
  /** Offset among the constants of the initial state, which lies alike. */
  initialOffset: number;
  /** The recurrent matrix, and the one row of parameters that all its planes share. */
  matrix: Filter;
  parameters: Filter;
  formats: CellFormats;
}

/** The hidden state, then the cell's low and high bytes. */
export const STATE_WORDS = 3;

/** An FC layer that fetches only the weights of inputs that are not at the zero point. */
export interface SkippingFc extends Pick<
  EngineLayer,
  'nodes' | 'input' | 'output' | 'padValue' | 'zeroPoint' | 'clamp'
> {
  kind: 'skippingFc';
  filter: Filter;
}

/** It has both buffers to itself, and its tensors are in DDR. */
export type Solo = Recurrence | SkippingFc;

export type Task = EngineLayer | Solo;

export function isSolo<Other extends object>(task: Solo | Other): task is Solo {
  return 'kind' in task;
}

export function viewsOf(task: Task): View[] {
  if (!isSolo(task)) return [...inputsOf(task), task.output];
  return [task.input, ...(task.kind === 'recurrence' ? task.given : []), task.output];
}

export function filtersOf(task: Task): Filter[] {
  if (!isSolo(task)) return task.parts.map((part) => part.filter);
  return task.kind === 'recurrence' ? [task.parameters, task.matrix] : [task.filter];
}

/** Solos, and the runs of layers between them. A storage that two of these touch is sent to DDR. */
export function splitAtSolos(tasks: readonly Task[]): (EngineLayer[] | Solo)[] {
  const pieces: (EngineLayer[] | Solo)[] = [];
  const firstPieces = new Map<View['storage'], number>();
  for (const task of tasks) {
    const last = pieces.at(-1);
    if (isSolo(task)) pieces.push(task);
    else if (Array.isArray(last)) last.push(task);
    else pieces.push([task]);

    for (const { storage } of viewsOf(task)) {
      if (!firstPieces.has(storage)) firstPieces.set(storage, pieces.length);
      storage.inDdr ||= isSolo(task) || firstPieces.get(storage) !== pieces.length;
    }
  }
  return pieces;
}
