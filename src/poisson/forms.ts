// The weak form of our equation. Every solver takes it from here.
//
// The problem is −∇·(K∇u) + c·u = f, with (K∇u)·n + α·u = g on the sides that have a Neumann or Robin condition, and
// with point sources of strength s at the points p. Its weak form is a(u, v) = l(v) for all test functions v, where
//
//     a(u, v) = ∫(K∇u·∇v + c·u·v) dx + ∫α·u·v ds,        l(v) = ∫f·v dx + ∫g·v ds + Σ s·v(p).
//
// A `Setting` is a problem laid on a mesh. Each `place` is the position in the user's file that a message quotes.

import { FormulaCoefficient, type FormulaForm, type WeakForm } from '../backends/forms/formula-form.js';
import { memoizePerObject } from '../base/cache.js';
import { ALL_CELLS, gradUGradV, timesV, uTimesV, type Integral, type Integrand, type Measure } from '../core/form.js';
import { constant, multiply, ONE } from '../formula/tree.js';
import { naturalConditions } from './conditions/natural.js';
import { pointSourcesOf } from './conditions/point-sources.js';
import type { Material } from './problem/problem.js';
import type { Setting } from './problem/setting.js';

/** The forms a and l of a problem on its mesh. */
export const weakFormOf = memoizePerObject((setting: Setting): WeakForm => {
  const bilinear: Integral<FormulaCoefficient>[] = [];
  const linear: Integral<FormulaCoefficient>[] = [];
  for (const { over, material } of materialMeasures(setting)) {
    bilinear.push({ over, integrand: energyDensity(material) });
    linear.push({ over, integrand: timesV(new FormulaCoefficient(material.source)) });
  }
  for (const { over, alpha, g } of naturalConditions(setting)) {
    if (alpha) bilinear.push({ over, integrand: uTimesV(alpha) });
    linear.push({ over, integrand: timesV(g) });
  }
  for (const { cell, reference, strength } of pointSourcesOf(setting)) {
    const s = new FormulaCoefficient({ expression: constant(strength), place: setting.problem.place });
    linear.push({ over: { kind: 'point', location: { cell, reference } }, integrand: timesV(s) });
  }
  return { bilinear, linear };
});

/** The form m(u, v) = ∫ρ·u·v dx of the eigenvalue problem a(u, v) = λ·m(u, v), times a factor. By default ρ is 1. */
export function massFormOf(setting: Setting, factor = 1): FormulaForm {
  return materialMeasures(setting).map(({ over, material }) => {
    const { expression, place } = material.density ?? { expression: ONE, place: 'mass' };
    return {
      over,
      integrand: uTimesV(new FormulaCoefficient({ expression: multiply(constant(factor), expression), place })),
    };
  });
}

/** K∇u·∇v + c·u·v */
export function energyDensity({ diffusion, reaction }: Material): Integrand<FormulaCoefficient> {
  const [xx, xy, yy] = diffusion.entries.map(
    (expression) => new FormulaCoefficient({ expression, place: diffusion.place }),
  );
  return [...gradUGradV([xx, xy, yy]), ...uTimesV(new FormulaCoefficient(reaction))];
}

/** The measure dx over the cells of each material. */
function materialMeasures({ materials: { list, ofCell } }: Setting): { over: Measure; material: Material }[] {
  if (list.length === 1) return [{ over: ALL_CELLS, material: list[0] }];
  return list.map((material, id) => ({ over: { kind: 'cells', subdomain: { markers: ofCell, id } }, material }));
}
