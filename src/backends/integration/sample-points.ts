// A few points in each subdomain, at which formulas are tried to find their scale and to catch mistakes early. No
// reported result comes from them.

import { groupBy } from '../../base/arrays.js';
import { memoize, memoizePerObject } from '../../base/cache.js';
import { CellMap, determinantAt } from '../../core/mesh/mapping.js';
import { cellCount, kindOf, type Mesh } from '../../core/mesh/mesh.js';
import { packPoints, type Point } from '../../core/mesh/point.js';
import { perKind, REFERENCE_AREA, type CellKind } from '../../core/mesh/reference-cell.js';
import { compile } from '../../formula/compile.js';
import type { Expression } from '../../formula/tree.js';

/** These many cells meet every broad feature of a formula, at a cost that no solve notices. */
const SAMPLED_CELLS = 400;

/** The points in a cell. They lie off every line of symmetry, on which a function may vanish by chance. */
// prettier-ignore
const REFERENCE_POINTS: Record<CellKind, Point[]> = {
  triangle: [[0.137, 0.211], [0.613, 0.179], [0.229, 0.571]],
  quad: [[-0.613, -0.379], [0.557, -0.171], [0.093, 0.647]],
};

/** Points spread through a subdomain. */
export interface Samples {
  /** x and y of each point. */
  readonly points: Float64Array;
  /** About the area of each point's cell, which is its weight in a mean. */
  readonly areas: Float64Array;
}

const samplesOf = memoizePerObject((mesh: Mesh) => memoize((markers?: Uint16Array) => chooseSamples(mesh, markers)));

/**
 * The samples of each subdomain that has cells, by its marker, in ascending order. `markers` gives the number of each
 * cell's subdomain; without it, all cells have 0.
 */
export function samplePoints(mesh: Mesh, markers?: Uint16Array): ReadonlyMap<number, Samples> {
  return samplesOf(mesh)(markers);
}

function chooseSamples(mesh: Mesh, markers?: Uint16Array): Map<number, Samples> {
  const mapOf = perKind((kind) => new CellMap(mesh, kind, packPoints(REFERENCE_POINTS[kind])));
  const chosen: { cell: number; marker: number }[] = [];
  // Each run of cells gives one cell of every subdomain in it, so that a small subdomain is sampled too. The length of
  // a run is odd, so that on a grid the chosen cells seldom line up.
  const runLength = Math.ceil(cellCount(mesh) / SAMPLED_CELLS) | 1;
  for (let first = 0; first < cellCount(mesh); first += runLength) {
    const run = markers?.subarray(first, first + runLength);
    if (run) for (const marker of new Set(run)) chosen.push({ cell: first + run.lastIndexOf(marker), marker });
    else chosen.push({ cell: Math.min(first + runLength, cellCount(mesh)) - 1, marker: 0 });
  }

  const samples = new Map<number, Samples>();
  for (const [marker, cells] of [...groupBy(chosen, ({ marker }) => marker)].sort(([a], [b]) => a - b)) {
    const points: number[] = [];
    const areas: number[] = [];
    for (const { cell } of cells) {
      const kind = kindOf(mesh, cell);
      const map = mapOf(kind);
      map.reinit(cell);
      points.push(...map.points);
      for (let q = 0; q < map.count; q++) areas.push(REFERENCE_AREA[kind] * determinantAt(map.jacobians, q));
    }
    samples.set(marker, { points: Float64Array.from(points), areas: Float64Array.from(areas) });
  }
  return samples;
}

/** About the mean of |formula| over a subdomain. Values that are not finite count as 0. */
export function typicalSize(formula: Expression, { points, areas }: Samples): number {
  const values = new Float64Array(areas.length);
  compile([formula])(points, values);
  let integral = 0;
  let area = 0;
  for (let q = 0; q < areas.length; q++) {
    if (Number.isFinite(values[q])) integral += areas[q] * Math.abs(values[q]);
    area += areas[q];
  }
  return integral / area;
}
