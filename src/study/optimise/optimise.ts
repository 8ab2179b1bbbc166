import { distanceFromReference } from '../../accuracy/reference/distance.js';
import { ladderOf } from '../../accuracy/reference/ladder.js';
import type { Reference } from '../../accuracy/reference/reference.js';
import { analysed } from '../../accuracy/singularities/analysed.js';
import { at, InputError, SolveError } from '../../base/errors.js';
import { findName, matchName } from '../../base/names.js';
import { chooseElement } from '../../bases/analysis/analysis.js';
import { gramCondition, laplacianResidual, stiffnessTrace } from '../../bases/analysis/figures.js';
import type { Basis } from '../../bases/element.js';
import { parseSpec, specText, type Spec } from '../../bases/spec.js';
import { findBasis } from '../../case/basis/resolve-basis.js';
import { basisFileText } from '../../case/basis/write-basis-file.js';
import { modelOf, type Case } from '../../case/case.js';
import type { Files } from '../../case/files/files.js';
import { wholeNumber } from '../../case/values.js';
import type { CellKind } from '../../core/mesh/reference-cell.js';
import { checkParameterName } from '../../formula/parsing/scope.js';
import { pinned } from '../../poisson/figures/pins.js';
import type { Solved } from '../../poisson/figures/solved.js';
import { errorNorms } from '../../solution/errors/error-norms.js';
import { withMeansOf } from '../../solution/measures.js';
import { elementMethod } from '../jobs/method.js';
import { warnOfModel } from '../jobs/theory.js';
import type { RunOptions } from '../planning/plan.js';
import { dofsOf } from '../planning/task.js';
import { localMinima, MAX_VARIABLES } from './minimise.js';
import { plateauOf } from './plateau.js';
import { tidyMinimum } from './tidy-minimum.js';

const FIGURES = {
  'gram-condition': gramCondition,
  'stiffness-trace': stiffnessTrace,
  'laplacian-residual': laplacianResidual,
};
export const OBJECTIVES = [...Object.keys(FIGURES), 'l2-error'];

export interface OptimiseOptions extends Omit<RunOptions, 'basis'> {
  /** Parameters of the basis, or new names that the values in the SPEC use. */
  readonly vary: readonly string[];
  readonly minimize: string;
  /** For `l2-error`. */
  readonly case?: Case;
  readonly starts?: number;
  readonly cell?: CellKind;
  readonly files?: Files;
}

export interface LocalMinimum {
  /** The varied parameters, and the basis's others. */
  readonly parameters: Record<string, number>;
  readonly value: number;
  readonly spec: string;
  /** For the best, the range of each parameter over which the objective stays at its least. */
  readonly plateau?: Record<string, [from: number, to: number]>;
}

export interface Optimum {
  readonly objective: string;
  /** The best first. */
  readonly minima: LocalMinimum[];
  /** The best as a basis file. */
  fileText(name: string, json?: boolean): string;
}

