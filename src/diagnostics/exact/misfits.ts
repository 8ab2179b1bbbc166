// Checks that the formula which a case gives as `exact` solves the problem that the case states. If it does not, errors
// against it cannot fall to 0, and the user should learn why before reading them. This file gathers all the checks.
//
// The formula under test is called the candidate, and each failure is a misfit.

import type { CoarseProblem } from '../../accuracy/singularities/coarse-problem.js';
import { largestMagnitude } from '../../base/arrays.js';
import { memoizePerObject } from '../../base/cache.js';
import { briefNumber, pointText } from '../../base/text.js';
import { compile } from '../../formula/compile.js';
import { nonSmoothSetsOf } from '../../formula/level-sets.js';
import { valueAt } from '../../formula/tree.js';
import { manufacturedSource } from '../../poisson/problem/problem.js';
import type { Setting } from '../../poisson/problem/setting.js';
import { Candidate, NO_MESH_HELPS, type Misfit } from './candidate.js';
import { misfitsInCells } from './in-cells.js';
import { misfitsOnEdges } from './on-edges.js';
import { misfitsOnTies } from './on-ties.js';

/** A stated source may differ from the derived one by this share of its terms, as with coefficients of eight digits. */
const SOURCE_TOLERANCE = 1e-7;

/**
 * The ways in which `exact` fails on the boundary, across lines and at points. These do not depend on the mesh of a
 * solve, so they are found once, on the coarsest mesh that fits the problem. `sourceMisfits` checks the differential
 * equation itself.
 */
export const exactSolutionMisfits = memoizePerObject(({ problem, setting, chords }: CoarseProblem): Misfit[] => {
  if (!problem.exact) return [];
  const candidate = new Candidate(problem.exact, setting);
  const diffusions = [...setting.samples.keys()].flatMap(({ diffusion }) => diffusion.entries);
  // These are the curves and points at which a formula may be non-smooth, such as the zeros of a divisor.
  const levelSets = nonSmoothSetsOf([problem.exact.expression, ...diffusions]);
  const mayJump = levelSets.length > 0;
  return [
    ...misfitsInCells(candidate, levelSets, chords),
    ...misfitsOnEdges(candidate, chords, mayJump),
    ...misfitsOnTies(candidate),
    ...misfitsAtPins(candidate),
  ];
});

/** Checks the pins, which are the named points whose values fix the constant of a pure Neumann problem. */
function misfitsAtPins({ exact, setting, tolerance }: Candidate): Misfit[] {
  const misfits: Misfit[] = [];
  for (const { name, place, point, value } of setting.problem.pins ?? []) {
    const exactValue = valueAt(exact.expression, ...point);
    if (Math.abs(exactValue - value) > tolerance.u) {
      const text =
        `"exact" disagrees with the point "${name}": it is ${briefNumber(exactValue)} at ${pointText(...point)}, ` +
        `where ${briefNumber(value)} is given. ${NO_MESH_HELPS}; give the value as exact.`;
      misfits.push({ place, text });
    }
  }
  return misfits;
}

/** Compares the source of each material with −∇·(K∇u) + c·u for u = `exact`, at the material's sample points. */
export function sourceMisfits({ problem: { exact, isAxisymmetric }, samples }: Setting): Misfit[] {
  if (!exact) return [];
  return [...samples].flatMap(([material, { points }]) => {
    const derived = manufacturedSource(material, exact.expression, isAxisymmetric);
    // The terms of the derived source are evaluated only to set the scale, since they may cancel in it.
    const formulas = [material.source.expression, derived.source, ...derived.terms];
    const pointCount = points.length / 2;
    const values = new Float64Array(formulas.length * pointCount);
    compile(formulas)(points, values);
    const statedAt = (q: number): number => values[formulas.length * q];
    const derivedAt = (q: number): number => values[formulas.length * q + 1];

    let worst: number | undefined;
    let largestDifference = SOURCE_TOLERANCE * largestMagnitude(values.filter(Number.isFinite));
    for (let q = 0; q < pointCount; q++) {
      const difference = Math.abs(statedAt(q) - derivedAt(q));
      if (difference > largestDifference) {
        worst = q;
        largestDifference = difference;
      }
    }
    if (worst === undefined) return [];
    const text =
      `the source disagrees with the exact solution: it is ${briefNumber(statedAt(worst))} at ` +
      `${pointText(points[2 * worst], points[2 * worst + 1])}, where "exact" needs ${briefNumber(derivedAt(worst))}. ` +
      'The errors will not converge; remove the source to have it derived.';
    return [{ place: material.source.place, text }];
  });
}
