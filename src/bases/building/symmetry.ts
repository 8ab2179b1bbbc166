// The symmetries of the reference cells. They let an author write one function for each kind of node, and let a picture
// of a basis show one function of each kind.

import { times } from '../../base/arrays.js';
import type { Point } from '../../core/mesh/point.js';
import { samePoint, type CellKind } from '../../core/mesh/reference-cell.js';
import { add, constant, multiply, substitute, X, Y, type Expression } from '../../formula/tree.js';
import { isModal } from '../dofs.js';
import type { Element } from '../element.js';
import { valuesAt } from '../functions/sampling.js';

/** A shape function, and the node at which it is 1. */
export interface NodalFormula {
  readonly node: Point;
  readonly formula: Expression;
  /** Its index in the definition's list of functions. An image has the index of its original. */
  readonly listedAt: number;
}

/** The map (x, y) → (a·x + b·y + c, d·x + e·y + f). */
type AffineMap = readonly [a: number, b: number, c: number, d: number, e: number, f: number];

/** The maps of each cell onto itself, less the identity. Where several reach a node, the first gives its function. */
const SYMMETRIES: Record<CellKind, AffineMap[]> = {
  quad: [
    [-1, 0, 0, 0, 1, 0], // (−x, y)
    [-1, 0, 0, 0, -1, 0], // (−x, −y)
    [1, 0, 0, 0, -1, 0], // (x, −y)
    [0, 1, 0, 1, 0, 0], // (y, x)
    [0, -1, 0, 1, 0, 0], // (−y, x)
    [0, -1, 0, -1, 0, 0], // (−y, −x)
    [0, 1, 0, -1, 0, 0], // (y, −x)
  ],
  triangle: [
    [0, 1, 0, 1, 0, 0], // (y, x) comes first, since it alone keeps lengths.
    [-1, -1, 1, 0, 1, 0], // (1 − x − y, y)
    [1, 0, 0, -1, -1, 1], // (x, 1 − x − y)
    [-1, -1, 1, 1, 0, 0], // (1 − x − y, x)
    [0, 1, 0, -1, -1, 1], // (y, 1 − x − y)
  ],
};

/** Functions are compared at these points, which are inside both reference cells and follow no pattern. */
const PROBES = times(6, (k): Point => [0.05 + 0.11 * k, 0.31 * Math.sin(2 * k + 1) ** 2]);

/** Each listed function, followed by its images under the cell's symmetries at every node that has no function yet. */
export function withSymmetricImages(kind: CellKind, listed: readonly NodalFormula[]): NodalFormula[] {
  const orbits = listed.map((original) => [original]);
  for (const symmetry of SYMMETRIES[kind]) {
    for (const orbit of orbits) {
      const image = imageOfFunction(symmetry, orbit[0]);
      if (!orbits.flat().some(({ node }) => samePoint(node, image.node))) orbit.push(image);
    }
  }
  return orbits.flat();
}

/** The indices of the functions that are not the image of an earlier one under a symmetry of the cell. */
export function functionsUpToSymmetry(element: Element): number[] {
  const values = valuesAt(element, PROBES);
  const valuesBySymmetry = SYMMETRIES[element.cell].map((symmetry) => {
    const images = PROBES.map((point) => imageOfPoint(symmetry, point));
    return valuesAt(element, images);
  });
  // The sign of a modal function depends on the direction of its edge.
  const signs = element.dofs.some(isModal) ? [1, -1] : [1];
  const isImageOf = (i: number, j: number): boolean =>
    valuesBySymmetry.some((mapped) =>
      signs.some((sign) => values.every((row, q) => Math.abs(row[i] - sign * mapped[q][j]) < element.tolerance)),
    );
  const indices = times(element.size, (i) => i);
  return indices.filter((i) => !indices.some((j) => j < i && isImageOf(i, j)));
}

function imageOfPoint([a, b, c, d, e, f]: AffineMap, [x, y]: Point): Point {
  return [a * x + b * y + c, d * x + e * y + f];
}

/** The images of a function under all the symmetries of the cell but the identity. */
export function imagesOfFunction<F extends NodalFormula>(kind: CellKind, original: F): F[] {
  return SYMMETRIES[kind].map((symmetry) => ({ ...original, ...imageOfFunction(symmetry, original) }));
}

/** If N belongs to the node n, then N∘T⁻¹ belongs to the node T(n). */
function imageOfFunction(symmetry: AffineMap, { node, formula, listedAt }: NodalFormula): NodalFormula {
  const [a, b, c, d, e, f] = symmetry;
  // The determinant is ±1, and so is its own reciprocal.
  const determinant = a * e - b * d;
  /** (p·(x − c) + q·(y − f))/determinant, for a row (p, q) of the adjugate matrix. */
  const inverseCoordinate = (p: number, q: number): Expression => {
    const shift = constant(-determinant * (p * c + q * f));
    return add(add(shift, multiply(constant(determinant * p), X)), multiply(constant(determinant * q), Y));
  };
  return {
    node: imageOfPoint(symmetry, node),
    formula: substitute(formula, inverseCoordinate(e, -b), inverseCoordinate(-d, a)),
    listedAt,
  };
}
