/** What the charts share. */

export const COLOURS = {
  blue: '#3b7dbd',
  lightBlue: '#9cc3e6',
  green: '#3f9b6b',
  lightGreen: '#bfe0c5',
  orange: '#e58a2f',
  yellow: '#e8c547',
  red: '#cf4f45',
  purple: '#8e6bb8',
  teal: '#3aa6a6',
  grey: '#aab3bc',
  ink: '#1f2933',
};

export const MARGINS = { left: 96, right: 70 };

/** An element and not markup, so that a model's names stay text. */
function tooltipOf([title, ...lines]: string[]): HTMLElement {
  const box = document.createElement('div');
  box.appendChild(document.createElement('strong')).textContent = title;
  for (const line of lines) box.appendChild(document.createElement('div')).textContent = line;
  return box;
}

interface Hovered {
  dataIndex: number;
}

/** A tooltip for a series, or for an axis, whose points stand for `items`. */
export function tooltipFor<Item>(
  items: Item[],
  linesOf: (item: Item) => string[],
): { confine: true; formatter: (hovered: Hovered | Hovered[]) => HTMLElement } {
  return { confine: true, formatter: (hovered) => tooltipOf(linesOf(items[[hovered].flat()[0].dataIndex])) };
}

export function titled(
  name: string,
  nameGap: number,
): { name: string; nameLocation: 'middle'; nameGap: number } {
  return { name, nameLocation: 'middle', nameGap };
}
