import { largestMagnitude } from '../base/arrays.js';
import type { Warn } from '../base/errors.js';
import { brief, pointText } from '../base/text.js';
import { vertexCount, type Mesh } from '../core/mesh/mesh.js';
import { compile } from '../formula/compile.js';
import { badValue, checkedKernel } from '../formula/formula.js';
import { constantValue } from '../formula/tree.js';
import type { Materials } from '../poisson/problem/materials.js';
import type { Material } from '../poisson/problem/problem.js';
import type { Setting } from '../poisson/problem/setting.js';
import { sourceMisfits } from './exact/misfits.js';

/** Round-off makes sin(πx) negative by up to this share where it should be 0. */
const ROUNDED_ZERO = 1e-12;

/** Looks over the data before any work is done. Assembly checks the coefficients at every quadrature point. */
export function checkData(setting: Setting, warn: Warn): void {
  const { problem, mesh, materials, samples } = setting;
  for (const [material, { points }] of samples) {
    checkDiffusionAtVertices(material, mesh, materials, warn);
    if (problem.exact) checkedKernel(problem.exact)(points, new Float64Array(points.length / 2));
  }
  for (const { place, text } of sourceMisfits(setting)) warn(`${place}: ${text}`);
}

/** Quadrature points keep away from the outline of a cell, which is where a coefficient first leaves its range. */
function checkDiffusionAtVertices(material: Material, mesh: Mesh, { list, ofCell }: Materials, warn: Warn): void {
  const { entries, place } = material.diffusion;
  if (entries.every((entry) => constantValue(entry) !== undefined)) return;
  const values = new Float64Array(2 * vertexCount(mesh));
  compile([entries[0], entries[2]])(mesh.points, values);
  if (arePositive(values)) return;
  let degenerate = -1;
  let scale: number | undefined;
  for (let k = 0; k < mesh.corners.length; k++) {
    const index = 2 * mesh.corners[k];
    if (index < 0 || list[ofCell[k >> 2]] !== material) continue;
    const least = Math.min(values[index], values[index + 1]);
    if (least > 0 && least < Infinity) continue;
    if (least < -ROUNDED_ZERO * (scale ??= largestMagnitude(values.filter(Number.isFinite)))) {
      throw badValue(place, brief(least), mesh.points, index, 'finite and positive');
    }
    degenerate = index;
  }
  if (degenerate < 0) return;
  warn(
    `${place}: the value is ${brief(Math.min(values[degenerate], values[degenerate + 1]))} at the vertex ` +
      `${pointText(mesh.points[degenerate], mesh.points[degenerate + 1])}. It is used only inside cells, but ` +
      'convergence may be slow, and a Dirichlet value there may have no effect in the limit.',
  );
}

function arePositive(values: Float64Array): boolean {
  for (let k = 0; k < values.length; k++) if (!(values[k] > 0 && values[k] < Infinity)) return false;
  return true;
}
