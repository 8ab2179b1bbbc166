import { InputError } from '../../base/errors.js';
import type { Point } from '../../core/mesh/point.js';
import type { CellKind } from '../../core/mesh/reference-cell.js';
import { factoredText } from '../../formula/algebra/factor.js';
import type { Notation } from '../../formula/print.js';
import { withWrittenDofs } from '../building/written.js';
import { nameOfFunctional } from '../dofs.js';
import { functionalsOf, type Basis, type Element } from '../element.js';
import { conformityOf } from './conformity.js';
import { completeDegree, harmonicDegree, orderOfDegree } from './degrees.js';
import { departures, gramCondition, laplacianResidual, nodalLoads, stiffnessTrace } from './figures.js';
import { failsPatchTestOnGrid } from './patch-test.js';

/** What the functions of an element show of it. docs/bases.md defines the fields. */
export interface BasisProperties {
  name: string;
  description: string;
  parameters: Record<string, number>;
  cell: CellKind;
  nodes: Point[];
  /** What is taken at each node, as a basis file names it. The node of a moment is the middle of its edge or cell. */
  functionals: string[];
  bubbles: number;
  tolerance: number;
  nodal_error: number;
  partition_of_unity: boolean;
  /** On every mesh. */
  conforming: boolean;
  conformity: string;
  /** In the worst case: the jumps of `weak` functions are shown to allow convergence, and those of `none` are not. */
  continuity: 'conforming' | 'weak' | 'none';
  /** On a uniform grid, where that shows that it does not converge. */
  fails_patch_test: boolean;
  complete_degree: number;
  harmonic_degree: number;
  /** 0 unless it is shown to converge. Where the jumps decide an order, and not the degree, it is a lower bound. */
  laplace_order: number;
  poisson_order: number;
  gram_condition: number;
  stiffness_trace: number;
  laplacian_residual: number;
  nodal_loads: number[];
  /** About how far the integrals above may be off, as a share. */
  quadrature_error: number;
}

/** The element to describe for a kind of cell, with its dofs as written; the first, if none is asked for. */
export function chooseElement({ name, elements }: Basis, cell?: CellKind): Element {
  const element = elements.find((each) => each.cell === (cell ?? each.cell));
  if (element) return withWrittenDofs(element);
  throw new InputError(`${name} has no element for a ${cell}; leave the cell out.`);
}

export function propertiesOf(basis: Basis, cell?: CellKind): BasisProperties {
  const element = chooseElement(basis, cell);
  const { conforming, worst } = conformityOf([element]);
  const reason = worst?.reason;
  // Where some meshes make it continuous, the orders are those there.
  const most = worst && conforming === 'never' ? worst.order : Infinity;
  const { nodal, unity } = departures(element);
  const complete = completeDegree(element);
  const harmonic = harmonicDegree(element);
  return {
    name: basis.name,
    description: basis.description,
    parameters: basis.parameters,
    cell: element.cell,
    nodes: [...element.nodes],
    functionals: functionalsOf(element).map(nameOfFunctional),
    bubbles: element.size - element.nodes.length,
    tolerance: element.tolerance,
    nodal_error: nodal,
    partition_of_unity: unity <= element.tolerance,
    conforming: conforming === 'always',
    conformity: { always: 'on every mesh', 'on some meshes': `on some meshes only: ${reason}`, never: `no: ${reason}` }[
      conforming
    ],
    continuity: !worst ? 'conforming' : worst.order > 0 ? 'weak' : 'none',
    fails_patch_test: worst?.order === 0 && failsPatchTestOnGrid(element),
    complete_degree: complete,
    harmonic_degree: harmonic,
    laplace_order: orderOfDegree(Math.min(harmonic, most)),
    poisson_order: orderOfDegree(Math.min(complete, most)),
    gram_condition: gramCondition(element),
    stiffness_trace: stiffnessTrace(element),
    laplacian_residual: laplacianResidual(element),
    nodal_loads: nodalLoads(element),
    quadrature_error: element.quadratureError,
  };
}

/** Undefined for functions that are given as code. */
export function formulasOf(element: Element, notation?: Notation): string[] | undefined {
  return element.formulas?.().map((formula) => factoredText(formula, element.nodes.flat(), notation));
}
