import { times } from '../base/arrays.js';
import { endOfFacet, type Mesh } from '../core/mesh/mesh.js';
import type { Point } from '../core/mesh/point.js';
import { CORNERS, placeOnOutline, SAME_POINT, type CellKind, type OutlinePlace } from '../core/mesh/reference-cell.js';
import { numberText } from '../formula/print.js';
import type { Expression } from '../formula/tree.js';

/** What a functional takes of a function. On a cell these are in its x and y. The first three are a table's entries. */
export const DERIVATIVES = ['value', 'dx', 'dy', 'dxx', 'dxy', 'dyy'] as const;
export type Derivative = (typeof DERIVATIVES)[number] | 'normal';

export interface Functional {
  readonly derivative: Derivative;
  /** For a moment, the middle of its edge or cell. */
  readonly point: Point;
  readonly moment?: Moment;
  /** For a node whose function is given in a list of `functions`, or is an image of one: the index in that list. */
  readonly listedAt?: number;
  /** For a node that was placed for the solver's sake, the functional that it stands in for. */
  readonly replaces?: FunctionalDof;
  /** For such a node on an edge: the value there of the trace that the written functionals give. The ends come first and last. */
  readonly dataSamples?: WeightedPoints;
}

/** A functional is the sum, over some reference points, of a weight times its derivative there. */
export interface WeightedPoints {
  readonly points: readonly Point[];
  readonly weights: readonly number[];
}

/** The mean over an edge or the cell of a weight times the derivative. */
export interface Moment {
  /** Along an edge, a formula in x for the share of its length. Its mean is 1 or 0. */
  readonly weight: Expression;
  readonly hasMean: boolean;
  /** The weight that the author wrote in this place of the family. */
  readonly written: WrittenWeight;
  readonly family: MomentFamily;
  /** Its place in the family. */
  readonly rank: number;
  /** On an edge: the mix of the family that it is from the other end. */
  readonly mirror: readonly number[];
}

export interface WrittenWeight {
  readonly formula: Expression;
  readonly text: string;
}

/** How the moments of one derivative on an edge or in the cell are mixed from those that were written, and the reverse. */
export interface MomentFamily {
  /** Moment k is Σⱼ fromWritten[k][j]·(written moment j). */
  readonly fromWritten: readonly (readonly number[])[];
  readonly toWritten: readonly (readonly number[])[];
}

/**
 * A degree of freedom: a functional, and the entity that it belongs to. Cells share those of a vertex or an edge, which
 * make up the skeleton; those of the cell are interior. A bubble has no functional, and is just a coefficient.
 */
export type Dof = SkeletonDof | ({ readonly entity: 'cell' } & Partial<Functional>);

/** A vertex is the start, t = 0, of its facet. */
export interface SkeletonDof extends Functional, OutlinePlace {
  readonly entity: 'vertex' | 'edge';
}

export type FunctionalDof = Dof & Functional;

export const isFunctional = (dof: Dof): dof is FunctionalDof => dof.point !== undefined;
export const isNodal = ({ derivative, moment }: Dof): boolean => derivative === 'value' && !moment;
/** Whether it gives 1 for the function 1. Any other gives 0. */
export const takesLevel = ({ derivative, moment }: Dof): boolean => derivative === 'value' && (moment?.hasMean ?? true);
/** How many times it differentiates. */
export const orderOf = (derivative: Derivative): number =>
  derivative === 'value' ? 0 : derivative === 'normal' ? 1 : derivative.length - 1;

/** Whether two dofs are moments of one family on one edge, or in the cell. */
export function isSameFamily(a: Dof, b: Dof): boolean {
  const facetOf = (dof: Dof): number | undefined => (dof.entity === 'cell' ? undefined : dof.facet);
  return a.moment !== undefined && a.moment.family === b.moment?.family && facetOf(a) === facetOf(b);
}

/** The value at a point, which belongs to the vertex or the edge that it lies on. */
export function valueAtNode(kind: CellKind, point: Point): FunctionalDof {
  const place = placeOnOutline(kind, point);
  return place
    ? { derivative: 'value', point, ...place, entity: place.t === 0 ? 'vertex' : 'edge' }
    : { derivative: 'value', point, entity: 'cell' };
}

/** Two dofs of one edge are the same if they have one slot. `fromOtherEnd` is how the neighbour sees it. */
export function slotOf({ derivative, moment, t }: SkeletonDof, fromOtherEnd = false): { kind: string; t: number } {
  return { kind: moment ? `${derivative} ${moment.rank}` : derivative, t: fromOtherEnd ? 1 - t : t };
}

export const isSameSlot = (a: ReturnType<typeof slotOf>, b: ReturnType<typeof slotOf>): boolean =>
  a.kind === b.kind && Math.abs(a.t - b.t) < SAME_POINT;

/** A direction that no edge of a regular mesh is at right angles to. */
const ONWARD = [Math.cos(0.3), Math.sin(0.3)];

/**
 * Moments run along an edge, and normals point to the right of it, in a direction that both its cells agree on. That
 * goes by the coordinates and not by the numbering, so that translates of a cell have the same functions.
 */
export function runsBackward(mesh: Mesh, facet: number): boolean {
  const { points } = mesh;
  const from = 2 * mesh.corners[facet];
  const to = 2 * endOfFacet(mesh, facet);
  return ONWARD[0] * (points[to] - points[from]) + ONWARD[1] * (points[to + 1] - points[from + 1]) < 0;
}

/** For each facet, the skeleton dofs that lie on it, its ends included, with the share t of its length. */
export function dofsOnFacets(kind: CellKind, skeleton: readonly SkeletonDof[]): { i: number; t: number }[][] {
  const facets = CORNERS[kind].length;
  return times(facets, (own) =>
    skeleton.flatMap(({ facet, t }, i) =>
      facet === own ? { i, t } : t === 0 && facet === (own + 1) % facets ? { i, t: 1 } : [],
    ),
  );
}

/** Lagrange's polynomial in t that is 1 at place k and 0 at the others. */
export function cardinalAt(places: readonly number[], k: number, t: number): number {
  return places.reduce((product, place, j) => (j === k ? product : (product * (t - place)) / (places[k] - place)), 1);
}

/** As a basis file names it. */
export function nameOfFunctional({ derivative, moment }: Functional): string {
  return moment ? (derivative === 'normal' ? 'normal_moment' : 'moment') : derivative;
}

const SYMBOLS = {
  value: '',
  dx: ' ∂/∂x',
  dy: ' ∂/∂y',
  dxx: ' ∂²/∂x²',
  dxy: ' ∂²/∂x∂y',
  dyy: ' ∂²/∂y²',
  normal: ' ∂/∂n',
};

/** "(0, 1)" for a value, "(0, 1) ∂/∂x" for a derivative, and "(1/2, 0) mean of t·u" for a moment. */
export function functionalText({ derivative, point, moment }: Functional): string {
  if (!moment) return nodeText(point) + SYMBOLS[derivative];
  const { text } = moment.written;
  const bracketed = /^[\w^]+$/.test(text) ? text : `(${text})`;
  const factor = text === '1' ? '' : `${bracketed}·`;
  return `${nodeText(point)} mean of ${factor}${derivative === 'normal' ? '∂u/∂n' : 'u'}`;
}

export function nodeText([x, y]: Point): string {
  return `(${numberText(x)}, ${numberText(y)})`;
}
