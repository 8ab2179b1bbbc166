import { describe, expect, it } from 'vitest';
import { times } from '../../src/base/arrays.js';
import { lattice } from '../../src/core/mesh/reference-cell.js';
import { boundsOf, sizeOfBox } from '../../src/meshing/queries/bounds.js';
import { pointInCell, pointOnFacet } from '../../src/meshing/queries/cell-points.js';
import { CellHulls, hullAlongFacet } from '../../src/meshing/queries/hulls.js';

/** The reference triangle as a cubic cell whose lower side is the curve y = height(x). The map adds height(ξ) to η. */
function cubicTriangle(height) {
  const nodes = lattice('triangle', 3).flatMap(([xi, eta]) => [xi, eta + height(xi)]);
  return {
    points: Float64Array.of(0, 0, 1, 0, 0, 1),
    corners: Int32Array.of(0, 1, 2, -1),
    curves: { order: 3, start: Int32Array.of(0), nodes: Float64Array.from(nodes) },
  };
}

const covers = (hull, [x, y]) => {
  const { left, right, bottom, top } = boundsOf(hull);
  return left <= x && x <= right && bottom <= y && y <= top;
};

describe.each([
  ['an S, which crosses its chord in the middle', (x) => 2 * x * (1 - x) * (1 - 2 * x)],
  ['a bulge that leans to one end', (x) => -x * x * (1 - x)],
  ['a parabola', (x) => -0.5 * x * (1 - x)],
])('a side that is %s', (_, height) => {
  const mesh = cubicTriangle(height);
  const hulls = new CellHulls(mesh);
  const pointsBetween = (from, to) => times(101, (k) => pointOnFacet(mesh, 0, from + ((to - from) * k) / 100));

  it.each([
    [0, 1],
    [0.25, 0.75],
    [0.1, 0.3],
  ])('is covered from %d to %d', (from, to) => {
    const hull = hullAlongFacet(mesh, 0, from, to);
    expect(pointsBetween(from, to).filter((point) => !covers(hull, point))).toEqual([]);
  });

  it('is covered part by part, by small boxes', () => {
    hulls.ofParts(0, 0).forEach((hull, part) => {
      expect(pointsBetween(part / 4, (part + 1) / 4).filter((point) => !covers(hull, point))).toEqual([]);
      expect(sizeOfBox(boundsOf(hull))).toBeLessThan(sizeOfBox(boundsOf(hullAlongFacet(mesh, 0, 0, 1))) / 2);
    });
  });

  it('has a cell that its hull covers, and so do the hulls of its parts', () => {
    const points = lattice('triangle', 60).map((reference) => pointInCell(mesh, 0, reference));
    for (const boxes of [[hulls.ofCell(0)], hulls.ofParts(0)]) {
      expect(points.filter((point) => !boxes.some((box) => covers(box, point)))).toEqual([]);
    }
  });
});
