import { InputError } from '../base/errors.js';
import { factoredText } from '../expression/factor.js';
import type { Notation } from '../expression/print.js';
import type { CellKind } from '../mesh/cell.js';
import type { Point } from '../mesh/point.js';
import { conformityOf } from './conformity.js';
import { completeDegree, harmonicDegree, orderOfDegree } from './degrees.js';
import { nameOfFunctional } from './dofs.js';
import { functionalsOf, type Basis, type Element } from './element.js';
import { departures, gramCondition, laplacianResidual, nodalLoads, stiffnessTrace } from './figures.js';
import { combinations } from './functions.js';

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
  /** In the worst case: `weak` functions jump, but converge. */
  continuity: 'conforming' | 'weak' | 'none';
  complete_degree: number;
  harmonic_degree: number;
  laplace_order: number;
  poisson_order: number;
  gram_condition: number;
  stiffness_trace: number;
  laplacian_residual: number;
  nodal_loads: number[];
  /** About how far the integrals above may be off, as a share. */
  quadrature_error: number;
}

/** The element for a kind of cell; the first, if none is asked for. */
export function chooseElement({ name, elements }: Basis, cell?: CellKind): Element {
  const element = elements.find((each) => each.cell === (cell ?? each.cell));
  if (element) return element;
  throw new InputError(`${name} has no element for a ${cell}; leave the cell out.`);
}

export function propertiesOf(basis: Basis, cell?: CellKind): BasisProperties {
  const element = chooseElement(basis, cell);
  const { conforming, worst } = conformityOf([element]);
  const [reason, written] = [worst?.reason, withWrittenScales(element)];
  // Where some meshes make it continuous, the orders are those there.
  const most = worst && conforming === 'never' ? worst.order : Infinity;
  const { nodal, unity } = departures(element);
  const [complete, harmonic] = [completeDegree(element), harmonicDegree(element)];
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
    complete_degree: complete,
    harmonic_degree: harmonic,
    laplace_order: orderOfDegree(Math.min(harmonic, most)),
    poisson_order: orderOfDegree(Math.min(complete, most)),
    gram_condition: gramCondition(written),
    stiffness_trace: stiffnessTrace(written),
    laplacian_residual: laplacianResidual(written),
    nodal_loads: nodalLoads(written),
    quadrature_error: element.quadratureError,
  };
}

/** With the functions that are dual to the moments as their author scaled them. */
export function withWrittenScales(element: Element): Element {
  const { dofs } = element;
  if (dofs.every(({ moment }) => !moment)) return element;
  return {
    ...element,
    ...combinations(
      element,
      dofs.map(({ moment }, i) => dofs.map((_, j) => Number(i === j) / (moment?.scale ?? 1))),
    ),
  };
}

/** Undefined for functions that are given as code. */
export function formulasOf(element: Element, notation?: Notation): string[] | undefined {
  return withWrittenScales(element)
    .formulas?.()
    .map((formula) => factoredText(formula, element.nodes.flat(), notation));
}
