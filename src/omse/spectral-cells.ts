import { Matrix } from 'ml-matrix';
import { dot, times } from '../base/arrays.js';
import { lineRule } from '../basis/quadrature.js';
import { checkedKernel } from '../fem/coefficients.js';
import type { Materials } from '../fem/groups.js';
import type { Solution } from '../fem/solution.js';
import { CORNERS } from '../mesh/cell.js';
import { cellCount } from '../mesh/mesh.js';
import type { Ansatz } from './ansatz.js';
import { nodeAt, widthOf, type Grid } from './grid.js';
import type { SpectralLine } from './line.js';

// A function on a cell is a matrix here: entry (j, i) is the coefficient of φᵢ(x)·φⱼ(y).

export interface Constants {
  readonly diffusion: readonly [kx: number, ky: number];
  readonly reaction: number;
}

/** ∫f·φᵢ·φⱼ for each cell. */
export function cellLoads(grid: Grid, line: SpectralLine, { list, ofCell }: Materials): Matrix[] {
  const cells = cellCount(grid.mesh);
  const { points, weights } = lineRule(line.n + (cells <= 64 ? 28 : 4));
  const count = points.length;
  const weighted = new Matrix(Array.from(points, line.values)).mulColumnVector([...weights]);
  const transposed = weighted.transpose();
  const sources = list.map(({ source }) => checkedKernel(source));
  const [places, values] = [new Float64Array(2 * count * count), new Float64Array(count * count)];
  return times(cells, (cell) => {
    const [x, y] = grid.mesh.points.subarray(2 * nodeAt(grid, cell, 0));
    const [width, height] = [widthOf(grid, cell, 0), widthOf(grid, cell, 1)];
    for (let q = 0; q < values.length; q++) {
      places[2 * q] = x + width * points[q % count];
      places[2 * q + 1] = y + height * points[Math.floor(q / count)];
    }
    sources[ofCell[cell]](places, values);
    return transposed
      .mmul(Matrix.from1DArray(count, count, values))
      .mmul(weighted)
      .mul(width * height);
  });
}

/** a(u, φᵢ·φⱼ) over one cell. */
export function applyForm(
  grid: Grid,
  { mass, stiffness }: SpectralLine,
  constants: Constants,
  cell: number,
  u: Matrix,
): Matrix {
  const [width, height] = [widthOf(grid, cell, 0), widthOf(grid, cell, 1)];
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
  return {
    mesh: ansatz.grid.mesh,
    resolution: () => ({ degree: line.n, nodes: CORNERS.quad }),
    atPoints(_, points) {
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
}
