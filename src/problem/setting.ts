import type { Mesh } from '../mesh/mesh.js';
import { assignConditions, type Boundary } from './boundary.js';
import { checkElliptic, coefficientFormulas, valuesOf } from './coefficients.js';
import { assignMaterials, type Materials } from './materials.js';
import type { Material, Problem } from './problem.js';
import { samplePoints, type Samples } from './sample-points.js';

/** A problem laid on a mesh. It is worked out once for a solve, and everything after that reads it. */
export interface Setting {
  readonly problem: Problem;
  readonly mesh: Mesh;
  readonly materials: Materials;
  readonly boundary: Boundary;
  /** For each material that is in use. */
  readonly samples: ReadonlyMap<Material, Samples>;
}

export function settingOf(problem: Problem, mesh: Mesh): Setting {
  return settingWith(problem, mesh, assignMaterials(problem, mesh));
}

export function settingWith(problem: Problem, mesh: Mesh, materials: Materials, boundary?: Boundary): Setting {
  const samples = samplePoints(mesh, materials);
  for (const [material, { points }] of samples) {
    checkElliptic(
      material,
      points,
      coefficientFormulas(material).map((formula) => valuesOf(formula, points)),
    );
  }
  return { problem, mesh, materials, samples, boundary: boundary ?? assignConditions(problem.conditions, mesh) };
}
