import { samplePoints, type Samples } from '../../backends/integration/sample-points.js';
import type { Threads } from '../../backends/kernels/team.js';
import { at } from '../../base/errors.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import { revolved } from './axis.js';
import { assignConditions, type Boundary } from './boundary.js';
import { checkElliptic } from './coefficients.js';
import { assignMaterials, type Materials } from './materials.js';
import type { Material, Problem } from './problem.js';
import { tiesOf, type Ties } from './ties.js';

/** A problem laid on a mesh. It is worked out once for a solve, and everything after that reads it. */
export interface Setting {
  readonly problem: Problem;
  readonly mesh: Mesh;
  /** Those that work on it may use; by default one. */
  readonly threads?: Threads;
  readonly materials: Materials;
  readonly boundary: Boundary;
  readonly ties: Ties;
  /** For each material that is in use. */
  readonly samples: ReadonlyMap<Material, Samples>;
}

export function settingOf(problem: Problem, mesh: Mesh): Setting {
  return settingWith(problem, mesh, assignMaterials(problem, mesh));
}

export function settingWith(
  problem: Problem,
  plainMesh: Mesh,
  materials: Materials,
  knownBoundary?: Boundary,
): Setting {
  const mesh = meshFor(problem, plainMesh);
  const samples = new Map<Material, Samples>();
  for (const [id, ofMaterial] of samplePoints(mesh, materials.list.length > 1 ? materials.ofCell : undefined)) {
    checkElliptic(materials.list[id], ofMaterial.points);
    samples.set(materials.list[id], ofMaterial);
  }
  const boundary = knownBoundary ?? assignConditions(problem.conditions, mesh);
  return { problem, mesh, materials, samples, boundary, ties: tiesOf(boundary, mesh) };
}

export function meshFor({ isAxisymmetric, place }: Problem, mesh: Mesh): Mesh {
  return isAxisymmetric ? at(place, () => revolved(mesh)) : mesh;
}
