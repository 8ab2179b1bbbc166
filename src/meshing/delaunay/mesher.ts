// Meshes a drawing with triangles. Its borders, the curves that the mesh must follow, are cut into straight segments
// (pslg.ts), their constrained Delaunay triangulation (triangulation.ts) is refined by Ruppert's algorithm
// (refiner.ts), and the triangles inside the domain become a mesh whose cells follow the arcs exactly (extract.ts). A
// face is a drawn shape as far as it is seen, or `VOID` outside the domain.

import { addTo, sumOf } from '../../base/arrays.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import { angleBetween, directionOf, distanceBetween, type Point } from '../../core/mesh/point.js';
import { boxFinder } from '../geometry/boxes.js';
import { approximateLength, boxOf, nearestOn } from '../geometry/curve.js';
import { VOID, type Drawing } from '../geometry/drawing.js';
import { boundsOf } from '../queries/bounds.js';
import { extractMesh } from './extract.js';
import { pslgOf } from './pslg.js';
import { Refiner } from './refiner.js';
import { curveOfSegment, isOnWedge } from './segment.js';
import { triangleOf, Triangulation } from './triangulation.js';
import { PROMISED_ANGLE } from './wedges.js';

/** With no `h`, a square gets this many cells along a side. */
const DEFAULT_CELLS_ACROSS = 8;
/** The shortest edge that is split, in units of the drawing's tolerance, within which points are merged. */
const MIN_EDGE_LENGTH = 4;
const MAX_ATTEMPTS = 8;
/** Each new attempt scales the wedges beside which a thin triangle was left by this factor. */
const WEDGE_SHRINK_FACTOR = 0.83;
/** A larger mesh is not worth making again for one angle. */
const MAX_CELLS_TO_RETRY = 200_000;
/** The area of an equilateral triangle with sides of length 1. */
const EQUILATERAL_AREA = Math.sqrt(3) / 4;

interface MeshOptions {
  /** Gives the points on the borders at which a mesh still needs a vertex, such as those that periodic sides lack. */
  readonly missingPointsOf?: (mesh: Mesh) => Point[];
  /**
   * Whether to move the two banks of each slit, a cut of no width, slightly apart, so that formulas can tell them from
   * each other.
   */
  readonly opensSlits?: boolean;
}

/** The cell size h for a case that gives none. */
export function defaultCellSize({ areas }: Drawing): number {
  return Math.sqrt(sumOf(areas, (area) => area)) / DEFAULT_CELLS_ACROSS;
}

/** Estimates the number of triangles from the areas and the lengths of the borders. Thin parts need more. */
export function estimateCells(drawing: Drawing, size: number): number {
  const { faceSizes, borderSizes } = cellSizesOf(drawing, size);
  const inFaces = sumOf(drawing.areas.entries(), ([face, area]) => area / (EQUILATERAL_AREA * faceSizes[face] ** 2));
  const onBorders = sumOf(drawing.borders.entries(), ([k, { curve }]) => approximateLength(curve) / borderSizes[k]);
  return Math.ceil(inFaces + onBorders);
}

/**
 * A mesh of triangles of about a size, with no angle under 20° except at and beside the sharp angles of the outline.
 *
 * The tip of a sharp angle is one triangle, a wedge, whose sides are never split. That can leave a thin triangle beside
 * it. The mesh is then made again with that wedge smaller, and the best attempt is kept.
 */
export function meshDrawing(drawing: Drawing, size: number, options: MeshOptions = {}): Mesh {
  const { faceSizes, borderSizes } = cellSizesOf(drawing, size);
  const minEdgeLength = MIN_EDGE_LENGTH * drawing.tolerance;
  const timesShrunk = new Map<number, number>();
  const wedgeScaleAt = (corner: number): number => WEDGE_SHRINK_FACTOR ** (timesShrunk.get(corner) ?? 0);
  let bestMesh: Mesh | undefined;
  let bestShortfall = Infinity;
  for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    const triangulation = new Triangulation(pslgOf(drawing, borderSizes, wedgeScaleAt));
    const refiner = new Refiner(triangulation, { faceSizes, minEdgeLength });
    refiner.run();
    // Refinement may add points on a border that need partners in turn, so this repeats until nothing is inserted.
    while (options.missingPointsOf) {
      const points = options.missingPointsOf(extractMesh(triangulation, drawing.shapes));
      const hasInserted = insertOnBorders(refiner, points, minEdgeLength);
      if (!hasInserted) break;
      refiner.run();
    }

    const smallAngles = smallAnglesAtWedges(triangulation);
    const shortfall = sumOf(smallAngles.values(), (angle) => PROMISED_ANGLE / angle - 1);
    if (shortfall < bestShortfall) {
      bestMesh = extractMesh(triangulation, drawing.shapes, options.opensSlits);
      bestShortfall = shortfall;
    }
    if (shortfall === 0 || triangulation.triangleCount > MAX_CELLS_TO_RETRY) break;
    for (const corner of smallAngles.keys()) addTo(timesShrunk, corner, 1);
  }
  return bestMesh as Mesh;
}

