import { numberText } from '../expression/print.js';
import { CORNERS, sideEnds, type CellKind, type Point } from '../mesh/cell.js';
import { perElement, type Element } from './element.js';

/** Points of a reference cell closer than this are one point. */
export const SAME_POINT = 1e-9;

/** A node a fraction t along a side. A corner is the start, t = 0, of its side. */
export interface RimPlace {
  readonly side: number;
  readonly t: number;
}

export interface Layout {
  /** The place of each function that neighbouring cells share. */
  readonly rim: readonly RimPlace[];
  /** For each side, the functions whose nodes are on it, its ends included. */
  readonly onSide: readonly (readonly number[])[];
}

export function samePoint(a: Point, b: Point): boolean {
  return Math.hypot(a[0] - b[0], a[1] - b[1]) < SAME_POINT;
}

export function nodeText([x, y]: Point): string {
  return `(${numberText(x)}, ${numberText(y)})`;
}

export function rimPlace(kind: CellKind, [x, y]: Point): RimPlace | undefined {
  for (let side = 0; side < CORNERS[kind].length; side++) {
    const [[x0, y0], [x1, y1]] = sideEnds(kind, side);
    const [dx, dy] = [x1 - x0, y1 - y0];
    const t = ((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy);
    if (t > -SAME_POINT && t < 1 - SAME_POINT && samePoint([x, y], [x0 + t * dx, y0 + t * dy])) {
      return { side, t: t < SAME_POINT ? 0 : t };
    }
  }
  return undefined;
}

export const layoutOf = perElement(({ cell, nodes }: Element): Layout => {
  const rim = nodes.flatMap((node) => rimPlace(cell, node) ?? []);
  const sides = CORNERS[cell].length;
  const onSide = CORNERS[cell].map((_, s) =>
    rim.flatMap(({ side, t }, i) => (side === s || (t === 0 && side === (s + 1) % sides) ? [i] : [])),
  );
  return { rim, onSide };
});
