import { groupBy } from '../base/arrays.js';
import { variablesIn, type Expression } from '../expression/tree.js';
import { endsOfEdge } from '../mesh/edges.js';
import { extentOf } from '../mesh/mesh.js';
import { between, shareAlong, type Point } from '../mesh/point.js';
import { dirichletEdges } from '../problem/boundary.js';
import type { Analysed } from './analysed.js';
import { isNear } from './powers.js';
import { hasInfiniteEnergy, hasInfiniteGradient, singularityText, type Singularity } from './singularities.js';

/** A figure that has no finite value, and the singularity that makes it so. */
export interface Limitless {
  readonly name: string;
  readonly singularity: Singularity;
}

/** A formula of figures, whose variables are their names. */
export interface Derived {
  readonly name: string;
  readonly expression: Expression;
}

/** By the names of their CSV columns. `strongest` must come first. */
export function limitlessFigures(
  { outline }: Analysed,
  singularities: readonly Singularity[],
  probes: readonly Point[],
  outputs: readonly Derived[] = [],
): Limitless[] {
  const { mesh } = outline;
  const size = extentOf(mesh);
  const found = new Map<string, Singularity>();
  const add = (name: string, singularity: Singularity): unknown => found.has(name) || found.set(name, singularity);
  for (const singularity of singularities) {
    const { exponent, point, isLine } = singularity;
    if (hasInfiniteGradient(singularity)) add('max_gradient', singularity);
    if (hasInfiniteEnergy(singularity)) add('energy', singularity);
    if (singularity.strength) add(singularity.strength > 0 ? 'max_u' : 'min_u', singularity);
    if (exponent > 0 && !(isLine && exponent <= 1)) continue;
    probes.forEach((probe, k) => exponent <= 0 && isNear(probe, point, size) && add(`probe_${k + 1}`, singularity));
    const there = dirichletEdges(outline.setting.boundary).filter((edge) => {
      const [from, to] = endsOfEdge(mesh, edge);
      return isNear(point, between(from, to, Math.max(0, Math.min(1, shareAlong(from, to, point)))), size);
    });
    // What flows in on one side of a jump flows out on the other, so a name that has both keeps a finite sum.
    for (const [name, named] of outline.namedOn(mesh)) {
      const own = there.filter((edge) => named.has(edge)).length;
      if (own > 0 && (isLine || own < there.length)) add(`flux_${name}`, singularity);
    }
  }
  for (const { name, expression } of outputs) {
    const singularity = [...variablesIn(expression)].map((each) => found.get(each)).find(Boolean);
    if (singularity) add(`output_${name}`, singularity);
  }
  return [...found].map(([name, singularity]) => ({ name, singularity }));
}

const WORDING: [RegExp, string][] = [
  [/^max_gradient$/, 'the gradient'],
  [/^energy$/, 'the energy'],
  [/^max_u$/, 'the greatest u'],
  [/^min_u$/, 'the least u'],
  [/^flux_/, 'the flux through '],
  [/^probe_/, 'u at probe '],
  [/^output_/, 'the output '],
];

/** One sentence for each singularity. */
export function limitlessNotes(figures: readonly Limitless[]): string[] {
  return [...groupBy(figures, ({ singularity }) => singularity)].map(([singularity, own]) => {
    const names = own.map(({ name }) => WORDING.reduce((text, [pattern, words]) => text.replace(pattern, words), name));
    const list = names.length > 1 ? `${names.slice(0, -1).join(', ')} and ${names.at(-1)} have` : `${names[0]} has`;
    const unless =
      singularity.isAvoidable || singularity.logarithm
        ? ', unless the data happens to leave out the singular term'
        : '';
    return `Because of ${singularityText(singularity)}, ${list} no finite limit${unless}.`;
  });
}
