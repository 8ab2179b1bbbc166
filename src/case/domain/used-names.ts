import { times } from '../../base/arrays.js';
import { valueAt, type Expression } from '../../formula/tree.js';
import { pointAt } from '../../meshing/geometry/curve.js';
import type { NameWarning } from '../../meshing/geometry/drawing.js';
import { FLUX, memberName } from '../../poisson/figures/catalogue.js';
import { hasNormal } from '../../poisson/problem/normals.js';
import { spellingInFormulas } from '../outputs/output-names.js';
import type { CaseValues } from '../values.js';

// Finds the names of boundaries that a case relies on. The drawing of a geometry from its shapes warns of every name
// that may not lie where it was meant to, but only the warnings about names in use are worth showing.

/** A reference in a case to a named boundary. */
export interface NameUse {
  readonly name: string;
  /** A predicate that limits the use to a part of that boundary. */
  readonly where?: Expression;
}

/**
 * The parameters along a curve at which a predicate is sampled. The ends, 0 and 1, are left out, since a predicate that
 * selects only a neighbouring curve may hold there too.
 */
const SAMPLE_PARAMETERS = times(255, (k) => (k + 1) / 256);
/** The NAME in each flux_NAME of an output's formula. */
const FLUX_NAMES = new RegExp(`(?<=${memberName(FLUX, '')})[\\p{L}\\d_]+`, 'giu');

/** The uses of names in a case's boundary conditions, outputs and expectations. */
export function nameUses(values: CaseValues): NameUse[] {
  const { boundary = {}, outputs = {}, expect = [] } = values.document.value;
  const uses: NameUse[] = [];
  for (const [name, entry] of Object.entries(boundary)) {
    const { where, periodic } = typeof entry === 'object' ? entry : {};
    const onBoundary = true;
    const predicate = where === undefined ? undefined : values.formula(['boundary', name, 'where'], where, onBoundary);
    uses.push({ name, where: predicate?.expression });
    if (periodic !== undefined) uses.push({ name: String(periodic) });
  }
  for (const formula of Object.values(outputs)) {
    for (const name of String(formula).match(FLUX_NAMES) ?? []) uses.push({ name });
  }
  for (const { fluxes = {} } of [expect].flat()) {
    for (const name of Object.keys(fluxes)) uses.push({ name });
  }
  return uses;
}

/** Compares names as an output's formula spells them, in any letter case. */
export function isSameName(first: string, second: string): boolean {
  return spellingInFormulas(first).toLowerCase() === spellingInFormulas(second).toLowerCase();
}

/** The texts of the warnings that concern some use. */
export function warningsAbout(uses: readonly NameUse[], warnings: readonly NameWarning[]): string[] {
  return warnings.filter((warning) => uses.some((use) => concerns(warning, use))).map(({ text }) => text);
}

/** Whether a warning is about the name of a use, on a curve that the use's predicate may select. */
function concerns({ name, curves }: NameWarning, use: NameUse): boolean {
  if (!isSameName(name, use.name)) return false;
  const { where } = use;
  // A predicate of the normal cannot be evaluated without a mesh, so it is taken to hold.
  if (!where || !curves || hasNormal(where)) return true;
  return curves.some((curve) => SAMPLE_PARAMETERS.some((t) => valueAt(where, ...pointAt(curve, t))));
}
