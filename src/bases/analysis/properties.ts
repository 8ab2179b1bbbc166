// Collects what can be said of an element without solving a problem: its continuity, its degrees and orders, and its
// measures of quality. `basis show`, `basis list` and the library's `describeBasis` report these.

import { InputError } from '../../base/errors.js';
import { CellMap } from '../../core/mesh/mapping.js';
import type { Point } from '../../core/mesh/point.js';
import type { CellKind } from '../../core/mesh/reference-cell.js';
import { factoredText } from '../../formula/algebra/factor.js';
import type { Notation } from '../../formula/print.js';
import { withWrittenDofs } from '../building/as-written.js';
import { isModal, nameOfFunctional } from '../dofs.js';
import { elementFor, functionalsOf, unityError, type Basis, type Element } from '../element.js';
import { elementOnCell } from '../on-cells.js';
import { splineElementToShow } from '../splines/element.js';
import { conformityOf, type Conformity } from './conformity.js';
import { completeDegree, harmonicDegree, l2OrderOfDegree } from './degrees.js';
import { failsPatchTestOnGrid } from './patch-test.js';
import {
  dualityError,
  gramCondition,
  gramConditionOfSplines,
  laplacianResidual,
  nodalLoads,
  stiffnessTrace,
} from './quality-measures.js';
import { GENERAL_QUADRILATERAL } from './side-traces.js';

/**
 * The properties of one element, whose functions on the reference cell are Nᵢ. docs/reference/basis-commands.md
 * explains them.
 */
export interface BasisProperties {
  name: string;
  description: string;
  parameters: Record<string, number>;
  cell: CellKind;
  nodes: Point[];
  /** What is taken at each node, as a basis file names it. The node of a moment is the middle of its edge or cell. */
  functionals: string[];
  /** The number of interior functions that have no node. */
  bubbles: number;
  /** How closely the nodal property, continuity and degrees are required to hold. */
  tolerance: number;
  /** The largest departure from the nodal property: that each function is 1 for its own dof and 0 for the others. */
  nodal_error: number;
  /** Whether the functions of the dofs that are values or means add up to 1. */
  partition_of_unity: boolean;
  /** Whether the space is continuous on every mesh. */
  conforming: boolean;
  /** On which meshes the space is continuous, in words, with the reason if not on all. */
  conformity: string;
  /** In the worst case: the jumps of `weak` functions are shown to allow convergence, and those of `none` are not. */
  continuity: 'conforming' | 'weak' | 'none';
  /** Whether it fails the patch test on a uniform grid, which shows that it does not converge. */
  fails_patch_test: boolean;
  /** The highest degree up to which all polynomials are reproduced. */
  complete_degree: number;
  /** The highest degree up to which all harmonic polynomials are reproduced. */
  harmonic_degree: number;
  /** The order in L2 without a source. It is 0 unless convergence is shown, and a lower bound where jumps decide it. */
  laplace_order: number;
  /** The order in L2 with a source, in the same sense as `laplace_order`. */
  poisson_order: number;
  /** The condition number of the mass matrix ∫NᵢNⱼ. */
  gram_condition: number;
  /** Σ∫|∇Nᵢ|². */
  stiffness_trace: number;
  /** Σ∫(ΔNᵢ)². */
  laplacian_residual: number;
  /** The mean of each node's function over the cell. */
  nodal_loads: number[];
  /** An estimate of the relative error of these integrals. */
  quadrature_error: number;
  /** For an unmapped quadrilateral: the complete degree on a cell with no parallel sides. */
  general_complete_degree: number | null;
  /** For splines: how many of their derivatives are continuous across the lines of the grid. */
  continuous_derivatives: number | null;
  /** The formula of each function that enriches the basis. All the other properties are those of its base. */
  enrichments: string[];
}

/**
 * The element for a kind of cell, or the first if none is named. It has the dofs that its author wrote, and not the
 * better-conditioned ones that a solve may use.
 */
