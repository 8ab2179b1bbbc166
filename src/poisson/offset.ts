import { constant, constantValue, multiply, subtract } from '../formula/tree.js';
import type { DirichletData } from './conditions/dirichlet.js';
import type { NaturalFacet } from './conditions/natural.js';
import { valuesOf } from './problem/coefficients.js';
import type { Formula, Material } from './problem/problem.js';
import type { Setting } from './problem/setting.js';

/**
 * A constant to take off u before solving, so that digits go to its variation: of the values toward which the data pull
 * it (Dirichlet values, g/α and f/c), the nearest to 0 if all have one sign. Any constant would give the same u.
 */
export function levelOf({ samples }: Setting, { fixed }: DirichletData, natural: readonly NaturalFacet[]): number {
  let least = Infinity;
  let most = -Infinity;
  const include = (value: number): void => {
    if (Number.isFinite(value)) {
      least = Math.min(least, value);
      most = Math.max(most, value);
    }
  };
  for (const { value } of fixed.values()) include(value);
  for (const { alpha, value } of natural) alpha?.forEach((factor, q) => include(value[q] / factor));
  for (const [{ source, reaction }, { points }] of samples) {
    if (constantValue(reaction.expression) === 0) continue;
    const factors = valuesOf(reaction, points);
    valuesOf(source, points).forEach((value, q) => include(value / factors[q]));
  }
  return least > most ? 0 : Math.max(least, Math.min(most, 0));
}

/** The source of u − level. */
export function loweredSource({ source, reaction }: Material, level: number): Formula {
  return { ...source, expression: subtract(source.expression, multiply(constant(level), reaction.expression)) };
}

/** The conditions of u − level. */
export function loweredFacets(natural: readonly NaturalFacet[], level: number): NaturalFacet[] {
  return natural.map((each) => ({
    ...each,
    value: each.value.map((value, q) => value - level * (each.alpha?.[q] ?? 0)),
  }));
}
