// From a setting (a problem laid on a mesh) and a space to the system that the fast solvers take: element matrices, a
// load, and constraints.

import { assembleCells, workspaceOf } from '../backends/assembly/assemble.js';
import type { ConstrainedSystem } from '../backends/assembly/cell-system.js';
import { cellTermsOf } from '../backends/forms/cell-terms.js';
import { facetTermsOf } from '../backends/forms/facet-terms.js';
import type { WeakForm } from '../backends/forms/formula-form.js';
import { pointLoadsOf } from '../backends/forms/point-loads.js';
import { emptyQuadratureLog, type QuadratureLog } from '../backends/integration/quadrature-log.js';
import type { Workspace } from '../backends/kernels/workspace.js';
import { reproducesConstants } from '../bases/element.js';
import { elementsOf, valueDofsOn, type BasisSpace } from '../bases/space.js';
import { dirichletData, type DirichletData } from './conditions/dirichlet.js';
import { balancePureNeumannParts, type PureNeumannPart } from './conditions/pure-neumann.js';
import { constraintsOf } from './constraints.js';
import { weakFormOf } from './forms.js';
import { offsetOf } from './offset.js';
import type { Setting } from './problem/setting.js';

/** A problem as equations and constraints for the coefficients of u less a constant offset. */
export interface Discrete extends ConstrainedSystem {
  readonly setting: Setting;
  readonly dirichlet: DirichletData;
  /** The parts of the domain on which u is decided only up to a constant. */
  readonly pureNeumann: readonly PureNeumannPart[];
  /** What quadrature could not resolve. */
  readonly log: QuadratureLog;
}

export interface DiscreteOptions {
  /** The form to assemble, in place of the problem's own. */
  readonly form?: WeakForm;
  /** Whether to eliminate the interior dofs cell by cell; true by default. */
  readonly condense?: boolean;
  /** The constant to take off u, in place of the one that `offsetOf` chooses. */
  readonly offset?: number;
  /** Whether to fix one dof of each pure Neumann part at 0, which makes the matrix definite; true by default. */
  readonly pin?: boolean;
  /** The memory to use, in place of a new workspace with room for a whole solve. */
  readonly workspace?: Workspace;
}

export function discretise(setting: Setting, space: BasisSpace, options: DiscreteOptions = {}): Discrete {
  const { condense = true, pin = true, form = weakFormOf(setting) } = options;
  const cellTerms = cellTermsOf(form, space.mesh);
  // The workspace comes early, so that its threads start up meanwhile.
  const workspace = options.workspace ?? workspaceOf(space, cellTerms, setting.threads);
  const log = emptyQuadratureLog();
  const dirichlet = dirichletData(space, setting.boundary);
  const facetTerms = facetTermsOf(form, space, log);
  const pointLoads = pointLoadsOf(form.linear, space);
  // An offset needs the constants to be in the space.
  const offset =
    options.offset ?? (elementsOf(space).every(reproducesConstants) ? offsetOf(setting, dirichlet, facetTerms) : 0);
  const system = assembleCells(space, { cellTerms, facetTerms, pointLoads }, { offset, condense, log, workspace });
  const pureNeumann = balancePureNeumannParts(system, setting);

  const builder = constraintsOf(setting, space, dirichlet, offset);
  if (pin) for (const { fixedDof } of pureNeumann) builder.add([[fixedDof, 1]], 0);
  // Periodic conditions tie each edge to its mate, and floating ones tie all their edges to one unknown constant.
  const { vertices, mates, floating } = setting.ties;
  const tiedEdges = [...mates.keys(), ...floating.flatMap(({ edges }) => edges)];
  const tied = { vertices, dofs: tiedEdges.flatMap((edge) => valueDofsOn(space, edge)) };
  return { setting, system, constraints: builder.build(system.size), tied, dirichlet, pureNeumann, log };
}
