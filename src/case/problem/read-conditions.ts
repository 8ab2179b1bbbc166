import { findName } from '../../base/names.js';
import type { Formula } from '../../formula/formula.js';
import type { Scalar } from '../../formula/parsing/parameters.js';
import { multiply } from '../../formula/tree.js';
import type { Condition } from '../../poisson/problem/problem.js';
import type { CaseData, ConditionData } from '../schema.js';
import type { CaseValues } from '../values.js';
import type { Path } from '../yaml/conform.js';
import { isWordExact, readSelection, requireExact } from './entries.js';
import { pairPeriodicSides } from './periodic-pairs.js';

// Reads the section "boundary" of a case. Neumann, Robin and convection conditions all become the one natural condition
// (K∇u)·n + alpha·u = value. On a floating boundary u is one unknown constant, and the value is the total flux
// ∫(K∇u)·n. On a periodic side the value is the jump, which is added to u of its partner.

/** The keys of which an entry has exactly one. */
const CONDITION_KEYS = ['dirichlet', 'neumann', 'robin', 'convection', 'floating', 'periodic'] as const;
const KEYS_REMEDY = 'give one of dirichlet, neumann, robin, convection, floating and periodic.';
/** The words for a homogeneous Neumann condition. */
const INSULATED = /^\s*(insulated|adiabatic|symmetry)\s*$/i;

/** Passed to `values.formula`, this lets a formula use the outward normal nx, ny. */
const ON_BOUNDARY = true;

/** The boundary conditions, in the file's order. `exact` is the case's exact solution, if it has one. */
export function readConditions(
  values: CaseValues,
  boundary: NonNullable<CaseData['boundary']>,
  exact: Formula | undefined,
): Condition[] {
  const entries = values.document.entries(['boundary'], boundary);
  const names = entries.map(([name]) => name);
  const periodicPartners = new Set<string | undefined>();
  for (const [, data] of entries) {
    if (typeof data !== 'object' || data.periodic === undefined) continue;
    periodicPartners.add(findName(String(data.periodic), names));
  }
  const conditions = entries.map(([name, data]) => {
    if (typeof data !== 'object') return readShortForm(values, name, data, exact);
    checkKeys(values, name, data, periodicPartners.has(name));
    return readLongForm(values, name, data, exact);
  });
  return pairPeriodicSides(values.document, conditions);
}

/** Reads an entry that is a single value: Dirichlet data as in "left: 100", or a word as in "top: insulated". */
function readShortForm(values: CaseValues, name: string, written: Scalar, exact: Formula | undefined): Condition {
  const path = ['boundary', name];
  const selection = readSelection(values, 'boundary', name);
  const word = String(written).trim();
  if (INSULATED.test(word)) return { ...selection, kind: 'natural', value: values.formula(path, 0), isInsulated: true };

  // A word such as "neumann" or "insulation" is an attempt to name a condition, unless it is a parameter.
  const intendedKey = /^insul\w*$/i.test(word) ? 'neumann' : findName(word, CONDITION_KEYS);
  if (intendedKey && !findName(word, [...values.parameters.keys()])) {
    values.document.fail(
      path,
      `"${written}" is no condition; write a value for u, the word insulated, ` +
        `or a mapping such as { ${intendedKey}: … }.`,
    );
  }
  return { ...selection, kind: 'dirichlet', ...readData(values, path, written, exact) };
}

/**
 * Throws unless a mapping states one condition. The partner of a periodic side may state none, and only select edges.
 */
function checkKeys({ document }: CaseValues, name: string, data: ConditionData, isPeriodicPartner: boolean): void {
  const path = ['boundary', name];
  const [key, secondKey] = CONDITION_KEYS.filter((candidate) => data[candidate] !== undefined);
  if (secondKey) document.fail(path, `has both ${key} and ${secondKey}; ${KEYS_REMEDY}`);
  if (!key && !isPeriodicPartner) document.fail(path, `has no condition; ${KEYS_REMEDY}`);
  if (data.jump !== undefined && key !== 'periodic') {
    document.fail([...path, 'jump'], 'a jump is for a periodic condition; remove it.');
  }
}

/** Reads an entry that is a mapping, as in "right: { neumann: 1 }". */
function readLongForm(values: CaseValues, name: string, data: ConditionData, exact: Formula | undefined): Condition {
  const path = ['boundary', name];
  const selection = { ...readSelection(values, 'boundary', name, data.where), interior: data.interior };
  const { dirichlet, neumann, robin, convection, floating } = data;

  if (dirichlet !== undefined) {
    return { ...selection, kind: 'dirichlet', ...readData(values, [...path, 'dirichlet'], dirichlet, exact) };
  }
  // The flux of the exact solution depends on the material beside each edge, so it stays the word 'exact' until there
  // is a mesh.
  if (neumann !== undefined) {
    const { value, isDerived } = readData(values, [...path, 'neumann'], neumann, exact);
    return { ...selection, kind: 'natural', value: isDerived ? 'exact' : value, isDerived };
  }
  if (robin) {
    const { value, isDerived } = readData(values, [...path, 'robin', 'value'], robin.value ?? 0, exact);
    const alpha = values.formula([...path, 'robin', 'alpha'], robin.alpha, ON_BOUNDARY);
    return { ...selection, kind: 'natural', value: isDerived ? 'exact' : value, alpha, isDerived };
  }
  if (convection) {
    // (K∇u)·n = h·(ambient − u) is the Robin condition with alpha = h and value = h·ambient.
    const alpha = values.formula([...path, 'convection', 'h'], convection.h, ON_BOUNDARY);
    const ambient = values.formula([...path, 'convection', 'ambient'], convection.ambient ?? 0, ON_BOUNDARY);
    const value = { ...ambient, expression: multiply(alpha.expression, ambient.expression) };
    return { ...selection, kind: 'natural', alpha, value };
  }
  if (floating !== undefined) {
    return { ...selection, kind: 'floating', value: readConstant(values, [...path, 'floating'], floating) };
  }
  const jump = readConstant(values, [...path, 'jump'], data.jump ?? 0);
  return { ...selection, kind: 'periodic', value: jump, partner: data.periodic?.toString() };
}

/** Reads boundary data. The word "exact" gives the exact solution, and marks the data as derived from it. */
function readData(
  values: CaseValues,
  path: Path,
  written: Scalar,
  exact: Formula | undefined,
): { value: Formula; isDerived?: boolean } {
  if (isWordExact(written)) return { value: requireExact(values, path, exact), isDerived: true };
  return { value: values.formula(path, written, ON_BOUNDARY) };
}

/** Reads a formula that must not depend on the position. */
function readConstant(values: CaseValues, path: Path, written: Scalar): Formula {
  return values.formula(path, values.number(path, written));
}
