// A study may sweep several parameters, each through a list of values. This file lists the points of the Cartesian
// product of those lists. A swept name is a parameter of the case or, failing that, of those bases whose SPEC (the text
// that names a basis, such as lagrange:degree=4) gives it no value. So different bases may have different points.

import { atPlace, InputError } from '../../base/errors.js';
import { findName, unknownNameMessage } from '../../base/names.js';
import { optionNames } from '../../base/wording.js';
import { parameterNames, sweepsOf, type BasisChoice, type Case, type Model } from '../../case/case.js';
import { sweptValues } from '../../case/sweep.js';
import type { Overrides } from '../../case/values.js';
import { openParameters } from '../jobs/choose-method.js';
import type { StudyOptions } from './options.js';
import type { Task } from './task.js';

/**
 * The fields of a task, or planned solve, that one combination of swept values decides: the basis with its options, the
 * values of the case's parameters, and all the swept values as they are reported.
 */
type SweepPoint = Pick<Task, 'choice' | 'set' | 'sweep'>;

/** The points of one basis. They are made on demand, since `count` may prove to be over the limit on jobs. */
interface BasisSweep {
  readonly count: number;
  points(): Iterable<SweepPoint>;
}

/** A swept parameter and its values. */
interface Axis {
  readonly name: string;
  readonly values: readonly number[];
  /** Whether it is a parameter of the case, and not of a basis. */
  readonly isOfCase: boolean;
}

/** The sweep of each of the `choices`. A basis to which no swept name applies has one point. */
export function sweepPointsByBasis(
  source: Case,
  model: Model,
  choices: readonly BasisChoice[],
  options: StudyOptions,
): BasisSweep[] {
  const { set = {}, sweep: optionSweeps = {}, warn } = options;
  const caseParameters = parameterNames(source);
  const sweepFlag = optionNames(options).sweep;
  const requests = [
    ...sweepsOf(source),
    ...Object.entries(optionSweeps).map(([name, sweep]) => ({ name, sweep, place: `${sweepFlag} ${name}` })),
  ];
  const basisParameters = choices.map((choice) => (requests.length > 0 ? openParameters(choice, model) : []));
  const sweepable = [...new Set([...caseParameters, ...basisParameters.flat()])];

  // A sweep from the options comes later, and so replaces one of the same parameter from the case.
  const axes = new Map<string, Axis>();
  for (const { name: writtenName, sweep, place } of requests) {
    const name = findName(writtenName, sweepable);
    if (name === undefined) {
      // A case may sweep a parameter of its bases. If the options have replaced those bases, that sweep is dropped.
      // Only a choice that the case file makes has `from`.
      const basesAreFromOptions = !choices[0].from;
      if (basesAreFromOptions && !Object.hasOwn(optionSweeps, writtenName)) continue;
      const cause = unknownNameMessage(writtenName, sweepable, 'parameter');
      throw new InputError(`${place}: ${cause} To sweep one of a basis, leave it out of the SPEC.`);
    }
    const swept = atPlace(place, () =>
      sweptValues(sweep, model.parameters, (message) => warn?.(`${place}: ${message}`)),
    );
    // The option "set" narrows a sweep to its one value.
    const isSet = Object.keys(set).some((key) => findName(key, caseParameters) === name);
    const values = isSet ? [Number(model.parameters.get(name))] : swept;
    axes.set(name, { name, values, isOfCase: caseParameters.includes(name) });
  }

  return choices.map((choice, index) => {
    const basisAxes = [...axes.values()].filter(
      ({ name, isOfCase }) => isOfCase || basisParameters[index].includes(name),
    );
    return cartesianProduct(basisAxes, choice, set);
  });
}

/** All combinations of the values of the axes, with the last axis changing fastest. */
function cartesianProduct(axes: readonly Axis[], choice: BasisChoice, set: Overrides): BasisSweep {
  const count = axes.reduce((product, { values }) => product * values.length, 1);

  function pointAt(index: number): SweepPoint {
    const sweep = new Map<string, number>();
    const caseValues = new Map<string, number>();
    const basisOptions: [name: string, value: string][] = [];
    let stride = count;
    for (const { name, values, isOfCase } of axes) {
      stride /= values.length;
      const value = values[Math.floor(index / stride) % values.length];
      sweep.set(name, value);
      if (isOfCase) caseValues.set(name, value);
      else basisOptions.push([name, String(value)]);
    }
    return {
      choice: { ...choice, options: basisOptions },
      set: { ...set, ...Object.fromEntries(caseValues) },
      sweep: Object.fromEntries(sweep),
    };
  }

  return {
    count,
    *points() {
      for (let index = 0; index < count; index++) yield pointAt(index);
    },
  };
}
