import { addTo, groupBy, sumOf } from '../../base/arrays.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import { angleBetween, directionOf, distanceBetween, type Point } from '../../core/mesh/point.js';
import { boxFinder } from '../geometry/boxes.js';
import { boxOf, nearestOn, velocityAt } from '../geometry/curve.js';
import { VOID, type Drawing } from '../geometry/drawing.js';
import { boundsOf } from '../queries/bounds.js';
import { extractMesh } from './extract.js';
import { Refiner } from './refiner.js';
import { curveOfSegment } from './segment.js';
import { PROMISED_ANGLE, skeletonOf } from './skeleton.js';
import { nextOf, previousOf, Triangulation } from './triangulation.js';

/** With no `h`, a square would have this many cells along a side. */
const DEFAULT_CELLS = 8;
/** In tolerances of the drawing: the shortest edge that is split. */
const MIN_EDGE = 4;
/** Beside a wedge the refinement can get stuck. It starts again this often, with that wedge smaller by this factor. */
const MAX_TRIES = 8;
const SHRINK = 0.83;
/** A larger mesh is not worth making again for one angle. */
const MAX_CELLS_TO_RETRY = 200_000;
const EQUILATERAL_AREA = Math.sqrt(3) / 4;

export const defaultSize = ({ areas }: Drawing): number => Math.sqrt(sumOf(areas, Number)) / DEFAULT_CELLS;

function sizesOf({ shapes, borders }: Drawing, size: number): { ofFace: number[]; ofBorder: number[] } {
  const ofFace = shapes.map((shape) => shape.size ?? size);
  const ofBorder = borders.map(({ faces, owners, curve, isSlit }) =>
    Math.min(
      // The faces of a slit part only at a vertex between its tips.
      isSlit ? Math.hypot(...velocityAt(curve, 1 / 2)) / 2 : Infinity,
      ...faces.map((face) => ofFace[face] ?? Infinity),
      ...owners.map(({ shape }) => shapes[shape].size ?? Infinity),
    ),
  );
  return { ofFace, ofBorder };
}

/** From the areas and the lengths of the borders. Thin parts need more. */
export function estimateCells(drawing: Drawing, size: number): number {
  const { ofFace, ofBorder } = sizesOf(drawing, size);
  const inside = sumOf(drawing.areas.entries(), ([face, area]) => area / (EQUILATERAL_AREA * ofFace[face] ** 2));
  const along = sumOf(
    drawing.borders.entries(),
    ([k, { curve }]) => Math.hypot(...velocityAt(curve, 1 / 2)) / ofBorder[k],
  );
  return Math.ceil(inside + along);
}

export interface MeshOptions {
  /** Gives the points of the borders that a mesh still lacks. */
  readonly wanted?: (mesh: Mesh) => Point[];
  /** Whether formulas must be able to tell the two faces of a slit apart. */
  readonly opensSlits?: boolean;
}

/** Triangles of about a size, with no angle under 20° but at and beside the sharp angles of the outline. */
export function meshOf(drawing: Drawing, size: number, { wanted, opensSlits }: MeshOptions = {}): Mesh {
  const { ofFace, ofBorder } = sizesOf(drawing, size);
  const shrinks = new Map<number, number>();
  let best = { mesh: undefined as Mesh | undefined, flaw: Infinity };
  for (let attempt = 0; attempt < MAX_TRIES; attempt++) {
    const triangulation = new Triangulation(
      skeletonOf(drawing, ofBorder, (corner) => SHRINK ** (shrinks.get(corner) ?? 0)),
    );
    const refiner = new Refiner(triangulation, { ofFace, least: MIN_EDGE * drawing.near });
    do refiner.run();
    while (wanted && addToBorders(refiner, wanted(extractMesh(triangulation, drawing)), drawing.near));
    const flaws = groupBy(flawsAtWedges(triangulation), ({ corner }) => corner);
    const flaw = sumOf(flaws.values(), (own) => PROMISED_ANGLE / Math.min(...own.map(({ angle }) => angle)) - 1);
    if (flaw < best.flaw) best = { mesh: extractMesh(triangulation, drawing, opensSlits), flaw };
    if (flaw === 0 || triangulation.count > MAX_CELLS_TO_RETRY) break;
    for (const corner of flaws.keys()) addTo(shrinks, corner, 1);
  }
  return best.mesh as Mesh;
}

function leastAngle(triangulation: Triangulation, half: number): number {
  const corners = [half, nextOf(half), previousOf(half)].map((each) =>
    triangulation.pointOf(triangulation.origins[each]),
  );
  return Math.min(
    ...corners.map((corner, k) =>
      angleBetween(directionOf(corner, corners[(k + 1) % 3]), directionOf(corner, corners[(k + 2) % 3])),
    ),
  );
}

/** The triangles beside wedges that break the promise, each by the sharp corner and its least angle. */
function flawsAtWedges(triangulation: Triangulation): { corner: number; angle: number }[] {
  const { origins, faces, segments, count } = triangulation;
  const cornerAt = new Map(
    segments.flatMap(({ from, to, wedge }) =>
      wedge === undefined ? [] : [[from, wedge] as const, [to, wedge] as const],
    ),
  );
  const flaws = [];
  for (let half = 0; cornerAt.size > 0 && half < 3 * count; half++) {
    const corner = cornerAt.get(origins[half]);
    const triangle = Math.floor(half / 3);
    if (corner === undefined || faces[triangle] === VOID || triangulation.isWedge(triangle)) continue;
    const angle = leastAngle(triangulation, half);
    if (angle < PROMISED_ANGLE) flaws.push({ corner, angle });
  }
  return flaws;
}

/** Splits each segment at the middle one of the points that lie on it. Gives whether there was any. */
function addToBorders(refiner: Refiner, points: readonly Point[], near: number): boolean {
  const { triangulation } = refiner;
  const pointsNear = boxFinder(points.map((point) => boundsOf(point)));
  const before = triangulation.pointCount;
  for (let half = 0; points.length > 0 && half < 3 * triangulation.count; half++) {
    const segment = triangulation.segments[triangulation.segmentOf[half]];
    if (!segment?.border || segment.wedge !== undefined) continue;
    const curve = curveOfSegment(segment.border, segment);
    const shares = pointsNear(boxOf([curve]), MIN_EDGE * near)
      .filter((k) => [curve.from, curve.to].every((end) => distanceBetween(end, points[k]) > MIN_EDGE * near))
      .map((k) => nearestOn(curve, points[k]))
      .flatMap(({ t, distance }) => (distance <= MIN_EDGE * near ? t : []))
      .sort((a, b) => a - b);
    if (shares.length > 0) {
      refiner.split(half, segment.span[0] + shares[shares.length >> 1] * (segment.span[1] - segment.span[0]));
    }
  }
  return triangulation.pointCount > before;
}
