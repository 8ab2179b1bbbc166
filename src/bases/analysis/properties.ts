// Collects what can be said of an element without solving a problem: its continuity, its degrees and orders, and its
// measures of quality. `basis show`, `basis list` and the library's `describeBasis` report these.

import { InputError } from '../../base/errors.js';
import type { Point } from '../../core/mesh/point.js';
import type { CellKind } from '../../core/mesh/reference-cell.js';
import { factoredText } from '../../formula/algebra/factor.js';
import type { Notation } from '../../formula/print.js';
import { withWrittenDofs } from '../building/as-written.js';
import { nameOfFunctional } from '../dofs.js';
import { functionalsOf, unityError, type Basis, type Element } from '../element.js';
import { conformityOf, type Conformity } from './conformity.js';
import { completeDegree, harmonicDegree, l2OrderOfDegree } from './degrees.js';
import { failsPatchTestOnGrid } from './patch-test.js';
import { dualityError, gramCondition, laplacianResidual, nodalLoads, stiffnessTrace } from './quality-measures.js';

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
}

/**
 * The element for a kind of cell, or the first if none is named. It has the dofs that its author wrote, and not the
 * better-conditioned ones that a solve may use.
 */
export function chooseElement({ name, elements }: Basis, cell?: CellKind): Element {
  const element = cell ? elements.find((candidate) => candidate.cell === cell) : elements.at(0);
  if (element) return withWrittenDofs(element);
  throw new InputError(`${name} has no element for a ${cell}; leave the cell out.`);
}

export function propertiesOf(basis: Basis, cell?: CellKind): BasisProperties {
  const element = chooseElement(basis, cell);
  const conformity = conformityOf([element]);
  const { conforming, worstJump } = conformity;
  // The degree and the jumps both limit the order in H1. If some meshes have no jumps, the order is that on those.
  const orderOfJumps = worstJump && conforming === 'never' ? worstJump.order : Infinity;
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
    nodal_error: dualityError(element),
    partition_of_unity: unityError(element, element, element.dofs) <= element.tolerance,
    conforming: conforming === 'always',
    conformity: conformityText(conformity),
    continuity: continuityOf(conformity),
    // With no jumps, or jumps that allow an order above 0, the test is known to pass.
    fails_patch_test: worstJump?.order === 0 && failsPatchTestOnGrid(element),
    complete_degree: complete,
    harmonic_degree: harmonic,
    laplace_order: l2OrderOfDegree(Math.min(harmonic, orderOfJumps)),
    poisson_order: l2OrderOfDegree(Math.min(complete, orderOfJumps)),
    gram_condition: gramCondition(element),
    stiffness_trace: stiffnessTrace(element),
    laplacian_residual: laplacianResidual(element),
    nodal_loads: nodalLoads(element),
    quadrature_error: element.quadratureError,
  };
}

function conformityText({ conforming, worstJump }: Conformity): string {
  if (!worstJump) return 'on every mesh';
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
