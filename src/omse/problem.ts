import { InputError } from '../base/errors.js';
import type { ElementSpace } from '../bases/space.js';
import { constantValue } from '../formula/tree.js';
import type { DirichletData } from '../poisson/conditions/dirichlet.js';
import { isTie, type Problem } from '../poisson/problem/problem.js';

export function requirePlainProblem({
  material,
  regions,
  conditions,
  pointSources,
  isAxisymmetric,
  place,
}: Problem): void {
  const special = conditions.find((condition) => isTie(condition) || condition.interior);
  const what = special
    ? special.interior
      ? 'inner lines'
      : `${special.kind} boundaries`
    : pointSources
      ? 'point sources'
      : isAxisymmetric && 'an axis';
  if (what) {
    throw new InputError(
      `${special?.place ?? place}: OMSE is not defined with ${what}; use a basis such as lagrange:degree=3.`,
    );
  }
  for (const { diffusion } of [material, ...regions.map((region) => region.material)]) {
    if (constantValue(diffusion.entries[1]) === 0) continue;
    throw new InputError(
      `${diffusion.place}: OMSE needs a scalar or diagonal diffusion; for a full matrix use a basis such as lagrange:degree=3.`,
    );
  }
}

/** The Dirichlet value at each of the first `count` vertices of a bilinear space, or NaN. */
export function fixedNodeValues(
  { mesh, cellDofs, blocks }: ElementSpace,
  { fixed }: DirichletData,
  count: number,
): Float64Array {
  const values = new Float64Array(count);
  const { skeleton } = blocks[0].element;
  cellDofs.forEach((dof, k) => {
    const vertex = mesh.corners[(k & ~3) + skeleton[k & 3].facet];
    if (vertex < count) values[vertex] = fixed.get(dof)?.value ?? NaN;
  });
  return values;
}
