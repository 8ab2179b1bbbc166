import { sumOf, times } from '../../base/arrays.js';
import { cached, perObject } from '../../base/cache.js';
import { tabulate } from '../../core/element.js';
import { edgesOf } from '../../core/mesh/edges.js';
import { cellCount, cornerPoints, endOfFacet, kindOf, type Mesh } from '../../core/mesh/mesh.js';
import { CORNERS, facetPoint, SAME_POINT } from '../../core/mesh/reference-cell.js';
import { breaksOn, brokenLineRule } from '../../core/quadrature.js';
import { shapeMesh } from '../../meshing/shapes.js';
import { changeOfBasis } from '../change-of-basis.js';
import { orderOf, slotOf } from '../dofs.js';
import { parentOf, type Element } from '../element.js';

/** A pattern that recurs through a mesh shows within its first cells. */
const MAX_CELLS = 10_000;
/** In an element's tolerance, times the terms of a sum: a smaller sum may be the rounding of its functions. */
const MIN_FAILURE = 100;

/** Σ∫∇φ over some cells, and the sum of the sizes of its terms. */
interface GradientSum {
  x: number;
  y: number;
  scale: number;
}

/**
 * Irons's patch test on a mesh with straight cells. It fails if Σ∫∇φ ≠ 0 over the cells for some global function φ that
 * has no dof on the boundary, since a linear u then does not satisfy the discrete equations. Where finer meshes repeat
 * the same cells, the consistency error in Strang's lemma does not fall, and so neither does the error in energy.
 */
export function failsPatchTest(elements: readonly Element[], mesh: Mesh): boolean {
  const edges = edgesOf(mesh);
  const cells = Math.min(cellCount(mesh), MAX_CELLS);
  const changeFor = cached((element: Element) => changeOfBasis(mesh, element));
  const sums = new Map<string, GradientSum>();
  const openVertices = new Set<number>();
  const vertexOfSum = new Map<GradientSum, number>();
  for (let cell = 0; cell < cells; cell++) {
    const element = elements.find((candidate) => candidate.cell === kindOf(mesh, cell)) as Element;
    const corners = cornerPoints(mesh, cell);
    const isOpen = corners.map((_, side) => {
      const facets = edges.facets(edges.ofFacet[4 * cell + side]);
      return facets.length < 2 || facets.some((facet) => facet >> 2 >= cells);
    });
    isOpen.forEach((open, side) => {
      if (open) openVertices.add(mesh.corners[4 * cell + side]).add(endOfFacet(mesh, 4 * cell + side));
    });
    const change = changeFor(element);
    const means = change ? new Float64Array(corners.length * element.size) : meansOnFacets(element);
    change?.reinit(cell);
    change?.applyToFunctions(meansOnFacets(parentOf(element)), 1, means);

    element.dofs.forEach((dof, i) => {
      if (dof.entity === 'edge' && isOpen[dof.facet]) return;
      const name = nameOfGlobalDof(mesh, cell, element, i);
      const sum = cached((): GradientSum => ({ x: 0, y: 0, scale: 0 }), sums)(name);
      if (dof.entity === 'vertex') vertexOfSum.set(sum, mesh.corners[4 * cell + dof.facet]);
      // ∫∇φ = ∮φ·n. A function that is 0 on the outline is judged by the size of a value, or of a length for a derivative.
      corners.forEach(([x0, y0], side) => {
        const [x1, y1] = corners[(side + 1) % corners.length];
        const mean = means[side * element.size + i];
        const length = Math.hypot(x1 - x0, y1 - y0);
        sum.x += mean * (y1 - y0);
        sum.y -= mean * (x1 - x0);
        sum.scale += length * (Math.abs(mean) + length ** (dof.entity === 'cell' ? 0 : orderOf(dof.derivative)));
      });
    });
  }
  const tolerance = MIN_FAILURE * Math.max(...elements.map((element) => element.tolerance + element.quadratureError));
  return [...sums.values()].some(
    (sum) => !openVertices.has(vertexOfSum.get(sum) ?? -1) && Math.hypot(sum.x, sum.y) > tolerance * sum.scale,
  );
}

/** The same on a uniform grid of squares or of right isosceles triangles, where a failure shows that it does not converge. */
export const failsPatchTestOnGrid = perObject((element: Element): boolean => {
  const grid = shapeMesh(
    { name: 'square', origin: [0, 0], size: [3, 3], cells: [3, 3], grading: 1, distortion: 0 },
    element.cell,
  );
  return failsPatchTest([element], grid);
});

/** Cells that share a dof give it the same name. */
function nameOfGlobalDof(mesh: Mesh, cell: number, { skeleton }: Element, i: number): string {
  if (i >= skeleton.length) return `cell ${cell} ${i}`;
  const dof = skeleton[i];
  const facet = 4 * cell + dof.facet;
  if (dof.entity === 'vertex') return `vertex ${mesh.corners[facet]} ${dof.derivative}`;
  const { ofFacet, firstFacet } = edgesOf(mesh);
  const { kind, t } = slotOf(dof, firstFacet[ofFacet[facet]] !== facet);
  return `edge ${ofFacet[facet]} ${kind} ${Math.round(t / Math.sqrt(SAME_POINT))}`;
}

/** Entry side·size + i is the mean of function i along that side of the reference cell. */
const meansOnFacets = perObject((element: Element): Float64Array => {
  const { cell, size, pieces, degree } = element;
  const means = CORNERS[cell].flatMap((_, side) => {
    const { points, weights } = brokenLineRule(breaksOn(cell, pieces, side), degree + 1);
    const table = tabulate(
      element,
      Array.from(points, (t) => facetPoint(cell, side, t)),
    );
    return times(size, (i) => sumOf(weights.keys(), (q) => weights[q] * table[3 * (q * size + i)]));
  });
  return Float64Array.from(means);
});