/** The size of the cells in each shape, and along each border. A border takes the smallest size that bears on it. */
function cellSizesOf({ shapes, borders }: Drawing, size: number): { faceSizes: number[]; borderSizes: number[] } {
  const faceSizes = shapes.map((shape) => shape.size ?? size);
  const borderSizes = borders.map(({ faces, sources, curve, isSlit }) =>
    Math.min(
      // A slit needs two edges at least, since its banks part only at a vertex between its tips.
      isSlit ? approximateLength(curve) / 2 : Infinity,
      ...faces.map((face) => (face === VOID ? Infinity : faceSizes[face])),
      ...sources.map(({ shape }) => shapes[shape].size ?? Infinity),
    ),
  );
  return { faceSizes, borderSizes };
}

/**
 * For each sharp corner, the smallest angle of the triangles that touch its wedges, if that is below `PROMISED_ANGLE`,
 * 20°.
 */
function smallAnglesAtWedges(triangulation: Triangulation): Map<number, number> {
  const { origins, faces, segments, triangleCount } = triangulation;
  const cornerOfPoint = new Map<number, number>();
  for (const { from, to, wedgeCorner } of segments) {
    if (wedgeCorner !== undefined) cornerOfPoint.set(from, wedgeCorner).set(to, wedgeCorner);
  }
  const smallAngles = new Map<number, number>();
  if (cornerOfPoint.size === 0) return smallAngles;
  for (let halfEdge = 0; halfEdge < 3 * triangleCount; halfEdge++) {
    const corner = cornerOfPoint.get(origins[halfEdge]);
    const triangle = triangleOf(halfEdge);
    if (corner === undefined || faces[triangle] === VOID || triangulation.isWedge(triangle)) continue;
    const angle = smallestAngleOf(triangulation, triangle);
    if (angle < (smallAngles.get(corner) ?? PROMISED_ANGLE)) smallAngles.set(corner, angle);
  }
  return smallAngles;
}

function smallestAngleOf(triangulation: Triangulation, triangle: number): number {
  const corners = [0, 1, 2].map((k) => triangulation.pointOf(triangulation.origins[3 * triangle + k]));
  const angles = corners.map((corner, k) =>
    angleBetween(directionOf(corner, corners[(k + 1) % 3]), directionOf(corner, corners[(k + 2) % 3])),
  );
  return Math.min(...angles);
}

/**
 * Splits each segment at the median of the points that lie on it, within `tolerance`, and are not at its ends. Tells
 * whether any segment was split.
 */
function insertOnBorders(refiner: Refiner, points: readonly Point[], tolerance: number): boolean {
  if (points.length === 0) return false;
  const { triangulation } = refiner;
  const pointsNear = boxFinder(points.map((point) => boundsOf(point)));
  const pointCountBefore = triangulation.pointCount;
  for (let halfEdge = 0; halfEdge < 3 * triangulation.triangleCount; halfEdge++) {
    const segment = triangulation.segmentAt(halfEdge);
    if (!segment || isOnWedge(segment)) continue;
    const curve = curveOfSegment(segment);
    const shares = pointsNear(boxOf([curve]), tolerance)
      .filter((k) => [curve.from, curve.to].every((end) => distanceBetween(end, points[k]) > tolerance))
      .map((k) => nearestOn(curve, points[k]))
      .filter(({ distance }) => distance <= tolerance)
      .map(({ t }) => t)
      .sort((a, b) => a - b);
    if (shares.length === 0) continue;
    const [first, last] = segment.span;
    refiner.split(halfEdge, first + shares[shares.length >> 1] * (last - first));
  }
  return triangulation.pointCount > pointCountBefore;
}
