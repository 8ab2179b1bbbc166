import { differentiate, withGradient } from '../expression/differentiate.js';
import { add, apply, folder, multiply, subtract, ZERO, type Expression } from '../expression/tree.js';
import type { Point } from '../mesh/cell.js';

/** An expression, and the place in the input that a message about it should name. */
export interface Formula {
  readonly expression: Expression;
  readonly place: string;
}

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

/** u = value, or (K∇u)·n + alpha·u = value, where a Neumann condition has no alpha. */
export interface Condition {
  /** A facet set of the mesh, `all`, or the label of a `where`. */
  readonly name: string;
  readonly place: string;
  /** Selects the edges whose midpoint satisfies it. */
  readonly where?: Formula;
  readonly kind: 'dirichlet' | 'natural';
  /** `exact` asks for the flux of the exact solution, which depends on the normal. */
  readonly value: Formula | 'exact';
  readonly alpha?: Formula;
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
  readonly exact?: Formula;
}

/** K∇u */
export function fluxOf(diffusion: Material['diffusion'], u: Expression): [Expression, Expression] {
  const [xx, xy, yy] = diffusion.entries;
  const [ux, uy] = [differentiate(u, 'x'), differentiate(u, 'y')];
  return [add(multiply(xx, ux), multiply(xy, uy)), add(multiply(xy, ux), multiply(yy, uy))];
}

/** The source that makes u a solution, and the three terms that it is made of. */
export function sourceFor(
  material: Omit<Material, 'source'>,
  u: Expression,
): { source: Expression; terms: Expression[] } {
  const [fluxX, fluxY] = fluxOf(material.diffusion, u);
  const terms = [multiply(material.reaction.expression, u), differentiate(fluxX, 'x'), differentiate(fluxY, 'y')];
  return { source: subtract(terms[0], add(terms[1], terms[2])), terms };
}

/** For a Dirichlet condition, its value and gradient. For another: α, and a, b and c such that g = a + b·nx + c·ny. */
export function sideFormulas(
  { kind, value, alpha }: Condition,
  { diffusion }: Material,
  { exact }: Problem,
): Expression[] {
  const [factor, u] = [alpha?.expression ?? ZERO, exact?.expression ?? ZERO];
  if (value === 'exact') return [factor, multiply(factor, u), ...fluxOf(diffusion, u)];
  return kind === 'dirichlet' ? withGradient(value.expression) : [factor, value.expression, ZERO, ZERO];
}

/** The formulas whose switches are those of a condition. An angle jumps where either of its arguments changes sign. */
export function switchingFormulas({ where, value, alpha }: Condition): Expression[] {
  const formulas = [where, value, alpha].flatMap((formula) => (typeof formula === 'object' ? formula.expression : []));
  const signs: Expression[] = [];
  formulas.forEach(
    folder<unknown>(
      (node) =>
        node.kind === 'apply' &&
        node.operator === 'atan2' &&
        signs.push(...node.operands.map((operand) => apply('<', operand, ZERO))),
    ),
  );
  return [...formulas, ...signs];
}
