import type { WeakForm } from '../../backends/forms/formula-form.js';
import { SolveError } from '../../base/errors.js';
import { DX, DY, VALUE } from '../../core/form.js';
import { naturalConditions } from '../../poisson/conditions/natural.js';
import type { Setting } from '../../poisson/problem/setting.js';

/**
 * The certificate states the equation −∇·(K∇u) + c·u = f a second time, from the problem's materials and conditions,
 * since its proof holds for that equation alone. This refuses a weak form that has any other term, for which the
 * certificate would bound the error of the wrong problem. The terms must come in the order in which `weakFormOf` lists
 * them, and coefficients are compared by identity. Of the loads on sides and at points, only the number and the test
 * function are checked. "Natural" conditions are those with Neumann or Robin data.
 */
export function checkFormIsKnown({ bilinear, linear }: WeakForm, setting: Setting): void {
  const { materials, problem } = setting;
  const conditions = naturalConditions(setting);
  const knownBilinear = [
    ...materials.list.flatMap(
      ({
        diffusion: {
          entries: [xx, xy, yy],
        },
        reaction,
      }) => [
        { coefficient: xx, trial: DX, test: DX },
        { coefficient: xy, trial: DY, test: DX },
        { coefficient: xy, trial: DX, test: DY },
        { coefficient: yy, trial: DY, test: DY },
        { coefficient: reaction.expression, trial: VALUE, test: VALUE },
      ],
    ),
    ...conditions.flatMap(({ alpha }) =>
      alpha ? [{ coefficient: alpha.formula.expression, trial: VALUE, test: VALUE }] : [],
    ),
  ];
  const bilinearTerms = bilinear.flatMap(({ integrand }) => integrand);
  const hasKnownBilinear =
    bilinearTerms.length === knownBilinear.length &&
    bilinearTerms.every(
      ({ coefficient, trial, test }, k) =>
        coefficient.formula.expression === knownBilinear[k].coefficient &&
        trial === knownBilinear[k].trial &&
        test === knownBilinear[k].test,
    );

  // There is one load for each material, natural condition and point source, in that order.
  const loads = linear.flatMap(({ integrand }) => integrand);
  const hasKnownLinear =
    loads.length === materials.list.length + conditions.length + (problem.pointSources?.length ?? 0) &&
    loads.every(({ test }) => test === VALUE) &&
    materials.list.every(({ source }, k) => loads[k].coefficient.formula.expression === source.expression);

  if (!hasKnownBilinear || !hasKnownLinear) {
    throw new SolveError('the weak form has a term that the error bounds do not know; use run, which gives no bounds.');
  }
}
