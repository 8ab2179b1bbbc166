import { squaredDistance, twiceArea } from '../../backends/kernels/portable/corners.js';
import { cellCount, kindOf, type Mesh } from '../../core/mesh/mesh.js';
import type { CellKind } from '../../core/mesh/reference-cell.js';
import { countByKind } from '../queries/sizes.js';
import { PATTERNS, type Pattern } from './patterns.js';
import { largestAngleFirst, subdivide } from './subdivide.js';

/** A triangle with less of the quadrilateral's area comes of a cut past a straight angle, and is avoided. */
const FLAT_SHARE = 1e-6;
/** Diagonals whose squares differ by less than this share are equal, so that round-off does not choose the cut. */
const SAME_LENGTH = 1e-8;

/** Halves h: each cell becomes four. */
function refineUniformly(mesh: Mesh): Mesh {
  return subdivide(mesh, (cell) => (kindOf(mesh, cell) === 'quad' ? PATTERNS.fourQuads : PATTERNS.fourTriangles));
}

export function refined(mesh: Mesh, levels: number): Mesh {
  return levels === 0 ? mesh : refined(refineUniformly(mesh), levels - 1);
}

/** The same domain in cells of one kind, with no hanging node. */
export function withCells(mesh: Mesh, kind: CellKind): Mesh {
  if (countByKind(mesh)[kind] === cellCount(mesh)) return mesh;
  if (kind === 'quad') {
    return subdivide(mesh, (cell) => (kindOf(mesh, cell) === 'quad' ? PATTERNS.fourQuads : PATTERNS.threeQuads));
  }
  return largestAngleFirst(
    subdivide(mesh, (cell) => (kindOf(mesh, cell) === 'quad' ? diagonalCut(mesh, cell) : PATTERNS.triangle)),
  );
}

/** Along the shorter diagonal; of two equal ones, along that which falls. */
function diagonalCut({ points, corners }: Mesh, cell: number): Pattern {
  const a = corners[4 * cell];
  const b = corners[4 * cell + 1];
  const c = corners[4 * cell + 2];
  const d = corners[4 * cell + 3];
  const flat = FLAT_SHARE * (twiceArea(points, a, b, c) + twiceArea(points, a, c, d));
  if (Math.min(twiceArea(points, a, b, c), twiceArea(points, a, c, d)) < flat) return PATTERNS.along13;
  if (Math.min(twiceArea(points, b, c, d), twiceArea(points, b, d, a)) < flat) return PATTERNS.along02;
  const ratio = squaredDistance(points, a, c) / squaredDistance(points, b, d);
  const falls = (points[2 * c] - points[2 * a]) * (points[2 * c + 1] - points[2 * a + 1]) < 0;
  return (Math.abs(ratio - 1) < SAME_LENGTH ? falls : ratio < 1) ? PATTERNS.along02 : PATTERNS.along13;
}
