// Global assembly: the loop over cells that turns a form into a matrix or a vector.

import { addTo, times } from '../base/arrays.js';
import { InputError } from '../base/errors.js';
import { matrixOfRows } from './algebra/builder.js';
import type { SparseMatrix } from './algebra/sparse.js';
import { isSymmetric, type Form } from './form.js';
import { localIntegrals, type QuadratureOptions } from './integration-points.js';
import { addLocalMatrix, addLocalVector, packedIndex } from './local-assembly.js';
import type { Space } from './space.js';

/** The matrix of a bilinear form, Aᵢⱼ = a(Nⱼ, Nᵢ). The form must be symmetric. */
export function assembleMatrix(form: Form, space: Space, options?: QuadratureOptions): SparseMatrix {
  for (const { integrand } of form) {
    if (integrand.some(({ trial, test }) => trial === undefined || test === undefined)) {
      throw new InputError('a term of this form lacks u or v, so the form has no matrix; give each term both.');
    }
    if (!isSymmetric(integrand)) {
      throw new InputError(
        'this form is not symmetric, and only symmetric ones can be solved; give each term its mirror image, ' +
          'with u and v exchanged and the same coefficient.',
      );
    }
  }

  // Each row maps a column to its entry.
  const rows = times(space.dofs, () => new Map<number, number>());
  for (const { cell, rule, integrand } of localIntegrals(form, space, options)) {
    const dofs = space.dofsOn(cell);
    // The element matrix is symmetric, so only its lower triangle is stored.
    const local = new Float64Array((dofs.length * (dofs.length + 1)) / 2);
    addLocalMatrix(integrand, space.values(cell, rule), local);
    for (let i = 0; i < dofs.length; i++) {
      for (let j = 0; j < dofs.length; j++) addTo(rows[dofs[i]], dofs[j], local[packedIndex(i, j)]);
    }
  }
  return matrixOfRows(rows, space.dofs);
}

/** The vector of a linear form, bᵢ = l(Nᵢ). */
export function assembleVector(form: Form, space: Space, options?: QuadratureOptions): Float64Array {
  if (form.some(({ integrand }) => integrand.some(({ trial, test }) => trial !== undefined || test === undefined))) {
    throw new InputError('this form is not linear in v alone, so it has no vector; give each term v, and no u.');
  }

  const vector = new Float64Array(space.dofs);
  for (const { cell, rule, integrand } of localIntegrals(form, space, options)) {
    const dofs = space.dofsOn(cell);
    const local = new Float64Array(dofs.length);
    addLocalVector(integrand, space.values(cell, rule), local);
    for (let i = 0; i < dofs.length; i++) vector[dofs[i]] += local[i];
  }
  return vector;
}
