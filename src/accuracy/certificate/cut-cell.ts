// Quadrature on a straight triangle that is cut by a curve along which the data jumps or has a kink.
//
// Such a "switch" in a formula, as in x² + y² < 1 ? a : b, lies on the zero set of a smooth level-set function ψ. If ψ
// is monotone along every ray from one corner to the opposite side, and changes sign on each, then the crossing moves
// smoothly from ray to ray. A Gauss rule across the rays, times a Gauss rule on either part of each ray, then converges
// as fast as for smooth data. Interval arithmetic on ∇ψ proves the monotonicity.

import { times } from '../../base/arrays.js';
import { memoizePerObject } from '../../base/cache.js';
import { rootBetween } from '../../base/roots.js';
import { between, centreOf, type Point } from '../../core/mesh/point.js';
import { CORNERS } from '../../core/mesh/reference-cell.js';
import { brokenLineRule, lineRule, piecePoint, type Rule } from '../../core/quadrature.js';
import { compile, type Kernel } from '../../formula/compile.js';
import { withGradient } from '../../formula/differentiate.js';
import { Enclosure } from '../../formula/ranges/enclosure.js';
import type { ValueRange } from '../../formula/ranges/ranges.js';
import { switchesIn } from '../../formula/switches.js';
import { materialFormulas } from '../../poisson/problem/coefficients.js';
import type { Material } from '../../poisson/problem/problem.js';

/** How one switch lies in a triangle. */
export interface Cut {
  /** The signs that ψ takes in the triangle. There is only one if the switch proves to lie outside. */
  readonly signs: readonly number[];
  /** If ψ takes both signs: a rule on the reference triangle, with `order` Gauss points each way on either side. */
  readonly ruleOf?: (order: number) => Rule;
}

/** A switch, ready to be examined on any cell. */
interface CompiledSwitch {
  /** Encloses a formula that is constant but for a jump at the switch. */
  readonly step: Enclosure;
  /** Encloses ∂ψ/∂x and ∂ψ/∂y. */
  readonly gradient: Enclosure;
  /** Evaluates ψ. It is undefined for a function such as `floor`, which switches on many level sets. */
  readonly levelSet?: Kernel;
}

/** The switches of a material, each of them once. */
const switchesOf = memoizePerObject((material: Material): CompiledSwitch[] => {
  // Equal formulas compile to the same kernel.
  const byKernel = new Map<Kernel, CompiledSwitch>();
  for (const formulaSwitch of switchesIn(materialFormulas(material))) {
    const kernel = compile([formulaSwitch.argument]);
    if (byKernel.has(kernel)) continue;
    byKernel.set(kernel, {
      step: new Enclosure([formulaSwitch.step]),
      gradient: new Enclosure(withGradient(formulaSwitch.argument).slice(1)),
      levelSet: formulaSwitch.levelSet ? kernel : undefined,
    });
  }
  return [...byKernel.values()];
});

/**
 * How the data of a material switches in a cell, whose convex `hull` is x₀, y₀, x₁, y₁, …. The result is undefined
 * unless the cell is a straight triangle, just one switch may lie in it, and that switch either proves to lie outside
 * or crosses every ray from one corner once.
 */
export function cutOf(material: Material, hull: readonly number[]): Cut | undefined {
  // The step of a switch has an unresolved part exactly where interval arithmetic cannot rule out its jump.
  const candidates = switchesOf(material).filter(({ step }) => step.over(hull)[0].unresolved > 0);
  const isStraightTriangle = hull.length === 6;
  if (candidates.length !== 1 || !isStraightTriangle) return undefined;
  const [{ levelSet, gradient }] = candidates;
  if (!levelSet) return undefined;

  const psi = new LevelSetOnCell(levelSet, gradient.over(hull));
  const corners = times(3, (k): Point => [hull[2 * k], hull[2 * k + 1]]);
  const signOnCell = psi.signOver(corners);
  if (signOnCell !== 0) return { signs: [signOnCell] };

  for (let apex = 0; apex < 3; apex++) {
    const [a, b, c] = startingAt(apex, corners);
    const farSign = psi.signOver([b, c]);
    if (!psi.isMonotone(a, b, farSign) || !psi.isMonotone(a, c, farSign)) continue;
    // farSign·ψ rises along every ray from the apex a. If it starts at 0 or above, the switch does not cross the cell.
    if (psi.valueAt(a) * farSign >= 0) return { signs: [farSign] };
    const crossingOf = (t: number): number => rootBetween((s) => psi.valueAt(between(a, between(b, c, t), s)), 0, 1);
    return { signs: [-1, 1], ruleOf: (order) => splitRule(startingAt(apex, CORNERS.triangle), crossingOf, order) };
  }
  return undefined;
}

const startingAt = (first: number, corners: readonly Point[]): Point[] => times(3, (k) => corners[(first + k) % 3]);

/** The function ψ, with the ranges of ∂ψ/∂x and ∂ψ/∂y over one cell. */
class LevelSetOnCell {
  private readonly value = new Float64Array(1);

  constructor(
    private readonly kernel: Kernel,
    private readonly gradient: readonly ValueRange[],
  ) {}

  valueAt(point: Point): number {
    this.kernel(Float64Array.from(point), this.value);
    return this.value[0];
  }

  /** The sign of ψ on the convex hull of some points, or 0 if it may change there. */
  signOver(points: readonly Point[]): number {
    const centre = centreOf(points);
    const atCentre = this.valueAt(centre);
    const changes = points.map((point) => this.changeBetween(centre, point));
    if (atCentre + Math.min(...changes.map(({ min }) => min)) > 0) return 1;
    if (atCentre + Math.max(...changes.map(({ max }) => max)) < 0) return -1;
    return 0;
  }

  /** Whether sign·ψ rises strictly in the direction from one point to another, everywhere in the cell. */
  isMonotone(from: Point, to: Point, sign: number): boolean {
    const { min, max } = this.changeBetween(from, to);
    return min * sign > 0 && max * sign > 0;
  }

  /** Encloses ψ(to) − ψ(from) by the mean value theorem, which on a small cell is sharper than enclosing ψ itself. */
  private changeBetween(from: Point, to: Point): { min: number; max: number } {
    let min = 0;
    let max = 0;
    this.gradient.forEach((derivative, axis) => {
      const step = to[axis] - from[axis];
      min += Math.min(derivative.min * step, derivative.max * step);
      max += Math.max(derivative.min * step, derivative.max * step);
    });
    return { min, max };
  }
}

/**
 * A collapsed Gauss rule on a triangle, in which s runs along the rays from the first corner and t along the opposite
 * side. Ray t is split at s = crossingOf(t).
 */
function splitRule(corners: readonly Point[], crossingOf: (t: number) => number, order: number): Rule {
  const across = lineRule(order);
  const pointsPerRay = 2 * order;
  const weights = new Float64Array(order * pointsPerRay);
  const points = new Float64Array(2 * weights.length);
  across.points.forEach((t, j) => {
    const ray = brokenLineRule([0, crossingOf(t), 1], order);
    ray.points.forEach((s, i) => {
      const [xi, eta, density] = piecePoint(corners, s, t);
      const q = pointsPerRay * j + i;
      points.set([xi, eta], 2 * q);
      weights[q] = across.weights[j] * ray.weights[i] * density;
    });
  });
  return { points, weights };
}
