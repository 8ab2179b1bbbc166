import { times } from '../../base/arrays.js';
import { tabulate } from '../../core/element.js';
import type { Point } from '../../core/mesh/point.js';
import { samePoint, type CellKind } from '../../core/mesh/reference-cell.js';
import { add, constant, multiply, substitute, X, Y, type Expression } from '../../formula/tree.js';
import type { Element } from '../element.js';

export interface NodalFormula {
  readonly node: Point;
  readonly formula: Expression;
  /** Its index among those that were written. An image has that of its original. */
  readonly listedAt: number;
}

/** (x, y) → (a·x + b·y + c, d·x + e·y + f) */
type Affine = readonly [a: number, b: number, c: number, d: number, e: number, f: number];

// The triangle's mirror in x = y comes early: it is the only one that keeps lengths, so it is preferred.
// prettier-ignore
const SYMMETRIES: Record<CellKind, Affine[]> = {
  quad: [
    [-1, 0, 0, 0, 1, 0], [-1, 0, 0, 0, -1, 0], [1, 0, 0, 0, -1, 0],
    [0, 1, 0, 1, 0, 0], [0, -1, 0, 1, 0, 0], [0, -1, 0, -1, 0, 0], [0, 1, 0, -1, 0, 0],
  ],
  triangle: [[0, 1, 0, 1, 0, 0], [-1, -1, 1, 0, 1, 0], [1, 0, 0, -1, -1, 1], [-1, -1, 1, 1, 0, 0], [0, 1, 0, -1, -1, 1]],
};

/** The given functions, and their images under the cell's symmetries at every node that has no function yet. */
export function withSymmetricImages(kind: CellKind, given: readonly NodalFormula[]): NodalFormula[] {
  const families = given.map((original) => [original]);
  for (const symmetry of SYMMETRIES[kind]) {
    for (const family of families) {
      const image = imageUnder(symmetry, family[0]);
      if (!families.flat().some(({ node }) => samePoint(node, image.node))) family.push(image);
    }
  }
  return families.flat();
}

/** The indices of the functions that are not the image of an earlier one under a symmetry of the cell. */
export function distinctFunctions(element: Element): number[] {
  const { cell, size, tolerance } = element;
  const samples = times(6, (k): Point => [0.05 + 0.11 * k, 0.31 * Math.sin(2 * k + 1) ** 2]);
  const own = tabulate(element, samples);
  const images = SYMMETRIES[cell].map((symmetry) =>
    tabulate(
      element,
      samples.map((point) => moved(symmetry, point)),
    ),
  );
  const isImage = (i: number, j: number): boolean =>
    images.some((image) =>
      samples.every((_, q) => Math.abs(own[3 * (q * size + i)] - image[3 * (q * size + j)]) < tolerance),
    );
  return times(size, (i) => i).filter((i) => !times(i, (j) => isImage(i, j)).includes(true));
}

function moved([a, b, c, d, e, f]: Affine, [x, y]: Point): Point {
  return [a * x + b * y + c, d * x + e * y + f];
}

/** The function N∘T⁻¹ belongs to the node T(n). */
function imageUnder(symmetry: Affine, { node, formula, listedAt }: NodalFormula): NodalFormula {
  const [a, b, c, d, e, f] = symmetry;
  const sign = a * e - b * d;
  const linear = (p: number, q: number): Expression =>
    add(add(constant(-sign * (p * c + q * f)), multiply(constant(sign * p), X)), multiply(constant(sign * q), Y));
  return {
    node: moved(symmetry, node),
    formula: substitute(formula, linear(e, -b), linear(-d, a)),
    listedAt,
  };
}
