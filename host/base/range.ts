/** From `start` up to but excluding `end`. */
export interface Range {
  start: number;
  end: number;
}

export function range(start: number, end: number): Range {
  return { start, end };
}

export function length({ start, end }: Range): number {
  return end - start;
}

/** Equal pieces of at most `most`. */
export function pieces(total: number, most: number): Range[] {
  const size = Math.ceil(total / Math.ceil(total / most));
  return Array.from({ length: Math.ceil(total / size) }, (_, index) =>
    range(index * size, Math.min(total, (index + 1) * size)),
  );
}

export function overlap(a: Range, b: Range): Range {
  return range(Math.max(a.start, b.start), Math.min(a.end, b.end));
}

export function rangeHull(a: Range, b: Range | undefined): Range {
  return b ? range(Math.min(a.start, b.start), Math.max(a.end, b.end)) : a;
}
