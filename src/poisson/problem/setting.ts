// The first step of every solve: a problem is laid on a mesh, so that each cell has a material and each edge a
// condition. The result does not depend on the basis.

import { samplePoints, type Samples } from '../../backends/integration/sample-points.js';
import type { Threads } from '../../backends/kernels/team.js';
import { atPlace } from '../../base/errors.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import { revolvedMeshOf } from './axis.js';
import { assignConditions, type Boundary } from './boundary.js';
import { checkElliptic } from './coefficients.js';
import { assignMaterials, type Materials } from './materials.js';
import type { Material, Problem } from './problem.js';
import { tiesOf, type Ties } from './ties.js';

/** A problem laid on a mesh. It is worked out once for a solve, and all later steps read it. */
export interface Setting {
  readonly problem: Problem;
  readonly mesh: Mesh;
  /** The threads that work on this setting may use. By default there is one. */
  readonly threads?: Threads;
  readonly materials: Materials;
  readonly boundary: Boundary;
  /** The edges and vertices that periodic conditions join, or floating ones, which make u one unknown constant. */
  readonly ties: Ties;
  /** For each material that some cell has, points in its cells at which to look at its coefficients. */
  readonly samples: ReadonlyMap<Material, Samples>;
}

/** Lays a problem on a mesh. It throws an `InputError` if the problem does not fit the mesh, or is not elliptic. */
export function settingOf(problem: Problem, mesh: Mesh): Setting {
  return settingWith(problem, mesh, assignMaterials(problem, mesh));
}

/** Lays a problem on a mesh whose cells already have their materials, and whose edges may have their conditions. */
export function settingWith(
  problem: Problem,
  planeMesh: Mesh,
  materials: Materials,
  assignedBoundary?: Boundary,
): Setting {
  const mesh = meshFor(problem, planeMesh);
  // With one material no markers need be scanned, and the samples that are cached for the mesh alone serve.
  const materialOfCell = materials.list.length > 1 ? materials.ofCell : undefined;
  const samples = new Map<Material, Samples>();
  for (const [index, samplesOfMaterial] of samplePoints(mesh, materialOfCell)) {
    const material = materials.list[index];
    checkElliptic(material, samplesOfMaterial.points);
    samples.set(material, samplesOfMaterial);
  }
  const boundary = assignedBoundary ?? assignConditions(problem.conditions, mesh);
  return { problem, mesh, materials, samples, boundary, ties: tiesOf(boundary, mesh) };
}

/** The mesh on which a problem is solved. For an axisymmetric problem it is marked as revolved about x = 0. */
export function meshFor({ isAxisymmetric, place }: Problem, mesh: Mesh): Mesh {
  return isAxisymmetric ? atPlace(place, () => revolvedMeshOf(mesh)) : mesh;
}
