// Constant coefficients for a triangle that make a(u, u) − ν·m(u, u) no larger than the true ones do, whatever u is.
// They are pulled back to the reference triangle, as ../certificate/pulled-back-cell.ts explains, so that a curved cell
// needs no other treatment than a straight one.
//
// Interval arithmetic bounds the formulas. The Jacobian of a curved cell is sampled, and is taken to leave the range of
// its samples by no more than a share of that range. With an axis, the weight 2πx is that of the cell's centre, so the
// result is then only an approximation.

import { times } from '../../base/arrays.js';
import { memoizePerObject } from '../../base/cache.js';
import { edgesOf } from '../../core/mesh/edges.js';
import { CellMap, determinantAt } from '../../core/mesh/mapping.js';
import { facetOf, isCurved } from '../../core/mesh/mesh.js';
import type { Point } from '../../core/mesh/point.js';
import { sideTangent } from '../../core/mesh/reference-cell.js';
import type { Formula } from '../../formula/formula.js';
import { Enclosure } from '../../formula/ranges/enclosure.js';
import { CellHulls } from '../../meshing/queries/hulls.js';
import { conditionsByEdge } from '../../poisson/problem/boundary.js';
import { materialFormulas } from '../../poisson/problem/coefficients.js';
import type { Material } from '../../poisson/problem/problem.js';
import type { Setting } from '../../poisson/problem/setting.js';
import { materialRangesOn, rangesOver, REACTION, SOURCE, type MaterialRanges } from '../certificate/data-ranges.js';
import { radialWeight } from '../certificate/sample-data.js';

/** A symmetric 2 × 2 matrix. */
export type Tensor = readonly [xx: number, xy: number, yy: number];

export interface ComparisonCell {
  /** A tensor below the pulled-back K. It is 0 where no positive one is found. */
  readonly diffusion: Tensor;
  /** A number above the pulled-back ν·ρ − c. */
  readonly netDensity: number;
  /** For each side, a number below the pulled-back α. An inner edge has its α in its first cell alone. */
  readonly alphas: readonly number[];
}

/** Between its samples, a Jacobian is taken to vary by no more than this many times what they show. */
const VARIATION_FACTOR = 1.5;
/** A curved cell is sampled at the nodes of the cubic triangle, the centre first. */
// prettier-ignore
const SAMPLE_POINTS = Float64Array.of(1, 1, 0, 0, 1, 0, 2, 0, 3, 0, 2, 1, 1, 2, 0, 3, 0, 2, 0, 1).map((k) => k / 3);

/** xᵀ·K·y */
export const bilinearValue = ([xx, xy, yy]: Tensor, x: Point, y: Point): number =>
  xx * x[0] * y[0] + xy * (x[0] * y[1] + x[1] * y[0]) + yy * x[1] * y[1];

export const determinantOf = ([xx, xy, yy]: Tensor): number => xx * yy - xy * xy;

/** Makes the function that gives the coefficients of each cell of a mesh of triangles, for a threshold ν. */
export function comparisonCells(setting: Setting, threshold: number): (cell: number) => ComparisonCell {
  const { mesh, materials, boundary } = setting;
  const hulls = new CellHulls(mesh);
  const curvedMap = new CellMap(mesh, 'triangle', SAMPLE_POINTS);
  const straightMap = new CellMap(mesh, 'triangle', SAMPLE_POINTS.subarray(0, 2));
  const conditionOfEdge = conditionsByEdge(boundary);
  const { ofFacet, firstFacet } = edgesOf(mesh);
  const enclosureOf = memoizePerObject(({ expression }: Formula) => new Enclosure([expression]));
  const constantRangesOf = memoizePerObject((material: Material) =>
    materialFormulas(material).every(({ kind }) => kind === 'number')
      ? materialRangesOn(material, hulls, 0)
      : undefined,
  );

  return (cell) => {
    const material = materials.list[materials.ofCell[cell]];
    const enclosed = constantRangesOf(material) ?? materialRangesOn(material, hulls, cell);
    const map = isCurved(mesh, cell) ? curvedMap : straightMap;
    map.reinit(cell);
    const weight = radialWeight(mesh, map.points[0]);

    const excess = threshold * enclosed.ranges[SOURCE].max - Math.max(0, enclosed.ranges[REACTION].min);
    const [minArea, maxArea] = rangeBetweenSamples(map, (q) => determinantAt(map.jacobians, q));
    const alphas = times(3, (side) => {
      const facet = facetOf(cell, side);
      const alpha = firstFacet[ofFacet[facet]] === facet ? conditionOfEdge.get(ofFacet[facet])?.alpha : undefined;
      if (!alpha) return 0;
      const [range] = rangesOver(enclosureOf(alpha), hulls.ofParts(cell, side), () => true);
      const [dXi, dEta] = sideTangent('triangle', side);
      const [minSpeed] = rangeBetweenSamples(map, (q) => {
        const [a, b, c, d] = map.jacobians.subarray(4 * q);
        return Math.hypot(a * dXi + b * dEta, c * dXi + d * dEta);
      });
      return weight * Math.max(0, range.min) * minSpeed;
    });
    return {
      diffusion: belowPulledBack(tensorBelow(enclosed), map, weight),
      netDensity: weight * excess * (excess > 0 ? maxArea : minArea),
      alphas,
    };
  };
}

/** The range of a quantity that is not negative, from its values at the points of a map. */
function rangeBetweenSamples(map: CellMap, valueAt: (q: number) => number): [min: number, max: number] {
  const values = times(map.count, valueAt);
  const min = Math.min(...values);
  const max = Math.max(...values);
  const margin = ((VARIATION_FACTOR - 1) * (max - min)) / 2;
  return [Math.max(0, min - margin), max + margin];
}

/** A constant tensor below K on a cell, in x and y. What is taken off is diagonally dominant. */
function tensorBelow({ ranges: [xx, xy, yy], minDiffusion }: MaterialRanges): Tensor {
  const radius = (xy.max - xy.min) / 2;
  const tensor: Tensor = [xx.min - radius, xy.min + radius, yy.min - radius];
  if (tensor[0] > 0 && determinantOf(tensor) > 0) return tensor;
  return minDiffusion > 0 ? [minDiffusion, 0, minDiffusion] : [0, 0, 0];
}

/** The pulled-back tensor of the cell's centre, times the largest factor that keeps it below those of all points. */
function belowPulledBack(K: Tensor, map: CellMap, weight: number): Tensor {
  const pulledBack = times(map.count, (q): Tensor => {
    const [a, b, c, d] = map.jacobians.subarray(4 * q);
    // These are the rows of det J·J⁻¹.
    const rows: Point[] = [
      [d, -b],
      [-c, a],
    ];
    const entry = (i: number, j: number): number => bilinearValue(K, rows[i], rows[j]) / (a * d - b * c);
    return [entry(0, 0), entry(0, 1), entry(1, 1)];
  });
  // Pulling back keeps the determinant. So the quotient of two of these has the eigenvalues s and 1/s, with s ≤ 1.
  const [centre] = pulledBack;
  let minRatio = 1;
  for (const [xx, xy, yy] of pulledBack.slice(1)) {
    const halfTrace = Math.max(1, (xx * centre[2] + yy * centre[0] - 2 * xy * centre[1]) / (2 * determinantOf(K)));
    minRatio = Math.min(minRatio, 1 / (halfTrace + Math.sqrt(halfTrace ** 2 - 1)));
  }
  const factor = weight * minRatio ** VARIATION_FACTOR;
  return factor > 0 ? [factor * centre[0], factor * centre[1], factor * centre[2]] : [0, 0, 0];
}
