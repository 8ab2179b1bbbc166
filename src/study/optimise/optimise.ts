// The `basis optimize` command: varies some parameters of a basis to minimise a property of its element, or its error
// on a case. The search is Nelder–Mead from several starts (minimise.ts). Only the command calls this file, so its
// messages name flags. A SPEC is the text that names a basis and gives values to its parameters, as in
// lagrange:degree=4.

import { atPlace, InputError, SolveError, type Warn } from '../../base/errors.js';
import { findName, matchName } from '../../base/names.js';
import { chooseElement } from '../../bases/analysis/properties.js';
import { gramCondition, laplacianResidual, stiffnessTrace } from '../../bases/analysis/quality-measures.js';
import type { Basis } from '../../bases/element.js';
import { parseSpec, specText, type Spec } from '../../bases/spec.js';
import { findBasis, type BasisSource } from '../../case/basis/resolve-basis.js';
import { basisFileText } from '../../case/basis/write-basis-file.js';
import type { Case } from '../../case/case.js';
import type { Files } from '../../case/files/files.js';
import { wholeNumber } from '../../case/values.js';
import type { CellKind } from '../../core/mesh/reference-cell.js';
import { checkParameterName } from '../../formula/parsing/scope.js';
import type { RunOptions } from '../planning/options.js';
import { l2ErrorObjective, type BasisObjective } from './case-error.js';
import { localMinima, MAX_VARIABLES, type Minimum } from './minimise.js';
import { plateauOf } from './plateau.js';
import { tidyMinimum } from './tidy-minimum.js';

/** The objectives that depend on the element alone. */
const ELEMENT_OBJECTIVES = {
  'gram-condition': gramCondition,
  'stiffness-trace': stiffnessTrace,
  'laplacian-residual': laplacianResidual,
};
const L2_ERROR = 'l2-error';
export const OBJECTIVES = [...Object.keys(ELEMENT_OBJECTIVES), L2_ERROR];

const DEFAULT_STARTS = 12;
/** The L2 error gets fewer starts, since each of its values takes a solve. */
const DEFAULT_STARTS_WITH_SOLVES = 4;
/**
 * The step that shows whether a parameter has any effect. It is no round number, so as to meet no symmetry by chance.
 */
const TRIAL_STEP = 0.0123;
/** An objective whose relative change over that step is below this does not depend on the parameter. */
const MIN_RELATIVE_EFFECT = 1e-11;

interface OptimiseOptions extends Omit<RunOptions, 'basis'> {
  /** The names to vary: parameters of the basis, or new names that the values in the SPEC use. */
  readonly vary: readonly string[];
  /** One of the `OBJECTIVES`. */
  readonly minimize: string;
  /** The case on which `l2-error` is measured. */
  readonly case?: Case;
  /** The number of starting points. */
  readonly starts?: number;
  /** Which element to measure, if the basis has one for each kind of cell. */
  readonly cell?: CellKind;
  readonly files?: Files;
}

export interface LocalMinimum {
  /** The values of the varied names, and then those of the basis's other parameters. */
  readonly parameters: Record<string, number>;
  /** The value of the objective. */
  readonly value: number;
  /** The SPEC, or text, that names the basis with these parameters. */
  readonly spec: string;
  /**
   * If the best minimum is not isolated, the range of each parameter over which the objective stays at that minimum.
   */
  plateau?: Record<string, [from: number, to: number]>;
}

export interface Optimum {
  readonly objective: string;
  /** The local minima that were found, the best first. */
  readonly minima: LocalMinimum[];
  /** The text of a basis file, in YAML or JSON, that defines the best basis under a new name. */
  fileText(name: string, json?: boolean): string;
}

/** The bases among which the search moves. A point holds a value for each of the `names`. */
interface BasisFamily {
  readonly names: readonly string[];
  /** The basis that the SPEC itself gives. */
  readonly initial: Basis;
  readonly initialPoint: number[];
  basisAt(point: number[]): Basis;
}

/** `writtenSpec` names the basis and gives the starting values, as in "serendipity:a=0.1". */
export function optimiseBasis(writtenSpec: string, options: OptimiseOptions): Optimum {
  const objectiveName = atPlace('--minimize', () => matchName(options.minimize, OBJECTIVES, 'objective'));
  const spec = parseSpec(writtenSpec);
  const source = findBasis(spec.name, options);
  const family = basisFamily(source, spec, options.vary);
  const objective = objectiveFor(objectiveName, family.initial, options);
  checkEffectOfParameters(family, objective, objectiveName, options.warn);

  const defaultStarts = objectiveName === L2_ERROR ? DEFAULT_STARTS_WITH_SOLVES : DEFAULT_STARTS;
  const minStarts = 1;
  const starts = atPlace('--starts', () => wholeNumber(options.starts ?? defaultStarts, minStarts));
  const valueAt = (point: number[]): number => valueOrInfinity(family, objective, point);
  let minima = localMinima(valueAt, family.initialPoint, starts);
  // The best basis may be too accurate for the reference solution. The search then starts from it with a better
  // reference.
  while (minima.length > 0 && objective.improveReference?.(family.basisAt(minima[0].point))) {
    minima = localMinima(valueAt, minima[0].point, starts);
  }
  if (minima.length === 0) {
    throw new SolveError(`${objectiveName} is not finite at any start; give other starting values.`);
  }
  // Tidying moves each minimum to the nearby simple fractions or short decimals that will be printed.
  minima = minima.map((minimum) => tidyMinimum(valueAt, minimum)).sort((a, b) => a.value - b.value);

  const [best] = minima;
  const descriptions = minima.map((minimum) => describeMinimum(minimum, family, spec.name));
  const ranges = plateauOf(valueAt, best).flatMap((range, k) => (range ? [[family.names[k], range] as const] : []));
  if (ranges.length > 0) descriptions[0].plateau = Object.fromEntries(ranges);
  return {
    objective: objectiveName,
    minima: descriptions,
    fileText(name, json) {
      const basis = family.basisAt(best.point);
      const description = `${writtenSpec} with the least ${objectiveName} over ${family.names.join(', ')}`;
      return basisFileText(source.definition, basis, chooseElement(basis, options.cell), { name, description, json });
    },
  };
}

