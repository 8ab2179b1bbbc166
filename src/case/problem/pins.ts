import { InputError } from '../../base/errors.js';
import { brief } from '../../base/text.js';
import { packPoints } from '../../core/mesh/point.js';
import { badValue } from '../../formula/formula.js';
import { valueAt } from '../../formula/tree.js';
import type { MeshFile, PointGroup } from '../../meshing/gmsh/read.js';
import { findGroups } from '../../meshing/queries/groups.js';
import { meansRest } from '../../poisson/problem/boundary.js';
import type { Condition, Pin, Problem } from '../../poisson/problem/problem.js';

/** Makes pins of the conditions that name points of the mesh file, and no line. */
export function withPins(problem: Problem, file: MeshFile | undefined): Problem {
  const pointsOf = ({ name, where }: Condition): PointGroup[] =>
    !file || where || meansRest(name, file.mesh) || findGroups(name, file.mesh.facetSets).length > 0
      ? []
      : findGroups(name, file.points);
  const conditions = problem.conditions.filter((condition) => pointsOf(condition).length === 0);
  const pins = problem.conditions.flatMap((condition) => {
    const { name, place, kind, value } = condition;
    const points = pointsOf(condition).flatMap(({ places }) => places);
    return points.map((point): Pin => {
      if (kind !== 'dirichlet' || value === 'exact') {
        throw new InputError(
          `${place}: "${name}" is a point of the mesh, which has no length for a flux to cross; name a curve, or give a small region a source.`,
        );
      }
      const own = valueAt(value.expression, ...point);
      if (!Number.isFinite(own)) throw badValue(value.place, brief(own), packPoints([point]), 0, 'finite');
      return { name, place, point, value: own };
    });
  });
  return pins.length > 0 ? { ...problem, conditions, pins } : problem;
}
