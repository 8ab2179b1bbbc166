// What the certificate knows of the problem −∇·(K∇u) + c·u = f, K∇u·n + α·u = g on one triangle.
//
// The data is pulled back to the reference triangle by the cell's map, whose Jacobian is J:
//
//     K → J⁻¹·K·J⁻ᵀ·det J        c, f → c·det J, f·det J        α, g → α·ds/dt, g·ds/dt
//
// where t runs from 0 to 1 along a side. In an axisymmetric problem each is also multiplied by 2πx. The weak form keeps
// its value, so the rest of the certificate need not know the shape of a cell, straight or curved.
//
// "Unresolved" data is the part that may lie between the quadrature points. Interval arithmetic bounds it. On a
// "floating" boundary u is one unknown constant, and the total flux is given.

import type { Expression } from '../../formula/tree.js';
import { integrate, type ModalRule } from './modal-rule.js';

/** The pulled-back data of a cell on one rule. */
export interface CellSamples {
  readonly rule: ModalRule;
  /** The factors Kξξ, Kξη and Kηη, three for each weight of the rule, and the factor c, one for each weight. */
  readonly diffusion: Float64Array;
  readonly reaction: Float64Array;
  /**
   * The values on the rule of the function f and of det J, which is a pulled-back 1. A point source is included in f as
   * the polynomial that has the same moments as its delta function, up to the degree of the rule's modes. On the exact
   * rule for constant data, the "values" of a function are its coefficients in orthonormal polynomials.
   * An eigenvalue problem has ρ in the place of f.
   */
  readonly source: Float64Array;
  readonly area: Float64Array;
}

/** The pulled-back α and g of a side, at the points of one rule. */
export interface SideSamples {
  readonly rule: Required<ModalRule>;
  readonly alpha: Float64Array;
  readonly load: Float64Array;
}

/** A side of a cell: its number in the cell, from 0 to 2, and that of its edge in the mesh. */
export interface CellSide {
  readonly side: number;
  readonly edge: number;
}

/** A side with a Neumann or Robin condition, a line source, or its share of the flux through a floating boundary. */
export interface NaturalSide extends CellSide {
  readonly samples: readonly [fine: SideSamples, coarse: SideSamples];
  /** A lower bound on the pulled-back α. */
  readonly minAlpha: number;
  /** The L2 norms of the unresolved parts of the pulled-back α and g. */
  readonly unresolvedAlpha: number;
  readonly unresolvedLoad: number;
}

export interface DirichletSide extends CellSide {
  /** The formula of u, which is a plain number if it is constant along this side. */
  readonly data: Expression;
  /** The size of the unresolved part of that data, in units of u. */
  readonly unresolvedData: number;
}

/** Bounds on the coefficients of a cell. They are on the pulled-back ones, unless the name says otherwise. */
export interface CoefficientBounds {
  /** The means of Kξξ, Kξη and Kηη. */
  readonly meanDiffusion: readonly number[];
  /** A lower bound on the eigenvalues of K, and the largest eigenvalue at the quadrature points. */
  readonly minDiffusion: number;
  readonly maxDiffusion: number;
  /** A lower bound on the eigenvalues of K as the problem states it, in x and y. */
  readonly minPhysicalDiffusion: number;
  /** A lower bound on c. */
  readonly minReaction: number;
  /**
   * The unresolved part Δ of K, relative to K: the greater of ‖ΔK‖·‖K⁻¹‖ and ‖Δ(K⁻¹)‖/‖K⁻¹‖ over the cell, or 1 if
   * these have no bound. A cell that approximates a curve adds an allowance for the round-off in J.
   */
  readonly unresolvedDiffusion: number;
  /** The L2 norms of the unresolved parts of c and f. */
  readonly unresolvedReaction: number;
  readonly unresolvedSource: number;
  /** Whether the map is singular at a corner, as at a cusp, so that the bounds on K do not hold there. */
  readonly isDegenerate: boolean;
}

export interface PulledBackCell extends CoefficientBounds {
  /** The data on the fine rule and, unless that rule is exact, on the coarse rule that checks it. */
  readonly samples: readonly CellSamples[];
  readonly naturalSides: readonly NaturalSide[];
  readonly dirichletSides: readonly DirichletSide[];
  /** The sides that are floating or periodic. A floating side is also among the natural sides. */
  readonly tiedSides: readonly CellSide[];
  /** Why the data of the cell or its sides is not smooth, as a sum of the flags of a `ValueRange`. */
  readonly causes: number;
  /** Whether interval arithmetic finds no bound on some datum, so that its unresolved part is only a guess. */
  readonly hasUnboundedData: boolean;
  /** Whether interval arithmetic finds no bound on K or on its inverse. */
  readonly hasUnboundedDiffusion: boolean;
  readonly hasPointSource: boolean;
}

/** The area of a cell, or in an axisymmetric problem the volume of its ring. */
export function areaOf(cell: PulledBackCell): number {
  const { rule, area } = cell.samples[0];
  return integrate(rule, area, rule.one);
}

/** In an eigenvalue problem, writes the values of factor·ρ·v on a cell's rule, from those of v. */
export function setTimesDensity(
  { rule, source }: CellSamples,
  factor: number,
  v: Float64Array,
  out: Float64Array,
): void {
  // A rule with no table of modes is for constant data, and holds ρ as its first coefficient.
  const constantDensity = source[0] / rule.one[0];
  for (let q = 0; q < source.length; q++) out[q] = factor * (rule.modes ? source[q] : constantDensity) * v[q];
}
