// Boundary data may use the outward normal, as nx and ny. This file replaces them by formulas in x and y, so that
// assembly and the error bounds need not know of them.

import { groupBy, times } from '../../base/arrays.js';
import { endsOfEdge } from '../../core/mesh/edges.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import { angleBetween, distanceBetween, fractionAlong, type Point } from '../../core/mesh/point.js';
import type { Formula } from '../../formula/formula.js';
import {
  add,
  apply,
  constant,
  multiply,
  replaceVariables,
  subtract,
  variablesIn,
  X,
  Y,
  ZERO,
  type Expression,
} from '../../formula/tree.js';
import { isCurvedEdge, pointsAlongEdge } from './edge-points.js';
import type { Condition } from './problem.js';

/** The variables of a boundary formula that stand for the outward unit normal. */
export const NORMAL_VARIABLES = ['nx', 'ny'];

/** Straight edges whose normals agree to this many decimals share one formula. */
const NORMAL_DECIMALS = 11;
/**
 * The points through which the normal of a curved edge is interpolated. On the mesher's arcs, the error is then
 * round-off.
 */
const INTERPOLATION_POINTS = 12;

/** Whether a formula uses nx or ny. */
export const hasNormal = (expression: Expression): boolean =>
  NORMAL_VARIABLES.some((name) => variablesIn(expression).has(name));

/**
 * Splits a condition whose data uses the normal into conditions in x and y alone: one for each direction of its
 * straight edges, and one for each curved edge. Any other condition is returned whole.
 */
export function withoutNormals(
  condition: Condition,
  edges: readonly number[],
  mesh: Mesh,
): { condition: Condition; edges: readonly number[] }[] {
  const { value, alpha } = condition;
  const usesNormal = [value, alpha].some((formula) => typeof formula === 'object' && hasNormal(formula.expression));
  if (!usesNormal) return [{ condition, edges }];

  const groupKey = (edge: number): string => {
    if (isCurvedEdge(mesh, edge)) return String(edge);
    const [{ nx, ny }] = pointsAlongEdge(mesh, edge, [1 / 2]);
    return `${nx.toFixed(NORMAL_DECIMALS)} ${ny.toFixed(NORMAL_DECIMALS)}`;
  };
  return Array.from(groupBy(edges, groupKey).values(), (group) => {
    const normal = normalFormulas(mesh, group[0]);
    const inXAndY = (formula: Formula): Formula => ({
      ...formula,
      expression: replaceVariables(formula.expression, normal),
    });
    return {
      condition: {
        ...condition,
        // Each piece remembers the condition that the user wrote.
        written: condition,
        value: value === 'exact' ? value : inXAndY(value),
        alpha: alpha && inXAndY(alpha),
      },
      edges: group,
    };
  });
}

/**
 * The normal of an edge as formulas in x and y. On a curved edge it is (cos θ, sin θ) with θ = θ(middle) + p(s), where
 * s(x, y) is the fraction along the chord, and the polynomial p interpolates the turn of the normal at
 * Chebyshev–Lobatto points.
 */
function normalFormulas(mesh: Mesh, edge: number): Record<'nx' | 'ny', Expression> {
  const [middle] = pointsAlongEdge(mesh, edge, [1 / 2]);
  if (!isCurvedEdge(mesh, edge)) return { nx: constant(middle.nx), ny: constant(middle.ny) };
  const [from, to] = endsOfEdge(mesh, edge);
  const fractions = times(INTERPOLATION_POINTS, (k) => (1 - Math.cos((Math.PI * k) / (INTERPOLATION_POINTS - 1))) / 2);
  const points = pointsAlongEdge(mesh, edge, fractions);
  const nodes = points.map(({ x, y }) => fractionAlong(from, to, [x, y]));
  const turns = points.map(({ nx, ny }) => angleBetween([middle.nx, middle.ny], [nx, ny]));
  const turn = newtonInterpolant(nodes, turns, chordFraction(from, to));
  const angle = add(constant(Math.atan2(middle.ny, middle.nx)), turn);
  return { nx: apply('cos', angle), ny: apply('sin', angle) };
}

/** The formula s = ((x, y) − from)·(to − from)/|to − from|². */
function chordFraction(from: Point, to: Point): Expression {
  const squaredLength = distanceBetween(from, to) ** 2;
  const termInX = multiply(subtract(X, constant(from[0])), constant((to[0] - from[0]) / squaredLength));
  const termInY = multiply(subtract(Y, constant(from[1])), constant((to[1] - from[1]) / squaredLength));
  return add(termInX, termInY);
}

/** The polynomial in s with the given values at the nodes, by Newton's divided differences and Horner's rule. */
function newtonInterpolant(nodes: readonly number[], values: readonly number[], s: Expression): Expression {
  const differences = [...values];
  const last = nodes.length - 1;
  for (let order = 1; order <= last; order++) {
    for (let k = last; k >= order; k--) {
      differences[k] = (differences[k] - differences[k - 1]) / (nodes[k] - nodes[k - order]);
    }
  }
  let polynomial: Expression = ZERO;
  for (let k = last; k >= 0; k--) {
    polynomial = add(constant(differences[k]), multiply(subtract(s, constant(nodes[k])), polynomial));
  }
  return polynomial;
}
