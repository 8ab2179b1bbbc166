import { times } from '../../base/arrays.js';
import { CellMap, determinantAt } from '../../core/mesh/mapping.js';
import { cellCount, kindOf, type Mesh } from '../../core/mesh/mesh.js';
import { packPoints, type Point } from '../../core/mesh/point.js';
import { perKind, REFERENCE_AREA } from '../../core/mesh/reference-cell.js';
import { compile } from '../../formula/compile.js';
import type { Expression } from '../../formula/tree.js';
import type { Materials } from './materials.js';
import type { Material } from './problem.js';

/** Enough to meet every broad feature of a formula, at a cost that no solve notices. */
const CELLS_PER_MATERIAL = 400;

// Off every line of symmetry, on which a function may vanish by chance.
// prettier-ignore
const INSIDE: Record<string, Point[]> = {
  triangle: [[0.137, 0.211], [0.613, 0.179], [0.229, 0.571]],
  quad: [[-0.613, -0.379], [0.557, -0.171], [0.093, 0.647]],
};

/** Points spread through the cells of a material, each with the area of its cell. */
export interface Samples {
  readonly points: Float64Array;
  readonly areas: Float64Array;
}

/** For each material in use. They serve to set scales and to catch mistakes early; no figure comes from them. */
export function samplePoints(mesh: Mesh, { list, ofCell }: Materials): Map<Material, Samples> {
  const maps = perKind((kind) => new CellMap(mesh, kind, packPoints(INSIDE[kind])));
  const samples = list.map(() => ({ points: [] as number[], areas: [] as number[] }));
  const cells = cellCount(mesh);
  // One cell of each material among each `stride`, so that a small region is sampled too.
  const stride = Math.ceil(cells / CELLS_PER_MATERIAL) | 1;
  for (let start = 0; start < cells; start += stride) {
    const among = ofCell.subarray(start, start + stride);
    for (const material of list.length > 1 ? new Set(among) : [0]) {
      const cell = start + among.lastIndexOf(material);
      const kind = kindOf(mesh, cell);
      maps(kind).reinit(cell);
      const { points, jacobians, count } = maps(kind);
      samples[material].points.push(...points);
      samples[material].areas.push(...times(count, (q) => REFERENCE_AREA[kind] * determinantAt(jacobians, q)));
    }
  }
  return new Map(
    samples.flatMap(({ points, areas }, k) =>
      areas.length > 0 ? [[list[k], { points: Float64Array.from(points), areas: Float64Array.from(areas) }]] : [],
    ),
  );
}

/** About the mean of |formula| over the material, leaving out values that are not finite. */
export function typicalSize(formula: Expression, { points, areas }: Samples): number {
  const values = new Float64Array(areas.length);
  compile([formula])(points, values);
  let sum = 0;
  let area = 0;
  for (let q = 0; q < areas.length; q++) {
    if (Number.isFinite(values[q])) sum += areas[q] * Math.abs(values[q]);
    area += areas[q];
  }
  return sum / area;
}
