// Irons's patch test for nonconforming elements, on a mesh with straight cells. A linear u satisfies the discrete
// equations only if Σ∫∇φ = 0, summed over the cells, for every global function φ that has no dof on the boundary. If
// that fails and finer meshes repeat the same cells, the consistency error in Strang's lemma does not fall, nor does
// the error in energy.

import { times } from '../../base/arrays.js';
import { memoize, memoizePerObject } from '../../base/cache.js';
import { edgesOf } from '../../core/mesh/edges.js';
import { cellCount, cellOfFacet, cornerPoints, endOfFacet, facetOf, kindOf, type Mesh } from '../../core/mesh/mesh.js';
import { packPoints, type Point } from '../../core/mesh/point.js';
import { CORNERS, SAME_POINT } from '../../core/mesh/reference-cell.js';
import { breaksOn, brokenLineRule } from '../../core/quadrature.js';
import { shapeMesh } from '../../meshing/shapes/shape-mesh.js';
import { orderOf, slotOf, type Dof } from '../dofs.js';
import type { Element } from '../element.js';
import { pointsOnSide } from '../functions/sampling.js';
import { cellTabulator } from '../on-cells.js';
import { EDGE_RULE } from './side-traces.js';

/** The patch is at most this many cells. A pattern that recurs through a mesh shows within its first ones. */
const MAX_PATCH_CELLS = 10_000;
/** A relative sum must exceed the element's tolerance by this factor. A smaller one may come from rounded functions. */
const FAILURE_MARGIN = 100;
/** Positions along an edge are rounded to this, so that the round-off in 1 − t does not part two cells' dofs. */
const POSITION_ROUNDING = Math.sqrt(SAME_POINT);

/** Σ∫∇φ of one global function, and the sum of the sizes of its terms. */
interface GradientSum {
  x: number;
  y: number;
  scale: number;
}

/** Whether Σ∫∇φ ≠ 0 for some φ. `elements` has one for each kind of cell in the mesh. */
export function failsPatchTest(elements: readonly Element[], mesh: Mesh): boolean {
  const patchCells = Math.min(cellCount(mesh), MAX_PATCH_CELLS);
  const isOnBoundary = boundaryTestOf(mesh, patchCells);
  const sideMeansFinderOf = memoize((element: Element) => sideMeansFinder(mesh, element));
  const sums = new Map<string, GradientSum>();
  const sumFor = memoize((): GradientSum => ({ x: 0, y: 0, scale: 0 }), sums);
  for (let cell = 0; cell < patchCells; cell++) {
    const element = elements.find((candidate) => candidate.cell === kindOf(mesh, cell)) as Element;
    const corners = cornerPoints(mesh, cell);
    const sideMeans = sideMeansFinderOf(element)(cell);
    element.dofs.forEach((dof, i) => {
      if (isOnBoundary(cell, dof)) return;
      const means = corners.map((_, side) => sideMeans[side * element.size + i]);
      addGradientIntegral(sumFor(globalDofKey(mesh, cell, element, i)), corners, means, dof);
    });
  }
  const tolerance =
    FAILURE_MARGIN * Math.max(...elements.map((element) => element.tolerance + element.quadratureError));
  return [...sums.values()].some(({ x, y, scale }) => Math.hypot(x, y) > tolerance * scale);
}

/** The patch test on a uniform grid of squares or of right isosceles triangles. Failure rules out convergence. */
export const failsPatchTestOnGrid = memoizePerObject((element: Element): boolean => {
  // In a 3 × 3 grid the middle square has no dof on the boundary, so all the functions of its cells are tested.
  const grid = shapeMesh(
    { name: 'square', origin: [0, 0], size: [3, 3], cells: [3, 3], grading: 1, distortion: 0 },
    element.cell,
  );
  return failsPatchTest([element], grid);
});

/**
 * Gives a test for whether a cell's dof lies on the boundary of the patch, which is the mesh's first cells. A facet is
 * one side of one cell, and also indexes its starting vertex in `mesh.corners`.
 */
function boundaryTestOf(mesh: Mesh, patchCells: number): (cell: number, dof: Dof) => boolean {
  const edges = edgesOf(mesh);
  const boundaryFacets = new Set<number>();
  const boundaryVertices = new Set<number>();
  for (let cell = 0; cell < patchCells; cell++) {
    for (const side of CORNERS[kindOf(mesh, cell)].keys()) {
      const facet = facetOf(cell, side);
      const facetsInPatch = edges.facets(edges.ofFacet[facet]).filter((twin) => cellOfFacet(twin) < patchCells);
      if (facetsInPatch.length >= 2) continue;
      boundaryFacets.add(facet);
      boundaryVertices.add(mesh.corners[facet]);
      boundaryVertices.add(endOfFacet(mesh, facet));
    }
  }
  return (cell, dof) => {
    if (dof.entity === 'cell') return false;
    const facet = facetOf(cell, dof.side);
    return dof.entity === 'edge' ? boundaryFacets.has(facet) : boundaryVertices.has(mesh.corners[facet]);
  };
}

/** Adds one cell's ∫∇φ = ∮φ·n, from the mean of φ along each of its sides. */
function addGradientIntegral(sum: GradientSum, corners: readonly Point[], sideMeans: number[], dof: Dof): void {
  const derivativeOrder = dof.entity === 'cell' ? 0 : orderOf(dof.derivative);
  corners.forEach(([x0, y0], side) => {
    const [x1, y1] = corners[(side + 1) % corners.length];
    const mean = sideMeans[side];
    const length = Math.hypot(x1 - x0, y1 - y0);
    sum.x += mean * (y1 - y0);
    sum.y -= mean * (x1 - x0);
    // φ may be 0 on every side, so its natural size counts too: lengthᵏ if its dof is a derivative of order k ≥ 0.
    sum.scale += length * (Math.abs(mean) + length ** derivativeOrder);
  });
}

/** A text that identifies a cell's dof i in the mesh. Cells that share the dof give it the same key. */
function globalDofKey(mesh: Mesh, cell: number, { skeleton }: Element, i: number): string {
  // The skeleton is the dofs of the vertices and edges, which come first.
  if (i >= skeleton.length) return `cell ${cell} ${i}`;
  const dof = skeleton[i];
  const facet = facetOf(cell, dof.side);
  if (dof.entity === 'vertex') return `vertex ${mesh.corners[facet]} ${dof.derivative}`;
  const { ofFacet, firstFacet } = edgesOf(mesh);
  const edge = ofFacet[facet];
  const isReversed = firstFacet[edge] !== facet;
  // No sign is needed, since the change of basis gives moments and normal derivatives one direction in both cells.
  const { kind, t } = slotOf(dof, isReversed);
  return `edge ${edge} ${kind} ${Math.round(t / POSITION_ROUNDING)}`;
}

/** Gives a function whose entry side·size + i is the mean of function i along that side of a cell. */
function sideMeansFinder(mesh: Mesh, element: Element): (cell: number) => number[] {
  const { cell: kind, size, pieces, degree, onCells } = element;
  const sides = CORNERS[kind].map((_, side) => {
    // Unmapped functions may be rational along a side.
    const rule = onCells ? EDGE_RULE : brokenLineRule(breaksOn(kind, pieces, side), degree + 1);
    return { weights: rule.weights, tableOn: cellTabulator(mesh, element, packPoints(pointsOnSide(kind, side, rule))) };
  });
  return (cell) =>
    sides.flatMap(({ weights, tableOn }) => {
      const table = tableOn(cell);
      return times(size, (i) => weights.reduce((mean, weight, q) => mean + weight * table[3 * (q * size + i)], 0));
    });
}
