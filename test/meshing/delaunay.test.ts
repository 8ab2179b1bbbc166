import { describe, expect, it } from 'vitest';
import { sumOf, times } from '../../src/base/arrays.js';
import { cellCount, cornerPoints, vertexCount, vertexPoint, type Mesh } from '../../src/core/mesh/mesh.js';
import { angleBetween, directionOf, distanceBetween, type Point } from '../../src/core/mesh/point.js';
import { evenDivision } from '../../src/meshing/delaunay/flatness.js';
import { meshDrawing } from '../../src/meshing/delaunay/mesher.js';
import { pslgOf, type Pslg } from '../../src/meshing/delaunay/pslg.js';
import { Refiner } from '../../src/meshing/delaunay/refiner.js';
import { isOnWedge, middleParameterOf } from '../../src/meshing/delaunay/segment.js';
import { nextOf, NONE, previousOf, Triangulation } from '../../src/meshing/delaunay/triangulation.js';
import { ellipse } from '../../src/meshing/geometry/curve.js';
import { draw } from '../../src/meshing/geometry/draw.js';
import { VOID } from '../../src/meshing/geometry/drawing.js';
import type { DrawnShape } from '../../src/meshing/geometry/drawn-shape.js';
import { polygonArea } from '../../src/meshing/polygons/clip.js';
import { disc, line, polygon, rectangle } from './drawn-shapes.js';

const { PI } = Math;
const DEGREE = PI / 180;
const L_SHAPE = polygon([0, 0, 2, 0, 2, 1, 1, 1, 1, 2, 0, 2]);
const spike = (degrees: number): DrawnShape =>
  polygon([0, 0, 1, 0, 1, 1, 0.5, 1, 0.5, 0.5 * Math.tan(degrees * DEGREE)]);

function pslgFor(shapes: DrawnShape[], size: number): Pslg {
  const drawing = draw(shapes);
  const borderSizes = drawing.borders.map(() => size);
  return pslgOf(drawing, borderSizes);
}

/** The corners of each triangle in the domain, or in one face of it. */
function trianglesOf(triangulation: Triangulation, face?: number): Point[][] {
  const { faces, origins, triangleCount } = triangulation;
  return times(triangleCount, (triangle) => triangle)
    .filter((triangle) => (face === undefined ? faces[triangle] !== VOID : faces[triangle] === face))
    .map((triangle) => times(3, (k) => triangulation.pointOf(origins[3 * triangle + k])));
}

const angleAt = (corner: Point, next: Point, previous: Point): number =>
  angleBetween(directionOf(corner, next), directionOf(corner, previous));
const smallestAngle = ([a, b, c]: Point[]): number => Math.min(angleAt(a, b, c), angleAt(b, c, a), angleAt(c, a, b));

/**
 * Checks that the triangles are anticlockwise and fit together, that each segment is an edge, and that the two angles
 * opposite any other edge add up to no more than π, which is the Delaunay condition.
 */
function expectConstrainedDelaunay(triangulation: Triangulation): void {
  const { origins, twins, segments } = triangulation;
  const startOf = (halfEdge: number): Point => triangulation.pointOf(origins[halfEdge]);
  const oppositeAngle = (halfEdge: number): number =>
    angleAt(startOf(previousOf(halfEdge)), startOf(halfEdge), startOf(nextOf(halfEdge)));
  const faults: string[] = [];
  let constrainedCount = 0;
  for (let halfEdge = 0; halfEdge < 3 * triangulation.triangleCount; halfEdge++) {
    const twin = twins[halfEdge];
    if (!(oppositeAngle(halfEdge) > 0)) faults.push(`${halfEdge} is clockwise`);
    if (twin === NONE) continue;
    if (twins[twin] !== halfEdge || origins[twin] !== origins[nextOf(halfEdge)]) faults.push(`${halfEdge} is loose`);
    const segment = triangulation.segmentAt(halfEdge);
    if (segment?.from === origins[halfEdge] && segment.to === origins[twin]) constrainedCount++;
    if (!segment && oppositeAngle(halfEdge) + oppositeAngle(twin) > PI + 1e-9) faults.push(`${halfEdge} should flip`);
  }
  expect(faults).toEqual([]);
  expect(constrainedCount).toBe(segments.length);
  // This is Euler's formula for points whose convex hull, the frame, has four of them.
  expect(triangulation.triangleCount).toBe(2 * triangulation.pointCount - 6);
}

