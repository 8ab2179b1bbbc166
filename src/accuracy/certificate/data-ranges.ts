// What interval arithmetic shows of the data on a cell: the range of each formula, and the size of its unresolved part,
// which is not smooth on the scale of the cell and so may lie between the quadrature points. A narrow source or a thin
// film would otherwise void the certificate unnoticed.

import { memoizePerObject } from '../../base/cache.js';
import { Enclosure } from '../../formula/ranges/enclosure.js';
import { SWITCHED, type ValueRange } from '../../formula/ranges/ranges.js';
import { add, constantValue, divide, multiply, ONE, subtract, type Expression } from '../../formula/tree.js';
import type { CellHulls } from '../../meshing/queries/hulls.js';
import { materialFormulas } from '../../poisson/problem/coefficients.js';
import type { Material } from '../../poisson/problem/problem.js';
import { cutOf, type Cut } from './cut-cell.js';

/** The places of c and f among the formulas of a material, which are Kxx, Kxy, Kyy, c and f. */
export const REACTION = 3;
export const SOURCE = 4;
/** The `inverseDiffusionBound` is enclosed with those formulas, and comes after them. */
const INVERSE_DIFFUSION = 5;

/** A material on one cell, in x and y. */
export interface MaterialRanges {
  /** The ranges of Kxx, Kxy, Kyy, c and f. */
  readonly ranges: readonly ValueRange[];
  /** A lower bound on the eigenvalues of K. */
  readonly minDiffusion: number;
  /** The unresolved part of K or of its inverse, relative to its size. It is ∞ if either has no bound. */
  readonly unresolvedDiffusion: number;
  /** Why the data is not smooth, as a sum of the flags of a `ValueRange`. */
  readonly causes: number;
  /** How the one jump or kink that may lie in the cell does so, if that could be found. */
  readonly cut?: Cut;
}

/**
 * The range of each formula of an enclosure over the union of some convex hulls of equal size, each given by points
 * x₀, y₀, x₁, y₁, …. The unresolved part of formula k is the largest on any hull if `takesMaximum(k)`, and otherwise
 * the root mean square over the hulls.
 *
 * With `branchSigns`, the formulas are enclosed on each of those branches of their switch (a comparison, abs, min or
 * max) in turn, so that the jump or kink between them does not count as unresolved. The sign 0 chooses no branch.
 */
export function rangesOver(
  enclosure: Enclosure,
  hulls: readonly ArrayLike<number>[],
  takesMaximum: (formula: number) => boolean,
  branchSigns: readonly number[] = [0],
): ValueRange[] {
  const unions = enclosure.ranges.map((): ValueRange => ({ min: Infinity, max: -Infinity, unresolved: 0, causes: 0 }));
  for (const sign of branchSigns) {
    for (const hull of hulls) {
      enclosure.over(hull, sign).forEach((range, k) => {
        const union = unions[k];
        union.min = Math.min(union.min, range.min);
        union.max = Math.max(union.max, range.max);
        if (takesMaximum(k)) union.unresolved = Math.max(union.unresolved, range.unresolved);
        else union.unresolved = Math.hypot(union.unresolved, range.unresolved / Math.sqrt(hulls.length));
        if (range.unresolved > 0) union.causes |= range.causes;
      });
    }
  }
  return unions;
}

/** A formula that is at least the largest eigenvalue of K⁻¹: that eigenvalue if K is isotropic, and else the trace. */
export const inverseDiffusionBound = memoizePerObject((material: Material): Expression => {
  const [xx, xy, yy] = material.diffusion.entries;
  if (constantValue(xy) !== 0) return divide(add(xx, yy), subtract(multiply(xx, yy), multiply(xy, xy)));
  if (JSON.stringify(xx) === JSON.stringify(yy)) return divide(ONE, xx);
  return add(divide(ONE, xx), divide(ONE, yy));
});

const enclosureOf = memoizePerObject(
  (material: Material) => new Enclosure([...materialFormulas(material), inverseDiffusionBound(material)]),
);

/** The certificate needs the unresolved part of K in the maximum norm, and those of c and f in the L2 norm. */
const isOfDiffusion = (formula: number): boolean => formula !== REACTION && formula !== SOURCE;

/** Encloses a material over a whole cell and, only where that leaves something open, over smaller parts of the cell. */
export function materialRangesOn(material: Material, hulls: CellHulls, cell: number): MaterialRanges {
  const enclosure = enclosureOf(material);
  const whole = hulls.ofCell(cell);
  let ranges = rangesOver(enclosure, [whole], isOfDiffusion);

  const maySwitch = ranges.some((range) => range.causes & SWITCHED);
  const cut = maySwitch ? cutOf(material, whole) : undefined;
  if (cut) ranges = rangesOver(enclosure, [whole], isOfDiffusion, cut.signs);

  // Smaller hulls may show that c is positive after all, or that less of the data is unresolved.
  const reactionMayVanish = ranges[REACTION].min <= 0 && ranges[REACTION].max > 0;
  if (reactionMayVanish || ranges.some((range) => range.unresolved > 0)) {
    ranges = rangesOver(enclosure, hulls.ofParts(cell), isOfDiffusion, cut?.signs);
  }

  let causes = cut?.ruleOf ? SWITCHED : 0;
  for (const range of ranges) causes |= range.causes;
  return {
    ranges: ranges.slice(0, INVERSE_DIFFUSION),
    minDiffusion: 1 / ranges[INVERSE_DIFFUSION].max,
    unresolvedDiffusion: relativeUnresolvedDiffusion(ranges),
    causes,
    cut,
  };
}

/** The greater of ‖ΔK‖·‖K⁻¹‖ and ‖Δ(K⁻¹)‖/‖K⁻¹‖, where Δ is the unresolved part. */
function relativeUnresolvedDiffusion(ranges: readonly ValueRange[]): number {
  const [xx, xy, yy] = ranges;
  const inverse = ranges[INVERSE_DIFFUSION];
  if (!(inverse.min > 0)) return Infinity;
  const unresolved = Math.max(xx.unresolved, yy.unresolved) + xy.unresolved;
  const ofDiffusion = unresolved === 0 ? 0 : unresolved * inverse.max;
  return Math.max(ofDiffusion, inverse.unresolved / inverse.min);
}
