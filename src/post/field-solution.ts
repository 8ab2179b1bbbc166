import { sumOf, times } from '../base/arrays.js';
import { perObject } from '../base/cache.js';
import { DERIVATIVES } from '../element/dofs.js';
import { holdsConstants, type Element } from '../element/element.js';
import { tabulate } from '../element/functions.js';
import { centreOf, packPoints } from '../mesh/cell.js';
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
      valueBounds:
        holdsConstants(element) && !unity.includes(0)
          ? () => (first, end, out) => boundValues(field, first, end, overshootOf(element), out)
          : undefined,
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

/** Functions that add up to 1 keep u within the range of their coefficients, but for this share of it: Σ of their negative parts. */
const overshootOf = perObject((element: Element): number => {
  const { size, pieces, degree } = element;
  const table = tabulate(
    element,
    packPoints(pieces.flatMap((piece) => lobattoLattice(piece, Math.min(SLOPE_DIVISIONS, 3 * degree), false))),
  );
  let most = 0;
  for (let first = 0; first < table.length; first += 3 * size) {
    let sum = 0;
    for (let i = 0; i < size; i++) sum += Math.max(0, -table[first + 3 * i]);
    most = Math.max(most, sum);
  }
  return SLOPE_MARGIN * most;
});

function boundValues(
  { space, coefficients, level }: Field,
  first: number,
  end: number,
  overshoot: number,
  out: Float64Array,
): void {
  const { cellDofs, cellStart } = space;
  let lower = Infinity;
  let upper = -Infinity;
  for (let cell = first, k = cellStart[first]; cell < end; cell++) {
    let least = coefficients[cellDofs[k++]];
    let most = least;
    for (const stop = cellStart[cell + 1]; k < stop; k++) {
      const value = coefficients[cellDofs[k]];
      if (value < least) least = value;
      if (value > most) most = value;
    }
    const reach = overshoot * (most - least);
    if (least - reach < lower) lower = least - reach;
    if (most + reach > upper) upper = most + reach;
  }
  out[0] = level + lower;
  out[1] = level + upper;
}

/** The steepest slope of a function is taken from a lattice this fine, and raised by this much for what lies between. */
const [SLOPE_DIVISIONS, SLOPE_MARGIN] = [16, 1.2];
/** Linear functions are taken off only if the element holds them but for round-off. */
const EXACT_SLOPE = 1e-9;

/**
 * Seven numbers for each function: its weights in a linear fit a + b·ξ + c·η about the mean of the nodes, its coefficients
 * in those three functions, and a bound on its slope. The first six are 0 in an element that does not hold those.
 */
const slopeTable = perObject((element: Element): Float64Array => {
  const { size, dofs, unity, pieces, degree } = element;
  const points = pieces.flatMap((piece) =>
    lobattoLattice(piece, Math.min(SLOPE_DIVISIONS, 2 * degree), pieces.length > 1),
  );
  const table = tabulate(element, points);
  const slopes = times(size, (i) =>
    points.map((_, q) => table.subarray(3 * (q * size + i) + 1, 3 * (q * size + i) + 3)),
  );
  const values = dofs.flatMap(({ derivative, point }) => (derivative === 'value' && point ? [point] : []));
  const centre = centreOf(values);
  const linear = dofs.map(({ derivative, point }) =>
    [0, 1].map((axis) =>
      derivative === 'value' && point ? point[axis] - centre[axis] : Number(derivative === DERIVATIVES[1 + axis]),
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
      return [
        ...(holdsLinear && holdsConstants(element)
          ? [unity[i] / values.length, ...mean, unity[i], ...linear[i]]
          : times(6, () => 0)),
        SLOPE_MARGIN * steepest,
      ];
    }),
  );
});

/** u is a linear function plus Σ rᵢ·Nᵢ, whose slope is at most Σ|rᵢ|·max|∇Nᵢ|. */
function boundSlope(table: Float64Array, local: Float64Array, out: Float64Array): void {
  let mean = 0;
  let alongXi = 0;
  let alongEta = 0;
  let radius = 0;
  for (let i = 0, k = 0; k < table.length; i++, k += 7) {
    mean += local[i] * table[k];
    alongXi += local[i] * table[k + 1];
    alongEta += local[i] * table[k + 2];
  }
  for (let i = 0, k = 0; k < table.length; i++, k += 7) {
    radius +=
      Math.abs(local[i] - mean * table[k + 3] - alongXi * table[k + 4] - alongEta * table[k + 5]) * table[k + 6];
  }
  out[0] = alongXi;
  out[1] = alongEta;
  out[2] = radius;
}
