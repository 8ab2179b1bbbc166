// The module ritzlab/core, with which a program assembles and solves forms of its own. All that it exports is public,
// and must stay compatible between releases.

import { atPlace, InputError } from '../base/errors.js';
import { unknownNameMessage } from '../base/names.js';
import { wholeNumber } from '../case/values.js';
import { transpose } from '../core/algebra/builder.js';
import type { SparseMatrix } from '../core/algebra/sparse.js';
import { assembleMatrix as matrixOf, assembleVector as vectorOf } from '../core/assemble.js';
import type { Constraints } from '../core/constraints.js';
import type { Field } from '../core/field.js';
import { DX, DY, gradUGradV as diffusionTerms, VALUE } from '../core/form.js';
import type { Coefficient, Form, Integrand, Term } from '../core/form.js';
import { integrate as integralOf } from '../core/integrate.js';
import type { QuadratureOptions } from '../core/integration-points.js';
import type { Mesh } from '../core/mesh/mesh.js';
import { solve as solveSystem } from '../core/solve.js';
import type { Space } from '../core/space.js';
import { checkOptions, wrongArgument } from './arguments.js';
import { checkMeasure } from './spaces.js';

export { InputError } from '../base/errors.js';
export type { SparseMatrix } from '../core/algebra/sparse.js';
export { Field, functionOf, type PointValues } from '../core/field.js';
export { DX, DY, timesV, uTimesV, VALUE } from '../core/form.js';
export type { Coefficient, Form, Integrand, Measure, Term } from '../core/form.js';
export type { QuadratureOptions } from '../core/integration-points.js';
export type { Space } from '../core/space.js';
export { atPoint, createSpace, dirichlet, ds, dx, type BoundaryValue, type SpaceOptions } from './spaces.js';

const QUADRATURE_OPTIONS = ['extraPoints'];
const TERM_KEYS = ['coefficient', 'trial', 'test'];

/** The integrand K∇u·∇v. K is a scalar, or the three entries [xx, xy, yy] of a symmetric tensor. */
export function gradUGradV(K: Coefficient | readonly [xx: Coefficient, xy: Coefficient, yy: Coefficient]): Integrand {
  if (Array.isArray(K) && K.length !== 3) {
    throw new InputError(`gradUGradV: K is a list of ${K.length}; give one coefficient, or the three [Kxx, Kxy, Kyy].`);
  }
  return diffusionTerms(K);
}

/** The matrix of a symmetric bilinear form, Aᵢⱼ = a(Nⱼ, Nᵢ), with the entries of each row in ascending order. */
export function assembleMatrix(form: Form, space: Space, options?: QuadratureOptions): SparseMatrix {
  checkSpace('assembleMatrix', space);
  checkForm('assembleMatrix', form, space.mesh);
  return transpose(matrixOf(form, space, checkQuadrature('assembleMatrix', options)));
}

/** The vector of a linear form, bᵢ = l(Nᵢ). */
export function assembleVector(form: Form, space: Space, options?: QuadratureOptions): Float64Array {
  checkSpace('assembleVector', space);
  checkForm('assembleVector', form, space.mesh);
  return vectorOf(form, space, checkQuadrature('assembleVector', options));
}

/** The value of a form with the field u in place of both the trial and the test function. */
export function integrate(form: Form, u: Field, options?: QuadratureOptions): number {
  if (typeof u?.sample !== 'function') {
    throw wrongArgument('integrate: the second argument', u, 'new Field(space, coefficients)');
  }
  checkForm('integrate', form, u.mesh);
  return integralOf(form, u, checkQuadrature('integrate', options));
}

/** Solves A·u = b under the constraints by a sparse Cholesky factorisation, and gives the coefficient of every dof. */
export function solve(A: SparseMatrix, b: Float64Array, constraints?: Constraints): Float64Array {
  if (!(A?.values instanceof Float64Array)) throw wrongArgument('solve: the matrix', A, 'what assembleMatrix returns');
  if (!(b instanceof Float64Array)) {
    throw wrongArgument('solve: the load', b, 'a Float64Array, as assembleVector returns');
  }
  if (constraints !== undefined && !constraints?.constrained) {
    throw wrongArgument('solve: the third argument', constraints, 'what dirichlet returns');
  }
  return solveSystem(A, b, constraints);
}

function checkSpace(caller: string, space: Space): void {
  if (typeof space?.dofsOn !== 'function') {
    throw wrongArgument(`${caller}: the space`, space, 'what createSpace returns');
  }
}

function checkForm(caller: string, form: Form, mesh: Mesh): void {
  if (!Array.isArray(form)) {
    throw wrongArgument(`${caller}: the form`, form, 'a list of integrals, [{ over, integrand }]');
  }
  for (const integral of form as Form) {
    checkMeasure(caller, integral?.over, mesh);
    if (!Array.isArray(integral.integrand)) {
      throw wrongArgument(
        `${caller}: an integrand`,
        integral.integrand,
        'a list of terms, such as gradUGradV(1) returns',
      );
    }
    for (const term of integral.integrand as Integrand) checkTerm(caller, term);
  }
}

function checkTerm(caller: string, term: Term): void {
  if (Array.isArray(term)) {
    throw wrongArgument(`${caller}: a term`, term, 'one flat list, as in [...gradUGradV(1), ...uTimesV(1)]');
  }
  const coefficient = term?.coefficient;
  if (
    typeof coefficient !== 'number' &&
    typeof coefficient !== 'function' &&
    typeof coefficient?.valuesAt !== 'function'
  ) {
    throw wrongArgument(
      `${caller}: a coefficient`,
      coefficient,
      'a number, a function of x and y, or what functionOf returns',
    );
  }
  const unknownKey = Object.keys(term).find((key) => !TERM_KEYS.includes(key));
  if (unknownKey) throw new InputError(`${caller}: a term has the ${unknownNameMessage(unknownKey, TERM_KEYS, 'key')}`);
  for (const derivative of [term.trial, term.test]) {
    if (derivative === undefined || [VALUE, DX, DY].includes(derivative)) continue;
    throw wrongArgument(`${caller}: the trial or test factor of a term`, derivative, 'VALUE, DX or DY');
  }
}

function checkQuadrature(caller: string, options?: QuadratureOptions): QuadratureOptions {
  const { extraPoints } = checkOptions(caller, options, QUADRATURE_OPTIONS);
  return {
    extraPoints: extraPoints === undefined ? undefined : atPlace('extraPoints', () => wholeNumber(extraPoints, 0)),
  };
}
