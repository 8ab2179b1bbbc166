// The figures, or reported quantities, of −∇·(K∇u) + c·u = f. Rows (the results of one solve each), tables, CSV
// columns, the user's own formulas and expected values, and error intervals all go through these lists, so a new figure
// is one more definition here.
//
// `figure.ts` explains the members of a definition. A probe is a point at which the user asks for u.

import { FormulaCoefficient, type FormulaForm } from '../../backends/forms/formula-form.js';
import { Workspace } from '../../backends/kernels/workspace.js';
import { memoizePerObject } from '../../base/cache.js';
import { ALL_CELLS, timesV } from '../../core/form.js';
import { ONE } from '../../formula/tree.js';
import { withBounds } from '../../solution/extremes/bounded-solution.js';
import { extremesOf } from '../../solution/extremes/extremes.js';
import { largestGradient } from '../../solution/extremes/largest-gradient.js';
import { integrateForm } from '../../solution/integrate.js';
import { valuesAt } from '../../solution/solution.js';
import type { Figure, FigureFamily, Measurable, Measurement } from './figure.js';
import type { Solved } from './solved.js';

const UNIT_WEIGHT = new FormulaCoefficient({ expression: ONE, place: 'integral' });

/** ∫u dx. The solve has found it already, by a quicker way than the functional's. */
export const INTEGRAL = {
  name: 'integral',
  heading: 'integral',
  phrase: 'the integral',
  functional: (): FormulaForm => [{ over: ALL_CELLS, integrand: timesV(UNIT_WEIGHT) }],
  measure: ({ solved }: Measurable): Measurement => ({ value: solved.integral }),
} as const satisfies Figure;

/** a(u, u) */
export const ENERGY = {
  name: 'energy',
  heading: 'energy',
  phrase: 'the energy',
  measure: ({ solved }: Measurable): Measurement => ({ value: solved.energy }),
} as const satisfies Figure;

/** The largest ‖∇u‖. */
export const MAX_GRADIENT = {
  name: 'max_gradient',
  heading: 'max gradient',
  phrase: 'the gradient',
  isIncidental: true,
  measure: ({ solved }: Measurable): Measurement => ({ value: extremesIn(solved).maxGradient }),
} as const satisfies Figure;

export const MIN_U = {
  name: 'min_u',
  placeField: 'min_u_at',
  heading: 'min u',
  phrase: 'the least u',
  dimension: 'u',
  isIncidental: true,
  measure: ({ solved }: Measurable): Measurement => extremesIn(solved).min,
} as const satisfies Figure;

export const MAX_U = {
  name: 'max_u',
  placeField: 'max_u_at',
  heading: 'max u',
  phrase: 'the greatest u',
  dimension: 'u',
  isIncidental: true,
  measure: ({ solved }: Measurable): Measurement => extremesIn(solved).max,
} as const satisfies Figure;

const DEFINITIONS = [INTEGRAL, ENERGY, MAX_GRADIENT, MIN_U, MAX_U] as const;

/** The figures that every problem has, in the order in which they are reported. */
export const FIGURES: readonly Figure[] = DEFINITIONS;
export type FigureName = (typeof DEFINITIONS)[number]['name'];

/** u at each probe. Its members are numbered from 1. */
export const PROBE: FigureFamily = {
  prefix: 'probe',
  field: 'probes',
  isNumbered: true,
  heading: 'probe',
  phrase: 'u at probe',
  dimension: 'u',
  measure: ({ solved, probes }) => probes.map((location, k) => [`${k + 1}`, valuesAt(solved.solution, location)[0]]),
};

/** The value of u on each floating boundary, where it is one unknown constant. */
export const FLOATING: FigureFamily = {
  prefix: 'floating',
  field: 'floating',
  heading: 'floating',
  phrase: 'u on',
  dimension: 'u',
  measure: ({ solved }) =>
    solved.setting.ties.floating.map(({ condition }, k) => [condition.name, Number(solved.floating?.[k])]),
};

/** ∫(K∇u)·n ds over each named boundary. */
export const FLUX: FigureFamily = {
  prefix: 'flux',
  field: 'fluxes',
  heading: 'flux',
  phrase: 'the flux through',
  dimension: 'flux',
  measure: ({ solved }) => Object.entries(solved.fluxes),
};

/** The case's own formulas of the other figures. */
export const OUTPUT: FigureFamily = { prefix: 'output', field: 'outputs', heading: '', phrase: 'the output' };

/** The eigenvalues of an eigenvalue problem, in rising order. Such a problem has no other figures but its probes. */
export const EIGENVALUE: FigureFamily = {
  prefix: 'eigenvalue',
  field: 'eigenvalues',
  isNumbered: true,
  heading: 'eigenvalue',
  phrase: 'eigenvalue',
};

export const FIGURE_FAMILIES: readonly FigureFamily[] = [PROBE, FLOATING, FLUX, OUTPUT, EIGENVALUE];

/** The families whose members are named after boundaries. */
export const BOUNDARY_FAMILIES: readonly FigureFamily[] = [FLOATING, FLUX];

/** Measures all figures but the outputs, and gives them by name. */
export function measureFigures(measurable: Measurable): Map<string, Measurement> {
  const { setting, solution } = measurable.solved;
  const measurements = new Map<string, Measurement>();
  for (const { name, measure, functional } of FIGURES) {
    if (measure) measurements.set(name, measure(measurable));
    else if (functional) {
      measurements.set(name, { value: integrateForm(functional(setting), solution, measurable.warn) });
    }
  }
  for (const family of FIGURE_FAMILIES) {
    for (const [member, value] of family.measure?.(measurable) ?? []) {
      measurements.set(memberName(family, member), { value });
    }
  }
  return measurements;
}

/** The name of a member of a family, such as flux_top. */
export const memberName = ({ prefix }: FigureFamily, member: string): string => `${prefix}_${member}`;

/** The three extremes share their bounds on each cell, so they are found together. */
const extremesIn = memoizePerObject(({ solution, workspace = new Workspace() }: Solved) =>
  workspace.scoped(() => {
    const bounded = withBounds(solution, workspace);
    const { min, max } = extremesOf(bounded);
    return {
      min: { value: min.value, place: min.point },
      max: { value: max.value, place: max.point },
      maxGradient: largestGradient(bounded),
    };
  }),
);
