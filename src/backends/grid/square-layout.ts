// Says where the dofs of one square of a structured grid lie in a `Lattice`, which has one unknown for each field at
// each grid point. A square is one quadrilateral or two triangles, and only its skeleton dofs count: those on vertices
// and edges.
//
// Dofs that are translates of one another by whole squares form a field. Each dof belongs to the lattice point at the
// lower left of the square in which it lies, so one on the top or the right side belongs to a neighbouring square's
// point.

import { slotOf, isValueOrMean } from '../../bases/dofs.js';
import type { Element } from '../../bases/element.js';
import type { SquareGrid } from '../../core/mesh/mesh.js';
import { between, distanceBetween, type Point } from '../../core/mesh/point.js';
import { SAME_POINT } from '../../core/mesh/reference-cell.js';
import { SQUARE_VERTICES, type InterpolationRule } from './coarsening.js';
import type { LocalUnknown } from './lattice.js';

export interface SquareLayout {
  /** The number of fields. Field 0 is the value at a vertex, even for an element that has no dof there. */
  readonly fieldCount: number;
  /** Whether the element has the values at its vertices among its dofs. Otherwise it has no dofs there at all. */
  readonly hasVertexValues: boolean;
  /** The unknowns that a square couples. If the element has no vertex values, the first four stand in for them. */
  readonly unknowns: readonly LocalUnknown[];
  /** For each cell of the square in turn, the index in `unknowns` of each of its skeleton dofs. */
  readonly unknownOfDof: readonly number[];
  /**
   * How multigrid interpolates the fields from the values at the vertices. Derivatives and higher moments have no rule,
   * and get 0.
   */
  readonly rules: readonly InterpolationRule[];
}

/** A kind of dof, such as a value or a derivative, at one point of the unit square without its top and right sides. */
interface LatticeField {
  readonly kind: string;
  readonly point: Point;
}

/**
 * The layout for an element on a grid. It is undefined if the element has dofs at vertices, but not the value at each.
 */
export function squareLayoutOf({ skeleton }: Element, { pieces: cells }: SquareGrid): SquareLayout | undefined {
  const vertexDofs = skeleton.filter(({ entity }) => entity === 'vertex');
  // `cells` lists the corners of each cell of the square, which is scaled to the unit square.
  const hasVertexValues = vertexDofs.filter(({ derivative }) => derivative === 'value').length === cells[0].length;
  if (!hasVertexValues && vertexDofs.length > 0) return undefined;

  const fields: LatticeField[] = [{ kind: 'value', point: [0, 0] }];
  const unknowns: LocalUnknown[] = hasVertexValues ? [] : [...SQUARE_VERTICES];
  // A rule's parents are triples [di, dj, weight] of vertices. The value at a vertex is copied from that vertex. The
  // parities are 0, since the coarse level has the same squares.
  const rules: InterpolationRule[] = hasVertexValues
    ? [{ field: 0, parityI: 0, parityJ: 0, parents: [[0, 0, 1]] }]
    : [];
  const unknownOfDof: number[] = [];
  for (const corners of cells) {
    for (const dof of skeleton) {
      // The dof lies at the fraction t of the way along a side of the cell.
      const { side, t } = dof;
      const from = corners[side];
      const to = corners[(side + 1) % corners.length];
      const [x, y] = between(from, to, t);
      const di = Math.floor(x);
      const dj = Math.floor(y);
      const field = findOrAdd(fields, { kind: slotOf(dof).kind, point: [x - di, y - dj] }, isSameField);
      unknownOfDof.push(findOrAdd(unknowns, { field, di, dj }, isSameUnknown));

      // A value or a mean on an edge is interpolated linearly between the ends of that edge.
      if (t > 0 && isValueOrMean(dof) && !rules.some((rule) => rule.field === field)) {
        const fromStart = [from[0] - di, from[1] - dj, 1 - t] as const;
        const fromEnd = [to[0] - di, to[1] - dj, t] as const;
        rules.push({ field, parityI: 0, parityJ: 0, parents: [fromStart, fromEnd] });
      }
    }
  }
  return { fieldCount: fields.length, hasVertexValues, unknowns, unknownOfDof, rules };
}

/** Dofs on an edge match if their fractions t agree to `SAME_POINT`. The factor 2 covers the diagonal's length, √2. */
function isSameField(a: LatticeField, b: LatticeField): boolean {
  return a.kind === b.kind && distanceBetween(a.point, b.point) < 2 * SAME_POINT;
}

function isSameUnknown(a: LocalUnknown, b: LocalUnknown): boolean {
  return a.field === b.field && a.di === b.di && a.dj === b.dj;
}

/** The index of an item in a list, to which it is appended if it is not there yet. */
function findOrAdd<T>(list: T[], item: T, isSame: (a: T, b: T) => boolean): number {
  const index = list.findIndex((listed) => isSame(item, listed));
  if (index >= 0) return index;
  list.push(item);
  return list.length - 1;
}
