// The Galerkin method for the eigenvalue problem −∇·(K∇u) + c·u = λ·ρ·u: find u in a space, and λ, such that
//
//     a(u, v) = λ·m(u, v)    for all v in that space,        where m(u, v) = ∫ρ·u·v dx.
//
// A `Setting` is a problem laid on a mesh. A pure Neumann part of the domain is a connected one with no Dirichlet side,
// reaction or Robin term. The function that is 1 on it has the eigenvalue 0.

import type { SolverOptions } from '../../backends/algebra/linear-solver.js';
import { bytesForSolve } from '../../backends/assembly/assemble.js';
import { canFindEigenvalues, solveEigenproblem, type Eigenpairs } from '../../backends/eigen/eigensolver.js';
import { blockSizeFor, VECTORS_PER_COLUMN } from '../../backends/eigen/lobpcg.js';
import type { FormulaForm } from '../../backends/forms/formula-form.js';
import type { QuadratureLog } from '../../backends/integration/quadrature-log.js';
import { workspaceFor } from '../../backends/kernels/workspace.js';
import { InputError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { timePhase } from '../../base/phases.js';
import { countWithNoun, integerText } from '../../base/text.js';
import type { BasisSpace } from '../../bases/space.js';
import { valuesOf } from '../../formula/formula.js';
import { ONE } from '../../formula/tree.js';
import { extentOf } from '../../meshing/queries/sizes.js';
import { discretise, type Discrete } from '../discretise.js';
import { massFormOf, weakFormOf } from '../forms.js';
import type { EigenvalueRequest } from '../problem/problem.js';
import type { Setting } from '../problem/setting.js';

/** The lowest eigenvalues of a problem in one space, and their eigenfunctions. */
export interface Spectrum extends Eigenpairs {
  readonly setting: Setting;
  readonly space: BasisSpace;
  /** The number of dofs that no condition constrains, which is that of all eigenvalues. */
  readonly unknowns: number;
  /** The cells of each pure Neumann part. */
  readonly pureNeumann: readonly (readonly number[])[];
  /** What quadrature could not resolve, in a and in m. */
  readonly logs: readonly QuadratureLog[];
}

/** The systems of a, of m and of a + σ·m each take about the memory of a solve. */
const SYSTEM_COUNT = 3;
/** The work is at least that of so many solves, so WebAssembly and threads pay for fewer dofs than in one. */
const WORK_IN_SOLVES = 8;

export function solveSpectrum(
  setting: Setting,
  space: BasisSpace,
  request: EigenvalueRequest,
  options: SolverOptions = {},
): Spectrum {
  const vectors = request.count === 'all' ? 0 : VECTORS_PER_COLUMN * blockSizeFor(request.count);
  const bytes = SYSTEM_COUNT * bytesForSolve(space) + Float64Array.BYTES_PER_ELEMENT * vectors * space.dofs;
  const workspace = workspaceFor(WORK_IN_SOLVES * space.dofs, bytes, { threads: setting.threads });
  const systemOf = (bilinear: FormulaForm, condense: boolean): Discrete =>
    timePhase('assembly', () =>
      discretise(setting, space, { form: { bilinear, linear: [] }, condense, pin: false, offset: 0, workspace }),
    );

  const { bilinear } = weakFormOf(setting);
  const stiffness = systemOf(bilinear, false);
  const { unknowns } = stiffness.constraints;
  const count = checkedCount(request, unknowns);
  const mass = systemOf(massFormOf(setting), false);
  const pureNeumann = stiffness.pureNeumann.map(({ cells }) => cells);
  const shift = lowShiftOf(setting);
  const shifted = (): Discrete => systemOf([...bilinear, ...massFormOf(setting, shift)], true);
  const eigenpairs = solveEigenproblem(
    { stiffness, mass, shift, shifted, zeroCount: pureNeumann.length },
    count,
    options,
  );
  return { ...eigenpairs, setting, space, unknowns, pureNeumann, logs: [stiffness.log, mass.log] };
}

/** The number of eigenvalues to find. It throws an `InputError` if the space has too few unknowns, or too many. */
function checkedCount({ count: requested, place }: EigenvalueRequest, unknowns: number): number {
  const count = requested === 'all' ? Math.max(1, unknowns) : requested;
  const unknownsText = `this basis has ${countWithNoun(unknowns, 'unknown')} on this mesh`;
  if (count > unknowns) {
    const remedy = unknowns > 0 ? 'ask for no more, or use more cells' : 'use more cells';
    throw new InputError(`${place}: ${unknownsText}, and so has only that many eigenvalues; ${remedy}.`);
  }
  if (canFindEigenvalues(count, unknowns)) return count;
  throw new InputError(
    `${place}: more than ${LIMITS.eigenvalues} eigenvalues are found only for up to ` +
      `${integerText(LIMITS.denseUnknowns)} unknowns, and ${unknownsText}; ask for fewer, or use fewer cells.`,
  );
}

/** The least K/ρ over the square of the domain's size. The lowest eigenvalues above 0 are seldom smaller. */
function lowShiftOf({ mesh, samples }: Setting): number {
  let minQuotient = Infinity;
  for (const [material, { points }] of samples) {
    const [xx, , yy] = material.diffusion.entries.map((expression) => valuesOf({ expression }, points));
    valuesOf(material.density ?? { expression: ONE }, points).forEach((density, q) => {
      minQuotient = Math.min(minQuotient, Math.min(xx[q], yy[q]) / density);
    });
  }
  return minQuotient / extentOf(mesh) ** 2;
}
