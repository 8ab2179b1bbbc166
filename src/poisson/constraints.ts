import type { BasisSpace } from '../bases/space.js';
import { ConstraintBuilder } from '../core/constraints.js';
import { constrainToData, type DirichletData } from './conditions/dirichlet.js';
import { removeLinearDependence } from './conditions/pure-neumann.js';
import { constrainTies } from './conditions/ties.js';
import type { Setting } from './problem/setting.js';

/**
 * The constraints of a problem on the dofs of u − offset: Dirichlet data first, then periodic sides and floating ones
 * (on which u is one unknown constant), and last an equation for each linear dependence among the basis functions. The
 * offset is a constant that is taken off u for the solve.
 */
export function constraintsOf(
  setting: Setting,
  space: BasisSpace,
  dirichlet: DirichletData,
  offset = 0,
): ConstraintBuilder {
  const builder = new ConstraintBuilder();
  constrainToData(builder, dirichlet, offset);
  constrainTies(builder, space, setting.ties, dirichlet.dataScale);
  removeLinearDependence(builder, space, setting);
  return builder;
}