export function optimiseBasis(written: string, options: OptimiseOptions): Optimum {
  const objective = at('--minimize', () => matchName(options.minimize, OBJECTIVES, 'objective'));
  const spec = parseSpec(written);
  const source = findBasis(spec.name, options);
  const own = Object.keys(source.definition.parameters ?? {});
  const names = at('--vary', () => variedNames(options.vary, own, spec));
  const outer = new Map(names.filter((name) => !own.includes(name)).map((name) => [name, 0]));
  const initial = source.build(spec.options, outer);
  const kept = spec.options.filter(([key]) => !findName(key, names));
  const basisAt = (point: number[]): Basis => {
    const values = new Map(names.map((name, k) => [name, point[k]]));
    const varied = [...values].filter(([name]) => own.includes(name));
    return source.build([...kept, ...varied.map(([name, value]) => [name, String(value)] as const)], values);
  };

  const onCase = objective === 'l2-error' ? errorOnCase(initial, options) : undefined;
  const measure =
    onCase?.measure ??
    ((basis: Basis) => FIGURES[objective as keyof typeof FIGURES](chooseElement(basis, options.cell)));
  if (options.case && objective !== 'l2-error') {
    throw new InputError('--case goes with --minimize l2-error; remove it.');
  }
  const centre = names.map((name) => initial.parameters[name] ?? 0);
  // Beside the start a failure is the user's to mend; far from it, it only marks where the family ends.
  const nearby = (k: number): Basis => basisAt(centre.with(k, centre[k] + 0.0123));
  const startValue = measure(initial);
  names.forEach((name, k) => {
    const value = at(`--vary ${name}`, () => measure(nearby(k)));
    if (Math.abs(value - startValue) <= 1e-11 * startValue) {
      options.warn?.(`${objective} does not change with ${name} near the start, so its value may be arbitrary.`);
    }
  });
  const valueAt = (point: number[]): number => {
    try {
      const value = measure(basisAt(point));
      return Number.isNaN(value) ? Infinity : value;
    } catch (error) {
      if (error instanceof InputError || error instanceof SolveError) return Infinity;
      throw error;
    }
  };
  const starts = at('--starts', () => wholeNumber(options.starts ?? (objective === 'l2-error' ? 4 : 12), 1));
  let found = localMinima(valueAt, centre, starts);
  while (found.length > 0 && onCase?.sharpen(basisAt(found[0].point))) {
    found = localMinima(valueAt, found[0].point, starts);
  }
  if (found.length === 0) throw new SolveError(`${objective} is not finite at any start; give other starting values.`);
  found = found.map((minimum) => tidyMinimum(valueAt, minimum)).sort((a, b) => a.value - b.value);
  const ranges = plateauOf(valueAt, found[0]).flatMap((range, k) => (range ? [[names[k], range] as const] : []));
  const minima = found.map(({ point, value }, index) => {
    const { parameters } = basisAt(point);
    const settings = Object.entries(parameters).map(([name, number]) => [name, String(number)] as const);
    const varied = Object.fromEntries(names.map((name, k) => [name, point[k]]));
    return {
      parameters: { ...varied, ...parameters },
      value,
      spec: specText({ name: spec.name, options: settings }),
      ...(index === 0 && ranges.length > 0 && { plateau: Object.fromEntries(ranges) }),
    };
  });
  return {
    objective,
    minima,
    fileText(name, json) {
      const best = basisAt(found[0].point);
      const description = `${written} with the least ${objective} over ${names.join(', ')}`;
      return basisFileText(source.definition, best, chooseElement(best, options.cell), { name, description, json });
    },
  };
}

function variedNames(vary: readonly string[], own: string[], spec: Spec): string[] {
  const used = new Set(spec.options.flatMap(([, value]) => value.match(/[\p{L}_][\p{L}\d_]*/gu) ?? []));
  const names = [...new Set(vary.map((name) => (used.has(name) ? name : matchName(name, own, 'parameter'))))];
  names.forEach(checkParameterName);
  if (names.length === 0 || names.length > MAX_VARIABLES) {
    throw new InputError(`name from 1 to ${MAX_VARIABLES} parameters, as in --vary a,b.`);
  }
  return names;
}

interface CaseError {
  measure(basis: Basis): number;
  /** Moves to a better reference solution if this basis needs one, and says whether it did. */
  sharpen(basis: Basis): boolean;
}

/** One reference serves a whole search, since a change of it would be a step in the objective. */
function errorOnCase(initial: Basis, options: OptimiseOptions): CaseError {
  if (!options.case) throw new InputError('--minimize l2-error needs a case; add --case FILE.');
  const model = modelOf(options.case, options.set);
  const { exact } = model.problem;
  const level = at('--refine', () => wholeNumber(options.refine ?? 0, 0));
  const method = elementMethod(initial, options);
  dofsOf({ model, method, level, row: { case: options.case.path, basis: initial.name } }, options);
  const mesh = model.domain.mesh(level, method.cell);
  warnOfModel(model, options.warn ?? (() => {}));
  const solved = (basis: Basis): Solved => elementMethod(basis, options).solve(model, mesh, () => {});
  if (exact) {
    const measure = (basis: Basis): number => {
      const { solution, pureNeumann } = pinned(solved(basis));
      return errorNorms(withMeansOf(exact, solution, pureNeumann), exact).l2;
    };
    return { measure, sharpen: () => false };
  }
  const ladder = ladderOf(analysed(model.problem, model.domain));
  const { path } = options.case;
  let rung = -1;
  const sharpen = (basis: Basis): boolean => {
    const errors = ladder.errorsOf(solved(basis).solution);
    if (errors.l2 === undefined) {
      throw new SolveError(
        `${path}: the error of ${basis.name} is not known. ${errors.note} Use a coarser mesh, or add the key "exact".`,
      );
    }
    const isBetter = errors.rung > rung;
    rung = Math.max(rung, errors.rung);
    return isBetter;
  };
  sharpen(initial);
  return {
    sharpen,
    measure: (basis) => distanceFromReference(solved(basis).solution, ladder.rung(rung) as Reference).l2,
  };
}
