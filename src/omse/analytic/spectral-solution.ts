import { dot, times } from '../../base/arrays.js';
import { memoize } from '../../base/cache.js';
import { blocksOf } from '../../core/mesh/mesh.js';
import { CORNERS } from '../../core/mesh/reference-cell.js';
import type { LocalSolution, Solution } from '../../solution/solution.js';
import type { Ansatz } from '../ansatz.js';
import type { SpectralBasis } from '../line-basis.js';
import { resolutionOfProducts } from './spectral-cells.js';

/** n + 1 functions of one variable at one point, and their derivatives by the reference coordinate. */
interface LineTable {
  readonly values: Float64Array;
  readonly derivatives: Float64Array;
}

/**
 * Presents the result of analytic OMSE, the method with optimal basis functions, as a `Solution`, which norms, probes
 * and pictures can sample. In each cell u = Σⱼ φⱼ(y)·Σᵢ T[j, i]·φᵢ(x), where φ is the polynomial line basis and T holds
 * the coefficients that the ansatz has in that cell. Points mostly come in grids, so the inner sums are computed once
 * for all points with the same ξ (sum factorisation).
 */
export function spectralSolution(ansatz: Ansatz, line: SpectralBasis): Solution {
  const size = line.n + 1;
  const tensor = new Float64Array(size * size);
  const tensorRows = times(size, (j) => tensor.subarray(j * size, (j + 1) * size));
  const basisAt = memoize((reference: number): LineTable => {
    // The reference square is [−1, 1]², and the line basis lives on [0, 1].
    const s = (reference + 1) / 2;
    return { values: line.values(s), derivatives: line.derivatives(s).map((derivative) => derivative / 2) };
  });

  const element: LocalSolution = {
    ...resolutionOfProducts(line),
    nodes: CORNERS.quad,
    atPoints(points) {
      const count = points.length / 2;
      const distinctXi = [...new Set(times(count, (q) => points[2 * q]))];
      const basisInX = distinctXi.map(basisAt);
      const innerSums = distinctXi.map((): LineTable => ({
        values: new Float64Array(size),
        derivatives: new Float64Array(size),
      }));
      const innerSumsOfPoint = times(count, (q) => innerSums[distinctXi.indexOf(points[2 * q])]);
      const basisInY = times(count, (q) => basisAt(points[2 * q + 1]));

      return (cell, out) => {
        ansatz.writeCellTensor(cell, tensor);
        for (let k = 0; k < distinctXi.length; k++) {
          const { values, derivatives } = innerSums[k];
          for (let j = 0; j < size; j++) {
            values[j] = dot(tensorRows[j], basisInX[k].values);
            derivatives[j] = dot(tensorRows[j], basisInX[k].derivatives);
          }
        }
        // Each point gets u, ∂u/∂ξ and ∂u/∂η.
        for (let q = 0; q < count; q++) {
          const { values, derivatives } = innerSumsOfPoint[q];
          out[3 * q] = dot(values, basisInY[q].values);
          out[3 * q + 1] = dot(derivatives, basisInY[q].values);
          out[3 * q + 2] = dot(values, basisInY[q].derivatives);
        }
      };
    },
  };
  const { mesh } = ansatz.grid;
  return { mesh, blocks: blocksOf(mesh).map((block) => ({ ...block, element })) };
}
