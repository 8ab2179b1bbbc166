// Checks the formulas of a problem before any work is done, for faults that assembly would not notice. Assembly itself
// checks the coefficients, but only at the quadrature points.
//
// `exact` is the exact solution, if the user gives one. A `place` is the position in the case file that a message
// quotes, and the `samples` of a setting are points spread through the cells of each material.

import { largestMagnitude } from '../base/arrays.js';
import type { Warn } from '../base/errors.js';
import { briefNumber, pointText } from '../base/text.js';
import { cellOfFacet, vertexCount, vertexPoint } from '../core/mesh/mesh.js';
import { compile } from '../formula/compile.js';
import { badValue, checkedKernel } from '../formula/formula.js';
import { constantValue } from '../formula/tree.js';
import type { Material } from '../poisson/problem/problem.js';
import type { Setting } from '../poisson/problem/setting.js';
import { sourceMisfits } from './exact/misfits.js';

/** A K that is negative by less than this share of its largest value is 0 but for round-off, as sin(πx) is at x = 1. */
const NEGATIVE_DIFFUSION_TOLERANCE = 1e-12;

/**
 * Throws if K is negative at a vertex, or if `exact` is not finite at a sample point. Warns if K is 0 or infinite at a
 * vertex, or if the source disagrees with `exact`.
 */
export function checkData(setting: Setting, warn: Warn): void {
  const { exact } = setting.problem;
  for (const [material, { points }] of setting.samples) {
    checkDiffusionAtVertices(material, setting, warn);
    // A checked kernel throws at a value that is not finite. The values themselves are not needed.
    if (exact) checkedKernel(exact)(points, new Float64Array(points.length / 2));
  }
  for (const { place, text } of sourceMisfits(setting)) warn(`${place}: ${text}`);
}

/** A coefficient most often leaves its range on the border of the domain, where there are no quadrature points. */
function checkDiffusionAtVertices(material: Material, { mesh, materials }: Setting, warn: Warn): void {
  const { entries, place } = material.diffusion;
  if (entries.every((entry) => constantValue(entry) !== undefined)) return;
  const [kxx, , kyy] = entries;
  // This holds Kxx and Kyy at each vertex of the mesh, whether or not the material reaches it.
  const diagonals = new Float64Array(2 * vertexCount(mesh));
  compile([kxx, kyy])(mesh.points, diagonals);
  if (areAllPositiveAndFinite(diagonals)) return;

  const smallerEntryAt = (vertex: number): number => Math.min(diagonals[2 * vertex], diagonals[2 * vertex + 1]);
  const noise = NEGATIVE_DIFFUSION_TOLERANCE * largestFiniteMagnitude(diagonals);
  let degenerateVertex: number | undefined;
  for (let facet = 0; facet < mesh.corners.length; facet++) {
    // A corner has the number of the facet that starts at it. The fourth corner of a triangle is negative.
    const vertex = mesh.corners[facet];
    if (vertex < 0 || materials.list[materials.ofCell[cellOfFacet(facet)]] !== material) continue;
    const value = smallerEntryAt(vertex);
    if (value < -noise) throw badValue(place, briefNumber(value), mesh.points, 2 * vertex, 'finite and positive');
    if (!isPositiveAndFinite(value)) degenerateVertex = vertex;
  }
  if (degenerateVertex === undefined) return;
  warn(
    `${place}: the value is ${briefNumber(smallerEntryAt(degenerateVertex))} at the vertex ` +
      `${pointText(...vertexPoint(mesh, degenerateVertex))}. It is used only inside cells, but convergence may be ` +
      'slow, and a Dirichlet value there may have no effect in the limit.',
  );
}

function isPositiveAndFinite(value: number): boolean {
  return value > 0 && value < Infinity;
}

function areAllPositiveAndFinite(values: Float64Array): boolean {
  for (let k = 0; k < values.length; k++) if (!isPositiveAndFinite(values[k])) return false;
  return true;
}

function largestFiniteMagnitude(values: Float64Array): number {
  return largestMagnitude(values.filter(Number.isFinite));
}
