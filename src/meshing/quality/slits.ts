import { largestMagnitude, sumOf } from '../../base/arrays.js';
import { edgesOf, endsOfEdge, lengthOfEdge } from '../../core/mesh/edges.js';
import { CellMap } from '../../core/mesh/mapping.js';
import { kindOf, type Mesh } from '../../core/mesh/mesh.js';
import { cross, directionOf, moved, packPoints, type Point } from '../../core/mesh/point.js';
import { lattice, perKind } from '../../core/mesh/reference-cell.js';
import { sizeOfBox } from '../queries/bounds.js';
import { outerBounds } from '../queries/sizes.js';

/** Of the mesh's extent, as the error of Gmsh's own coordinates is; and in round-offs, for a mesh far from the origin. */
const OPENING = { share: 1e-12, roundOffs: 64 };
/** Of an edge, so that the cells of a strongly graded mesh keep their shape. */
const MAX_OF_EDGE = 1e-6;
/** The mouth of a slit slides along the boundary, unless that meets the slit at an angle with a sine below this. */
const MIN_SINE = 0.3;

/** How far each face of a slit is moved. */
export function openingOf(mesh: Mesh): number {
  const { left, right, bottom, top } = outerBounds(mesh);
  const roundOff = Number.EPSILON * largestMagnitude([left, right, bottom, top]);
  return OPENING.share * sizeOfBox({ left, right, bottom, top }) + OPENING.roundOffs * roundOff;
}

/**
 * Moves these boundary edges a hair into their cells, in place. A formula that jumps across a slit, as an angle does,
 * then gives each face the value of its own side, wherever it is used.
 */
export function openSlits(mesh: Mesh, faces: ReadonlySet<number>): Mesh {
  if (faces.size === 0) return mesh;
  const edges = edgesOf(mesh);
  const opening = openingOf(mesh);
  const leaving = new Map(edges.onBoundary().map((edge) => [edges.from(edge), edge]));
  const shifts = new Float64Array(mesh.points.length);
  for (const arriving of edges.onBoundary()) {
    const pair = [arriving, Number(leaving.get(edges.to(arriving)))];
    if (!pair.some((edge) => faces.has(edge))) continue;
    const [before, after] = pair.map((edge) => directionOf(...endsOfEdge(mesh, edge)));
    const sine = cross(before, after);
    // At a tip the two normals cancel.
    let direction: Point = [-(before[1] + after[1]) / 2, (before[0] + after[0]) / 2];
    if (Math.abs(sine) > MIN_SINE && !faces.has(pair[0])) direction = moved([0, 0], before, -Math.sign(sine));
    if (Math.abs(sine) > MIN_SINE && !faces.has(pair[1])) direction = moved([0, 0], after, Math.sign(sine));
    const distance = Math.min(opening, ...pair.map((edge) => MAX_OF_EDGE * lengthOfEdge(mesh, edge)));
    shifts.set(moved([0, 0], direction, distance), 2 * edges.to(arriving));
  }
  shifts.forEach((shift, k) => (mesh.points[k] += shift));
  const { curves } = mesh;
  const opened = Object.assign(mesh, { opening: (2 * opening) / sumOf(faces, (edge) => lengthOfEdge(mesh, edge)) });
  if (!curves || 'bends' in curves) return opened;
  const displacement = { ...mesh, points: shifts, curves: undefined };
  const maps = perKind((kind) => new CellMap(displacement, kind, packPoints(lattice(kind, curves.order))));
  curves.start.forEach((start, cell) => {
    if (start < 0) return;
    const map = maps(kindOf(mesh, cell));
    map.reinit(cell);
    map.points.forEach((shift, k) => (curves.nodes[start + k] += shift));
  });
  return opened;
}
