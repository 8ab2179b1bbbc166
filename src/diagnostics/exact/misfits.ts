import type { Outline } from '../../accuracy/singularities/outline.js';
import { largestMagnitude } from '../../base/arrays.js';
import { perObject } from '../../base/cache.js';
import { brief, pointText } from '../../base/text.js';
import { compile } from '../../formula/compile.js';
import { levelsOf } from '../../formula/level-sets.js';
import { valueAt } from '../../formula/tree.js';
import { sourceFor } from '../../poisson/problem/problem.js';
import type { Setting } from '../../poisson/problem/setting.js';
import { Candidate, NO_MESH_HELPS, type Misfit } from './candidate.js';
import { misfitsInCells } from './in-cells.js';
import { misfitsOnEdges } from './on-edges.js';
import { misfitsOnTies } from './on-ties.js';

/** A given source may differ from the derived one by this share of its terms, as with coefficients of eight digits. */
const SAME_SOURCE = 1e-7;

/** How "exact" fails to solve the problem, apart from the source: on the boundary, along lines and at points. */
export const misfitsOf = perObject(({ problem, setting, chords }: Outline): Misfit[] => {
  const { exact, pins = [] } = problem;
  if (!exact) return [];
  const candidate = new Candidate(exact, setting);
  const diffusions = [...setting.samples.keys()].flatMap(({ diffusion }) => diffusion.entries);
  const levels = levelsOf([exact.expression, ...diffusions]);
  const atPins = pins.flatMap(({ name, place, point, value }) => {
    const own = valueAt(exact.expression, ...point);
    const text = `"exact" disagrees with the point "${name}": it is ${brief(own)} at ${pointText(...point)}, where ${brief(value)} is given. ${NO_MESH_HELPS}; give the value as exact.`;
    return Math.abs(own - value) > candidate.noticed.u ? { place, text } : [];
  });
  return [
    ...misfitsInCells(candidate, levels, chords),
    ...misfitsOnEdges(candidate, chords, levels.length > 0),
    ...misfitsOnTies(candidate),
    ...atPins,
  ];
});

/** The given sources that differ from those which "exact" needs. */
export function sourceMisfits({ problem: { exact, isAxisymmetric }, samples }: Setting): Misfit[] {
  if (!exact) return [];
  return [...samples].flatMap(([material, { points }]) => {
    const count = points.length / 2;
    const { source, terms } = sourceFor(material, exact.expression, isAxisymmetric);
    const values = new Float64Array(5 * count);
    compile([material.source.expression, source, ...terms])(points, values);
    const gaps = Array.from({ length: count }, (_, q) => Math.abs(values[5 * q] - values[5 * q + 1]) || 0);
    const worst = gaps.indexOf(Math.max(...gaps));
    if (!(gaps[worst] > SAME_SOURCE * largestMagnitude(values.filter(Number.isFinite)))) return [];
    const text =
      `the source disagrees with the exact solution: it is ${brief(values[5 * worst])} at ` +
      `${pointText(points[2 * worst], points[2 * worst + 1])}, where "exact" needs ${brief(values[5 * worst + 1])}. ` +
      'The errors will not converge; remove the source to have it derived.';
    return { place: material.source.place, text };
  });
}
