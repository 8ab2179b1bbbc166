import { at, InputError, type Warn } from '../../base/errors.js';
import { findName, unknownName } from '../../base/names.js';
import { optionNames, type Wording } from '../../base/wording.js';
import { parameterNames, sweepsOf, type BasisChoice, type Case, type Model } from '../../case/case.js';
import { sweptValues, type Sweep } from '../../case/sweep.js';
import type { Overrides } from '../../case/values.js';
import { openParameters } from '../jobs/choose-method.js';
import type { Task } from './task.js';

type Setting = Pick<Task, 'choice' | 'set' | 'sweep'>;

/**
 * For each basis, the combinations of swept values, the last name changing fastest. A name is a parameter of the
 * case or, failing that, of those bases that have it and whose SPEC leaves it open.
 */
export function settingsOf(
  source: Case,
  model: Model,
  choices: readonly BasisChoice[],
  options: { set?: Overrides; sweep?: Readonly<Record<string, Sweep>>; warn?: Warn; wording?: Wording },
): { count: number; each(): Iterable<Setting> }[] {
  const { set = {}, sweep: given = {}, warn } = options;
  const ofCase = parameterNames(source);
  const written = [
    ...sweepsOf(source),
    ...Object.entries(given).map(([name, sweep]) => ({ name, sweep, place: `${optionNames(options).sweep} ${name}` })),
  ];
  const open = choices.map((choice) => (written.length > 0 ? openParameters(choice, model) : []));
  const axes = new Map<string, number[]>();
  for (const { name, sweep, place } of written) {
    const known = [...new Set([...ofCase, ...open.flat()])];
    const match = findName(name, known);
    // A case's sweep over a parameter of its own bases has nothing to say when others are asked for.
    if (match === undefined && !choices[0].from && !Object.hasOwn(given, name)) continue;
    if (match === undefined) {
      throw new InputError(
        `${place}: ${unknownName(name, known, 'parameter')} To sweep one of a basis, leave it out of the SPEC.`,
      );
    }
    const values = at(place, () => sweptValues(sweep, model.parameters, (message) => warn?.(`${place}: ${message}`)));
    const isPinned = Object.keys(set).some((key) => findName(key, ofCase) === match);
    axes.set(match, isPinned ? [Number(model.parameters.get(match))] : values);
  }
  return choices.map((choice, c) => {
    const own = [...axes].filter(([name]) => ofCase.includes(name) || open[c].includes(name));
    const count = own.reduce((product, [, values]) => product * values.length, 1);
    function* each(): Iterable<Setting> {
      for (let index = 0; index < count; index++) {
        let stride = count;
        const pairs = own.map(
          ([name, values]) => [name, values[Math.floor(index / (stride /= values.length)) % values.length]] as const,
        );
        const [forCase, forBasis] = [true, false].map((wanted) =>
          pairs.filter(([name]) => ofCase.includes(name) === wanted),
        );
        yield {
          choice: { ...choice, options: forBasis.map(([name, value]) => [name, String(value)]) },
          set: { ...set, ...Object.fromEntries(forCase) },
          sweep: Object.fromEntries(pairs),
        };
      }
    }
    return { count, each };
  });
}
