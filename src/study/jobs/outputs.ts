import { at, type Warn } from '../../base/errors.js';
import { matchName } from '../../base/names.js';
import type { Model } from '../../case/case.js';
import { spelledForFormulas, type Output } from '../../case/outputs/outputs.js';
import { replaced, valueWith, variable, variablesIn } from '../../formula/tree.js';
import { BOUNDARY_FAMILIES, FLOATING, FLUX, memberName } from '../../poisson/figures/catalogue.js';
import { namedEdges } from '../../poisson/figures/fluxes.js';
import { isMemberOf } from '../../poisson/figures/names.js';
import type { Setting } from '../../poisson/problem/setting.js';
import { figureOf } from '../rows/row-figures.js';
import type { Row } from '../rows/row.js';

/** The outputs of a model, with the variables that stand for boundaries spelled as the setting spells them. */
export function outputsOn({ outputs }: Model, setting: Setting, boundaries?: Iterable<string>): Output[] {
  if (outputs.length === 0) return [];
  const columns = [
    ...[...(boundaries ?? namedEdges(setting).keys())].map((name) => memberName(FLUX, name)),
    ...setting.ties.floating.map(({ condition }) => memberName(FLOATING, condition.name)),
  ];
  const spellings = columns.map(spelledForFormulas);
  return outputs.map((output) => {
    const names = [...variablesIn(output.expression)].filter((name) =>
      BOUNDARY_FAMILIES.some((family) => isMemberOf(family, name)),
    );
    const columnOf = (name: string): string =>
      columns.includes(name)
        ? name
        : columns[spellings.indexOf(at(output.place, () => matchName(name, spellings, 'figure')))];
    return {
      ...output,
      expression: replaced(
        output.expression,
        Object.fromEntries(names.map((name) => [name, variable(columnOf(name))])),
      ),
    };
  });
}

/** Those that are no finite number are left out, with a warning. */
export function outputValues(outputs: readonly Output[], figures: Partial<Row>, warn: Warn): Record<string, number> {
  return Object.fromEntries(
    outputs.flatMap(({ name, expression, place }) => {
      const value = valueWith(
        expression,
        Object.fromEntries([...variablesIn(expression)].map((each) => [each, figureOf(figures, each) ?? NaN])),
      );
      if (!Number.isFinite(value)) {
        warn(
          `${place}: it comes to ${value}, so it is left out; check the formula for a division by 0 or a root of a negative number.`,
        );
      }
      return Number.isFinite(value) ? [[name, value]] : [];
    }),
  );
}
