import { largestMagnitude, times } from '../base/arrays.js';
import { brief } from '../base/text.js';
import { quadratureNeed, tabulate } from '../basis/element.js';
import { layoutOf } from '../basis/layout.js';
import { compile } from '../expression/compile.js';
import { ZERO } from '../expression/tree.js';
import { packedIndex } from '../linalg/packed.js';
import { edgesOf } from '../mesh/edges.js';
import type { Mesh } from '../mesh/mesh.js';
import type { Boundary } from './boundary.js';
import type { CellSystem } from './cell-system.js';
import { badValue, checkedKernel } from './coefficients.js';
import type { Materials } from './groups.js';
import { fluxOf, type Condition, type Formula } from './problem.js';
import { sideRules, type SideRule } from './side-rule.js';

/** A problem laid on a mesh. */
export interface Setting {
  readonly place: string;
  readonly mesh: Mesh;
  readonly materials: Materials;
  readonly boundary: Boundary;
  readonly exact?: Formula;
}

/** alpha and the value of a Neumann or Robin condition at the points of a rule that has been moved to a cell. */
export function naturalData(
  condition: Condition,
  { materials, exact }: Setting,
): (rule: SideRule, cell: number) => { alphas: Float64Array; values: Float64Array } {
  const { value, alpha = { expression: ZERO, place: condition.place } } = condition;
  const evaluateAlpha = checkedKernel(alpha, { nonNegative: true });
  const evaluateValue = value === 'exact' ? undefined : checkedKernel(value);
  const u = exact?.expression ?? ZERO;
  const exactKernels = evaluateValue
    ? []
    : materials.list.map(({ diffusion }) => compile([u, ...fluxOf(diffusion, u)]));
  return ({ map: { points, count }, normals }, cell) => {
    const [alphas, values] = [new Float64Array(count), new Float64Array(count)];
    evaluateAlpha(points, alphas);
    evaluateValue?.(points, values);
    if (evaluateValue) return { alphas, values };
    const known = new Float64Array(3 * count);
    exactKernels[materials.ofCell[cell]](points, known);
    for (let q = 0; q < count; q++) {
      values[q] = alphas[q] * known[3 * q] + known[3 * q + 1] * normals[2 * q] + known[3 * q + 2] * normals[2 * q + 1];
      if (Number.isFinite(values[q])) continue;
      throw badValue(`${condition.place} (the flux of the exact solution)`, brief(values[q]), points, 2 * q, 'finite');
    }
    return { alphas, values };
  };
}

/** Adds ∫value·Nᵢ to the load and ∫alpha·Nᵢ·Nⱼ to the cells' matrices. Gives ∫|value| on each cell's sides. */
export function addNaturalConditions(
  { space, matrices, load, anchored }: CellSystem,
  setting: Setting,
): Map<number, number> {
  const { mesh, rimDofs, rimStride } = space;
  const sides = sideRules(
    mesh,
    (kind) => quadratureNeed(space.element(kind)).degree,
    ({ kind, reference, along }) => {
      const element = space.element(kind);
      const table = tabulate(element, reference);
      const traces = times(layoutOf(element).rim.length, (i) => ({
        i,
        trace: along.map((_, q) => table[3 * (q * element.size + i)]),
      }));
      return { size: element.size, traces: traces.filter(({ trace }) => largestMagnitude(trace) > 1e-13) };
    },
  );
  const traffic = new Map<number, number>();
  for (const { condition, edges } of setting.boundary.parts) {
    if (condition.kind !== 'natural') continue;
    const dataOn = naturalData(condition, setting);
    for (const side of edges.map((edge) => edgesOf(mesh).firstSide[edge])) {
      const cell = side >> 2;
      const { rule, size, traces } = sides(side);
      const { alphas, values } = dataOn(rule, cell);
      const integral = (integrand: (q: number) => number): number =>
        rule.weights.reduce((sum, weight, q) => sum + weight * integrand(q), 0);
      traffic.set(cell, (traffic.get(cell) ?? 0) + integral((q) => Math.abs(values[q])));
      for (const { i, trace } of traces) load[rimDofs[cell * rimStride + i]] += integral((q) => values[q] * trace[q]);
      if (largestMagnitude(alphas) === 0) continue;
      const matrix = matrices.detach(cell, size);
      anchored[cell] = 1;
      for (const { i, trace } of traces) {
        for (const other of traces) {
          if (other.i <= i) matrix[packedIndex(i, other.i)] += integral((q) => alphas[q] * trace[q] * other.trace[q]);
        }
      }
    }
  }
  return traffic;
}
