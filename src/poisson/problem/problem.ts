// The statement of a boundary value problem, −∇·(K∇u) + c·u = f with its conditions, as formulas and with no mesh.
// `settingOf` in setting.ts lays it on a mesh. Each `place` is the position in the user's file that messages quote.

import type { Point } from '../../core/mesh/point.js';
import { differentiate, withGradient } from '../../formula/differentiate.js';
import type { Formula } from '../../formula/formula.js';
import { angleSignsIn } from '../../formula/switches.js';
import { add, constantValue, divide, multiply, subtract, X, ZERO, type Expression } from '../../formula/tree.js';

/** The coefficients of −∇·(K∇u) + c·u = f. */
export interface Material {
  /** The symmetric tensor K. */
  readonly diffusion: {
    readonly entries: readonly [xx: Expression, xy: Expression, yy: Expression];
    readonly place: string;
  };
  /** The coefficient c. */
  readonly reaction: Formula;
  /** The right side f. */
  readonly source: Formula;
  /** Only in an eigenvalue problem, whose f is 0: the ρ of the right side λ·ρ·u. */
  readonly density?: Formula;
}

/** A subdomain with a material of its own. */
export interface Region {
  /** The name of a group of cells in the mesh, or just a label if `where` selects the cells. */
  readonly name: string;
  readonly place: string;
  /** A predicate that selects the cells whose centre satisfies it. */
  readonly where?: Formula;
  readonly material: Material;
}

/** A condition on a part of the boundary, or on a line inside the domain. */
export interface Condition {
  /** The name of a facet set of the mesh, `all` for the rest of the boundary, or a label if `where` selects edges. */
  readonly name: string;
  readonly place: string;
  /** For a name that is also a key of the case file: how to indent the line, if the user meant that key. */
  readonly indentAdvice?: string;
  /** A predicate that selects the edges whose midpoint satisfies it. */
  readonly where?: Formula;
  /** True selects only edges inside the domain, and false only boundary edges. */
  readonly interior?: boolean;
  /**
   * - dirichlet: u = value.
   * - natural: (K∇u)·n + alpha·u = value. On an inner line, the flux is summed over both faces.
   * - floating: u is one unknown constant, as on an isolated conductor, and ∫(K∇u)·n ds = value.
   * - periodic: u = (u at the matching point of the partner) + value.
   */
  readonly kind: 'dirichlet' | 'natural' | 'floating' | 'periodic';
  /** The word `exact` stands for (K∇u)·n + alpha·u of the problem's exact solution. */
  readonly value: Formula | 'exact';
  /** The Robin coefficient. A Neumann condition has none. */
  readonly alpha?: Formula;
  /** Whether the user wrote the word "insulated", and not a flux of 0. */
  readonly isInsulated?: boolean;
  /** Whether the user wrote the word "exact", so that the data is derived from the exact solution. */
  readonly isDerived?: boolean;
  /** For one side of a periodic pair, the name of the other side, whose own condition has no partner. */
  readonly partner?: string;
  /** For a condition that `withoutNormals` has made from one with nx or ny in its data: that original. */
  readonly written?: Condition;
}

/** The condition as the user wrote it, before nx and ny were replaced. */
export const asWritten = (condition?: Condition): Condition | undefined => condition?.written ?? condition;

/** Whether a condition prescribes u along its edges, at least up to a constant. */
export const prescribesTrace = (condition?: Condition): boolean =>
  condition?.kind === 'dirichlet' || condition?.kind === 'floating';

/** Whether a condition ties values of u to each other, and so gives multi-point constraints. */
export const isTie = ({ kind }: Condition): boolean => kind === 'floating' || kind === 'periodic';

/**
 * The value of a condition if it is a constant, and NaN otherwise. It is the total flux through a floating boundary,
 * and the jump across a periodic one.
 */
export function constantValueOfCondition({ value }: Condition): number {
  if (value === 'exact') return NaN;
  return constantValue(value.expression) ?? NaN;
}

/** A Dirac term, strength·δ(point), in the right side f. */
export interface PointSource {
  readonly place: string;
  readonly point: Point;
  /** The total flux out of the point; in an axisymmetric problem, out of the whole ring. */
  readonly strength: number;
}

