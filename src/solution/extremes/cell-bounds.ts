// Upper bounds on −u, u and ‖∇u‖ over a cell, from the coefficients of u = c + Σ uᵢ·Nᵢ alone. They let the search for
// an extreme skip most cells. Both bounds are our own, and follow from the triangle inequality. The constants θ,
// max|Nᵢ| and max‖∇Nᵢ‖ are sampled (shape-bounds.ts), so the bounds are not rigorous.
//
// Values. The functions of the nodal values add up to 1, so their part of u stays within the range [m, M] of their
// coefficients, but for an overshoot θ·(M − m) where some of them are negative. Any other function, such as a bubble,
// adds at most |uᵢ|·max|Nᵢ|:
//
//     u ≤ c + M + θ·(M − m) + Σ_others |uᵢ|·max|Nᵢ|,        and likewise for −u.
//
// Gradients. On the reference cell, u is a linear fit with the gradient g, plus a remainder Σ rᵢ·Nᵢ that is small where
// u is smooth. The reference gradient is then within ρ = Σ |rᵢ|·max‖∇Nᵢ‖ of g, and with the Jacobian J of the cell,
//
//     ‖∇u‖ ≤ ‖J⁻ᵀg‖ + ρ·‖J⁻¹‖₂.

import { memoizePerObject } from '../../base/cache.js';
import { compileUnrolled } from '../../base/unroll.js';
import type { Element } from '../../bases/element.js';
import { CellMap } from '../../core/mesh/mapping.js';
import { isCurved, type Block, type Mesh } from '../../core/mesh/mesh.js';
import { packPoints } from '../../core/mesh/point.js';
import { CORNERS } from '../../core/mesh/reference-cell.js';
import type { CellCoefficients } from '../solution.js';
import { gradientConstantsOf, valueConstantsOf, type ValueConstants } from './shape-bounds.js';

/** One item for each of the three functions whose maxima are sought: −u, u and ‖∇u‖. */
export interface ByObjective<T> {
  readonly minusU: T;
  readonly u: T;
  readonly gradientNorm: T;
}

/** Computes the bounds on the cells of one element, and writes them into arrays that have an entry for each cell. */
export class CellBounder {
  /** The uᵢ of the current cell, and then c. */
  private readonly local: Float64Array;
  /** The two components of g on the current cell, and then ρ. */
  private readonly gradientDisc = new Float64Array(3);
  private readonly findGradientDisc: GradientDiscKernel;
  private readonly valueConstants: ValueConstants;
  private readonly cornerMap: CellMap;

  constructor(
    private readonly mesh: Mesh,
    private readonly coefficients: CellCoefficients,
    private readonly bounds: ByObjective<Float64Array>,
  ) {
    const { element } = coefficients;
    this.local = new Float64Array(element.size + 1);
    this.findGradientDisc = gradientDiscKernelOf(element);
    this.valueConstants = valueConstantsOf(element);
    // An affine map has one Jacobian. A bilinear map stretches a fixed reference gradient most at one of the corners.
    const corners = CORNERS[element.cell];
    const isAffine = element.cell === 'triangle' || mesh.grid !== undefined;
    this.cornerMap = new CellMap(mesh, element.cell, packPoints(isAffine ? [corners[0]] : corners));
  }

  boundBlock({ first, end }: Block): void {
    for (let cell = first; cell < end; cell++) {
      this.coefficients.gather(cell, this.local);
      this.boundValues(cell);
      // The corners do not bound the Jacobian of a curved cell, so nothing is known of its gradient.
      if (isCurved(this.mesh, cell)) this.bounds.gradientNorm[cell] = Infinity;
      else this.boundGradient(cell);
    }
  }

  private boundValues(cell: number): void {
    const { local, bounds } = this;
    const { unity, size } = this.coefficients.element;
    const { maxSizes, overshoot } = this.valueConstants;
    // The uᵢ are differences from the nodal value c, so their range [m, M] is taken to include 0. `unity` is 1 for the
    // functions of the nodal values and 0 for the others, and `local[size]` is c.
    let min = 0;
    let max = 0;
    let excess = 0;
    for (let i = 0; i < size; i++) {
      if (unity[i] === 0) excess += maxSizes[i] * Math.abs(local[i]);
      else if (local[i] < min) min = local[i];
      else if (local[i] > max) max = local[i];
    }
    excess += overshoot * (max - min);
    bounds.minusU[cell] = excess - (local[size] + min);
    bounds.u[cell] = excess + (local[size] + max);
  }

  private boundGradient(cell: number): void {
    const { gradientDisc, cornerMap } = this;
    const { jacobians } = cornerMap;
    this.findGradientDisc(this.local, gradientDisc);
    const gXi = gradientDisc[0];
    const gEta = gradientDisc[1];
    const radius = gradientDisc[2];
    cornerMap.reinit(cell);
    let bound = 0;
    for (let k = 0; k < jacobians.length; k += 4) {
      // J has the rows (a, b) and (c, d).
      const a = jacobians[k];
      const b = jacobians[k + 1];
      const c = jacobians[k + 2];
      const d = jacobians[k + 3];
      // (x, y) is det J·J⁻ᵀg. The larger singular value of J, which is det J·‖J⁻¹‖₂, is half the sum of the two roots.
      const x = d * gXi - c * gEta;
      const y = a * gEta - b * gXi;
      const singularValue = (Math.sqrt((a + d) ** 2 + (b - c) ** 2) + Math.sqrt((a - d) ** 2 + (b + c) ** 2)) / 2;
      const atCorner = (Math.sqrt(x * x + y * y) + radius * singularValue) / (a * d - b * c);
      // A corner at which the map is singular or folded gives no bound.
      if (!(atCorner >= 0)) bound = Infinity;
      else if (atCorner > bound) bound = atCorner;
    }
    this.bounds.gradientNorm[cell] = bound;
  }
}

/** Takes the uᵢ, and writes the centre g and the radius ρ of a disc that holds the reference gradient on the cell. */
type GradientDiscKernel = (u: Float64Array, disc: Float64Array) => void;

/** The kernel runs on every cell, so it is generated with its loops unrolled and the constants written in. */
const gradientDiscKernelOf = memoizePerObject((element: Element): GradientDiscKernel => {
  const constants = gradientConstantsOf(element);
  const coefficients = constants.map((_, i) => `u[${i}]`);
  const fit = ['mean', 'gXi', 'gEta'];
  const fitStatements = fit.map((name, k) => {
    const weights = constants.map(({ fitWeights }) => fitWeights[k]);
    return `const ${name} = ${weightedSumCode(weights, coefficients)}`;
  });
  const remainderSizes = constants.map(
    ({ linearCoefficients }, i) => `Math.abs(u[${i}] - (${weightedSumCode(linearCoefficients, fit)}))`,
  );
  const maxGradients = constants.map(({ maxGradient }) => maxGradient);
  return compileUnrolled('u, disc', [
    ...fitStatements,
    'disc[0] = gXi',
    'disc[1] = gEta',
    `disc[2] = ${weightedSumCode(maxGradients, remainderSizes)}`,
  ]);
});

/** JavaScript code for Σ weights[k]·terms[k], without the terms whose weight is 0. */
function weightedSumCode(weights: readonly number[], terms: readonly string[]): string {
  const products = terms.map((term, k) => `(${weights[k]}) * ${term}`).filter((_, k) => weights[k] !== 0);
  return products.length > 0 ? products.join(' + ') : '0';
}
