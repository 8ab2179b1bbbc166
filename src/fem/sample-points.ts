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
  const samples = list.map((): number[] => []);
  const cells = cellCount(mesh);
  // One cell of each material in each stretch, so that a small region is sampled too.
  const stride = Math.ceil(cells / CELLS_PER_MATERIAL) | 1;
  for (let start = 0; start < cells; start += stride) {
    const stretch = ofCell.subarray(start, start + stride);
    for (const material of list.length > 1 ? new Set(stretch) : [0]) {
      const cell = start + stretch.lastIndexOf(material);
      const map = maps(kindOf(mesh, cell));
      map.moveTo(cell);
      samples[material].push(...map.points);
    }
  }
  return list
    .map((material, i) => ({ material, points: Float64Array.from(samples[i]) }))
    .filter(({ points }) => points.length > 0);
}
