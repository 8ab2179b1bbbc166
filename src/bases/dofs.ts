// Degrees of freedom in Ciarlet's sense: each is a linear functional, such as a value, a derivative or a moment, and
// belongs to a vertex, an edge or the cell.

import { times } from '../base/arrays.js';
import type { SharedDof } from '../core/element.js';
import { endOfFacet, type Mesh } from '../core/mesh/mesh.js';
import type { Point } from '../core/mesh/point.js';
import { CORNERS, placeOnSide, SAME_POINT, type CellKind, type SidePlace } from '../core/mesh/reference-cell.js';
import { numberText } from '../formula/print.js';
import type { Expression } from '../formula/tree.js';

/** What a functional can take of a function. On a cell of the mesh, the derivatives are in its x and y. */
export const DERIVATIVES = ['value', 'dx', 'dy', 'dxx', 'dxy', 'dyy'] as const;
export type Derivative = (typeof DERIVATIVES)[number] | 'normal';

export interface Functional {
  readonly derivative: Derivative;
  /** The reference point at which it is taken. For a moment, this is the middle of its edge or cell. */
  readonly point: Point;
  /** It is set if the functional is a weighted mean over its edge or cell, and not taken at a point. */
  readonly moment?: Moment;
  /**
   * It is set for the coefficient of a B-spline. That equals the value at the point for a linear function, and
   * for no other.
   */
  readonly isControlPoint?: boolean;
  /**
   * For a node whose function stands in a definition's list of `functions`, or is the image of one under a symmetry of
   * the cell: the index in that list.
   */
  readonly listedAt?: number;
  /**
   * At a high degree, the solver uses well-placed nodes. For such a node, this is the written functional that it
   * replaces.
   */
  readonly replaces?: FunctionalDof;
  /**
   * For such a node on an edge: how its value follows from boundary data, so that u along the edge is the one that the
   * written functionals would give. The first and the last of the points are the ends of the edge.
   */
  readonly dataSamples?: WeightedPoints;
}

/** A functional as a quadrature: the sum, over some reference points, of a weight times its derivative there. */
export interface WeightedPoints {
  readonly points: readonly Point[];
  readonly weights: readonly number[];
}

/**
 * A functional that is spread over an edge or the cell. Those of one derivative on one edge, or in the cell, are a
 * family. The solver may use combinations of the ones that were written, which are better conditioned.
 */
export type Moment = WeightedMean | ModalCoefficient;

interface FamilyMember {
  /** Whether it gives 1 for the constant function 1. Otherwise it gives 0. */
  readonly hasMean: boolean;
  readonly family: MomentFamily;
  /** Its place in the family. */
  readonly rank: number;
  /** On an edge: the combination of the family's moments that this one is when the edge is run the other way. */
  readonly mirror: readonly number[];
}

/** The mean of a weight times the derivative. */
export interface WeightedMean extends FamilyMember {
  /** The recombined weight. Along an edge it is a formula in x, which stands for the fraction of the edge's length. */
  readonly weight: Expression;
  /** The weight that the author wrote in this place of the family. */
  readonly written: WrittenWeight;
}

/** The coefficient that a modal function, such as a hierarchical or a Bernstein one, has in the interpolant of u. */
export interface ModalCoefficient extends FamilyMember {
  /** On an edge, the points run from one end to the other, and lie symmetrically. */
  readonly samples: WeightedPoints;
}

export interface WrittenWeight {
  readonly formula: Expression;
  readonly text: string;
}

/** The matrices between the moments of a family and those that were written. */
export interface MomentFamily {
  /** Moment k is Σⱼ fromWritten[k][j]·(written moment j). */
  readonly fromWritten: readonly (readonly number[])[];
  /** The inverse of `fromWritten`. */
  readonly toWritten: readonly (readonly number[])[];
}

/**
 * A functional, and the entity that it belongs to. Neighbouring cells share the dofs of a vertex or an edge, which make
 * up the skeleton. Those of the cell are interior. A bubble has no functional, and its dof is just its coefficient.
 */
export type Dof = SkeletonDof | ({ readonly entity: 'cell' } & Partial<Functional>);

/** A dof of a vertex or an edge. That of a vertex lies at the start, t = 0, of its side. */
export interface SkeletonDof extends Functional, SidePlace {
  readonly entity: 'vertex' | 'edge';
}

export type FunctionalDof = Dof & Functional;

/** Whether a dof is anything but a bubble. */
export const isFunctional = (dof: Dof): dof is FunctionalDof => dof.point !== undefined;

/** Whether a dof is the value at a point. */
export const isNodal = ({ derivative, moment, isControlPoint }: Dof): boolean =>
  derivative === 'value' && !moment && !isControlPoint;

/** Whether a dof is the coefficient of a modal function. */
export const isModal = ({ moment }: Partial<Functional>): boolean => moment !== undefined && 'samples' in moment;

/** Whether a dof is a value or a mean, and so gives 1 for the constant function 1. Any other dof gives 0 for it. */
export const isValueOrMean = ({ derivative, moment }: Dof): boolean =>
  derivative === 'value' && (moment?.hasMean ?? true);

const ORDERS: Record<Derivative, number> = { value: 0, dx: 1, dy: 1, normal: 1, dxx: 2, dxy: 2, dyy: 2 };

