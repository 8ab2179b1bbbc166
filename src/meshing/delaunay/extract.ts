import { largestAngleAt } from '../../backends/kernels/portable/corners.js';
import { cached } from '../../base/cache.js';
import { floats, integers } from '../../base/memory.js';
import type { Bend } from '../../core/mesh/arcs.js';
import { edgesOf } from '../../core/mesh/edges.js';
import type { Group, Mesh } from '../../core/mesh/mesh.js';
import { VOID, type Border, type Drawing } from '../geometry/drawing.js';
import { openSlits } from '../quality/slits.js';
import { arcsOf, NO_BEND } from '../queries/bends.js';
import { boundsOf } from '../queries/bounds.js';
import { bendOfCurve, curveOfSegment } from './segment.js';
import { nextOf, NONE, previousOf, type Triangulation } from './triangulation.js';

/** The triangles of the domain as a mesh, with its names and arcs. Each face of a slit has vertices of its own. */
export function extractMesh(triangulation: Triangulation, { shapes }: Drawing, opensSlits = false): Mesh {
  const { origins, twins, segmentOf, segments, faces } = triangulation;
  const triangles = inRows(triangulation);
  const isOpen = (half: number): boolean =>
    segmentOf[half] === NONE || !(faces[(twins[half] / 3) | 0] === VOID || segments[segmentOf[half]].border?.isSlit);
  const vertexOf = integers(origins.length).fill(NONE);
  const points = floats(2 * (triangulation.pointCount + 2 * segments.length));
  const corners = integers(4 * triangles.length).fill(-1);
  let vertices = 0;
  /** One vertex serves the triangles round a point as far as they are joined, so parts that touch there do not conduct. */
  const addVertex = (start: number): void => {
    points[2 * vertices] = triangulation.points[2 * origins[start]];
    points[2 * vertices + 1] = triangulation.points[2 * origins[start] + 1];
    vertexOf[start] = vertices;
    for (let half = start; isOpen(half) && vertexOf[(half = nextOf(twins[half]))] === NONE;) vertexOf[half] = vertices;
    for (let half = start; isOpen(previousOf(half)) && vertexOf[(half = twins[previousOf(half)])] === NONE;) {
      vertexOf[half] = vertices;
    }
    vertices++;
  };

  const onBorders: { facet: number; half: number; border: Border }[] = [];
  triangles.forEach((triangle, cell) => {
    for (let k = 0; k < 3; k++) corners[4 * cell + k] = origins[3 * triangle + k];
    const first = largestAngleAt(triangulation.points, corners, 4 * cell);
    for (let k = 0; k < 3; k++) {
      const half = 3 * triangle + ((first + k) % 3);
      if (vertexOf[half] === NONE) addVertex(half);
      corners[4 * cell + k] = vertexOf[half];
      const border = segmentOf[half] === NONE ? undefined : segments[segmentOf[half]].border;
      if (border) onBorders.push({ facet: 4 * cell + k, half, border });
    }
  });

  const bent = new Map<number, Bend[]>();
  const sides = shapes.flatMap((shape) => [shape, ...shape.sides]);
  const lines = new Map(sides.flatMap(({ name }) => (name === undefined ? [] : [[name, [] as number[]] as const])));
  for (const { facet, half, border } of onBorders) {
    if (border.curve.arc) {
      cached(() => [NO_BEND, NO_BEND, NO_BEND], bent)(facet >> 2)[facet & 3] = bendOfCurve(
        curveOfSegment(border, segments[segmentOf[half]]),
      );
    }
    if (isOpen(half) && half > twins[half]) continue;
    for (const name of border.names) lines.get(name)?.push(vertexOf[half], vertexOf[nextOf(half)]);
  }
  const regions = new Map(shapes.flatMap(({ name }) => (name === undefined ? [] : [[name, [] as number[]] as const])));
  const cellsOfFace = shapes.map(({ name }) => (name === undefined ? undefined : regions.get(name)));
  triangles.forEach((triangle, cell) => cellsOfFace[faces[triangle]]?.push(cell));
  const mesh: Mesh = {
    points: points.subarray(0, 2 * vertices),
    corners,
    facetSets: groupsOf(lines),
    regions: groupsOf(regions),
    curves: arcsOf(triangles.length, bent),
  };
  const slit = onBorders.filter(({ border }) => border.isSlit && opensSlits);
  return openSlits(mesh, new Set(slit.map(({ facet }) => edgesOf(mesh).ofFacet[facet])));
}

const groupsOf = (lists: ReadonlyMap<string, number[]>): Group[] =>
  [...lists].flatMap(([name, members]) => (members.length > 0 ? { name, members: Int32Array.from(members) } : []));

/** About this many triangles share a bin of the sorting. */
const PER_BIN = 8;

/** The triangles of the domain, row by row, so that neighbours lie near each other in memory. */
function inRows({ points, pointCount, origins, faces, count }: Triangulation): Int32Array {
  const { left, right, bottom, top } = boundsOf(points.subarray(0, 2 * pointCount));
  // The frame is four times as wide as the domain.
  const across = Math.ceil(4 * Math.sqrt(count / PER_BIN));
  const binOf = (triangle: number): number => {
    const point = 2 * origins[3 * triangle];
    return (
      across * Math.floor((across * (points[point + 1] - bottom)) / (top - bottom)) +
      Math.floor((across * (points[point] - left)) / (right - left))
    );
  };
  const starts = integers(across * across + 1);
  for (let triangle = 0; triangle < count; triangle++) if (faces[triangle] !== VOID) starts[binOf(triangle) + 1]++;
  for (let bin = 1; bin < starts.length; bin++) starts[bin] += starts[bin - 1];
  const sorted = integers(starts[across * across]);
  for (let triangle = 0; triangle < count; triangle++) {
    if (faces[triangle] !== VOID) sorted[starts[binOf(triangle)]++] = triangle;
  }
  return sorted;
}
