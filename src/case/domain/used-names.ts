import { times } from '../../base/arrays.js';
import { valueAt, type Expression } from '../../formula/tree.js';
import { pointAt } from '../../meshing/geometry/curve.js';
import type { NameWarning } from '../../meshing/geometry/drawing.js';
import { hasNormal } from '../../poisson/problem/normals.js';
import { spelledForFormulas } from '../outputs/output-names.js';
import type { Values } from '../values.js';

/** A name of a boundary on which something in the case depends: wherever it holds, or only where a predicate does. */
export interface NameUse {
  readonly name: string;
  readonly where?: Expression;
}

/** The shares of the way along a side at which a predicate is tried. */
const SHARES = times(255, (k) => (k + 1) / 256);

/** Those in conditions, in outputs and in expectations. */
export function nameUses(values: Values): NameUse[] {
  const { boundary = {}, outputs = {}, expect = [] } = values.document.value;
  const inConditions = Object.entries(boundary).flatMap(([name, entry]): NameUse[] => {
    if (typeof entry !== 'object') return [{ name }];
    const where =
      entry.where === undefined ? undefined : values.formula(['boundary', name, 'where'], entry.where, true);
    const partners = entry.periodic === undefined ? [] : [{ name: String(entry.periodic) }];
    return [{ name, where: where?.expression }, ...partners];
  });
  const inOutputs = Object.values(outputs).flatMap(
    (formula) => String(formula).match(/(?<=flux_)[\p{L}\d_]+/giu) ?? [],
  );
  const inExpectations = [expect].flat().flatMap(({ fluxes = {} }) => Object.keys(fluxes));
  return [...inConditions, ...[...inOutputs, ...inExpectations].map((name) => ({ name }))];
}

export const isSameName = (first: string, second: string): boolean =>
  spelledForFormulas(first).toLowerCase() === spelledForFormulas(second).toLowerCase();

/** The warnings that bear on a use. A name that nothing uses does no harm wherever it lands. */
export function warningsAbout(uses: readonly NameUse[], warnings: readonly NameWarning[]): string[] {
  const bearsOn = ({ name, curves }: NameWarning, { name: used, where }: NameUse): boolean => {
    if (!isSameName(name, used)) return false;
    if (!where || !curves || hasNormal(where)) return true;
    return curves.some((curve) => SHARES.some((share) => valueAt(where, ...pointAt(curve, share))));
  };
  return warnings.filter((warning) => uses.some((use) => bearsOn(warning, use))).map(({ text }) => text);
}
