import { setDenseProduct } from '../../backends/algebra/dense.js';
import { sumOf } from '../../base/arrays.js';
import { slices } from '../../base/memory.js';
import { modeCount } from '../../bases/functions/dubiner-modes.js';
import { SWITCHED } from '../../formula/ranges/ranges.js';
import { branchIndicator, switchesIn } from '../../formula/switches.js';
import { valueAt } from '../../formula/tree.js';
import { pointInCell } from '../../meshing/queries/cell-points.js';
import { materialFormulas } from '../../poisson/problem/coefficients.js';
import type { Setting } from '../../poisson/problem/setting.js';
import type { CertifiedSolution } from '../certificate/certified-solution.js';
import type { PulledBackCell } from '../certificate/pulled-back-cell.js';
import { evaluatePolynomial, monomialsFromModes } from './polynomials.js';
import { TriangleLocator } from './triangle-locator.js';

/** How far a reference solution is from the true solution. */
export interface ReferenceAccuracy {
  /** Bounds on its error in the energy norm and in the H1 seminorm, provided that its certificate is a proof. */
  readonly energyBound: number;
  readonly h1Bound: number;
  /** Estimates of its error in L2 and in the H1 seminorm. */
  readonly l2Estimate: number;
  readonly h1Estimate: number;
}

/**
 * A reference solution: a certified solution that stands in for the exact one when the errors of other solutions are
 * measured. Those have meshes of their own, so this one is kept in a form that is quick to evaluate at any point.
 *
 * Its certificate bounds its own error in energy. A `hull` is the convex hull of some points x₀, y₀, x₁, y₁, ….
 */
export class Reference {
  readonly setting: Setting;
  readonly degree: number;
  readonly dofs: number;
  readonly accuracy: ReferenceAccuracy;
  /** Whether the bounds of its `accuracy` are proved. */
  readonly isProof: boolean;
  /** For each cell, its smallest height. */
  readonly minHeights: Float64Array;
  /** For each cell, a number that is equal for cells whose data is one smooth formula, and NaN if it is not smooth. */
  readonly dataLabels: Float64Array;
  /** After `evaluate`: the point's ξ and η in its cell; and u, ∂u/∂x and ∂u/∂y. */
  readonly localPoint: Float64Array;
  readonly values = new Float64Array(3);
  private readonly locator: TriangleLocator;
  /** For each cell, the monomial coefficients of the solution in ξ and η. */
  private readonly polynomials: readonly Float64Array[];
  private readonly point = new Float64Array(2);

  constructor(certified: CertifiedSolution, hasFiniteEnergy: boolean) {
    const { setting, degree, certificate } = certified;
    this.setting = setting;
    this.degree = degree;
    this.dofs = certified.solved.dofs;
    this.accuracy = accuracyOf(certified);
    this.isProof = certified.isProof && hasFiniteEnergy;
    this.locator = new TriangleLocator(setting.mesh);
    this.minHeights = this.locator.minHeights;
    this.localPoint = this.locator.localPoint;
    this.dataLabels = dataLabelsOf(setting, certified.certifier.cells);
    this.polynomials = slices(certificate.residuals.length, modeCount(degree));
    certificate.residuals.forEach(({ modes }, cell) => {
      setDenseProduct(monomialsFromModes(degree), modes, this.polynomials[cell]);
    });
  }

  /** Whether a cell is curved. A point within the chords of such a cell may lie in its neighbour. */
  isCurved(cell: number): boolean {
    return this.locator.isCurved(cell);
  }

  /** Whether a cell is straight and contains all of a hull. */
  contains(cell: number, hull: readonly number[]): boolean {
    return this.locator.containsHull(cell, hull);
  }

  /** The cells that may overlap a hull. */
  cellsOverlapping(hull: readonly number[]): number[] {
    return this.locator.cellsNearHull(hull);
  }

  /** Evaluates at point q of x₀, y₀, x₁, y₁, …, which lies in or near one of these cells. Gives that cell. */
  evaluate(cells: readonly number[], points: Float64Array, q: number): number {
    const { point, values, locator } = this;
    point[0] = points[2 * q];
    point[1] = points[2 * q + 1];
    const cell = locator.locate(cells, point);
    evaluatePolynomial(this.polynomials[cell], this.degree, locator.localPoint, values);
    const { inverseJacobian } = locator;
    const dXi = values[1];
    const dEta = values[2];
    values[1] = inverseJacobian[0] * dXi + inverseJacobian[2] * dEta;
    values[2] = inverseJacobian[1] * dXi + inverseJacobian[3] * dEta;
    return cell;
  }

  /** Writes u at any points of the domain. It is quickest where successive points lie in the same cell. */
  valuesAt(points: Float64Array, out: Float64Array): void {
    let cell = 0;
    for (let q = 0; q < out.length; q++) {
      const candidates = this.locator.cellsNearPoint(points[2 * q], points[2 * q + 1], cell);
      cell = this.evaluate(candidates, points, q);
      out[q] = this.values[0];
    }
  }
}

/**
 * The label is the material's number plus π times a number for the branches that the comparisons in its formulas take.
 * The irrational factor keeps different pairs apart. A cell in which a formula may jump or have a kink gets NaN.
 */
function dataLabelsOf({ mesh, materials }: Setting, cells: readonly PulledBackCell[]): Float64Array {
  const branches = materials.list.map((material) => branchIndicator(switchesIn(materialFormulas(material))));
  return Float64Array.from(materials.ofCell, (material, cell) => {
    if (cells[cell].causes & SWITCHED) return NaN;
    const branch = branches[material];
    return branch ? material + Math.PI * valueAt(branch, ...pointInCell(mesh, cell)) : material;
  });
}

function accuracyOf({ certifier, certificate, liftings, degree }: CertifiedSolution): ReferenceAccuracy {
  const { cells } = certifier;
  // `shares` are the cells' parts of `bound`, and their squares add up to its square. `indicators` are the same without
  // the correction of the flux.
  const { bound, shares, indicators, errorNorms } = certificate;
  const rootSumOfSquares = (term: (cell: number) => number): number =>
    Math.sqrt(sumOf(cells.keys(), (cell) => term(cell) ** 2));

  // The certificate is for the solution plus liftings that make it meet the Dirichlet data. The reference omits those.
  const energyBound = bound + rootSumOfSquares((cell) => certifier.energyNormOfLifting(cell, liftings[cell]));
  const minPhysicalDiffusion = cells.reduce((min, data) => Math.min(min, data.minPhysicalDiffusion), Infinity);

  // `errorNorms` estimates the error up to degree p − 1. The rest is mostly of degree p, and so about 1/p of its
  // gradient, which the error indicator gives. Both norms are on the reference triangle, whose area is ½. A cell's
  // `minDiffusion` is that of K pulled back to that triangle.
  const l2ErrorOn = (cell: number): number => {
    const ofDegreeP = indicators[cell] / (degree * Math.sqrt(cells[cell].minDiffusion));
    return Math.sqrt(2 * certifier.areaOf(cell)) * (errorNorms[cell] + ofDegreeP);
  };
  return {
    energyBound,
    h1Bound: energyBound / Math.sqrt(minPhysicalDiffusion),
    l2Estimate: rootSumOfSquares(l2ErrorOn),
    h1Estimate: rootSumOfSquares((cell) => shares[cell] / Math.sqrt(cells[cell].minPhysicalDiffusion)),
  };
}
