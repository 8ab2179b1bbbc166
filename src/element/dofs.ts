import { times } from '../base/arrays.js';
import { numberText } from '../expression/print.js';
import { CORNERS, placeOnOutline, type CellKind, type OutlinePlace, type Point } from '../mesh/cell.js';

/** What a functional takes of a function, in the order of a table's entries. On a cell these are in its x and y. */
export const DERIVATIVES = ['value', 'dx', 'dy'] as const;
export type Derivative = (typeof DERIVATIVES)[number];

export interface Functional {
  readonly derivative: Derivative;
  readonly point: Point;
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

export function dofOf(kind: CellKind, functional: Functional): Dof {
  const place = placeOnOutline(kind, functional.point);
  return place
    ? { ...functional, ...place, entity: place.t === 0 ? 'vertex' : 'edge' }
    : { ...functional, entity: 'cell' };
}

export const valueAtNode = (point: Point): Functional => ({ derivative: 'value', point });

/** For each facet, the skeleton dofs that lie on it, its ends included, with the share t of its length. */
export function dofsOnFacets(kind: CellKind, skeleton: readonly SkeletonDof[]): { i: number; t: number }[][] {
  const facets = CORNERS[kind].length;
  return times(facets, (own) =>
    skeleton.flatMap(({ facet, t }, i) =>
      facet === own ? { i, t } : t === 0 && facet === (own + 1) % facets ? { i, t: 1 } : [],
    ),
  );
}

/** "(0, 1)" for a value, and "(0, 1) ∂/∂x" for a derivative. */
export function functionalText(derivative: Derivative | undefined, point: Point): string {
  return nodeText(point) + (derivative === 'dx' ? ' ∂/∂x' : derivative === 'dy' ? ' ∂/∂y' : '');
}

export function nodeText([x, y]: Point): string {
  return `(${numberText(x)}, ${numberText(y)})`;
}
