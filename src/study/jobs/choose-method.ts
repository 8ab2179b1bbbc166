import { at } from '../../base/errors.js';
import { findName } from '../../base/names.js';
import type { Basis } from '../../bases/element.js';
import { OMSE_FORMS, omseFormOf } from '../../bases/omse-forms.js';
import { parseSpec } from '../../bases/spec.js';
import { findBasis, type BasisSource } from '../../case/basis/resolve-basis.js';
import type { BasisChoice, Model } from '../../case/case.js';
import type { Files } from '../../case/files/files.js';
import { elementMethod, type Method, type MethodOptions } from './method.js';
import { omseMethod } from './omse-method.js';

export function methodFor(choice: BasisChoice, model: Model, options: MethodOptions): Method {
  return at(choice.place, () => {
    const written = parseSpec(choice.spec);
    const spec = { ...written, options: [...written.options, ...(choice.options ?? [])] };
    const inputs: string[] = [];
    const files: Files = {
      resolve: (name, from) => model.files.resolve(name, from),
      read(path, mostBytes) {
        inputs.push(path);
        return model.files.read(path, mostBytes);
      },
    };
    const basis = (): Basis => sourceOf(spec.name, choice, files).build(spec.options, model.parameters);
    return omseMethod(spec, model.parameters) ?? { ...elementMethod(basis(), options), inputs };
  });
}

/** The parameters of a basis to which its SPEC gives no value. */
export function openParameters(choice: BasisChoice, { files }: Model): string[] {
  return at(choice.place, () => {
    const { name, options } = parseSpec(choice.spec);
    const form = omseFormOf(name);
    const all = Object.keys(
      form ? OMSE_FORMS[form].defaults : { ...sourceOf(name, choice, files).definition.parameters, bubbles: 0 },
    );
    return all.filter((parameter) => !options.some(([key]) => findName(key, all) === parameter));
  });
}

function sourceOf(name: string, { from }: BasisChoice, files: Files): BasisSource {
  return findBasis(name, { files, from, otherNames: Object.keys(OMSE_FORMS) });
}