describe('the straight-line graph', () => {
  it('has the fewest equal parts that the size and a sweep of π/8 allow', () => {
    expect(evenDivision({ from: [0, 0], to: [0.1 + 0.2, 0] }, 0.1)).toEqual([1 / 3, 2 / 3, 1]);
    expect(evenDivision(ellipse([0, 0], [1, 1]), 10)).toHaveLength(16);
    // An ellipse with the radii 2 and 1 has the perimeter 9.688.
    expect(evenDivision(ellipse([0, 0], [2, 1]), 0.1)).toHaveLength(97);
  });

  it('cuts off a sharp corner, and no other, as an isosceles triangle', () => {
    const { points, segments } = pslgFor([spike(10)], 0.1);
    const [first, second, base] = segments
      .filter(isOnWedge)
      .map(({ from, to }) => distanceBetween(points[from], points[to]));
    expect(segments.filter(isOnWedge)).toHaveLength(3);
    expect([first, second, base]).toEqual([0.1, 0.1, 0.2 * Math.sin(5 * DEGREE)].map((x) => expect.closeTo(x, 12)));
  });

  it('halves arcs until their chords clear a circle just inside them', () => {
    const { points, segments } = pslgFor([disc([0, 0], 1), disc([0.001, 0], 0.995, { role: 'hole' })], 10);
    const outerChords = segments.filter(({ border }) => border?.curve.arc?.radii[0] === 1);
    const clearances = outerChords.map(({ from, to }) => {
      const [x, y] = times(2, (axis) => (points[from][axis] + points[to][axis]) / 2);
      return Math.hypot(x - 0.001, y) - 0.995;
    });
    expect(Math.min(...clearances)).toBeGreaterThan(0);
  });
});

describe('the triangulation', () => {
  it('starts constrained Delaunay, with each triangle in its face', () => {
    const triangulation = new Triangulation(pslgFor([L_SHAPE, rectangle(0.1, 0.4, 1.9, 0.5, { name: 'bar' })], 10));
    expectConstrainedDelaunay(triangulation);
    const areas = [0, 1].map((face) => sumOf(trianglesOf(triangulation, face), polygonArea));
    expect(areas).toEqual([expect.closeTo(2.82, 12), expect.closeTo(0.18, 12)]);
  });

  it('stays so when a point is inserted', () => {
    const triangulation = new Triangulation(pslgFor([disc([0, 0], 1)], 10));
    // All 14 triangles of a regular polygon with 16 corners have the same circumcircle.
    triangulation.findCavity(triangulation.faces.indexOf(0), 0.1, 0.2);
    expect([triangulation.cavity.length, triangulation.cavityBoundary.length]).toEqual([14, 16]);
    triangulation.fillCavity(0.1, 0.2);
    expectConstrainedDelaunay(triangulation);
  });

  it('puts the point that splits an arc on the arc, and gives the area under it to the inner face', () => {
    const triangulation = new Triangulation(pslgFor([rectangle(-2, -2, 2, 2), disc([0, 0], 1, { name: 'core' })], 10));
    for (const segment of triangulation.segments.filter(({ border }) => border?.curve.arc)) {
      const halfEdge = triangulation.segmentOf.indexOf(triangulation.segments.indexOf(segment));
      triangulation.split(halfEdge, middleParameterOf(segment));
    }
    expectConstrainedDelaunay(triangulation);
    const areaOfRegular32Gon = 16 * Math.sin(PI / 16);
    expect(sumOf(trianglesOf(triangulation, 1), polygonArea)).toBeCloseTo(areaOfRegular32Gon, 12);
  });
});

