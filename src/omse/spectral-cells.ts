import { Matrix } from 'ml-matrix';
import { CellData } from '../backends/integration/cell-data.js';
import { Datum } from '../backends/integration/datum.js';
import type { QuadratureLog } from '../backends/integration/projection.js';
import { dot, times } from '../base/arrays.js';
import { cached } from '../base/cache.js';
import { MappedRule } from '../core/mapped-rule.js';
import { blocksOf, cellCount } from '../core/mesh/mesh.js';
import { CORNERS } from '../core/mesh/reference-cell.js';
import { cellRule, lineRule, type Resolution } from '../core/quadrature.js';
import type { Material } from '../poisson/problem/problem.js';
import type { Setting } from '../poisson/problem/setting.js';
import type { LocalSolution, Solution } from '../solution/solution.js';
import type { Ansatz } from './ansatz.js';
import { widthOf, type Grid } from './grid.js';
import type { SpectralLine } from './line.js';

// A function on a cell is a matrix here: entry (j, i) is the coefficient of φᵢ(x)·φⱼ(y).

export interface Constants {
  readonly diffusion: readonly [kx: number, ky: number];
  readonly reaction: number;
}

/** ∫f·φᵢ·φⱼ for each cell. */
export function cellLoads(
  grid: Grid,
  line: SpectralLine,
  { mesh, materials, samples }: Setting,
  log: QuadratureLog,
): Matrix[] {
  const ruleOf = cached((order: number) => new MappedRule(mesh, 'quad', cellRule(resolutionIn(line).pieces, order)));
  const sourceOf = cached((material: Material) => {
    const data = [new Datum(material.source, samples.get(material))];
    return new CellData({ mesh, resolution: resolutionIn(line), data, factors: 1, ruleOf, log });
  });
  const weightedValues = cached((order: number) => {
    const { points, weights } = lineRule(order);
    return new Matrix(Array.from(points, line.values)).mulColumnVector([...weights]);
  });
  return times(cellCount(mesh), (cell) => {
    const source = sourceOf(materials.list[materials.ofCell[cell]]);
    source.reinit(cell);
    const order = Math.sqrt(source.values[0].length);
    return weightedValues(order)
      .transpose()
      .mmul(Matrix.from1DArray(order, order, source.values[0]))
      .mmul(weightedValues(order))
      .mul(widthOf(grid, cell, 0) * widthOf(grid, cell, 1));
  });
}

const resolutionIn = ({ n }: SpectralLine): Resolution => ({ cell: 'quad', pieces: [CORNERS.quad], degree: n });

/** a(u, φᵢ·φⱼ) over one cell. */
export function applyForm(
  grid: Grid,
  { mass, stiffness }: SpectralLine,
  constants: Constants,
  cell: number,
  u: Matrix,
): Matrix {
  const width = widthOf(grid, cell, 0);
  const height = widthOf(grid, cell, 1);
  const [kx, ky] = constants.diffusion;
  const alongX = Matrix.mul(stiffness, (kx * height) / width).add(
    Matrix.mul(mass, constants.reaction * width * height),
  );
  return mass
    .mmul(u)
    .mmul(alongX)
    .add(
      stiffness
        .mmul(u)
        .mmul(mass)
        .mul((ky * width) / height),
    );
}

export function spectralSolution(ansatz: Ansatz, line: SpectralLine): Solution {
  const size = line.n + 1;
  const tensor = new Float64Array(size * size);
  const rows = times(size, (j) => tensor.subarray(j * size, (j + 1) * size));
  const tables = new Map<number, [values: Float64Array, slopes: Float64Array]>();
  const tableAt = (xi: number): [Float64Array, Float64Array] => {
    const table = tables.get(xi) ?? [line.values((xi + 1) / 2), line.slopes((xi + 1) / 2).map((slope) => slope / 2)];
    tables.set(xi, table);
    return table;
  };
  const element: LocalSolution = {
    ...resolutionIn(line),
    nodes: CORNERS.quad,
    atPoints(points) {
      // Points come in grids, so the sums over x are shared by all points with one ξ.
      const distinct = [...new Set(points.filter((_, k) => k % 2 === 0))];
      const columns = distinct.map((xi) => ({
        table: tableAt(xi),
        values: new Float64Array(size),
        slopes: new Float64Array(size),
      }));
      const plan = times(points.length / 2, (q) => ({
        column: columns[distinct.indexOf(points[2 * q])],
        inY: tableAt(points[2 * q + 1]),
      }));
      return (cell, out) => {
        ansatz.tensorOf(cell, tensor);
        for (const { table, values, slopes } of columns) {
          for (let j = 0; j < size; j++) {
            values[j] = dot(rows[j], table[0]);
            slopes[j] = dot(rows[j], table[1]);
          }
        }
        for (let q = 0; q < plan.length; q++) {
          const { column, inY } = plan[q];
          out[3 * q] = dot(column.values, inY[0]);
          out[3 * q + 1] = dot(column.slopes, inY[0]);
          out[3 * q + 2] = dot(column.values, inY[1]);
        }
      };
    },
  };
  const { mesh } = ansatz.grid;
  return { mesh, blocks: blocksOf(mesh).map((block) => ({ ...block, element })) };
}
