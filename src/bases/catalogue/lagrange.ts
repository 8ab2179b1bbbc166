// Lagrange elements of any degree. Their nodes derive from the Gauss–Lobatto points, which keep them well conditioned.

import { times } from '../../base/arrays.js';
import { InputError } from '../../base/errors.js';
import type { Point } from '../../core/mesh/point.js';
import { lattice, type CellKind } from '../../core/mesh/reference-cell.js';
import type { BasisDefinition, ElementDefinition, FormulaElement, SpanElement } from '../definition.js';
import { lobattoPoints } from '../functions/spectral-points.js';

export const MAX_LAGRANGE_DEGREE = 10;

export const LAGRANGE: BasisDefinition = {
  name: 'lagrange',
  description: `Any degree up to ${MAX_LAGRANGE_DEGREE} on the mesh's own cells, Lobatto or equispaced nodes`,
  parameters: { degree: 2 },
  choices: { nodes: ['lobatto', 'equispaced'] },
  elements({ degree }, { nodes }) {
    checkDegree(degree);
    if (nodes === 'lobatto') return [lagrangeQuadrilateral(degree), lagrangeTriangle(degree)];
    const equispaced = times(degree + 1, (k) => (2 * k - degree) / degree);
    return [
      lagrangeQuadrilateral(degree, equispaced),
      { ...lagrangeTriangle(degree), nodes: lattice('triangle', degree) },
    ];
  },
};

/** The basis for one kind of cell, which users name Pk on triangles and Qk on quadrilaterals. */
export function lagrangeDefinition(cell: CellKind, degree: number): BasisDefinition & ElementDefinition {
  checkDegree(degree);
  return {
    name: `${cell === 'quad' ? 'Q' : 'P'}${degree}`,
    description: `Lagrange of degree ${degree} on ${cell === 'quad' ? 'quadrilaterals' : 'triangles'}, Lobatto nodes`,
    ...(cell === 'quad' ? lagrangeQuadrilateral(degree) : lagrangeTriangle(degree)),
  };
}

export function checkDegree(degree: number): void {
  if (Number.isInteger(degree) && degree >= 1 && degree <= MAX_LAGRANGE_DEGREE) return;
  throw new InputError(`degree is ${degree}; give a whole number from 1 to ${MAX_LAGRANGE_DEGREE}.`);
}

/** Products of one-dimensional Lagrange polynomials. Those with y ≤ x ≤ 0 are listed, and symmetry gives the rest. */
function lagrangeQuadrilateral(degree: number, points = lobattoPoints(degree)): FormulaElement {
  const cardinalPolynomial = (variable: string, node: number): string =>
    points
      .filter((root) => root !== node)
      .map((root) => `((${variable} - ${root}) / ${node - root})`)
      .join('*');
  const lowerHalf = points.filter((point) => point <= 0);
  const functions: { node: Point; formula: string }[] = [];
  for (const [j, y] of lowerHalf.entries()) {
    for (const x of lowerHalf.slice(j)) {
      functions.push({ node: [x, y], formula: `(${cardinalPolynomial('x', x)})*(${cardinalPolynomial('y', y)})` });
    }
  }
  return { cell: 'quad', symmetric: true, functions };
}

/** The span is written as products of barycentric coordinates, which are better conditioned than monomials. */
export function lagrangeTriangle(degree: number): SpanElement {
  const span = barycentricIndices(degree).map(({ i, j, k }) => `x^${i} * y^${j} * (1-x-y)^${k}`);
  return { cell: 'triangle', nodes: lobattoTriangleNodes(degree), span };
}

/**
 * The Lobatto grid of Blyth and Pozrikidis (2006) on the reference triangle, row by row. With v the Lobatto points of
 * [0, 1], node (i, j, k) is at x = (1 + 2vᵢ − vⱼ − vₖ)/3 and y = (1 + 2vⱼ − vᵢ − vₖ)/3.
 */
export function lobattoTriangleNodes(degree: number): Point[] {
  const v = lobattoPoints(degree).map((point) => (1 + point) / 2);
  const coordinate = (i: number, j: number, k: number): number => {
    // On a side the formula reduces to vᵢ, which has no round-off to move the node off that side.
    const isOnSide = i === 0 || j === 0 || k === 0;
    return isOnSide ? v[i] : (1 + 2 * v[i] - v[j] - v[k]) / 3;
  };
  return barycentricIndices(degree).map(({ i, j, k }) => [coordinate(i, j, k), coordinate(j, i, k)]);
}

/** Every i + j + k = degree, with i running fastest. */
function barycentricIndices(degree: number): { i: number; j: number; k: number }[] {
  const indices = [];
  for (let j = 0; j <= degree; j++) {
    for (let i = 0; i + j <= degree; i++) indices.push({ i, j, k: degree - i - j });
  }
  return indices;
}