export function chooseElement({ name, elements, spline }: Basis, cell?: CellKind): Element {
  const element = cell ? elements.find((candidate) => candidate.cell === cell) : elements.at(0);
  if (!element) throw new InputError(`${name} has no element for a ${cell}; leave the cell out.`);
  return spline ? splineElementToShow(spline) : withWrittenDofs(element);
}

/**
 * The element by which continuity and degrees are judged. B-splines and modal functions may be nearly dependent, so
 * they are judged by the nodal basis of the same span.
 */
export function judgedElement(basis: Basis, shown: Element): Element {
  return basis.spline || shown.dofs.some(isModal) ? elementFor(basis, shown.cell) : shown;
}

export function propertiesOf(basis: Basis, cell?: CellKind): BasisProperties {
  const element = chooseElement(basis, cell);
  const judged = judgedElement(basis, element);
  const conformity = conformityOf([judged]);
  const { worstJump } = conformity;
  // The degree and the jumps both limit the order in H1. If some meshes have no jumps, the order is that on those.
  const onParallelograms = judged.onCells ? conformityOf([judged], 'parallelogram') : conformity;
  const orderOfJumps = onParallelograms.conforming === 'never' ? Number(onParallelograms.worstJump?.order) : Infinity;
  const complete = completeDegree(judged);
  const harmonic = harmonicDegree(judged);
  return {
    name: basis.name,
    description: basis.description,
    parameters: basis.parameters,
    cell: element.cell,
    nodes: [...element.nodes],
    functionals: functionalsOf(element).map(nameOfFunctional),
    bubbles: element.size - element.nodes.length,
    tolerance: element.tolerance,
    nodal_error: dualityError(element),
    partition_of_unity: unityError(element, element, element.dofs) <= element.tolerance,
    conforming: conformity.conforming === 'always',
    conformity: basis.spline ? 'on every grid' : conformityText(conformity, onParallelograms),
    continuity: continuityOf(conformity),
    // With no jumps, or jumps that allow an order above 0, the test is known to pass.
    fails_patch_test: worstJump?.order === 0 && failsPatchTestOnGrid(judged),
    complete_degree: complete,
    harmonic_degree: harmonic,
    laplace_order: l2OrderOfDegree(Math.min(harmonic, orderOfJumps)),
    poisson_order: l2OrderOfDegree(Math.min(complete, orderOfJumps)),
    gram_condition: basis.spline ? gramConditionOfSplines(basis.spline) : gramCondition(element),
    stiffness_trace: stiffnessTrace(element),
    laplacian_residual: laplacianResidual(element),
    nodal_loads: nodalLoads(element),
    quadrature_error: element.quadratureError,
    general_complete_degree: judged.onCells && judged.cell === 'quad' ? generalCompleteDegree(judged) : null,
    continuous_derivatives: basis.spline?.continuity ?? null,
    enrichments: basis.enrichments?.map(({ text }) => text) ?? [],
  };
}

function generalCompleteDegree(element: Element): number {
  return completeDegree(elementOnCell(element, GENERAL_QUADRILATERAL), (points) => {
    const map = new CellMap(GENERAL_QUADRILATERAL, 'quad', points);
    map.reinit(0);
    return map.points;
  });
}

function conformityText({ conforming, worstJump }: Conformity, onParallelograms: Conformity): string {
  if (!worstJump) return 'on every mesh';
  if (!onParallelograms.worstJump) return `on parallelograms only: on other cells ${worstJump.reason}`;
  return conforming === 'never' ? `no: ${worstJump.reason}` : `on some meshes only: ${worstJump.reason}`;
}

function continuityOf({ worstJump }: Conformity): BasisProperties['continuity'] {
  if (!worstJump) return 'conforming';
  return worstJump.order > 0 ? 'weak' : 'none';
}

/** The text of each function, factored where possible. Undefined for functions that have no formulas. */
export function formulasOf(element: Element, notation?: Notation): string[] | undefined {
  const likelyRoots = element.nodes.flat();
  return element.formulas?.().map((formula) => factoredText(formula, likelyRoots, notation));
}
