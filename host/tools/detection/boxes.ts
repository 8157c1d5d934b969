/** A rectangle from its top left corner. */
export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

/** An object in a picture. `index` is its class. */
export interface LabelledBox extends Box {
  index: number;
}

export interface Detection extends LabelledBox {
  score: number;
}

/** Intersection over union: 0 for boxes that are apart or empty, and 1 for equal ones. */
export function iou(a: Box, b: Box): number {
  const width = Math.min(a.x + a.width, b.x + b.width) - Math.max(a.x, b.x);
  const height = Math.min(a.y + a.height, b.y + b.height) - Math.max(a.y, b.y);
  if (!(width > 0 && height > 0)) return 0;
  const intersection = width * height;
  return intersection / (a.width * a.height + b.width * b.height - intersection);
}
