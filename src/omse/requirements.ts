// OMSE, the finite-element method with optimal basis functions, is defined for fewer problems than ordinary elements
// are. These checks refuse the others before a solve, and say what to use instead.

import { InputError } from '../base/errors.js';
import { constantValue } from '../formula/tree.js';
import { dirichletEdges, type Boundary } from '../poisson/problem/boundary.js';
import type { Materials } from '../poisson/problem/materials.js';
import { isTie, type Problem } from '../poisson/problem/problem.js';

/** The coefficients of −kx·∂²u/∂x² − ky·∂²u/∂y² + reaction·u. */
export interface ConstantCoefficients {
  readonly diffusion: readonly [kx: number, ky: number];
  readonly reaction: number;
}

const USE_AN_ELEMENT = 'use a basis such as lagrange:degree=3';
const USE_SPLINES = 'use omse:r=8,symmetric=false, or a basis such as lagrange:degree=3';

/** Throws for a problem that no form of OMSE can solve. */
export function requireSupportedProblem(problem: Problem): void {
  const notDefinedWith = (feature: string, place = problem.place): InputError =>
    new InputError(`${place}: OMSE is not defined with ${feature}; ${USE_AN_ELEMENT}.`);
  for (const condition of problem.conditions) {
    if (condition.interior) throw notDefinedWith('inner lines', condition.place);
    // A tie is a periodic or a floating condition.
    if (isTie(condition)) throw notDefinedWith(`${condition.kind} boundaries`, condition.place);
  }
  if (problem.pointSources) throw notDefinedWith('point sources');
  if (problem.isAxisymmetric) throw notDefinedWith('an axis');

  for (const { diffusion } of [problem.material, ...problem.regions.map((region) => region.material)]) {
    const [, kxy] = diffusion.entries;
    if (constantValue(kxy) === 0) continue;
    throw new InputError(
      `${diffusion.place}: OMSE needs a scalar or diagonal diffusion; for a full matrix ${USE_AN_ELEMENT}.`,
    );
  }
}

/** The coefficients for the analytic form. Throws unless they are the same constants in every cell. */
export function requireConstantCoefficients({ list, ofCell }: Materials): ConstantCoefficients {
  const notConstant = (place: string): InputError =>
    new InputError(`${place}: omse-analytic needs constant coefficients; ${USE_SPLINES}.`);
  let common: ConstantCoefficients | undefined;
  for (const index of new Set(ofCell)) {
    const material = list[index];
    const [kx, , ky] = material.diffusion.entries.map(constantValue);
    const reaction = constantValue(material.reaction.expression);
    if (kx === undefined || ky === undefined) throw notConstant(material.diffusion.place);
    if (common && (kx !== common.diffusion[0] || ky !== common.diffusion[1])) {
      throw notConstant(material.diffusion.place);
    }
    if (reaction === undefined || (common && reaction !== common.reaction)) throw notConstant(material.reaction.place);
    common ??= { diffusion: [kx, ky], reaction };
  }
  if (!common) throw new Error('a mesh has no cells');
  return common;
}

/**
 * For the analytic form: throws unless each side is Dirichlet or insulated (no flux, and no Robin `alpha`), and the
 * solution is unique.
 */
export function requireDirichletOrInsulated(boundary: Boundary, { reaction }: ConstantCoefficients): void {
  for (const { condition } of boundary.parts) {
    const { kind, value, alpha, place } = condition;
    if (kind === 'dirichlet') continue;
    const isInsulated = !alpha && value !== 'exact' && constantValue(value.expression) === 0;
    if (isInsulated) continue;
    throw new InputError(`${place}: omse-analytic needs Dirichlet or insulated sides; ${USE_SPLINES}.`);
  }
  if (reaction === 0 && dirichletEdges(boundary).length === 0) {
    throw new InputError(`omse-analytic needs a Dirichlet side or a reaction term; ${USE_SPLINES}.`);
  }
}
