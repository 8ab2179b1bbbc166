// Reads the two keys of a case that ask for further results: `probes`, the points at which u is reported, and
// `outputs`, the named formulas of other results, such as "conductance: flux_top / 20".

import { LIMITS } from '../../base/limits.js';
import type { Point } from '../../core/mesh/point.js';
import type { Formula } from '../../formula/formula.js';
import { parseExpression } from '../../formula/parsing/parse.js';
import { variablesIn } from '../../formula/tree.js';
import { EIGENVALUE, OUTPUT, PROBE } from '../../poisson/figures/catalogue.js';
import { isMemberOf } from '../../poisson/figures/names.js';
import type { EigenvalueRequest } from '../../poisson/problem/problem.js';
import type { CaseValues } from '../values.js';
import { OutputNames } from './output-names.js';

/**
 * A named formula whose variables are figures, the reported quantities of a solve, such as energy, probe_1 and
 * flux_top.
 */
export interface Output extends Formula {
  readonly name: string;
}

export interface ProbePoint {
  readonly name?: string;
  readonly point: Point;
  /** Where the probe is written in the case file, for messages. */
  readonly place: string;
}

/** The probes are a list of points, or a mapping from names to points. */
export function readProbes(values: CaseValues): ProbePoint[] {
  const { document } = values;
  const { probes = [] } = document.value;
  const entries = Array.isArray(probes) ? [...probes.entries()] : document.entries(['probes'], probes);
  return entries.map(([key, point]) => ({
    name: typeof key === 'string' ? key : undefined,
    point: values.pair(['probes', key], point),
    place: document.place(['probes', key]),
  }));
}

/**
 * A formula may use the figures, the probes, the parameters and the outputs before it. All but the figures are
 * substituted here. `boundaryNames` is called only if a name such as flux_hot_side could refer to more than one thing.
 */
export function readOutputs(
  values: CaseValues,
  probes: readonly ProbePoint[],
  boundaryNames: () => readonly string[],
  eigenvalues?: EigenvalueRequest,
): Output[] {
  const { document, parameters } = values;
  const probeNames = probes.map(({ name }) => name);
  const entries = document.entries(['outputs'], document.value.outputs);
  if (entries.length === 0) return [];
  const names = new OutputNames(parameters, probeNames, boundaryNames, maxEigenvalueCount(eigenvalues));
  return entries.map(([name, written], k) => {
    const path = ['outputs', name];
    const warn = values.warnAt(path);
    // An output such as "energy: energy" only lists a figure, and does not change what its name means.
    const laterEntries = entries.slice(k + 1).filter(([laterName, formula]) => laterName !== formula);
    const laterNames = laterEntries.map(([laterName]) => laterName);
    const expression = document.atPlace(path, () => parseExpression(written, names.scope(laterNames, warn), warn));
    const variables = variablesIn(expression);
    if (variables.has('x') || variables.has('y')) {
      document.fail(path, 'an output is one number, so it cannot hold x or y; for u at a point, name a probe.');
    }
    const foreign = eigenvalues && [...variables].find((figure) => !isOfEigenproblem(figure));
    if (foreign) {
      document.fail(path, `an eigenvalue problem has no "${foreign}"; use eigenvalue_1 and so on, or probes.`);
    }
    names.add({ kind: 'output', name, expression });
    return { name, expression, place: document.place(path) };
  });
}

/** Whether an eigenvalue problem has a figure. */
export const isOfEigenproblem = (name: string): boolean =>
  [EIGENVALUE, PROBE, OUTPUT].some((family) => isMemberOf(family, name));

/** How many eigenvalues a case can have on any mesh. */
export function maxEigenvalueCount(request: EigenvalueRequest | undefined): number {
  if (!request) return 0;
  return Math.min(request.count === 'all' ? Infinity : request.count, LIMITS.denseUnknowns);
}
