import { at, type Warn } from '../base/errors.js';
import type { Basis, Element } from '../basis/element.js';
import { layoutOf } from '../basis/layout.js';
import type { BasisChoice, Model } from '../case/case.js';
import { resolveBasis } from '../case/resolve-basis.js';
import type { Solved } from '../fem/solution.js';
import { solveProblem } from '../fem/solve.js';
import type { CellKind } from '../mesh/cell.js';
import type { Mesh } from '../mesh/mesh.js';

/** What a SPEC stands for: a way to solve a model on a mesh. */
export interface Method {
  /** The cells that it needs, or undefined if it takes either kind. */
  readonly cell?: CellKind;
  /** About how many dofs it has on a large mesh with these cells. */
  dofs(counts: Record<CellKind, number>): number;
  solve(model: Model, mesh: Mesh, warn: Warn): Solved;
}

export function methodFor(choice: BasisChoice, model: Model): Method {
  return at(choice.place, () => elementMethod(resolveBasis(choice.spec, { scope: model.parameters })));
}

export function elementMethod(basis: Basis): Method {
  const { elements } = basis;
  return {
    cell: elements.length === 1 ? elements[0].cell : undefined,
    dofs: (counts) => elements.reduce((sum, element) => sum + (counts[element.cell] * dofsPerCell(element) || 0), 0),
    solve: ({ problem, solver }, mesh, warn) => solveProblem(problem, mesh, basis, { solver, warn }),
  };
}

/** An edge belongs to two cells, and a vertex on average to four quadrilaterals or six triangles. */
function dofsPerCell(element: Element): number {
  const { rim } = layoutOf(element);
  const vertexShare = element.cell === 'quad' ? 1 / 4 : 1 / 6;
  return rim.reduce((sum, { t }) => sum + (t === 0 ? vertexShare : 1 / 2), element.size - rim.length);
}
