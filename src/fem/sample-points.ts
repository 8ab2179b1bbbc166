import { packPoints, perKind, type Point } from '../mesh/cell.js';
import { CellMap } from '../mesh/mapping.js';
import { cellCount, kindOf, type Mesh } from '../mesh/mesh.js';
import type { Materials } from './groups.js';
import type { Material } from './problem.js';

const CELLS_PER_MATERIAL = 400;

// Off every line of symmetry, on which a function may vanish by chance.
// prettier-ignore
const INSIDE: Record<string, Point[]> = {
  triangle: [[0.137, 0.211], [0.613, 0.179], [0.229, 0.571]],
  quad: [[-0.613, -0.379], [0.557, -0.171], [0.093, 0.647]],
};

/** For each material in use, points spread through its cells, for checks that need not visit them all. */
export function samplePoints(mesh: Mesh, { list, ofCell }: Materials): { material: Material; points: Float64Array }[] {
  const maps = perKind((kind) => new CellMap(mesh, kind, packPoints(INSIDE[kind])));
  const counts = new Int32Array(list.length);
  for (let cell = 0; cell < ofCell.length; cell++) counts[ofCell[cell]]++;
  const strides = counts.map((count) => Math.ceil(count / CELLS_PER_MATERIAL) | 1);
  const samples = list.map((): number[] => []);
  for (let cell = 0, cells = cellCount(mesh); cell < cells; cell++) {
    if (--counts[ofCell[cell]] % strides[ofCell[cell]] !== 0) continue;
    const map = maps(kindOf(mesh, cell));
    map.moveTo(cell);
    samples[ofCell[cell]].push(...map.points);
  }
  return list
    .map((material, i) => ({ material, points: Float64Array.from(samples[i]) }))
    .filter(({ points }) => points.length > 0);
}