/** A named point with a value of u, which fixes the free constant of a pure Neumann part of the domain. */
export interface Pin {
  readonly name: string;
  readonly place: string;
  readonly point: Point;
  readonly value: number;
}

/** Tells a user why a pin cannot serve as a Dirichlet condition. */
export const NO_VALUE_AT_A_POINT =
  'A point cannot hold a value against a flow: it has no capacity in 2D, ' +
  'so its effect would vanish as the mesh is refined';

export interface Problem {
  readonly place: string;
  /** The material of the cells that lie in no region. */
  readonly material: Material;
  /** Where regions overlap, the later one applies. */
  readonly regions: readonly Region[];
  /** Where conditions overlap, the later one applies. A boundary edge with none is insulated. */
  readonly conditions: readonly Condition[];
  readonly pins?: readonly Pin[];
  readonly pointSources?: readonly PointSource[];
  /** Whether x is the radius of a body of revolution, whose axis is x = 0. */
  readonly isAxisymmetric?: boolean;
  /** The exact solution, if the user knows it. */
  readonly exact?: Formula;
  /** Set for the eigenvalue problem −∇·(K∇u) + c·u = λ·ρ·u, all of whose conditions are homogeneous. */
  readonly eigenvalues?: EigenvalueRequest;
}

export interface EigenvalueRequest {
  /** How many of the lowest eigenvalues are wanted. */
  readonly count: number | 'all';
  readonly place: string;
}

/** The x and y components of K∇u. */
export function fluxOf(diffusion: Material['diffusion'], u: Expression): [Expression, Expression] {
  const [xx, xy, yy] = diffusion.entries;
  const ux = differentiate(u, 'x');
  const uy = differentiate(u, 'y');
  return [add(multiply(xx, ux), multiply(xy, uy)), add(multiply(xy, ux), multiply(yy, uy))];
}

/**
 * The method of manufactured solutions: the source f = c·u − ∇·q, with q = K∇u, that makes u a solution. The `terms`
 * are c·u, ∂qx/∂x and ∂qy/∂y. In an axisymmetric problem the second of them includes qx/x.
 */
export function manufacturedSource(
  material: Omit<Material, 'source'>,
  u: Expression,
  isAxisymmetric = false,
): { source: Expression; terms: Expression[] } {
  const [fluxX, fluxY] = fluxOf(material.diffusion, u);
  const divergenceX = add(differentiate(fluxX, 'x'), isAxisymmetric ? divide(fluxX, X) : ZERO);
  const reaction = multiply(material.reaction.expression, u);
  const divergenceY = differentiate(fluxY, 'y');
  return { source: subtract(reaction, add(divergenceX, divergenceY)), terms: [reaction, divergenceX, divergenceY] };
}

/**
 * The data of a condition beside a material, as a list to compile. For a Dirichlet condition it is the value and its
 * gradient, [g, ∂g/∂x, ∂g/∂y]. For any other it is [α, g₀, gx, gy], where (K∇u)·n + α·u = g₀ + gx·nx + gy·ny.
 */
export function conditionFormulas(
  { kind, value, alpha }: Condition,
  { diffusion }: Material,
  { exact }: Problem,
): Expression[] {
  // The constant of such a condition is no pointwise datum; `constantValueOfCondition` gives it.
  if (kind === 'floating' || kind === 'periodic') return [ZERO, ZERO, ZERO, ZERO];
  const alphaOrZero = alpha?.expression ?? ZERO;
  if (value === 'exact') {
    const u = exact?.expression ?? ZERO;
    return [alphaOrZero, multiply(alphaOrZero, u), ...fluxOf(diffusion, u)];
  }
  if (kind === 'dirichlet') return withGradient(value.expression);
  return [alphaOrZero, value.expression, ZERO, ZERO];
}

/**
 * The formulas to search for the points at which a condition starts, ends, jumps or has a kink. They include the tests
 * that find the branch cut of each atan2.
 */
export function switchingFormulas({ where, value, alpha }: Condition): Expression[] {
  const formulas = [where, value, alpha].flatMap((formula) => (typeof formula === 'object' ? formula.expression : []));
  return [...formulas, ...angleSignsIn(formulas)];
}
