// Faults of a model (an evaluated case file) that do not depend on the basis: those that are warned of before a solve,
// and those that are noted with its results because they change what its errors mean.

import { analysisOf } from '../../accuracy/singularities/analysis.js';
import type { Warn } from '../../base/errors.js';
import { capitalised, pointText } from '../../base/text.js';
import type { Model } from '../../case/case.js';
import { edgesOf, edgesOfSet, endsOfEdge } from '../../core/mesh/edges.js';
import { vertexPoint } from '../../core/mesh/mesh.js';
import { centreOf } from '../../core/mesh/point.js';
import { exactSolutionMisfits, sourceMisfits } from '../../diagnostics/exact/misfits.js';
import { checkPlaces, warnOfConditionsOnJoints } from '../../diagnostics/places.js';
import { pinchesOf } from '../../meshing/quality/pinches.js';
import { chordsOf } from '../../meshing/queries/chords.js';
import { findGroups } from '../../meshing/queries/groups.js';
import { dirichletEdges } from '../../poisson/problem/boundary.js';
import type { Setting } from '../../poisson/problem/setting.js';

/** Gives the warnings from reading the case, and those that its geometry and its exact solution call for. */
export function warnOfModel({ problem, domain, warnings, probes }: Model, warn: Warn): void {
  for (const warning of [...warnings, ...domain.warnings]) warn(warning);
  // This is the problem laid on the coarsest mesh of its domain.
  const { coarse } = analysisOf(problem, domain);
  checkPlaces(coarse, probes, warn);
  // The name of a drawn shape covers its whole border, even at a joint with another shape. A mesh file has no shapes.
  if (!domain.file) warnOfConditionsOnJoints(coarse.setting, warn);
  if (!problem.exact) return;
  for (const { place, text } of exactSolutionMisfits(coarse)) warn(`${place}: ${text}`);
}

/**
 * At most one note, which says that the formula given as "exact" does not satisfy the equation or its conditions. The
 * errors against that formula then cannot fall to 0.
 */
export function exactMismatchNotes({ problem, domain }: Model, setting: Setting): string[] {
  if (!problem.exact) return [];
  const mismatches = [...sourceMisfits(setting), ...exactSolutionMisfits(analysisOf(problem, domain).coarse)];
  if (mismatches.length === 0) return [];
  const { text } = mismatches[0];
  return [capitalised(text)];
}

/** At most one note, which says that a mesh file seems to approximate a curve by straight edges. */
export function polygonNotes({ problem, domain }: Model): string[] {
  if (!domain.file) return [];
  const { mesh } = domain.file;
  const { secondFacet } = edgesOf(mesh);
  const isInterior = (edge: number): boolean => secondFacet[edge] >= 0;
  // A curve inside the domain affects the solution only if it has a condition or separates two materials.
  const hasInteriorCondition = problem.conditions.some(({ name }) =>
    findGroups(name, mesh.facetSets).some((facetSet) => edgesOfSet(mesh, facetSet).some(isInterior)),
  );
  const interiorCurvesMatter = hasInteriorCondition || problem.regions.length > 0;
  // A chord is a straight edge that seems to stand for an arc.
  const chord = [...chordsOf(mesh).chordEdges].find((edge) => interiorCurvesMatter || !isInterior(edge));
  if (chord === undefined) return [];
  const midpoint = pointText(...centreOf(endsOfEdge(mesh, chord)));
  return [
    `The straight edges of the mesh seem to stand for a curve, as at ${midpoint}. Refinement ` +
      'converges to this polygon, and all figures and errors are for it; for the curve, mesh with gmsh -order 2.',
  ];
}

/**
 * At most one note on a pinch, which is a vertex where cells touch with no edge between them. The discrete solution is
 * continuous there and the true one need not be. That is harmless if every boundary edge that leaves the vertex is
 * Dirichlet.
 */
export function pinchNotes({ mesh, boundary }: Setting): string[] {
  const dirichlet = new Set(dirichletEdges(boundary));
  for (const [vertex, leavingEdges] of pinchesOf(mesh)) {
    if (leavingEdges.every((edge) => dirichlet.has(edge))) continue;
    const point = pointText(...vertexPoint(mesh, vertex));
    return [`The mesh conducts through the vertex ${point}, where the true problem does not, so no order is promised.`];
  }
  return [];
}
