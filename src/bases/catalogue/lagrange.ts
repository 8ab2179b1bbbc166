import { times } from '../../base/arrays.js';
import { InputError } from '../../base/errors.js';
import type { Point } from '../../core/mesh/point.js';
import type { CellKind } from '../../core/mesh/reference-cell.js';
import type { BasisDefinition, FormulaElement, SpanElement } from '../definition.js';
import { lobattoPoints } from '../functions/spectral-points.js';

const HIGHEST_DEGREE = 10;

export const LAGRANGE: BasisDefinition = {
  name: 'lagrange',
  description: `Any degree up to ${HIGHEST_DEGREE} on the mesh's own cells, Lobatto nodes`,
  parameters: { degree: 2 },
  elements({ degree }) {
    checkDegree(degree);
    return [quadrilateral(lobattoPoints(degree)), lagrangeTriangle(degree)];
  },
};

/** Pk or Qk. */
export function lagrangeOn(cell: CellKind, degree: number): BasisDefinition {
  checkDegree(degree);
  return {
    name: `${cell === 'quad' ? 'Q' : 'P'}${degree}`,
    description: `Lagrange of degree ${degree} on ${cell === 'quad' ? 'quadrilaterals' : 'triangles'}, Lobatto nodes`,
    ...(cell === 'quad' ? quadrilateral(lobattoPoints(degree)) : lagrangeTriangle(degree)),
  };
}

function checkDegree(degree: number): void {
  if (Number.isInteger(degree) && degree >= 1 && degree <= HIGHEST_DEGREE) return;
  throw new InputError(`degree is ${degree}; give a whole number from 1 to ${HIGHEST_DEGREE}.`);
}

function quadrilateral(points: number[]): FormulaElement {
  const cardinal = (variable: string, own: number): string =>
    points.flatMap((other) => (other === own ? [] : `((${variable} - ${other}) / ${own - other})`)).join('*');
  const half = points.filter((point) => point <= 0);
  const functions = half.flatMap((y, j) =>
    half.slice(j).map((x) => ({ node: [x, y] as const, formula: `(${cardinal('x', x)})*(${cardinal('y', y)})` })),
  );
  return { cell: 'quad', symmetric: true, functions };
}

/** The Lobatto grid of Blyth and Pozrikidis, row by row. */
export function lobattoNodes(degree: number): Point[] {
  const v = lobattoPoints(degree).map((point) => (1 + point) / 2);
  const coordinate = (own: number, second: number, third: number): number =>
    own === 0 || second * third === 0 ? v[own] : (1 + 2 * v[own] - v[second] - v[third]) / 3;
  return triples(degree).map(([i, j, k]) => [coordinate(i, j, k), coordinate(j, i, k)]);
}

const triples = (degree: number): number[][] =>
  times(degree + 1, (j) => times(degree + 1 - j, (i) => [i, j, degree - i - j])).flat();

/** The span is written in barycentric products, which condition well. */
export function lagrangeTriangle(degree: number): SpanElement {
  const span = triples(degree).map(([i, j, k]) => `x^${i} * y^${j} * (1-x-y)^${k}`);
  return { cell: 'triangle', nodes: lobattoNodes(degree), span };
}
