/** Errors on their way back, as layers that are not placed yet, so that their output stage can do the next thing too. */
import type { TensorId } from '../../graph/graph.js';
import { clampTo, FULL_RANGE } from '../../graph/quantisation.js';
import type { MapShape } from '../../graph/shape.js';
import type { EngineLayer, View } from '../engine/layer.js';
import type { Sums } from '../engine/lower/weighted.js';
import { batchView, sampleShape } from './batch.js';
import type { TrainingContext } from './context.js';
import { ERROR_RANGE, type Derivative } from './derivatives.js';

/** Errors in memory. One step stands for `scale` of the loss's derivative by a stored value, at gains of 1. */
export interface Errors {
  view: View;
  scale: number;
}

/** A layer that would give errors. */
export interface Term {
  node: number;
  /** Of one sample's results. */
  shape: MapShape;
  input: View;
  /** Absent where it would only copy its input. */
  sums?: Sums;
  /** Set where its sums are codes. */
  decode?: (code: number) => number;
  scale: number;
  /** Set where the firmware rescales its sums, and so can give them any scale. It is told which. */
  takeScale?: (scale: number) => void;
  /** What it adds to its own results, and the scale of the total. */
  addend?: { errors: Errors; totalScale: number };
}

export function termOf({ view, scale }: Errors, node: number, shape = sampleShape(view)): Term {
  return { node, shape, input: view, scale };
}

function isInMemory({ sums, decode, addend }: Term): boolean {
  return !sums && !decode && !addend;
}

/** The layers of the error pass. */
export class ErrorLayers {
  readonly layers: EngineLayer[] = [];
  private readonly terms = new Map<TensorId, Term[]>();

  constructor(readonly context: TrainingContext) {}

  /** A reader's share of a tensor's errors. */
  add(tensor: TensorId, term: Term): void {
    this.terms.set(tensor, [...(this.terms.get(tensor) ?? []), term]);
  }

  /** The sum of all shares. Each takes the ones before it as its residual. */
  total(tensor: TensorId): Term {
    const terms = this.terms.get(tensor)!.toSorted((a, b) => Number(isInMemory(b)) - Number(isInMemory(a)));
    const totalScale = Math.hypot(...terms.map(({ scale }) => scale));
    for (const term of terms.filter(({ takeScale }) => takeScale)) {
      term.takeScale!(totalScale);
      term.scale = totalScale;
    }
    return terms
      .map((term) => ({ ...term, takeScale: undefined }) as Term)
      .reduce((sum, term) => ({ ...term, addend: { errors: this.place(sum), totalScale } }));
  }

  place(term: Term): Errors {
    const { decode = (value) => value, addend, scale } = term;
    if (isInMemory(term)) return { view: term.input, scale };
    const total = addend?.totalScale ?? scale;
    const view = this.push(term, {
      residual: addend?.errors.view,
      table:
        term.decode || addend
          ? this.context.table(
              (value) => (decode(value) * scale) / total,
              (value) => (value * (addend?.errors.scale ?? 0)) / total,
              ERROR_RANGE,
            )
          : undefined,
    });
    return { view, scale: total };
  }

  /** A term times the derivative at each of `activations`. */
  times(errors: Term, derivative: Derivative, activations: View): Term {
    const term = this.withFreeResidual(errors);
    const { decode = (value) => value, node, shape, scale } = term;
    const errorCode = (value: number): number =>
      derivative.errorCode(clampTo(Math.round(decode(value)), ERROR_RANGE));
    const table = this.context.table(errorCode, derivative.activationCode, FULL_RANGE);
    const input = this.push(term, { residual: activations, table });
    return { node, shape, input, decode: derivative.decode, scale: scale * derivative.factor };
  }

  /** The same errors, from a layer that adds nothing. */
  withFreeResidual(term: Term): Term {
    return term.addend ? termOf(this.place(term), term.node, term.shape) : term;
  }

  private push({ node, shape, input, sums }: Term, stage: Pick<EngineLayer, 'residual' | 'table'>): View {
    const output = batchView(shape);
    this.layers.push({ nodes: [node], input, output, ...(sums ?? this.context.copy(input)), ...stage });
    return output;
  }
}
