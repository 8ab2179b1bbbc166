import { InputError } from '../../base/errors.js';
import { briefNumber } from '../../base/text.js';
import { packPoints, type Point } from '../../core/mesh/point.js';
import { badValue } from '../../formula/formula.js';
import { valueAt } from '../../formula/tree.js';
import type { PointGroup } from '../../meshing/gmsh/physical-groups.js';
import type { MeshFile } from '../../meshing/gmsh/read.js';
import { findGroups } from '../../meshing/queries/groups.js';
import { meansRest } from '../../poisson/problem/boundary.js';
import type { Condition, Pin, Problem } from '../../poisson/problem/problem.js';

/**
 * Turns each boundary condition that names points of a Gmsh file, and no curve, into pins. A pin prescribes u at a
 * single point, which fixes the free constant of a pure Neumann problem.
 */
export function withPins(problem: Problem, file: MeshFile | undefined): Problem {
  if (!file) return problem;
  const conditions: Condition[] = [];
  const pins: Pin[] = [];
  for (const condition of problem.conditions) {
    const groups = pointGroupsOf(condition, file);
    if (groups.length === 0) conditions.push(condition);
    for (const point of groups.flatMap((group) => group.places)) pins.push(pinAt(point, condition));
  }
  return pins.length > 0 ? { ...problem, conditions, pins } : problem;
}

/** The groups of points that a condition names. There are none if it can be read as a condition on edges. */
function pointGroupsOf({ name, where }: Condition, { mesh, points }: MeshFile): PointGroup[] {
  // A condition is on edges if it has a predicate, is called "all" for the rest of the boundary, or names a curve.
  if (where || meansRest(name, mesh) || findGroups(name, mesh.facetSets).length > 0) return [];
  return findGroups(name, points);
}

function pinAt(point: Point, { name, place, kind, value: formula }: Condition): Pin {
  // Only a flux condition has the value 'exact'; a Dirichlet condition holds the exact solution as a formula.
  if (kind !== 'dirichlet' || formula === 'exact') {
    throw new InputError(
      `${place}: "${name}" is a point of the mesh, which has no length for a flux to cross; ` +
        'name a curve, or give a small region a source.',
    );
  }
  const value = valueAt(formula.expression, ...point);
  if (!Number.isFinite(value)) throw badValue(formula.place, briefNumber(value), packPoints([point]), 0, 'finite');
  return { name, place, point, value };
}
