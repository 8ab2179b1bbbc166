// The norms of e = v − u_h, for a solution u_h and a reference solution v that stands in for the exact one. Their
// meshes need have nothing in common, so the integrals run over the cells of u_h, and v is looked up at each Gauss
// point. "The reference" means v here. A hull is a list x₀, y₀, x₁, y₁, … of points whose convex hull covers a cell.
//
// The gradient of v jumps at the edges of its own mesh. A cell that lies among larger cells of that mesh, with smooth
// data, gets a plain Gauss rule all the same, since those jumps are small beside e. Any other cell is cut along them.

import { sumOf } from '../../base/arrays.js';
import { memoize, memoizePerObject } from '../../base/cache.js';
import { FacetRule } from '../../core/mapped-rule.js';
import { edgesOf } from '../../core/mesh/edges.js';
import { CellMap, outwardNormal } from '../../core/mesh/mapping.js';
import {
  blockAt,
  cellCount,
  cellOfFacet,
  endOfFacet,
  facetOf,
  isCurved,
  ringAt,
  sideOfFacet,
  vertexPoint,
  type Block,
  type Mesh,
} from '../../core/mesh/mesh.js';
import { fractionAlong, packPoints } from '../../core/mesh/point.js';
import { pointOnSide, sideTangent } from '../../core/mesh/reference-cell.js';
import { brokenLineRule, cellRule } from '../../core/quadrature.js';
import type { Kernel } from '../../formula/compile.js';
import { boundsOf } from '../../meshing/queries/bounds.js';
import { CellHulls } from '../../meshing/queries/hulls.js';
import { invertInPlace } from '../../meshing/queries/locate.js';
import { energyDensity, weakFormOf } from '../../poisson/forms.js';
import type { Setting } from '../../poisson/problem/setting.js';
import { compilePointFormulas, formulaOfIntegrand, INPUTS_PER_POINT } from '../../solution/point-formulas.js';
import { SolutionValues, type LocalSolution, type Solution } from '../../solution/solution.js';
import { intersectCell } from './cell-intersections.js';
import type { Reference } from './reference.js';

export interface Distance {
  /** ‖e‖ and ‖∇e‖, in L2. */
  readonly l2: number;
  readonly h1: number;
  /** √a(e, e), with the terms of Robin sides. */
  readonly energy: number;
  /** The part of a(e, e) on each cell of the solution. */
  readonly energyByCell: Float64Array;
}

/** Gauss points beyond the solution's degree, on most cells and on small ones. */
const EXTRA_POINTS = 3;
const EXTRA_POINTS_ON_SMALL_CELL = 2;
/** A cell is small if it is below this fraction of the size of the reference's cells that it overlaps. */
const SMALL_CELL_RATIO = 1 / 6;
/** Newton's method squares its error, so after a step this short a point's reference coordinates are exact. */
const LAST_NEWTON_STEP = 1e-9;

/** With a `stride` of n, only every n-th of the uncut cells is integrated and counts n times, for a rough result. */
export function distanceFromReference(solution: Solution, reference: Reference, stride = 1): Distance {
  const { mesh, blocks } = solution;
  const squares: SquaredNorms = { l2: 0, h1: 0, energyByCell: new Float64Array(cellCount(mesh)) };
  const integratorOf = memoize((element: LocalSolution) => new DistanceIntegrator(mesh, element, reference, squares));
  for (const block of blocks) integratorOf(block.element).addBlock(block, stride);

  const densityByEdge = edgeDensityKernelsOf(reference.setting);
  if (densityByEdge.size > 0) {
    const edges = edgesOf(mesh);
    for (const edge of edges.onBoundary()) {
      const facet = edges.firstFacet[edge];
      integratorOf(blockAt(blocks, cellOfFacet(facet)).element).addRobinTerm(facet, densityByEdge);
    }
  }
  const { l2, h1, energyByCell } = squares;
  return { l2: Math.sqrt(l2), h1: Math.sqrt(h1), energy: Math.sqrt(sumOf(energyByCell, Number)), energyByCell };
}

/** The running sums of ∫e² dx, ∫‖∇e‖² dx and a(e, e). */
interface SquaredNorms {
  l2: number;
  h1: number;
  readonly energyByCell: Float64Array;
}

/** For each material, a kernel that takes x, y, e, ∂e/∂x and ∂e/∂y and gives the energy density of e. */
const densityKernelsOf = memoizePerObject(({ materials }: Setting): Kernel[] =>
  materials.list.map((material) => compilePointFormulas([formulaOfIntegrand(energyDensity(material))])),
);

