import { valueAt, type Expression } from '../expression/tree.js';
import { pointAt } from '../geometry/curve.js';
import type { NameWarning } from '../geometry/drawing.js';
import { hasNormal } from '../problem/normals.js';
import { spelledForFormulas } from './output-names.js';
import type { Values } from './values.js';

/** A name of a boundary on which something in the case depends: wherever it holds, or only where a predicate does. */
export interface NameUse {
  readonly name: string;
  readonly where?: Expression;
}

/** The shares of the way along a side at which a predicate is tried. */
const SHARES = [0.01, 0.25, 0.5, 0.75, 0.99];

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
  const inOutputs = Object.values(outputs).flatMap((formula) => String(formula).match(/(?<=flux_)[\p{L}\d_]+/gu) ?? []);
  const inExpectations = [expect].flat().flatMap(({ fluxes = {} }) => Object.keys(fluxes));
  return [...inConditions, ...[...inOutputs, ...inExpectations].map((name) => ({ name }))];
}

/** The warnings that bear on a use. A name that nothing uses does no harm wherever it lands. */
export function warningsAbout(uses: readonly NameUse[], warnings: readonly NameWarning[]): string[] {
  const plain = (name: string): string => spelledForFormulas(name).toLowerCase();
  const bearsOn = ({ name, curves }: NameWarning, { name: used, where }: NameUse): boolean => {
    if (plain(name) !== plain(used)) return false;
    if (!where || hasNormal(where)) return true;
    return curves.some((curve) => SHARES.some((share) => valueAt(where, ...pointAt(curve, share))));
  };
  return warnings.filter((warning) => uses.some((use) => bearsOn(warning, use))).map(({ text }) => text);
}
