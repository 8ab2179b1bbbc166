// Samples the functions of an element along each of its sides, as they would lie on an edge of a mesh. Comparing these
// traces from the two sides of the edge shows whether the element is continuous.

import { largestMagnitude, times } from '../../base/arrays.js';
import { memoize, memoizePerObject } from '../../base/cache.js';
import { tabulate } from '../../core/element.js';
import { singleCell, type Mesh } from '../../core/mesh/mesh.js';
import { addScaledVector, distanceBetween, fractionAlong, leftOf, type Point } from '../../core/mesh/point.js';
import { CORNERS, pointOnSide, sideEnds, type CellKind } from '../../core/mesh/reference-cell.js';
import { brokenLineRule } from '../../core/quadrature.js';
import { functionLabel, isFunctional, nodeText, slotOf, type Dof } from '../dofs.js';
import type { Element } from '../element.js';
import { elementOnCell } from '../on-cells.js';

/** The edge is integrated in this many equal parts, so that kinks at halves and thirds do no harm. */
const EDGE_PARTS = 6;
const GAUSS_POINTS_PER_PART = 11;
const EDGE_BREAKS = times(EDGE_PARTS + 1, (k) => k / EDGE_PARTS);
export const EDGE_RULE = brokenLineRule(EDGE_BREAKS, GAUSS_POINTS_PER_PART);
/** The shares of the edge's length at which a trace is sampled. */
const SAMPLE_POSITIONS = [0, ...EDGE_RULE.points, 1];

/** The test edge runs from the origin to here. It has the length 1, and a direction that is special to no element. */
const TEST_EDGE: Point = [0.96, 0.28];
/** The test cells on its two sides are sheared by these amounts, so that neither has a special angle. */
const SHEAR = { left: 0.13, right: -0.21 };

/** The far corner of a general quadrilateral is moved by about these shares of its sides. */
const TAPER = { left: 0.17, right: -0.11 };

/** The side of the test edge on which a cell lies. A cell on the right runs along the edge backward. */
type Hand = keyof typeof SHEAR;

/** One function along the test edge. */
export interface FunctionTrace {
  readonly dof: Dof;
  /** The dof's kind and position on the edge, by which a neighbour could share it. Undefined for a dof off the edge. */
  readonly slot?: ReturnType<typeof slotOf>;
  /** The dof in words. */
  readonly label: string;
  /** The values at the edge's start, at the points of `EDGE_RULE`, and at its end. */
  readonly values: Float64Array;
}

/** One side of an element, laid on the test edge. */
export interface SideTraces {
  readonly element: Element;
  /** The side in words, as in "side from (0, 0) to (1, 0)". */
  readonly label: string;
  /** The functions whose dofs lie on the side, and any others that are not 0 there. */
  readonly functions: readonly FunctionTrace[];
}

/** The quadrilaterals on which an unmapped element is tried. Any other element is tried on affine cells. */
export type TestShape = 'general' | 'parallelogram';

/** The traces on each side of an element, for a cell on the left of the edge and for one on its right. */
export function sideTracesOf(element: Element, shape: TestShape = 'general'): Record<Hand, SideTraces[]> {
  return tracesOnTestCells(element)(shape === 'general' && element.cell === 'quad' && element.onCells !== undefined);
}

const tracesOnTestCells = memoizePerObject((element: Element) =>
  memoize((isTapered: boolean) => {
    const onHand = (hand: Hand): SideTraces[] =>
      CORNERS[element.cell].map((_, side) => {
        const cell = testCell(element.cell, side, hand, isTapered ? TAPER[hand] : 0);
        // The functions of a harmonic element, which come from `solving` the equation, differ only inside each cell.
        const onCell = element.fitting?.solving ? element : elementOnCell(element, cell);
        return { ...sampleSide(onCell, side, hand === 'right'), element };
      });
    return { left: onHand('left'), right: onHand('right') };
  }),
);

/** A quadrilateral with no parallel sides. */
export const GENERAL_QUADRILATERAL = testCell('quad', 0, 'left', TAPER.left);

/** The traces of a mapped element on one side. A cell that `isReversed` runs along the edge backward. */
export function sampleSide(element: Element, side: number, isReversed: boolean): SideTraces {
  const { cell, size, dofs, skeleton, tolerance } = element;
  const points = SAMPLE_POSITIONS.map((t) => pointOnSide(cell, side, isReversed ? 1 - t : t));
  const table = tabulate(element, points);
  const functions: FunctionTrace[] = [];
  dofs.forEach((dof, i) => {
    const onSide = element.onSide[side].find((entry) => entry.i === i);
    const values = Float64Array.from(points, (_, q) => table[3 * (q * size + i)]);
    if (!onSide && largestMagnitude(values) <= tolerance) return;
    const label = isFunctional(dof) ? functionLabel(dof) : `bubble ${i - element.nodes.length + 1}`;
    const slot = onSide && slotOf({ ...skeleton[i], t: onSide.t }, isReversed);
    functions.push({ dof, slot, label, values });
  });
  return { element, functions, label: `side from ${sideEnds(cell, side).map(nodeText).join(' to ')}` };
}

/**
 * A mesh of one cell with one of its sides on the test edge. With no `taper` it is an affine image of the reference
 * cell.
 */
function testCell(kind: CellKind, side: number, hand: Hand, taper: number): Mesh {
  const [from, to] = sideEnds(kind, side);
  const leftNormal: Point = [-TEST_EDGE[1], TEST_EDGE[0]];
  const atCoordinates = (along: number, height: number): Point =>
    addScaledVector(addScaledVector([0, 0], TEST_EDGE, along), leftNormal, height);
  const corners = CORNERS[kind].map((corner) => {
    const affineHeight = leftOf(from, to, corner) / distanceBetween(from, to);
    const fraction = fractionAlong(from, to, corner);
    const height = affineHeight * (1 + taper * fraction);
    const along = fraction * (1 + (taper * affineHeight) / 2) + SHEAR[hand] * height;
    return hand === 'left' ? atCoordinates(along, height) : atCoordinates(1 - along, -height);
  });
  return singleCell(corners);
}
