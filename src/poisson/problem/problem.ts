import type { Point } from '../../core/mesh/point.js';
import { differentiate, withGradient } from '../../formula/differentiate.js';
import type { Formula } from '../../formula/formula.js';
import { angleSignsIn } from '../../formula/switches.js';
import { add, constantValue, divide, multiply, subtract, X, ZERO, type Expression } from '../../formula/tree.js';

/** The coefficients of −∇·(K∇u) + c·u = f. */
export interface Material {
  readonly diffusion: {
    readonly entries: readonly [xx: Expression, xy: Expression, yy: Expression];
    readonly place: string;
  };
  readonly reaction: Formula;
  readonly source: Formula;
}

export interface Region {
  readonly name: string;
  readonly place: string;
  /** Selects the cells whose centre satisfies it. */
  readonly where?: Formula;
  readonly material: Material;
}

/**
 * dirichlet: u = value. natural: (K∇u)·n + alpha·u = value, where a Neumann condition has no alpha; on an inner line the
 * left side is summed over both faces. floating: u is one constant, and ∫(K∇u)·n = value. periodic: u is that at the
 * matching point of the partner, plus the value.
 */
export interface Condition {
  /** A facet set of the mesh, `all`, or the label of a `where`. */
  readonly name: string;
  readonly place: string;
  /** For a name that is also a key of the file: how to indent it if that was meant. */
  readonly indentAdvice?: string;
  /** Selects the edges whose midpoint satisfies it. */
  readonly where?: Formula;
  /** If set, only the edges inside the domain, or only those that are not. */
  readonly interior?: boolean;
  readonly kind: 'dirichlet' | 'natural' | 'floating' | 'periodic';
  /** `exact` asks for the flux of the exact solution, which depends on the normal. */
  readonly value: Formula | 'exact';
  readonly alpha?: Formula;
  /** Whether it was written as the word insulated, or with the word exact. */
  readonly isInsulated?: boolean;
  readonly isDerived?: boolean;
  /** The name of another periodic condition, which has no partner itself. */
  readonly partner?: string;
  /** For one of the conditions into which a formula of the normal has been resolved: that which the user wrote. */
  readonly written?: Condition;
}

export const asWritten = (condition?: Condition): Condition | undefined => condition?.written ?? condition;

/** Whether a condition leaves u no freedom along its edges. */
export const holdsTrace = (condition?: Condition): boolean =>
  condition?.kind === 'dirichlet' || condition?.kind === 'floating';

/** Whether a condition ties values of u to each other. */
export const isTie = ({ kind }: Condition): boolean => kind === 'floating' || kind === 'periodic';

/** The flow through a floating boundary, or the jump of a periodic one. */
export const amountOf = ({ value }: Condition): number =>
  value === 'exact' ? NaN : Number(constantValue(value.expression));

export interface PointSource {
  readonly place: string;
  readonly point: Point;
  /** All that flows out of it; in an axisymmetric problem, out of the whole ring. */
  readonly strength: number;
}

/** A named point, whose value fixes the constant of a part that has only flux conditions. */
export interface Pin {
  readonly name: string;
  readonly place: string;
  readonly point: Point;
  readonly value: number;
}

export const NO_VALUE_AT_A_POINT =
  'A point cannot hold a value against a flow: it has no capacity in 2D, so its effect would vanish as the mesh is refined';

export interface Problem {
  /** For a message about the problem as a whole. */
  readonly place: string;
  readonly material: Material;
  /** Where regions overlap, or conditions do, the later one holds. */
  readonly regions: readonly Region[];
  readonly conditions: readonly Condition[];
  readonly pins?: readonly Pin[];
  readonly pointSources?: readonly PointSource[];
  /** Whether x is the radius of a body of revolution. */
  readonly isAxisymmetric?: boolean;
  readonly exact?: Formula;
}

/** K∇u */
export function fluxOf(diffusion: Material['diffusion'], u: Expression): [Expression, Expression] {
  const [xx, xy, yy] = diffusion.entries;
  const ux = differentiate(u, 'x');
  const uy = differentiate(u, 'y');
  return [add(multiply(xx, ux), multiply(xy, uy)), add(multiply(xy, ux), multiply(yy, uy))];
}

/** The source that makes u a solution, and the three terms that it is made of. */
export function sourceFor(
  material: Omit<Material, 'source'>,
  u: Expression,
  isAxisymmetric = false,
): { source: Expression; terms: Expression[] } {
  const [fluxX, fluxY] = fluxOf(material.diffusion, u);
  const alongX = add(differentiate(fluxX, 'x'), isAxisymmetric ? divide(fluxX, X) : ZERO);
  const terms = [multiply(material.reaction.expression, u), alongX, differentiate(fluxY, 'y')];
  return { source: subtract(terms[0], add(terms[1], terms[2])), terms };
}

/** For a Dirichlet condition, its value and gradient. For another: α, and a, b and c such that g = a + b·nx + c·ny. */
export function sideFormulas(
  { kind, value, alpha }: Condition,
  { diffusion }: Material,
  { exact }: Problem,
): Expression[] {
  if (kind === 'floating' || kind === 'periodic') return [ZERO, ZERO, ZERO, ZERO];
  const factor = alpha?.expression ?? ZERO;
  const u = exact?.expression ?? ZERO;
  if (value === 'exact') return [factor, multiply(factor, u), ...fluxOf(diffusion, u)];
  return kind === 'dirichlet' ? withGradient(value.expression) : [factor, value.expression, ZERO, ZERO];
}

/** The formulas whose switches are those of a condition. */
export function switchingFormulas({ where, value, alpha }: Condition): Expression[] {
  const formulas = [where, value, alpha].flatMap((formula) => (typeof formula === 'object' ? formula.expression : []));
  return [...formulas, ...angleSignsIn(formulas)];
}