function basisFamily(source: BasisSource, spec: Spec, vary: readonly string[]): BasisFamily {
  const basisParameters = Object.keys(source.definition.parameters ?? {});
  const names = atPlace('--vary', () => variedNames(vary, basisParameters, spec));
  // A new name, such as t in the SPEC "family:a=t,b=2*t", starts at 0.
  const newNames = names.filter((name) => !basisParameters.includes(name));
  const initial = source.build(spec.options, new Map(newNames.map((name) => [name, 0])));
  const fixedOptions = spec.options.filter(([key]) => !findName(key, names));
  return {
    names,
    initial,
    initialPoint: names.map((name) => initial.parameters[name] ?? 0),
    basisAt(point) {
      const values = new Map(names.map((name, k) => [name, point[k]]));
      const variedOptions = optionsOf([...values].filter(([name]) => basisParameters.includes(name)));
      return source.build([...fixedOptions, ...variedOptions], values);
    },
  };
}

/** The distinct names of `vary`. Each must occur in a value of the SPEC, or else be a parameter of the basis. */
function variedNames(vary: readonly string[], basisParameters: string[], spec: Spec): string[] {
  const namesInSpec = new Set(spec.options.flatMap(([, formula]) => formula.match(/[\p{L}_][\p{L}\d_]*/gu) ?? []));
  const matched = vary.map((name) => (namesInSpec.has(name) ? name : matchName(name, basisParameters, 'parameter')));
  const names = [...new Set(matched)];
  names.forEach(checkParameterName);
  if (names.length === 0 || names.length > MAX_VARIABLES) {
    throw new InputError(`name from 1 to ${MAX_VARIABLES} parameters, as in --vary a,b.`);
  }
  return names;
}

function objectiveFor(name: string, initial: Basis, options: OptimiseOptions): BasisObjective {
  if (name === L2_ERROR) {
    if (!options.case) throw new InputError('--minimize l2-error needs a case; add --case FILE.');
    return l2ErrorObjective(options.case, initial, options);
  }
  if (options.case) throw new InputError('--case goes with --minimize l2-error; remove it.');
  const measureElement = ELEMENT_OBJECTIVES[name as keyof typeof ELEMENT_OBJECTIVES];
  return { measure: (basis) => measureElement(chooseElement(basis, options.cell)) };
}

/**
 * Steps each parameter away from the start, and warns of one that has no effect. A failure so near the start is the
 * user's to mend, so it is not caught.
 */
function checkEffectOfParameters(
  family: BasisFamily,
  objective: BasisObjective,
  objectiveName: string,
  warn?: Warn,
): void {
  const { names, initial, initialPoint } = family;
  const initialValue = objective.measure(initial);
  for (const [k, name] of names.entries()) {
    const trialPoint = initialPoint.with(k, initialPoint[k] + TRIAL_STEP);
    const trialValue = atPlace(`--vary ${name}`, () => objective.measure(family.basisAt(trialPoint)));
    if (Math.abs(trialValue - initialValue) <= MIN_RELATIVE_EFFECT * initialValue) {
      warn?.(`${objectiveName} does not change with ${name} near the start, so its value may be arbitrary.`);
    }
  }
}

/** A point at which the basis cannot be built, or its solve fails, lies outside the family. Its value is infinite. */
function valueOrInfinity(family: BasisFamily, objective: BasisObjective, point: number[]): number {
  try {
    const value = objective.measure(family.basisAt(point));
    return Number.isNaN(value) ? Infinity : value;
  } catch (error) {
    if (error instanceof InputError || error instanceof SolveError) return Infinity;
    throw error;
  }
}

function describeMinimum({ point, value }: Minimum, family: BasisFamily, basisName: string): LocalMinimum {
  const { parameters } = family.basisAt(point);
  const varied = Object.fromEntries(family.names.map((name, k) => [name, point[k]]));
  return {
    parameters: { ...varied, ...parameters },
    value,
    spec: specText({ name: basisName, options: optionsOf(Object.entries(parameters)) }),
  };
}

/** Values of parameters as the options of a SPEC, which are text. */
function optionsOf(values: readonly (readonly [name: string, value: number])[]): Spec['options'] {
  return values.map(([name, value]) => [name, String(value)] as const);
}
