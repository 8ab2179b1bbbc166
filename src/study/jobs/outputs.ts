// A figure is a reported quantity of a solve. An output is a formula of figures that a case defines, such as
// flux_top/probe_1. This file ties the variables of those formulas to the figures of a solve, and evaluates them.

import { atPlace, type Warn } from '../../base/errors.js';
import { matchName } from '../../base/names.js';
import type { Model } from '../../case/case.js';
import { spellingInFormulas } from '../../case/outputs/output-names.js';
import type { Output } from '../../case/outputs/outputs.js';
import { replaceVariables, valueWith, variable, variablesIn, type Expression } from '../../formula/tree.js';
import { BOUNDARY_FAMILIES, EIGENVALUE, FLOATING, FLUX, memberName } from '../../poisson/figures/catalogue.js';
import { namedEdges } from '../../poisson/figures/fluxes.js';
import { isMemberOf } from '../../poisson/figures/names.js';
import type { Setting } from '../../poisson/problem/setting.js';
import { figureOf } from '../rows/row-figures.js';
import type { Row } from '../rows/row.js';

/**
 * The outputs of a model, with each variable that refers to a boundary renamed to the exact name of its figure. A
 * formula has to write flux_hot_side for the boundary "hot side", and the names of boundaries are known only once there
 * is a mesh. `boundaryNames` are by default those of the setting, which is the problem laid on a mesh. A variable that
 * matches no boundary is refused.
 */
export function bindOutputs({ outputs }: Model, setting: Setting, boundaryNames?: Iterable<string>): Output[] {
  if (outputs.length === 0) return [];
  const figureNames = [
    ...Array.from(boundaryNames ?? namedEdges(setting).keys(), (name) => memberName(FLUX, name)),
    // On a floating boundary u is one unknown constant, which is a figure too.
    ...setting.ties.floating.map(({ condition }) => memberName(FLOATING, condition.name)),
  ];
  const spellings = figureNames.map(spellingInFormulas);
  const figureNameOf = (written: string): string => {
    if (figureNames.includes(written)) return written;
    return figureNames[spellings.indexOf(matchName(written, spellings, 'figure'))];
  };

  return outputs.map((output) => {
    const replacements: Record<string, Expression> = {};
    for (const name of variablesIn(output.expression)) {
      if (!BOUNDARY_FAMILIES.some((family) => isMemberOf(family, name))) continue;
      replacements[name] = variable(atPlace(output.place, () => figureNameOf(name)));
    }
    return { ...output, expression: replaceVariables(output.expression, replacements) };
  });
}

/** The value of each output by its name. One that is not a finite number is left out, with a warning. */
export function evaluateOutputs(outputs: readonly Output[], figures: Partial<Row>, warn: Warn): Record<string, number> {
  const values = new Map<string, number>();
  for (const { name, expression, place } of outputs) {
    const inputs = [...variablesIn(expression)].map((figure) => [figure, figureOf(figures, figure) ?? NaN]);
    const value = valueWith(expression, Object.fromEntries(inputs));
    const lacking = [...variablesIn(expression)].find(
      (figure) => isMemberOf(EIGENVALUE, figure) && figureOf(figures, figure) === null,
    );
    if (Number.isFinite(value)) {
      values.set(name, value);
    } else if (lacking) {
      warn(`${place}: this basis has no ${lacking} on this mesh, so the output is left out; use more cells.`);
    } else {
      warn(
        `${place}: it comes to ${value}, so it is left out; ` +
          'check the formula for a division by 0 or a root of a negative number.',
      );
    }
  }
  return Object.fromEntries(values);
}
