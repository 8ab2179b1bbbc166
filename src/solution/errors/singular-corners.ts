// Finds the pieces of a cell that have a point singularity of the exact solution at a corner. A piece is a triangle or
// a quadrilateral in the reference cell, usually all of it. The test is our own: it compares the size of the gradient
// at two distances from each corner and from the midpoint of each side.

import { memoize } from '../../base/cache.js';
import { sidesOf } from '../../bases/functions/pieces.js';
import { CellMap } from '../../core/mesh/mapping.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import { centreOf, packPoints } from '../../core/mesh/point.js';
import { pullInside, type CellKind } from '../../core/mesh/reference-cell.js';
import type { Piece } from '../../core/quadrature.js';
import { compile } from '../../formula/compile.js';
import type { Expression } from '../../formula/tree.js';

/** The gradient is sampled at these fractions of the way from the boundary of a piece to its centre. */
const FAR_DEPTH = 1e-3;
const NEAR_DEPTH = 1e-6;
/** It counts as unbounded if it grows by this factor from the far point to the near one, as that of r^0.95 does. */
const MIN_SINGULAR_GROWTH = 1.4;

/**
 * Makes a test, for the cells of one kind, of whether a gradient is unbounded toward some corner of a piece but not
 * toward the two sides that meet there. `gradient` holds the formulas of ∂u/∂x and ∂u/∂y.
 */
export function singularCornerTest(
  mesh: Mesh,
  kind: CellKind,
  gradient: readonly Expression[],
): (cell: number, piece: Piece) => boolean {
  const kernel = compile(gradient);
  // The targets are the corners and the midpoints of the sides, in turn. All far points come before all near ones.
  const mapOf = memoize((piece: Piece) => {
    const targets = sidesOf(piece).flatMap((side) => [side[0], centreOf(side)]);
    const points = [...pullInside(piece, targets, FAR_DEPTH), ...pullInside(piece, targets, NEAR_DEPTH)];
    return new CellMap(mesh, kind, packPoints(points));
  });

  return (cell, piece) => {
    const map = mapOf(piece);
    const gradients = new Float64Array(2 * map.count);
    map.reinit(cell);
    kernel(map.points, gradients);
    const targetCount = 2 * piece.length;
    const sizeAt = (q: number): number => Math.hypot(gradients[2 * q], gradients[2 * q + 1]);
    const growsToward = (target: number): boolean =>
      sizeAt(targetCount + target) > MIN_SINGULAR_GROWTH * sizeAt(target);
    return piece.some((_, k) => {
      const corner = 2 * k;
      const sideAfter = corner + 1;
      const sideBefore = (corner + targetCount - 1) % targetCount;
      return growsToward(corner) && !growsToward(sideAfter) && !growsToward(sideBefore);
    });
  };
}
