import { checkLimit, LIMITS } from '../limits.js';
import type { Value } from './view.js';

/** Counts a file's constants, so that a few bytes of it cannot ask for one large constant after another. */
export class FoldingBudget {
  private readonly counted = new WeakSet<object>();
  private elements = 0;

  constructor(private readonly fileName: string) {}

  spend(value: Value): void {
    if (value.kind !== 'constant' || this.counted.has(value.values)) return;
    this.counted.add(value.values);
    this.elements += value.values.length;
    checkLimit(this.fileName, this.elements, LIMITS.constantElements, 'elements in its constants');
  }
}