/** The same for each edge over which the bilinear form has an integral, as it has ∫α·u·v ds on a Robin side. */
const edgeDensityKernelsOf = memoizePerObject((setting: Setting): Map<number, Kernel> => {
  const kernelByEdge = new Map<number, Kernel>();
  for (const { over, integrand } of weakFormOf(setting).bilinear) {
    if (over.kind !== 'facets') continue;
    const kernel = compilePointFormulas([formulaOfIntegrand(integrand)]);
    for (const facet of over.facets) kernelByEdge.set(edgesOf(setting.mesh).ofFacet[facet], kernel);
  }
  return kernelByEdge;
});

/** Adds the integrals over the cells of one element to the sums. */
class DistanceIntegrator {
  private readonly hulls: CellHulls;
  /** The number of Gauss points each way, on all but small cells. */
  private readonly order: number;
  private readonly ruleOf = memoize((order: number) => {
    const { points, weights } = cellRule(this.element.pieces, order);
    return { weights, computed: new SolutionValues(this.mesh, this.element, points) };
  });
  private readonly densityKernels: readonly Kernel[];
  private readonly densityInputs = new Float64Array(INPUTS_PER_POINT);
  private readonly density = new Float64Array(1);

  constructor(
    private readonly mesh: Mesh,
    private readonly element: LocalSolution,
    private readonly reference: Reference,
    private readonly squares: SquaredNorms,
  ) {
    this.hulls = new CellHulls(mesh);
    // The second term keeps the rule exact for the reference's own polynomials.
    this.order = Math.max(element.degree + EXTRA_POINTS, Math.floor(reference.degree / 2) + 2);
    this.densityKernels = densityKernelsOf(reference.setting);
  }

  addBlock({ first, end }: Block, stride: number): void {
    const { reference } = this;
    // The cells of the reference that may overlap the current cell. Often one of the last cell's contains this one too.
    const firstGuess = 0;
    let overlapping = [firstGuess];
    for (let cell = first; cell < end; cell++) {
      const hull = this.hulls.ofCell(cell);
      const container = overlapping.find((candidate) => reference.contains(candidate, hull));
      const isContained = container !== undefined;
      if (!isContained) overlapping = reference.cellsOverlapping(hull);
      else if (overlapping.length > 1) overlapping = [container];

      // Where the data of the overlapping cells differ, the cell counts as infinitely large, so that it is cut.
      const sizeRatio = isContained || this.haveSmoothData(overlapping) ? this.sizeRatio(hull, overlapping) : Infinity;
      const order = sizeRatio < SMALL_CELL_RATIO ? this.element.degree + EXTRA_POINTS_ON_SMALL_CELL : this.order;
      if (sizeRatio > 1 && !isContained) {
        const wasCut = this.addCutCell(cell, overlapping);
        if (!wasCut) this.addWholeCell(cell, order, overlapping, 1);
      } else if (cell % stride === 0) {
        this.addWholeCell(cell, order, overlapping, stride);
      }
    }
  }

  /** Adds the energy of e along a boundary facet. `densityByEdge` has a kernel for each Robin edge of the reference. */
  addRobinTerm(facet: number, densityByEdge: ReadonlyMap<number, Kernel>): void {
    const { mesh, element, reference } = this;
    const cell = cellOfFacet(facet);
    const side = sideOfFacet(facet);
    const edgeOfFacet = edgesOf(reference.setting.mesh).ofFacet;
    const overlapping = reference.cellsOverlapping(this.hulls.ofCell(cell));
    const robinFacets = overlapping
      .flatMap((triangle) => [facetOf(triangle, 0), facetOf(triangle, 1), facetOf(triangle, 2)])
      .filter((candidate) => densityByEdge.has(edgeOfFacet[candidate]));
    if (robinFacets.length === 0) return;

    const { points: fractions, weights } = brokenLineRule(this.breaksAlong(facet, robinFacets), this.order);
    const points = packPoints(Array.from(fractions, (t) => pointOnSide(element.cell, side, t)));
    const computed = new SolutionValues(mesh, element, points);
    const map = new CellMap(mesh, element.cell, points);
    const normals = new Float64Array(points.length);
    computed.reinit(cell);
    map.reinit(cell);
    let integral = 0;
    for (let q = 0; q < weights.length; q++) {
      const triangle = this.sampleError(computed, q, overlapping);
      const kernel = densityByEdge.get(edgeOfFacet[facetOf(triangle, nearestSide(reference.localPoint))]);
      if (!kernel) continue;
      kernel(this.densityInputs, this.density);
      const length = outwardNormal(map, sideTangent(element.cell, side), q, normals);
      const ds = weights[q] * length * (mesh.isRevolved ? ringAt(map.points[2 * q]) : 1);
      integral += ds * this.density[0];
    }
    this.squares.energyByCell[cell] += integral;
  }

