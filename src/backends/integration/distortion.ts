import { CellMap, determinantAt } from '../../core/mesh/mapping.js';
import { isCurved, type Mesh } from '../../core/mesh/mesh.js';
import { packPoints } from '../../core/mesh/point.js';
import { lattice, type CellKind } from '../../core/mesh/reference-cell.js';

/**
 * For the error in a cell's matrix that comes from 1/det J. Linear functions are integrated exactly whatever it is, so
 * it acts only on the error of the solution, which it changes by this share.
 */
const TOLERANCE = 1e-5;
/** At a straight angle no rule is enough, and more points than this gain little. */
const MAX_EXTRA = 6;

/** Gives, for a cell, how many Gauss points its map needs each way beyond those of an affine cell. */
export function extraPoints(mesh: Mesh, kind: CellKind): (cell: number) => number {
  const ofMap = forMap(mesh, kind);
  return mesh.isRevolved ? (cell) => ofMap(cell) + 1 : ofMap;
}

export const areAllAffine = (mesh: Mesh, kind: CellKind): boolean =>
  mesh.grid !== undefined || (kind === 'triangle' && !mesh.curves);

function forMap(mesh: Mesh, kind: CellKind): (cell: number) => number {
  if (areAllAffine(mesh, kind)) return () => 0;
  const [straight, curved] = [1, 2].map((n) => new CellMap(mesh, kind, packPoints(lattice(kind, n))));
  return (cell) => {
    if (!isCurved(mesh, cell)) return kind === 'quad' ? forDeterminant(straight, cell) : 0;
    return Math.min(MAX_EXTRA, (mesh.curves?.order ?? 1) - 1 + forDeterminant(curved, cell));
  };
}

function forDeterminant(map: CellMap, cell: number): number {
  map.reinit(cell);
  let least = Infinity;
  let most = 0;
  for (let q = 0; q < map.count; q++) {
    least = Math.min(least, determinantAt(map.jacobians, q));
    most = Math.max(most, determinantAt(map.jacobians, q));
  }
  // The coefficients of 1/(1 + v·x) fall by this ratio, and each further point takes in two more of them.
  const v = Math.min(1, (most - least) / (most + least));
  const ratio = v / (1 + Math.sqrt(1 - v * v));
  let extra = 0;
  for (let error = ratio * ratio; error > TOLERANCE && extra < MAX_EXTRA; error *= ratio * ratio) extra++;
  return extra;
}
