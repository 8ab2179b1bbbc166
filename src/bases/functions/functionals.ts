import { sumOf, times } from '../../base/arrays.js';
import { cached, perObject } from '../../base/cache.js';
import { InputError } from '../../base/errors.js';
import { tabulate } from '../../core/element.js';
import { directionOf, packPoints, type Point } from '../../core/mesh/point.js';
import { facetEnds, facetPoint, REFERENCE_AREA, type CellKind } from '../../core/mesh/reference-cell.js';
import { breaksOn, brokenLineRule, cellRule, type Piece } from '../../core/quadrature.js';
import { compile } from '../../formula/compile.js';
import {
  DERIVATIVES,
  isNodal,
  isSameFamily,
  nodeText,
  orderOf,
  type FunctionalDof,
  type Moment,
  type WeightedPoints,
} from '../dofs.js';
import { tabulateHessians, type ShapeFunctions } from './functions.js';
import { missingLimits } from './limits.js';

/** Gauss points on each piece of a moment's edge, and each way in the cell: exact for a weight and a function of degree 11. */
export const MOMENT_POINTS = 12;

/** `pieces` are those on which the functions are smooth. The weight of an edge's moment may run `backward`. */
export function samplesOf(
  dof: FunctionalDof,
  kind: CellKind,
  pieces: readonly Piece[],
  backward = false,
): WeightedPoints {
  const { moment } = dof;
  if (!moment) return { points: [dof.point], weights: [1] };
  if (dof.entity === 'cell') {
    const rule = cellRule(pieces, MOMENT_POINTS);
    const points = times(rule.weights.length, (q): Point => [rule.points[2 * q], rule.points[2 * q + 1]]);
    const values = weightAt(moment, points);
    return { points, weights: points.map((_, q) => (rule.weights[q] * values[q]) / REFERENCE_AREA[kind]) };
  }
  const rule = brokenLineRule(breaksOn(kind, pieces, dof.facet), MOMENT_POINTS);
  const values = weightAt(
    moment,
    Array.from(rule.points, (t) => [backward ? 1 - t : t, 0]),
  );
  return {
    points: Array.from(rule.points, (t) => facetPoint(kind, dof.facet, t)),
    weights: Array.from(rule.weights, (weight, q) => weight * values[q]),
  };
}

const weightKernel = perObject(({ weight }: Moment) => compile([weight]));

function weightAt(moment: Moment, points: readonly Point[]): Float64Array {
  const values = new Float64Array(points.length);
  weightKernel(moment)(packPoints(points), values);
  return values;
}

/** The `DERIVATIVES` of each function at each point up to an order, from entry 6·(q·size + i) on. */
export function jetsOf(functions: ShapeFunctions, points: readonly Point[], order: number): Float64Array {
  const jets = new Float64Array(6 * functions.size * points.length);
  const tables = [tabulate(functions, points), ...(order > 1 ? [tabulateHessians(functions, points)] : [])];
  tables.forEach((table, half) =>
    table.forEach((value, k) => (jets[6 * Math.floor(k / 3) + 3 * half + (k % 3)] = value)),
  );
  return jets;
}

/** Refuses functions that have no value, and no limit either, where a functional takes one. */
export function checkLimits(
  dofs: readonly FunctionalDof[],
  { raw }: ShapeFunctions,
  nameOf: (i: number) => string,
): void {
  if (!raw) return;
  for (const { derivative, point, moment } of dofs) {
    const kernel = orderOf(derivative) > 1 ? raw.evaluateHessian : raw.evaluate;
    if (moment || !kernel) continue;
    const taken = derivative === 'normal' ? [1, 2] : [DERIVATIVES.indexOf(derivative) % 3];
    for (const [entry, reason] of missingLimits(raw.cell, 3 * raw.size, kernel, point)) {
      if (!taken.includes(entry % 3)) continue;
      const subject = `${derivative === 'value' ? '' : `the derivative "${derivative}" of `}${nameOf(Math.floor(entry / 3))}`;
      throw new InputError(
        `${subject} is not finite at the node ${nodeText(point)}, and has no limit there: ${reason}. Check its formula, or move the node.`,
      );
    }
  }
}

/** Entry (k, i) is functional k of function i, on the reference cell. */
export function applyFunctionals(
  dofs: readonly FunctionalDof[],
  functions: ShapeFunctions,
  pieces: readonly Piece[],
): number[][] {
  const { cell, size } = functions;
  if (dofs.every(isNodal)) {
    const table = tabulate(
      functions,
      dofs.map(({ point }) => point),
    );
    return dofs.map((_, k) => times(size, (i) => table[3 * (k * size + i)]));
  }
  // The moments of a family have the same points.
  const jetsFor = cached((dof: FunctionalDof) =>
    jetsOf(functions, samplesOf(dof, cell, pieces).points, orderOf(dof.derivative)),
  );
  return dofs.map((dof) => {
    const { weights } = samplesOf(dof, cell, pieces);
    const jets = jetsFor(dofs.find((other) => isSameFamily(dof, other)) ?? dof);
    const [dx, dy] = dof.entity === 'cell' ? [0, 0] : directionOf(...facetEnds(cell, dof.facet));
    const taken = (first: number): number =>
      dof.derivative === 'normal'
        ? dy * jets[first + 1] - dx * jets[first + 2]
        : jets[first + DERIVATIVES.indexOf(dof.derivative)];
    return times(size, (i) => sumOf(weights.entries(), ([q, weight]) => weight * taken(6 * (q * size + i))));
  });
}