describe("Ruppert's refinement", () => {
  function refine(shapes: DrawnShape[], size: number): Triangulation {
    const triangulation = new Triangulation(pslgFor(shapes, size));
    new Refiner(triangulation, { faceSizes: shapes.map(() => size), minEdgeLength: 1e-9 }).run();
    return triangulation;
  }

  it('leaves no angle under 26° and no circumradius over 0.7·h', () => {
    const triangulation = refine([L_SHAPE, rectangle(0.5, 0.5, 0.51, 0.51, { role: 'hole' })], 0.3);
    const triangles = trianglesOf(triangulation);
    const circumradius = ([a, b, c]: Point[]): number => distanceBetween(b, c) / (2 * Math.sin(angleAt(a, b, c)));
    expectConstrainedDelaunay(triangulation);
    expect(Math.min(...triangles.map(smallestAngle))).toBeGreaterThan(26 * DEGREE - 1e-9);
    expect(Math.max(...triangles.map(circumradius))).toBeLessThan(0.7 * 0.3 + 1e-9);
    expect(sumOf(triangles, polygonArea)).toBeCloseTo(3 - 1e-4, 12);
  });

  it('grades toward a small feature with cells in proportion to the logarithm of its size', () => {
    const [coarse, fine] = [1e-3, 1e-6].map(
      (size) =>
        trianglesOf(refine([L_SHAPE, rectangle(0.5, 0.5, 0.5 + size, 0.5 + size, { role: 'hole' })], 10)).length,
    );
    expect(fine).toBeGreaterThan(coarse);
    expect(fine).toBeLessThan(3 * coarse);
  });

  it('fills open space with equilateral triangles of the size h', () => {
    const triangles = trianglesOf(refine([rectangle(0, 0, 1, 1)], 0.05));
    const regular = triangles.filter(
      (corners) => Math.abs(polygonArea(corners) - (Math.sqrt(3) / 4) * 0.05 ** 2) < 1e-12,
    );
    expect(regular.length).toBeGreaterThan(triangles.length / 2);
  });

  it('ends at an angle of 1°, and leaves its tip as one triangle', () => {
    const atTip = trianglesOf(refine([spike(1)], 0.2)).filter((corners) => corners.some(([x]) => x === 0));
    expect(atTip.map(smallestAngle)).toEqual([expect.closeTo(DEGREE, 12)]);
  });
});

describe('the mesh of a drawing', () => {
  const verticesAt = (mesh: Mesh, point: Point): number =>
    times(vertexCount(mesh), (vertex) => vertexPoint(mesh, vertex)).filter((at) => distanceBetween(at, point) < 1e-12)
      .length;

  it('has two vertices at each point of a slit but its tip', () => {
    const mesh = meshDrawing(draw([rectangle(0, 0, 2, 2), line([0, 1, 1, 1], { role: 'slit' })]), 0.5);
    expect([0, 0.5, 1].map((x) => verticesAt(mesh, [x, 1]))).toEqual([2, 2, 1]);
  });

  it('has a vertex for each part where parts touch at a point', () =>
    expect(verticesAt(meshDrawing(draw([rectangle(0, 0, 1, 1), rectangle(1, 1, 2, 2)]), 1), [1, 1])).toBe(2));

  it('has vertices at the points of its borders that are asked for', () => {
    const points = [0.123, 0.2, 0.7].map((x): Point => [x, 0]);
    const mesh = meshDrawing(draw([rectangle(0, 0, 1, 1)]), 1, { missingPointsOf: () => points });
    expect(points.map((point) => verticesAt(mesh, point))).toEqual([1, 1, 1]);
  });

  it.each([22, 30, 45, 58])('has no angle under 20° beside a corner of %d°', (degrees) => {
    const mesh = meshDrawing(draw([spike(degrees), disc([0.6, 0.08], 0.03, { role: 'hole' })]), 0.3);
    const angles = times(cellCount(mesh), (cell) => smallestAngle(cornerPoints(mesh, cell)));
    expect(Math.min(...angles)).toBeGreaterThan(20 * DEGREE);
  });

  it('has the Euler characteristic of its domain, 1 less the number of holes', () => {
    const holes = [1, 3].map((x) => disc([x, 1], 0.5, { role: 'hole', name: 'wall' }));
    const mesh = meshDrawing(draw([rectangle(0, 0, 4, 2, { name: 'wall' }), ...holes]), 0.5);
    const boundaryEdges = mesh.facetSets[0].members.length / 2;
    const edges = (3 * cellCount(mesh) + boundaryEdges) / 2;
    expect(vertexCount(mesh) - edges + cellCount(mesh)).toBe(-1);
  });
});
