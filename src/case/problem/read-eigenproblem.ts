// Reads the keys `eigenvalues` and `density`, which make a case the eigenvalue problem −∇·(K∇u) + c·u = λ·ρ·u, and
// refuses the data that such a problem cannot have.

import { InputError } from '../../base/errors.js';
import { findName } from '../../base/names.js';
import type { Formula } from '../../formula/formula.js';
import type { Scalar } from '../../formula/parsing/parameters.js';
import { constantValue } from '../../formula/tree.js';
import type { Condition, EigenvalueRequest, Problem } from '../../poisson/problem/problem.js';
import type { CaseValues } from '../values.js';
import type { Path } from '../yaml/conform.js';

const PATH = ['eigenvalues'];
const OR_NO_EIGENVALUES = 'or remove "eigenvalues"';

export function readEigenvalueRequest(values: CaseValues): EigenvalueRequest | undefined {
  const { document } = values;
  const written = document.value.eigenvalues;
  if (written === undefined) return undefined;
  const isAll = findName(String(written).trim(), ['all']) !== undefined && !values.parameters.has(String(written));
  const place = document.place(PATH);
  try {
    return { count: isAll ? 'all' : values.count(PATH, written), place };
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${error.message} For the whole spectrum, write all.`) : error;
  }
}

/** Only an eigenvalue problem has a density. */
export function readDensity(values: CaseValues, path: Path, written: Scalar | undefined): Formula | undefined {
  if (values.document.value.eigenvalues !== undefined) return values.formula(path, written ?? 1);
  if (written !== undefined) {
    values.warnAt(path)('it has no effect without "eigenvalues"; add that key, or remove this.');
  }
  return undefined;
}

/** Returns a problem, once it is seen that, if it asks for eigenvalues, u = 0 solves it. */
export function checkedIfEigenproblem(problem: Problem): Problem {
  if (!problem.eigenvalues) return problem;
  const refuse = ({ place }: { place: string }, cause: string, remedy: string): never => {
    throw new InputError(`${place}: an eigenvalue problem ${cause}; ${remedy}, ${OR_NO_EIGENVALUES}.`);
  };
  const { exact, material, regions, conditions, pointSources = [], pins = [] } = problem;
  if (exact) refuse(exact, 'has many solutions, and no source to derive from one', 'remove "exact"');
  for (const { source } of [material, ...regions.map((region) => region.material)]) {
    if (!isZero(source)) refuse(source, 'has λ·ρ·u as its right side, and no source', 'remove the source');
  }
  for (const source of pointSources) refuse(source, 'has λ·ρ·u as its right side, and no source', 'remove it');
  for (const pin of pins) refuse(pin, 'has no free constant for a point to fix', 'remove this condition');
  for (const condition of conditions) {
    if (isZero(condition.value)) continue;
    refuse(condition, 'needs conditions that every multiple of u meets', `make ${dataWords(condition)} 0`);
  }
  return problem;
}

const isZero = (data: Formula | 'exact'): boolean => data !== 'exact' && constantValue(data.expression) === 0;

function dataWords({ kind, alpha }: Condition): string {
  if (kind === 'dirichlet') return 'the value of u';
  if (kind === 'periodic') return 'the jump';
  return alpha ? 'the value or the ambient' : 'the flux';
}
