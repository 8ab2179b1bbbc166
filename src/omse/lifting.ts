// The products h(x)·H(y) that OMSE, the method with optimal basis functions, optimises vanish on the Dirichlet
// boundary. Non-zero data enters by a lifting: a fixed function with those boundary values, which is added to the
// products and is never optimised.

import { largestMagnitude } from '../base/arrays.js';
import { memoize } from '../base/cache.js';
import type { BasisSpace } from '../bases/space.js';
import { edgesOf } from '../core/mesh/edges.js';
import { cellCount, cellOfFacet, facetOf, sideOfFacet, vertexCount, type Mesh } from '../core/mesh/mesh.js';
import { packPoints, type Point } from '../core/mesh/point.js';
import type { Kernel } from '../formula/compile.js';
import { checkedKernel } from '../formula/formula.js';
import type { DirichletData } from '../poisson/conditions/dirichlet.js';
import type { Boundary } from '../poisson/problem/boundary.js';
import { endOf, nodeAt, widthOf, type Grid } from './grid.js';
import { addProduct, type LineBasis } from './line-basis.js';

/** Data that lies more than this many times its range from 0 would lose a digit, so a constant is taken off it. */
const MAX_SIZE_TO_RANGE = 10;
/** A step between neighbouring samples is a jump if it exceeds this share of the data's variation. */
const JUMP_SHARE = 0.7;
/** With fewer intervals between the samples of an edge, even smooth data can make most of its change in one. */
const MIN_INTERVALS_FOR_JUMP = 4;
/** A step below this share of the data's value is round-off in nearly constant data, and no jump. */
const MIN_RELATIVE_JUMP = 1e-9;

/**
 * The bottom, right, top and left side of a cell: the axis that it runs along, and its corners in that direction. Axis
 * 0 is x, and the corners are numbered lower left, lower right, upper left, upper right.
 */
const SIDES = [
  { axis: 0, from: 0, to: 1 },
  { axis: 1, from: 1, to: 3 },
  { axis: 0, from: 2, to: 3 },
  { axis: 1, from: 0, to: 2 },
];

/** The lifting is `offset` everywhere, plus a tensor in some of the cells that touch the Dirichlet boundary. */
export interface Lifting {
  /** Not 0 only for nearly constant data, since the products cannot represent a constant to all digits. */
  readonly offset: number;
  /**
   * By cell. Entry j·(n + 1) + i is the coefficient of φᵢ(x)·φⱼ(y), where φ is the line basis, the n + 1 functions in
   * which h and H are expanded across a cell.
   */
  readonly tensors: ReadonlyMap<number, Float64Array>;
  /** The start of an edge along which the data seems to jump, if there is one. */
  readonly jumpNear?: Point;
}

/**
 * The Dirichlet value at each node of a mesh, or NaN. The bilinear space may lie on a refinement of the mesh, in which
 * the nodes keep their numbers and come first.
 */
export function dirichletNodeValues(mesh: Mesh, bilinear: BasisSpace, { fixed }: DirichletData): Float64Array {
  const values = new Float64Array(vertexCount(mesh));
  // Each of the element's four dofs is at the vertex where its `side` starts.
  const { skeleton } = bilinear.blocks[0].element;
  for (let cell = 0; cell < cellCount(bilinear.mesh); cell++) {
    for (let i = 0; i < 4; i++) {
      const vertex = bilinear.mesh.corners[facetOf(cell, skeleton[i].side)];
      if (vertex < values.length) values[vertex] = fixed.get(bilinear.cellDofs[4 * cell + i])?.value ?? NaN;
    }
  }
  return values;
}

/**
 * Lifts the data by linear blending, as in transfinite interpolation. In each cell the lifting is the bilinear
 * interpolant of the Dirichlet nodes. To that each Dirichlet side adds the data's departure from its chord,
 * interpolated in the line basis and fading linearly across the cell. `nodeValues` is NaN at the free nodes.
 */
export function liftDirichletData(grid: Grid, line: LineBasis, boundary: Boundary, nodeValues: Float64Array): Lifting {
  const { n, hats } = line;
  const ascending = nodeValues.filter((value) => !Number.isNaN(value)).sort();
  // With no Dirichlet node the range is NaN, and the offset 0.
  const range = ascending[ascending.length - 1] - ascending[0];
  const offset = Math.abs(ascending[0]) > MAX_SIZE_TO_RANGE * range ? ascending[0] : 0;
  const tensors = new Map<number, Float64Array>();
  const tensorIn = memoize((): Float64Array => new Float64Array((n + 1) ** 2), tensors);

  for (let cell = 0; cell < cellCount(grid.mesh); cell++) {
    for (let corner = 0; corner < 4; corner++) {
      const value = nodeValues[nodeAt(grid, cell, corner)] - offset;
      if (value === 0 || Number.isNaN(value)) continue;
      addProduct(tensorIn(cell), value, hats[endOf(corner, 0)], hats[endOf(corner, 1)], n);
    }
  }

  let jumpNear: Point | undefined;
  for (const { condition, edges } of boundary.parts) {
    // Only a flux has the value 'exact', so that test just narrows the type.
    if (condition.kind !== 'dirichlet' || condition.value === 'exact') continue;
    const data = checkedKernel(condition.value);
    for (const facet of edges.flatMap((edge) => edgesOf(grid.mesh).facets(edge))) {
      const cell = cellOfFacet(facet);
      const { axis, from } = SIDES[sideOfFacet(facet)];
      const { start, startValue, departures } = sampleSide(grid, line, facet, data, nodeValues);
      if (seemsToJump(departures, range, startValue)) jumpNear = start;
      const along = line.interpolate(departures);
      const across = hats[endOf(from, 1 - axis)];
      if (axis === 0) addProduct(tensorIn(cell), 1, along, across, n);
      else addProduct(tensorIn(cell), 1, across, along, n);
    }
  }
  return { offset, tensors, jumpNear };
}

/** The data on a facet. `departures` holds the data less its chord, at the points of the line basis. */
function sampleSide(
  grid: Grid,
  { n, points }: LineBasis,
  facet: number,
  data: Kernel,
  nodeValues: Float64Array,
): { start: Point; startValue: number; departures: Float64Array } {
  const cell = cellOfFacet(facet);
  const { axis, from, to } = SIDES[sideOfFacet(facet)];
  const startNode = nodeAt(grid, cell, from);
  const startValue = nodeValues[startNode];
  const endValue = nodeValues[nodeAt(grid, cell, to)];
  const [x, y] = grid.mesh.points.subarray(2 * startNode);
  const length = widthOf(grid, cell, axis);
  const innerPoints = points.slice(1, n).map((s): Point => (axis === 0 ? [x + s * length, y] : [x, y + s * length]));
  const departures = new Float64Array(n + 1);
  data(packPoints(innerPoints), departures.subarray(1));
  for (let i = 1; i < n; i++) departures[i] -= (1 - points[i]) * startValue + points[i] * endValue;
  return { start: [x, y], startValue, departures };
}

/** Whether one step between samples makes most of the data's variation, which smooth data would spread out. */
function seemsToJump(departures: Float64Array, nodalRange: number, startValue: number): boolean {
  const steps = departures.subarray(1).map((value, i) => value - departures[i]);
  if (steps.length < MIN_INTERVALS_FOR_JUMP || !(nodalRange > 0)) return false;
  const variation = Math.max(nodalRange, largestMagnitude(departures));
  return largestMagnitude(steps) > JUMP_SHARE * variation + MIN_RELATIVE_JUMP * Math.abs(startValue);
}