  /** The fractions along a facet at which a piece of the element, or a facet of the reference, ends. */
  private breaksAlong(facet: number, referenceFacets: readonly number[]): number[] {
    const { mesh } = this;
    const referenceMesh = this.reference.setting.mesh;
    const from = vertexPoint(mesh, mesh.corners[facet]);
    const to = vertexPoint(mesh, endOfFacet(mesh, facet));
    const breaks = new Set(new FacetRule(mesh, this.element, sideOfFacet(facet)).breaks);
    for (const referenceFacet of referenceFacets) {
      for (const vertex of [referenceMesh.corners[referenceFacet], endOfFacet(referenceMesh, referenceFacet)]) {
        const t = fractionAlong(from, to, vertexPoint(referenceMesh, vertex));
        if (t > 0 && t < 1) breaks.add(t);
      }
    }
    return [...breaks].sort((a, b) => a - b);
  }

  /** Whether the data is one smooth formula throughout some cells of the reference. A label of NaN equals none. */
  private haveSmoothData(referenceCells: readonly number[]): boolean {
    const { dataLabels } = this.reference;
    return referenceCells.every((cell) => dataLabels[cell] === dataLabels[referenceCells[0]]);
  }

  /** The width of a hull, divided by the smallest height of some cells of the reference. */
  private sizeRatio(hull: readonly number[], referenceCells: readonly number[]): number {
    const { left, right, bottom, top } = boundsOf(hull);
    const width = Math.max(right - left, top - bottom);
    let ratio = 0;
    for (const cell of referenceCells) ratio = Math.max(ratio, width / this.reference.minHeights[cell]);
    return ratio;
  }

  /** Integrates over a cell with one Gauss rule, and counts the result `multiplicity` times. */
  private addWholeCell(cell: number, order: number, overlapping: readonly number[], multiplicity: number): void {
    const { weights, computed } = this.ruleOf(order);
    computed.reinit(cell);
    for (let q = 0; q < weights.length; q++) {
      this.addPoint(cell, computed, q, multiplicity * weights[q] * computed.measures[q], overlapping);
    }
  }

  /** Integrates over each intersection of a cell with the reference's cells. Gives false if it cannot be cut so. */
  private addCutCell(cell: number, overlapping: readonly number[]): boolean {
    const { mesh, element, reference, order } = this;
    const intersections = intersectCell(mesh, cell, element.pieces, reference.setting.mesh, overlapping);
    if (!intersections) return false;
    const allTriangles = intersections.flatMap(({ triangles }) => triangles);
    const { points, weights } = cellRule(allTriangles, order);
    // The rule of a straight cell is in x and y, so its points must be mapped back, and its weights hold det J already.
    const isStraight = !isCurved(mesh, cell);
    if (isStraight) invertInPlace(mesh, cell, points, LAST_NEWTON_STEP);
    const computed = new SolutionValues(mesh, element, points);
    const { measures, determinants } = computed;
    computed.reinit(cell);

    let q = 0;
    for (const { otherCell, triangles } of intersections) {
      // If either cell is curved, the cut only approximates the edge, and a point may lie in a neighbour.
      const candidates = isStraight && !reference.isCurved(otherCell) ? [otherCell] : [otherCell, ...overlapping];
      for (const end = q + triangles.length * order ** 2; q < end; q++) {
        const measure = isStraight ? measures[q] / determinants[q] : measures[q];
        this.addPoint(cell, computed, q, weights[q] * measure, candidates);
      }
    }
    return true;
  }

  /**
   * Writes x, y, e, ∂e/∂x and ∂e/∂y at point q to `densityInputs`. That point lies in one of the `candidates` of the
   * reference's cells, and the result is that cell.
   */
  private sampleError({ points, values }: SolutionValues, q: number, candidates: readonly number[]): number {
    const { reference, densityInputs } = this;
    const referenceCell = reference.evaluate(candidates, points, q);
    densityInputs[0] = points[2 * q];
    densityInputs[1] = points[2 * q + 1];
    for (let k = 0; k < 3; k++) densityInputs[2 + k] = reference.values[k] - values[3 * q + k];
    return referenceCell;
  }

  /** Adds the integrands at point q of a cell. */
  private addPoint(
    cell: number,
    computed: SolutionValues,
    q: number,
    weight: number,
    candidates: readonly number[],
  ): void {
    const { reference, squares, densityInputs, density } = this;
    const referenceCell = this.sampleError(computed, q, candidates);
    const e = densityInputs[2];
    const ex = densityInputs[3];
    const ey = densityInputs[4];
    this.densityKernels[reference.setting.materials.ofCell[referenceCell]](densityInputs, density);
    // A point can fall on a singularity of the data or of the map, which has no area.
    if (!Number.isFinite(density[0] + e)) return;
    squares.l2 += weight * e * e;
    squares.h1 += weight * (ex * ex + ey * ey);
    squares.energyByCell[cell] += weight * density[0];
  }
}

/** The side of the reference triangle for which the point (ξ, η) has the smallest barycentric coordinate. */
function nearestSide([xi, eta]: Float64Array): number {
  const distances = [eta, 1 - xi - eta, xi];
  return distances.indexOf(Math.min(...distances));
}
