import type { Formula } from '../../formula/formula.js';
import type { Scalar } from '../../formula/parsing/parameters.js';
import { valueAt, ZERO, type Expression } from '../../formula/tree.js';
import {
  manufacturedSource,
  type Condition,
  type Material,
  type PointSource,
  type Problem,
} from '../../poisson/problem/problem.js';
import type { MaterialData } from '../schema.js';
import type { CaseValues } from '../values.js';
import type { Path } from '../yaml/conform.js';
import { isWordExact, readSelection, requireExact } from './entries.js';
import { readConditions } from './read-conditions.js';
import { readDensity, readEigenvalueRequest } from './read-eigenproblem.js';

// Reads the boundary value problem of a case, −∇·(K∇u) + c·u = f with its conditions. It needs no mesh.

/** Two ways to write one formula give values that differ by less than this fraction, which is round-off. */
const SYMMETRY_TOLERANCE = 1e-9;
/** The off-diagonal entries of K are compared at two points of each size 3ᵉ, for e from −this to just below this. */
const MAX_SCALE_EXPONENT = 15;

export function readProblem(values: CaseValues): Problem {
  const { document } = values;
  const data = document.value;
  const exact = data.exact === undefined ? undefined : values.formula(['exact'], data.exact);
  const conditions = data.boundary
    ? readConditions(values, data.boundary, exact)
    : [defaultCondition(document.file, exact)];
  const regions = document.entries(['regions'], data.regions).map(([name, region]) => ({
    ...readSelection(values, 'regions', name, region.where),
    material: readMaterial(values, ['regions', name], region, exact),
  }));
  const pointSources = readPointSources(values);
  return {
    place: data.boundary ? document.place(['boundary'], { atKey: true }) : document.file,
    material: readMaterial(values, ['equation'], data.equation ?? {}, exact),
    regions,
    conditions,
    exact,
    // A feature that the case does not use is left undefined. An empty list would count as having point sources.
    pointSources: pointSources.length > 0 ? pointSources : undefined,
    isAxisymmetric: data.axisymmetric ? true : undefined,
    eigenvalues: readEigenvalueRequest(values),
  };
}

/** A case with no section "boundary" has the exact solution, or else 0, as Dirichlet data all round. */
function defaultCondition(place: string, exact: Formula | undefined): Condition {
  // The name "all" selects every boundary edge that no other condition has.
  return { name: 'all', place, kind: 'dirichlet', value: exact ?? { expression: ZERO, place } };
}

/** The point sources. One of strength 0 is left out, so that later steps do not take u to be singular at its point. */
function readPointSources(values: CaseValues): PointSource[] {
  const { document } = values;
  const sources = (document.value.point_sources ?? []).map((source, k) => ({
    place: document.place(['point_sources', k]),
    point: values.pair(['point_sources', k, 'at'], source.at),
    strength: values.number(['point_sources', k, 'strength'], source.strength),
  }));
  return sources.filter(({ strength }) => strength !== 0);
}

/**
 * Reads K, c and f of a region or of the whole domain. What a region leaves out comes from the section "equation". The
 * defaults are K = 1, c = 0, and the f that fits the exact solution, or else 0.
 */
function readMaterial(values: CaseValues, path: Path, data: MaterialData, exact: Formula | undefined): Material {
  const { equation, axisymmetric } = values.document.value;
  const written = { ...equation, ...data };
  const pathOf = (key: keyof MaterialData): Path => (data[key] === undefined ? ['equation', key] : [...path, key]);

  const diffusion = readDiffusion(values, pathOf('diffusion'), written.diffusion ?? 1);
  const reaction = values.formula(pathOf('reaction'), written.reaction ?? 0);
  const density = readDensity(values, pathOf('density'), written.density);
  const source = written.source ?? (exact ? 'exact' : 0);
  if (!isWordExact(source)) return { diffusion, reaction, density, source: values.formula(pathOf('source'), source) };

  // This is the method of manufactured solutions: f is the operator applied to the exact solution.
  const solution = requireExact(values, pathOf('source'), exact);
  const expression = manufacturedSource({ diffusion, reaction }, solution.expression, axisymmetric).source;
  return { diffusion, reaction, source: { expression, place: `${solution.place} (the source derived from it)` } };
}

/** Reads K from a scalar, a diagonal [kx, ky] or a symmetric matrix, as its entries xx, xy and yy. */
function readDiffusion(
  values: CaseValues,
  path: Path,
  written: NonNullable<MaterialData['diffusion']>,
): Material['diffusion'] {
  const place = values.document.place(path);
  // The indices lead to the entry within the list or the matrix as it is written, for messages.
  const entry = (formula: Scalar, ...indices: number[]): Expression =>
    values.formula([...path, ...indices], formula).expression;
  if (!Array.isArray(written)) return { entries: [entry(written), ZERO, entry(written)], place };

  const [xRow, yRow] = written;
  if (!Array.isArray(xRow) && !Array.isArray(yRow)) return { entries: [entry(xRow, 0), ZERO, entry(yRow, 1)], place };
  if (!Array.isArray(xRow) || !Array.isArray(yRow)) {
    return values.document.fail(path, 'give a scalar, [kx, ky] or [[kxx, kxy], [kxy, kyy]].');
  }
  const xy = entry(xRow[1], 0, 1);
  const yx = entry(yRow[0], 1, 0);
  if (!isSameFunction(xy, yx)) {
    values.document.fail(path, `the matrix is not symmetric: "${xRow[1]}" differs from "${yRow[0]}"; make them equal.`);
  }
  return { entries: [entry(xRow[0], 0, 0), xy, entry(yRow[1], 1, 1)], place };
}

/**
 * Compares two formulas at scattered points of many sizes, since the domain is not known here. A point where either is
 * NaN is passed over, since it may lie outside the domain.
 */
function isSameFunction(a: Expression, b: Expression): boolean {
  for (let k = 0; k < 4 * MAX_SCALE_EXPONENT; k++) {
    const scale = 3 ** (Math.floor(k / 2) - MAX_SCALE_EXPONENT);
    // The two frequencies are arbitrary. They only keep the points off any simple curve.
    const x = scale * Math.sin(k + 1);
    const y = scale * Math.cos(2.3 * k);
    const aValue = valueAt(a, x, y);
    const bValue = valueAt(b, x, y);
    if (Math.abs(aValue - bValue) > SYMMETRY_TOLERANCE * Math.max(Math.abs(aValue), Math.abs(bValue))) return false;
  }
  return true;
}
