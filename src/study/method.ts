import { at, InputError, type Warn } from '../base/errors.js';
import { findName } from '../base/names.js';
import { brief } from '../base/text.js';
import { quadratureNeed, type Basis, type Element } from '../basis/element.js';
import { layoutOf } from '../basis/layout.js';
import { parseSpec } from '../basis/spec.js';
import type { BasisChoice, Model } from '../case/case.js';
import type { Files } from '../case/files.js';
import { findBasis, type BasisSource } from '../case/resolve-basis.js';
import { discontinuity } from '../fem/continuity.js';
import { expectedOrder, type Expectation } from '../fem/expected-order.js';
import type { Solved } from '../fem/solution.js';
import { solveProblem } from '../fem/solve.js';
import type { CellKind } from '../mesh/cell.js';
import type { Mesh } from '../mesh/mesh.js';
import type { Optimisation } from '../omse/sweeps.js';
import { OMSE_FORMS, omseMethod } from './omse-method.js';

/** What a SPEC stands for: a way to solve a model on a mesh. */
export interface Method {
  /** The cells that it needs, or undefined if it takes either kind. */
  readonly cell?: CellKind;
  /** Undefined for OMSE. */
  readonly basis?: Basis;
  /** The files that were read for it. */
  readonly inputs?: readonly string[];
  /** About how many dofs it has on a large mesh with these cells. */
  dofs(counts: Record<CellKind, number>): number;
  solve(model: Model, mesh: Mesh, warn: Warn): Solved & { readonly optimisation?: Optimisation };
  expect(model: Model, mesh: Mesh): Expectation;
}

export interface MethodOptions {
  /** Solves with a basis that is discontinuous on the mesh, which is otherwise refused. */
  readonly allowDiscontinuous?: boolean;
}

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
    const form = findName(name, Object.keys(OMSE_FORMS)) as keyof typeof OMSE_FORMS | undefined;
    const all = Object.keys(
      form ? OMSE_FORMS[form].defaults : { ...sourceOf(name, choice, files).definition.parameters, bubbles: 0 },
    );
    return all.filter((parameter) => !options.some(([key]) => findName(key, all) === parameter));
  });
}

function sourceOf(name: string, { from }: BasisChoice, files: Files): BasisSource {
  return findBasis(name, { files, from, otherNames: Object.keys(OMSE_FORMS) });
}

export function elementMethod(basis: Basis, { allowDiscontinuous = false }: MethodOptions): Method {
  const { elements } = basis;
  const roughness = Math.max(...elements.map((element) => quadratureNeed(element).error));
  return {
    basis,
    cell: elements.length === 1 ? elements[0].cell : undefined,
    dofs: (counts) => elements.reduce((sum, element) => sum + (counts[element.cell] * dofsPerCell(element) || 0), 0),
    solve({ problem, solver }, mesh, warn) {
      const jump = discontinuity(basis, mesh);
      if (jump && !allowDiscontinuous)
        throw new InputError(`${jump.finding} ${jump.remedy}, or pass --allow-discontinuous.`);
      if (jump) warn(`${jump.finding} The solution need not converge.`);
      if (roughness > 1e-6) {
        warn(
          `${basis.name} is not smooth inside the cell, so its integrals are right only to about ${brief(roughness, 1)}.`,
        );
      }
      return solveProblem(problem, mesh, basis, { solver, warn });
    },
    expect: ({ problem, domain }, mesh) =>
      discontinuity(basis, mesh)
        ? { order: null, note: `${basis.name} is discontinuous on this mesh, so no order is promised.` }
        : expectedOrder(basis, problem, mesh, domain.refinement),
  };
}

/** An edge belongs to two cells, and a vertex on average to four quadrilaterals or six triangles. */
function dofsPerCell(element: Element): number {
  const { rim } = layoutOf(element);
  const vertexShare = element.cell === 'quad' ? 1 / 4 : 1 / 6;
  return rim.reduce((sum, { t }) => sum + (t === 0 ? vertexShare : 1 / 2), element.size - rim.length);
}
