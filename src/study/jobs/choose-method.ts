// Turns a SPEC, the text that names a basis and its options (such as lagrange:degree=4), into the method that solves
// with it.

import { atPlace, InputError } from '../../base/errors.js';
import { findName } from '../../base/names.js';
import { OMSE_FORMS, omseFormOf } from '../../bases/omse-forms.js';
import { parseSpec } from '../../bases/spec.js';
import { findBasis, type BasisSource } from '../../case/basis/resolve-basis.js';
import type { BasisChoice, Model } from '../../case/case.js';
import type { Files } from '../../case/files/files.js';
import { elementMethod, type Method, type MethodOptions } from './method.js';
import { omseMethod } from './omse-method.js';

/**
 * If the SPEC names a form of OMSE, which optimises its basis functions for the problem, that is the method. Otherwise
 * it is finite elements with a built-in basis or a file's. An input error is prefixed with `choice.place`, which says
 * where the SPEC was written.
 */
export function methodFor(choice: BasisChoice, model: Model, options: MethodOptions): Method {
  return atPlace(choice.place, () => {
    const written = parseSpec(choice.spec);
    // The options of the choice are the values that a sweep gives to parameters of the basis.
    const spec = { ...written, options: [...written.options, ...(choice.options ?? [])] };
    const omse = omseMethod(spec, model.parameters);
    if (omse && model.problem.eigenvalues) {
      throw new InputError(
        'OMSE optimises its functions for one source problem, and so has no eigenvalues; use a finite-element basis.',
      );
    }
    if (omse) return omse;

    // The paths of the basis files are recorded, so that a study can tell when one of them has changed.
    const pathsRead: string[] = [];
    const recordingFiles: Files = {
      resolve: (name, from) => model.files.resolve(name, from),
      read(path, maxBytes) {
        pathsRead.push(path);
        return model.files.read(path, maxBytes);
      },
    };
    const basis = findBasisSource(spec.name, choice, recordingFiles).build(spec.options, model.parameters);
    return { ...elementMethod(basis, options), inputs: pathsRead };
  });
}

/** The parameters of a basis to which its SPEC gives no value. A study may sweep these. */
export function openParameters(choice: BasisChoice, { files }: Model): string[] {
  return atPlace(choice.place, () => {
    const { name, options } = parseSpec(choice.spec);
    const omseForm = omseFormOf(name);
    // Every finite-element basis takes the option "bubbles", besides the parameters of its definition.
    const defaults = omseForm
      ? OMSE_FORMS[omseForm].defaults
      : { ...findBasisSource(name, choice, files).definition.parameters, bubbles: 0 };
    const parameters = Object.keys(defaults);
    return parameters.filter((parameter) => !options.some(([key]) => findName(key, parameters) === parameter));
  });
}

/** Finds a finite-element basis by its name or path. The message for an unknown name suggests the forms of OMSE too. */
function findBasisSource(name: string, { from }: BasisChoice, files: Files): BasisSource {
  return findBasis(name, { files, from, otherNames: Object.keys(OMSE_FORMS) });
}
