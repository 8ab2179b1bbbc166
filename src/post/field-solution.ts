import { sumOf, times } from '../base/arrays.js';
import { perObject } from '../base/cache.js';
import { DERIVATIVES } from '../element/dofs.js';
import type { Element } from '../element/element.js';
import { tabulate } from '../element/functions.js';
import { lobattoLattice } from '../quadrature/rules.js';
import { changeOfBasis } from '../space/change-of-basis.js';
import { gatherDifferences, type Field } from '../space/field.js';
import { mapElements, type Solution } from './solution.js';

export function solutionOf(field: Field): Solution {
  const { mesh, blocks } = field.space;
  return mapElements(mesh, blocks, (element) => {
    const { cell: kind, pieces, degree, nodes, size, unity } = element;
    const [local, change] = [new Float64Array(size + 1), changeOfBasis(mesh, element)];
    const gather = (cell: number): void => {
      gatherDifferences(field, unity, cell, size, local);
      change?.reinit(cell);
      change?.applyToCoefficients(local);
    };
    return {
      ...{ cell: kind, pieces, degree, nodes },
      atPoints(points) {
        const table = tabulate(element, points);
        return (cell, out) => {
          gather(cell);
          combine(table, local, field, out);
        };
      },
      slopeBounds() {
        const table = slopeTable(element);
        return (cell, out) => {
          gather(cell);
          boundSlope(table, local, out);
        };
      },
    };
  });
}

/** `local` ends with the constant that its other entries leave out. */
function combine(table: Float64Array, local: Float64Array, { level }: Field, out: Float64Array): void {
  const size = local.length - 1;
  for (let k = 0, o = 0; k < table.length; o += 3) {
    let value = 0;
    let alongXi = 0;
    let alongEta = 0;
    for (let i = 0; i < size; i++, k += 3) {
      value += local[i] * table[k];
      alongXi += local[i] * table[k + 1];
      alongEta += local[i] * table[k + 2];
    }
    out[o] = level + (local[size] + value);
    out[o + 1] = alongXi;
    out[o + 2] = alongEta;
  }
}

/** The steepest slope of a function is taken from a lattice this fine, and raised by this much for what lies between. */
const [SLOPE_DIVISIONS, SLOPE_MARGIN] = [16, 1.2];
/** Linear functions are taken off only if the element holds them but for round-off. */
const EXACT_SLOPE = 1e-9;

/**
 * Five numbers for each function: its mean gradient, its coefficients in the linear functions ξ − ξ₀ and η − η₀, and a
 * bound on its slope. The first four are 0 in an element that does not hold those.
 */
const slopeTable = perObject((element: Element): Float64Array => {
  const { size, dofs, nodes, pieces, degree } = element;
  const points = pieces.flatMap((piece) =>
    lobattoLattice(piece, Math.min(SLOPE_DIVISIONS, 2 * degree), pieces.length > 1),
  );
  const table = tabulate(element, points);
  const slopes = times(size, (i) =>
    points.map((_, q) => table.subarray(3 * (q * size + i) + 1, 3 * (q * size + i) + 3)),
  );
  const linear = dofs.map(({ derivative, point }) =>
    [0, 1].map((axis) =>
      derivative === 'value' && point ? point[axis] - nodes[0][axis] : Number(derivative === DERIVATIVES[1 + axis]),
    ),
  );
  const holdsLinear = points.every((_, q) =>
    [0, 1, 2, 3].every(
      (k) =>
        Math.abs(sumOf(dofs.keys(), (i) => linear[i][k >> 1] * slopes[i][q][k & 1]) - Number(k % 3 === 0)) <
        EXACT_SLOPE,
    ),
  );
  return Float64Array.from(
    slopes.flatMap((own, i) => {
      const mean = [0, 1].map((axis) => sumOf(own, (slope) => slope[axis]) / own.length);
      const steepest = own.reduce((most, slope) => Math.max(most, Math.hypot(slope[0], slope[1])), 0);
      return [...(holdsLinear ? [...mean, ...linear[i]] : [0, 0, 0, 0]), SLOPE_MARGIN * steepest];
    }),
  );
});

/** u is a linear function plus Σ rᵢ·Nᵢ, whose slope is at most Σ|rᵢ|·max|∇Nᵢ|. */
function boundSlope(table: Float64Array, local: Float64Array, out: Float64Array): void {
  let alongXi = 0;
  let alongEta = 0;
  let radius = 0;
  for (let i = 0, k = 0; k < table.length; i++, k += 5) {
    alongXi += local[i] * table[k];
    alongEta += local[i] * table[k + 1];
  }
  for (let i = 0, k = 0; k < table.length; i++, k += 5)
    radius += Math.abs(local[i] - alongXi * table[k + 2] - alongEta * table[k + 3]) * table[k + 4];
  out[0] = alongXi;
  out[1] = alongEta;
  out[2] = radius;
}
