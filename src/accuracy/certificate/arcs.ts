import { sumOf, times } from '../../base/arrays.js';
import { perObject } from '../../base/cache.js';
import { rootBetween } from '../../base/roots.js';
import { between, centreOf, type Point } from '../../core/mesh/point.js';
import { CORNERS } from '../../core/mesh/reference-cell.js';
import { brokenLineRule, lineRule, piecePoint, type Piece, type Rule } from '../../core/quadrature.js';
import { compile, type Kernel } from '../../formula/compile.js';
import { withGradient } from '../../formula/differentiate.js';
import { Enclosure } from '../../formula/ranges/enclosure.js';
import { switchesIn } from '../../formula/switches.js';
import { materialFormulas } from '../../poisson/problem/coefficients.js';
import type { Material } from '../../poisson/problem/problem.js';

/** How one switch lies in a straight triangle. */
export interface Arc {
  /** The signs that its level takes there: one, or both. */
  readonly signs: readonly number[];
  /** Where it has both: a rule with so many Gauss points each way, on either side of it. */
  rule?(order: number): Rule;
}

interface Level {
  readonly step: Enclosure;
  readonly slopes: Enclosure;
  readonly kernel?: Kernel;
}

const levelsOf = perObject((material: Material): Level[] => {
  const all = switchesIn(materialFormulas(material)).map((own) => ({ ...own, kernel: compile([own.argument]) }));
  // Equal formulas compile to one kernel.
  return all
    .filter(({ kernel }, k) => all.findIndex((other) => other.kernel === kernel) === k)
    .map(({ step, argument, level, kernel }) => ({
      step: new Enclosure([step]),
      slopes: new Enclosure(withGradient(argument).slice(1)),
      kernel: level && kernel,
    }));
});

/**
 * Undefined unless just one switch may change in the cell, and it either proves to keep out, or crosses every ray from
 * one corner once. Its level is then smooth, and so is the place of the crossing.
 */
export function arcIn(material: Material, patch: readonly number[]): Arc | undefined {
  const open = levelsOf(material).filter(({ step }) => step.over(patch)[0].hidden > 0);
  const { slopes, kernel } = open[0] ?? {};
  if (open.length !== 1 || !kernel || patch.length !== 6) return undefined;
  const gradient = slopes.over(patch);
  const corners = times(3, (k): Point => [patch[2 * k], patch[2 * k + 1]]);
  const value = new Float64Array(1);
  const levelAt = (point: Point): number => (kernel(Float64Array.from(point), value), value[0]);
  /** The least and the most by which the level can rise from one point to another. */
  const rise = (from: Point, to: Point): number[] =>
    [Math.min, Math.max].map((pick) =>
      sumOf(gradient.entries(), ([axis, { least, most }]) =>
        pick(least * (to[axis] - from[axis]), most * (to[axis] - from[axis])),
      ),
    );
  /** By the mean value theorem, which is sharper than intervals on a small cell; 0 if it may change. */
  const signOver = (points: readonly Point[]): number => {
    const centre = centreOf(points);
    const middle = levelAt(centre);
    const rises = points.flatMap((point) => rise(centre, point));
    return middle + Math.min(...rises) > 0 ? 1 : middle + Math.max(...rises) < 0 ? -1 : 0;
  };
  if (signOver(corners) !== 0) return { signs: [signOver(corners)] };

  for (let apex = 0; apex < 3; apex++) {
    const [a, b, c] = times(3, (k) => corners[(apex + k) % 3]);
    const far = signOver([b, c]);
    const rises = [...rise(a, b), ...rise(a, c)];
    if (!rises.every((each) => each * far > 0)) continue;
    if (levelAt(a) * far >= 0) return { signs: [far] };
    const crossing = (t: number): number => rootBetween((share) => levelAt(between(a, between(b, c, t), share)), 0, 1);
    return {
      signs: [-1, 1],
      rule: (order) =>
        ruleAcross(
          times(3, (k) => CORNERS.triangle[(apex + k) % 3]),
          crossing,
          order,
        ),
    };
  }
  return undefined;
}

function ruleAcross(piece: Piece, crossing: (t: number) => number, order: number): Rule {
  const line = lineRule(order);
  const rule = { points: new Float64Array(4 * order * order), weights: new Float64Array(2 * order * order) };
  line.points.forEach((t, j) => {
    const ray = brokenLineRule([0, crossing(t), 1], order);
    ray.points.forEach((s, i) => {
      const [xi, eta, density] = piecePoint(piece, s, t);
      const q = 2 * order * j + i;
      rule.points.set([xi, eta], 2 * q);
      rule.weights[q] = line.weights[j] * ray.weights[i] * density;
    });
  });
  return rule;
}
