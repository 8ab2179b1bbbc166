import { InputError } from '../base/errors.js';
import { parseExpression } from '../expression/parse.js';
import { variable, variablesIn, type Expression } from '../expression/tree.js';
import type { Point } from '../mesh/point.js';
import type { Formula } from '../problem/problem.js';
import type { Values } from './values.js';

/** A formula of the figures of a row. Its variables have the names of their CSV columns. */
export interface Output extends Formula {
  readonly name: string;
}

export interface ProbePoint {
  readonly name?: string;
  readonly point: Point;
  readonly place: string;
}

const FIGURES = ['integral', 'energy', 'max_gradient', 'min_u', 'max_u'];
/** The names of boundaries are known only once there is a mesh. */
const OF_A_BOUNDARY = /^(flux|floating)_./;

/** A name as a formula can hold it. */
export const spelledForFormulas = (name: string): string => name.replace(/[^\p{L}\d_]/gu, '_');

export function readProbes(values: Values): ProbePoint[] {
  const { document } = values;
  const { probes = [] } = document.value;
  const entries = Array.isArray(probes) ? [...probes.entries()] : document.entries(['probes'], probes);
  return entries.map(([key, point]) => ({
    name: typeof key === 'string' ? key : undefined,
    point: values.pair(['probes', key], point),
    place: document.place(['probes', key]),
  }));
}

/** Each may use the figures, the probes, the parameters and the outputs before it. */
export function readOutputs(values: Values, probes: readonly ProbePoint[]): Output[] {
  const { document, parameters } = values;
  const known = new Map(FIGURES.map((name) => [name, variable(name)]));
  probes.forEach(({ name }, k) => {
    for (const spelling of [`probe_${k + 1}`, name ?? []].flat())
      known.set(spelledForFormulas(spelling), variable(`probe_${k + 1}`));
  });
  const further = (name: string): Expression | undefined => {
    if (known.has(name) && parameters.has(name))
      throw new InputError(`"${name}" names both a parameter and a figure; rename one.`);
    return known.get(name) ?? (OF_A_BOUNDARY.test(name) && !parameters.has(name) ? variable(name) : undefined);
  };
  const scope = {
    keys: () => [...parameters.keys()].filter((name) => !known.has(name)),
    get: (name: string) => parameters.get(name),
    further,
    furtherNames: () => [...known.keys(), 'flux_NAME'],
  };
  return document.entries(['outputs'], document.value.outputs).map(([name, written]) => {
    const path = ['outputs', name];
    const expression = document.at(path, () => parseExpression(written, scope));
    if (['x', 'y'].some((coordinate) => variablesIn(expression).has(coordinate)))
      document.fail(path, 'an output is one number, so it cannot hold x or y; for u at a point, name a probe.');
    if (!known.has(spelledForFormulas(name)) && !parameters.has(name)) known.set(spelledForFormulas(name), expression);
    return { name, expression, place: document.place(path) };
  });
}
