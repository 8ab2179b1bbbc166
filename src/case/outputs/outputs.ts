import type { Point } from '../../core/mesh/point.js';
import type { Formula } from '../../formula/formula.js';
import { parseExpression } from '../../formula/parsing/parse.js';
import { variablesIn } from '../../formula/tree.js';
import type { Values } from '../values.js';
import { OutputNames } from './output-names.js';

export { spelledForFormulas } from './output-names.js';

/** A formula of the figures of a row. Its variables have the names of their CSV columns. */
export interface Output extends Formula {
  readonly name: string;
}

export interface ProbePoint {
  readonly name?: string;
  readonly point: Point;
  readonly place: string;
}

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
export function readOutputs(
  values: Values,
  probes: readonly ProbePoint[],
  boundaryNames: () => readonly string[],
): Output[] {
  const { document, parameters } = values;
  const probeNames = probes.map(({ name }) => name);
  const names = new OutputNames(parameters, probeNames, boundaryNames);
  const entries = document.entries(['outputs'], document.value.outputs);
  return entries.map(([name, written], k) => {
    const path = ['outputs', name];
    const warn = values.warnAt(path);
    const laterOutputs = entries.slice(k + 1).flatMap(([later, formula]) => (later === formula ? [] : later));
    const expression = document.at(path, () => parseExpression(written, names.scope(laterOutputs, warn), warn));
    if (['x', 'y'].some((coordinate) => variablesIn(expression).has(coordinate))) {
      document.fail(path, 'an output is one number, so it cannot hold x or y; for u at a point, name a probe.');
    }
    names.add({ kind: 'output', name, expression });
    return { name, expression, place: document.place(path) };
  });
}
