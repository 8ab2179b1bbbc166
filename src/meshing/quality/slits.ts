// A slit is a cut of no width. Its two faces are boundary edges that lie at the same place. A formula that jumps across
// the slit, as a polar angle does, cannot tell them apart. So each face is moved into its own cells, by a little more
// than the error of the coordinates, and the formula then takes the value of the correct side wherever it is evaluated.

import { largestMagnitude, sumOf } from '../../base/arrays.js';
import { edgesOf, endsOfEdge, lengthOfEdge } from '../../core/mesh/edges.js';
import { CellMap } from '../../core/mesh/mapping.js';
import { kindOf, type Mesh, type PolynomialCurves } from '../../core/mesh/mesh.js';
import { cross, directionOf, addScaledVector, packPoints, type Point } from '../../core/mesh/point.js';
import { lattice, perKind } from '../../core/mesh/reference-cell.js';
import { sizeOfBox } from '../queries/bounds.js';
import { outerBounds } from '../queries/sizes.js';

/** The error of Gmsh's own coordinates is about this share of the mesh's extent. */
const SHARE_OF_EXTENT = 1e-12;
/** This many round-offs of the largest coordinate are added, which matters in a mesh far from the origin. */
const COORDINATE_ROUND_OFFS = 64;
/**
 * No vertex moves by more than this share of its edges, so that the cells of a strongly graded mesh keep their shape.
 */
const MAX_SHARE_OF_EDGE = 1e-6;
/**
 * The mouth of a slit, where it meets the rest of the boundary, slides along that boundary only if the sine of the
 * angle between them exceeds this.
 */
const MIN_SINE_TO_SLIDE = 0.3;

/** The distance by which each face of a slit is moved. */
export function slitOpeningOf(mesh: Mesh): number {
  const bounds = outerBounds(mesh);
  const roundOff = Number.EPSILON * largestMagnitude([bounds.left, bounds.right, bounds.bottom, bounds.top]);
  return SHARE_OF_EXTENT * sizeOfBox(bounds) + COORDINATE_ROUND_OFFS * roundOff;
}

/**
 * Moves the boundary edges that are the faces of slits into their cells. It changes the mesh in place, and returns it.
 * The mesh's `slits` record what was moved.
 */
export function openSlits(mesh: Mesh, slitEdges: ReadonlySet<number>): Mesh {
  if (slitEdges.size === 0) return mesh;
  const opening = slitOpeningOf(mesh);
  const shifts = vertexShifts(mesh, slitEdges, opening);
  for (let k = 0; k < shifts.length; k++) mesh.points[k] += shifts[k];
  // Exact arcs are stored relative to their ends, and so move with them.
  if (mesh.curves && 'nodes' in mesh.curves) shiftCurvedNodes(mesh, mesh.curves, shifts);
  const lengthOfFaces = sumOf(slitEdges, (edge) => lengthOfEdge(mesh, edge));
  return Object.assign(mesh, { slits: { opening: (2 * opening) / lengthOfFaces, shifts } });
}

/** The displacement in x and y of each vertex. The cells are on the left of every boundary edge. */
function vertexShifts(mesh: Mesh, slitEdges: ReadonlySet<number>, opening: number): Float64Array {
  const edges = edgesOf(mesh);
  const edgeLeaving = new Map(edges.onBoundary().map((edge) => [edges.from(edge), edge]));
  const shifts = new Float64Array(mesh.points.length);
  for (const incoming of edges.onBoundary()) {
    const vertex = edges.to(incoming);
    const outgoing = edgeLeaving.get(vertex) as number;
    if (!slitEdges.has(incoming) && !slitEdges.has(outgoing)) continue;
    const before = directionOf(...endsOfEdge(mesh, incoming));
    const after = directionOf(...endsOfEdge(mesh, outgoing));
    const sine = cross(before, after);
    const canSlide = Math.abs(sine) > MIN_SINE_TO_SLIDE;
    // A vertex moves along the mean of its two inward normals, which is 0 at a tip. One at the mouth of a slit slides
    // along the rest of the boundary instead, so as to stay on it.
    let direction: Point = [-(before[1] + after[1]) / 2, (before[0] + after[0]) / 2];
    if (canSlide && !slitEdges.has(incoming)) direction = addScaledVector([0, 0], before, -Math.sign(sine));
    if (canSlide && !slitEdges.has(outgoing)) direction = addScaledVector([0, 0], after, Math.sign(sine));
    const shorterEdge = Math.min(lengthOfEdge(mesh, incoming), lengthOfEdge(mesh, outgoing));
    shifts.set(addScaledVector([0, 0], direction, Math.min(opening, MAX_SHARE_OF_EDGE * shorterEdge)), 2 * vertex);
  }
  return shifts;
}

/** Moves the nodes of polynomial cells by the linear or bilinear interpolant of the shifts of their corners. */
function shiftCurvedNodes(mesh: Mesh, { order, start, nodes }: PolynomialCurves, shifts: Float64Array): void {
  const displacement = { ...mesh, points: shifts, curves: undefined };
  const interpolants = perKind((kind) => new CellMap(displacement, kind, packPoints(lattice(kind, order))));
  for (let cell = 0; cell < start.length; cell++) {
    if (start[cell] < 0) continue;
    const interpolant = interpolants(kindOf(mesh, cell));
    interpolant.reinit(cell);
    for (let k = 0; k < interpolant.points.length; k++) nodes[start[cell] + k] += interpolant.points[k];
  }
}
