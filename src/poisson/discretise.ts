import { assembleCells, workspaceOf } from '../backends/assembly/assemble.js';
import type { CellSystem } from '../backends/assembly/cell-system.js';
import { emptyLog, type QuadratureLog } from '../backends/integration/projection.js';
import type { Workspace } from '../backends/kernels/workspace.js';
import { holdsConstants } from '../bases/element.js';
import { ConstraintBuilder, type Constraints } from '../core/constraints.js';
import { elementsOf, type ElementSpace } from '../core/space.js';
import { constrainToData, dirichletData, type DirichletData } from './conditions/dirichlet.js';
import { naturalFacets } from './conditions/natural.js';
import { balancePureNeumannParts, removeRedundancy, type PureNeumannPart } from './conditions/pure-neumann.js';
import { constrainTies } from './conditions/ties.js';
import { levelOf } from './offset.js';
import type { Setting } from './problem/setting.js';

/** A problem as equations and constraints for the coefficients of u − level. */
export interface Discrete {
  readonly setting: Setting;
  readonly system: CellSystem;
  readonly constraints: Constraints;
  readonly dirichlet: DirichletData;
  readonly pureNeumann: readonly PureNeumannPart[];
  readonly log: QuadratureLog;
}

export interface DiscreteOptions {
  /** Whether to eliminate the interior dofs cell by cell; true by default. */
  readonly condense?: boolean;
  /** In place of that which `levelOf` chooses. */
  readonly level?: number;
  /** Whether to hold a dof of each pure Neumann part at 0; true by default. */
  readonly pin?: boolean;
  /** In place of one with room for a whole solve. */
  readonly workspace?: Workspace;
}

export function discretise(setting: Setting, space: ElementSpace, options: DiscreteOptions = {}): Discrete {
  // First, so that its threads are starting meanwhile.
  const { workspace = workspaceOf(space, setting) } = options;
  const log = emptyLog();
  const dirichlet = dirichletData(space, setting.boundary);
  const natural = naturalFacets(space, setting, log);
  const {
    condense = true,
    pin = true,
    level = elementsOf(space).every(holdsConstants) ? levelOf(setting, dirichlet, natural) : 0,
  } = options;
  const system = assembleCells(space, setting, { level, natural, condense, log, workspace });
  const pureNeumann = balancePureNeumannParts(system, setting);

  const constraints = new ConstraintBuilder();
  constrainToData(constraints, dirichlet, level);
  constrainTies(constraints, space, setting.ties, dirichlet.reach);
  removeRedundancy(constraints, space, setting);
  for (const { pinned } of pin ? pureNeumann : []) constraints.add([[pinned, 1]], 0);
  return { setting, system, constraints: constraints.build(system.size), dirichlet, pureNeumann, log };
}