/** How many times a derivative differentiates. */
export const orderOf = (derivative: Derivative): number => ORDERS[derivative];

/** Whether two dofs are moments of one family, on the same edge or both in the cell. */
export function isSameFamily(a: Dof, b: Dof): boolean {
  const sideOf = (dof: Dof): number | undefined => (dof.entity === 'cell' ? undefined : dof.side);
  return a.moment !== undefined && a.moment.family === b.moment?.family && sideOf(a) === sideOf(b);
}

/**
 * The dof that is the value at a reference point. It belongs to the vertex or the edge on which the point lies, if any.
 */
export function valueAtNode(kind: CellKind, point: Point): FunctionalDof {
  const place = placeOnSide(kind, point);
  if (!place) return { derivative: 'value', point, entity: 'cell' };
  return { derivative: 'value', point, ...place, entity: place.t === 0 ? 'vertex' : 'edge' };
}

/** What identifies a dof on an edge: its kind of functional, and the fraction along the edge at which it lies. */
export type Slot = Omit<SharedDof, 'side'>;

/** The slot of a dof. The neighbouring cell runs along their common edge the other way, and sees it `fromOtherEnd`. */
export function slotOf({ derivative, moment, t }: SkeletonDof, fromOtherEnd = false): Slot {
  return { kind: moment ? `${derivative} ${moment.rank}` : derivative, t: fromOtherEnd ? 1 - t : t };
}

export const isSameSlot = (a: Slot, b: Slot): boolean => a.kind === b.kind && Math.abs(a.t - b.t) < SAME_POINT;

/** A direction to which no edge of a regular mesh is at right angles. */
const FORWARD = [Math.cos(0.3), Math.sin(0.3)];

/**
 * Whether a facet, one side of one cell taken anticlockwise, runs against the direction of its edge, which is the one
 * with a positive component along `FORWARD`. Moments run along that direction, and normal derivatives point to its
 * right, so both cells must agree on it. It follows from the coordinates and not from the numbering, so that translates
 * of a cell have the same functions.
 */
export function runsBackward(mesh: Mesh, facet: number): boolean {
  const { points } = mesh;
  const from = 2 * mesh.corners[facet];
  const to = 2 * endOfFacet(mesh, facet);
  return FORWARD[0] * (points[to] - points[from]) + FORWARD[1] * (points[to + 1] - points[from + 1]) < 0;
}

/** For each side, the skeleton dofs that lie on it, those of both its ends included: the index i and the fraction t. */
export function dofsOnSides(kind: CellKind, skeleton: readonly SkeletonDof[]): { i: number; t: number }[][] {
  const sides = CORNERS[kind].length;
  return times(sides, (side) =>
    skeleton.flatMap(({ side: dofSide, t }, i) => {
      if (dofSide === side) return { i, t };
      const isAtEnd = t === 0 && dofSide === (side + 1) % sides;
      return isAtEnd ? { i, t: 1 } : [];
    }),
  );
}

/** The value at t of Lagrange's polynomial that is 1 at `nodes[k]` and 0 at the other nodes. */
export function cardinalAt(nodes: readonly number[], k: number, t: number): number {
  return nodes.reduce((product, node, j) => (j === k ? product : (product * (t - node)) / (nodes[k] - node)), 1);
}

/** The name that a basis file has for a kind of functional. */
export function nameOfFunctional(functional: Functional): string {
  const { derivative, moment, isControlPoint } = functional;
  if (isControlPoint || isModal(functional)) return 'coefficient';
  if (!moment) return derivative;
  return derivative === 'normal' ? 'normal_moment' : 'moment';
}

const SYMBOLS: Record<Derivative, string> = {
  value: '',
  dx: ' ∂/∂x',
  dy: ' ∂/∂y',
  dxx: ' ∂²/∂x²',
  dxy: ' ∂²/∂x∂y',
  dyy: ' ∂²/∂y²',
  normal: ' ∂/∂n',
};

/**
 * "(0, 1)" for a value, "(0, 1) ∂/∂x" for a derivative, "(1/2, 0) mean of t·u" for a moment, and "edge 1, mode 2" for
 * the coefficient of a modal function.
 */
export function functionalText(dof: FunctionalDof): string {
  const { derivative, point, moment } = dof;
  if (!moment) return nodeText(point) + SYMBOLS[derivative];
  if ('samples' in moment) {
    return `${dof.entity === 'cell' ? 'interior' : `edge ${dof.side + 1}`}, mode ${moment.rank + 1}`;
  }
  const { text } = moment.written;
  const bracketed = /^[\w^]+$/.test(text) ? text : `(${text})`;
  const factor = text === '1' ? '' : `${bracketed}·`;
  return `${nodeText(point)} mean of ${factor}${derivative === 'normal' ? '∂u/∂n' : 'u'}`;
}

/** A reference point, with its coordinates as fractions where they are simple ones. */
export function nodeText([x, y]: Point): string {
  return `(${numberText(x)}, ${numberText(y)})`;
}

/** What a message or a picture calls the function of a dof: "node (0, 1)", or "edge 1, mode 2". */
export function functionLabel(dof: FunctionalDof): string {
  return isModal(dof) ? functionalText(dof) : `node ${functionalText(dof)}`;
}
