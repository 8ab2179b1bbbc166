// How many more Gauss points a distorted or curved cell needs than an affine one. On such a cell the integrand of the
// stiffness matrix has the factor 1/det J, which is no polynomial.

import { CellMap, determinantAt } from '../../core/mesh/mapping.js';
import { isCurved, type Mesh } from '../../core/mesh/mesh.js';
import { packPoints } from '../../core/mesh/point.js';
import { lattice, type CellKind } from '../../core/mesh/reference-cell.js';
import type { Resolution } from '../../core/quadrature.js';

/**
 * The relative error in an element matrix that may come from 1/det J. It can be this large because the matrix still
 * acts exactly on linear functions. So it is the discretisation error that changes by this fraction, and not the
 * solution.
 */
const MATRIX_TOLERANCE = 1e-5;
/** No rule is enough for a quadrilateral with a straight angle, and more extra points than this gain little. */
const MAX_EXTRA_POINTS = 6;

/** Whether the mesh's structure shows that all its cells of one kind have a constant Jacobian. */
export function areAllAffine(mesh: Mesh, kind: CellKind): boolean {
  return mesh.grid !== undefined || (kind === 'triangle' && !mesh.curves);
}

/** Gives a function that says how many Gauss points a cell needs in each direction beyond those of an affine cell. */
export function extraGaussPointsOn(
  mesh: Mesh,
  { cell: kind, allowsForDistortion }: Pick<Resolution, 'cell' | 'allowsForDistortion'>,
): (cell: number) => number {
  const forMap = allowsForDistortion ? (): number => 0 : extraPointsForMap(mesh, kind);
  // The weight 2πr of a body of revolution raises the degree of the integrand.
  return mesh.isRevolved ? (cell) => forMap(cell) + 1 : forMap;
}

function extraPointsForMap(mesh: Mesh, kind: CellKind): (cell: number) => number {
  if (areAllAffine(mesh, kind)) return () => 0;
  // The extremes of det J on a straight quadrilateral are at its corners. A curved cell is also sampled between them.
  const atCorners = new CellMap(mesh, kind, packPoints(lattice(kind, 1)));
  const atQuadraticNodes = new CellMap(mesh, kind, packPoints(lattice(kind, 2)));
  const mapOrder = mesh.curves?.order ?? 1;
  return (cell) => {
    if (!isCurved(mesh, cell)) return kind === 'quad' ? extraPointsForDeterminant(atCorners, cell) : 0;
    // A map of order m also raises the degree of the polynomial part of the integrand, and gets m − 1 points for that.
    return Math.min(MAX_EXTRA_POINTS, mapOrder - 1 + extraPointsForDeterminant(atQuadraticNodes, cell));
  };
}

/**
 * Models det J as a multiple of 1 + v·x on [−1, 1], with the range that it has at the points of `map`. The Chebyshev
 * coefficients of 1/(1 + v·x) fall by the ratio r = v/(1 + √(1 − v²)). Each Gauss point integrates two more degrees, so
 * k extra points leave a relative error of about r^(2k + 2).
 */
function extraPointsForDeterminant(map: CellMap, cell: number): number {
  map.reinit(cell);
  let min = Infinity;
  let max = 0;
  for (let q = 0; q < map.count; q++) {
    const determinant = determinantAt(map.jacobians, q);
    min = Math.min(min, determinant);
    max = Math.max(max, determinant);
  }
  const v = Math.min(1, (max - min) / (max + min));
  const r = v / (1 + Math.sqrt(1 - v * v));
  let extra = 0;
  let error = r * r;
  while (error > MATRIX_TOLERANCE && extra < MAX_EXTRA_POINTS) {
    extra++;
    error *= r * r;
  }
  return extra;
}
