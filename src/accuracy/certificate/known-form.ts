// The certificate is a proof for the equation −∇·(K∇u) + c·u = f alone, and takes its data from the problem's materials
// and conditions. If the solver's weak form had any other term, it would bound the error of the wrong problem. So the
// form that it knows is stated here a second time, on purpose, and the solver's must equal it.

import { FormulaCoefficient, type FormulaForm, type WeakForm } from '../../backends/forms/formula-form.js';
import { SolveError } from '../../base/errors.js';
import { ALL_CELLS, gradUGradV, timesV, uTimesV, type Integral, type Measure, type Term } from '../../core/form.js';
import { constant, isSameExpression, type Expression } from '../../formula/tree.js';
import { naturalConditions } from '../../poisson/conditions/natural.js';
import { pointSourcesOf } from '../../poisson/conditions/point-sources.js';
import type { Setting } from '../../poisson/problem/setting.js';

/** Refuses a weak form that differs from the known one in any measure, term or coefficient, or in their order. */
export function checkFormIsKnown(form: WeakForm, setting: Setting): void {
  const known = knownFormOf(setting);
  if (isSameForm(form.bilinear, known.bilinear) && isSameForm(form.linear, known.linear)) return;
  throw new SolveError('the weak form has a term that the error bounds do not know; use run, which gives no bounds.');
}

/** ∫(K∇u·∇v + c·u·v) dx + ∫α·u·v ds, and ∫f·v dx + ∫g·v ds + Σ s·v(p). */
function knownFormOf(setting: Setting): WeakForm {
  const { materials, problem } = setting;
  const coefficient = (expression: Expression): FormulaCoefficient =>
    new FormulaCoefficient({ expression, place: problem.place });
  const bilinear: Integral<FormulaCoefficient>[] = [];
  const linear: Integral<FormulaCoefficient>[] = [];
  materials.list.forEach(({ diffusion, reaction, source }, id) => {
    const subdomain = { markers: materials.ofCell, id };
    const over: Measure = materials.list.length === 1 ? ALL_CELLS : { kind: 'cells', subdomain };
    const [xx, xy, yy] = diffusion.entries.map(coefficient);
    bilinear.push({ over, integrand: [...gradUGradV([xx, xy, yy]), ...uTimesV(coefficient(reaction.expression))] });
    linear.push({ over, integrand: timesV(coefficient(source.expression)) });
  });
  const onSides = naturalConditions(setting);
  bilinear.push(...onSides.flatMap(({ over, alpha }) => (alpha ? { over, integrand: uTimesV(alpha) } : [])));
  linear.push(...onSides.map(({ over, g }) => ({ over, integrand: timesV(g) })));
  for (const location of pointSourcesOf(setting)) {
    linear.push({ over: { kind: 'point', location }, integrand: timesV(coefficient(constant(location.strength))) });
  }
  return { bilinear, linear };
}

function areSameLists<T>(a: readonly T[], b: readonly T[], isSame: (a: T, b: T) => boolean = Object.is): boolean {
  return a.length === b.length && a.every((item, k) => isSame(item, b[k]));
}

function isSameForm(first: FormulaForm, second: FormulaForm): boolean {
  return areSameLists(
    first,
    second,
    (a, b) => isSameMeasure(a.over, b.over) && areSameLists(a.integrand, b.integrand, isSameTerm),
  );
}

function isSameMeasure(a: Measure, b: Measure): boolean {
  if (a.kind === 'cells' && b.kind === 'cells') {
    return a.subdomain?.markers === b.subdomain?.markers && a.subdomain?.id === b.subdomain?.id;
  }
  if (a.kind === 'facets' && b.kind === 'facets') return areSameLists(a.facets, b.facets);
  if (a.kind !== 'point' || b.kind !== 'point') return false;
  return a.location.cell === b.location.cell && areSameLists(a.location.reference, b.location.reference);
}

function isSameTerm(a: Term<FormulaCoefficient>, b: Term<FormulaCoefficient>): boolean {
  const formulasOf = ({ formula, normalVector }: FormulaCoefficient): Expression[] => [
    formula.expression,
    ...(normalVector ?? []),
  ];
  return (
    a.trial === b.trial &&
    a.test === b.test &&
    areSameLists(formulasOf(a.coefficient), formulasOf(b.coefficient), isSameExpression)
  );
}
