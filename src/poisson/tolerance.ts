// Chooses the relative tolerance of the linear solver when the user gives none. The algebraic error should stay well
// below the discretisation error, but on a large system each further digit costs noticeable time.

import { memoize } from '../base/cache.js';
import { isNodal } from '../bases/dofs.js';
import { lagrangeForSplines, type Element } from '../bases/element.js';
import { cellTabulator } from '../bases/on-cells.js';
import { elementAt, type BasisSpace } from '../bases/space.js';
import { CellMap } from '../core/mesh/mapping.js';
import { cellCount } from '../core/mesh/mesh.js';
import { packPoints, type Point } from '../core/mesh/point.js';
import { compile } from '../formula/compile.js';
import type { Formula } from '../formula/formula.js';
import type { Discrete } from './discretise.js';

/** Below this many unknowns, further iterations cost next to nothing. */
const LARGE_SYSTEM = 100_000;
/** With an exact solution, users read errors down to round-off. */
const TIGHTEST_TOLERANCE = 1e-14;
/** With no exact solution, users read results to twelve digits on a small system, and to ten on a large one. */
const SMALL_SYSTEM_TOLERANCE = 1e-12;
const LARGE_SYSTEM_TOLERANCE = 1e-10;
/** The solver's error is kept to this fraction of the interpolation error. */
const FRACTION_OF_INTERPOLATION_ERROR = 3e-3;
/** An odd number of cells, enough for a median. */
const SAMPLED_CELLS = 61;
/** A point of the reference cell that is off every node and line of symmetry. */
const TEST_POINT: Point = [0.2113, 0.2679];

/** The tolerance at which the solver's error should show in no reported quantity. */
export function defaultTolerance({ setting, system: { space }, constraints }: Discrete): number {
  const { exact } = setting.problem;
  if (constraints.unknowns < LARGE_SYSTEM) return exact ? TIGHTEST_TOLERANCE : SMALL_SYSTEM_TOLERANCE;
  if (!exact) return LARGE_SYSTEM_TOLERANCE;
  const tolerance = FRACTION_OF_INTERPOLATION_ERROR * relativeInterpolationError(space, exact);
  // The forecast is NaN if the exact solution is 0 at all samples, or is not finite.
  if (Number.isNaN(tolerance)) return TIGHTEST_TOLERANCE;
  return Math.min(LARGE_SYSTEM_TOLERANCE, Math.max(TIGHTEST_TOLERANCE, tolerance));
}

/**
 * A cheap forecast of the discretisation error: median |u − Iu| / max |u|, over one point in each of some cells, where
 * Iu is the nodal interpolant of the exact solution. It is 0, which asks for the tightest tolerance, for a basis whose
 * dofs are not all values at nodes, or that has a `fitting`.
 */
function relativeInterpolationError(space: BasisSpace, exact: Formula): number {
  const { mesh } = space;
  const evaluate = compile([exact.expression]);
  const mapOf = memoize(({ cell, nodes }: Element) => new CellMap(mesh, cell, packPoints([...nodes, TEST_POINT])));
  const errors: number[] = [];
  let maxValue = 0;
  for (let sample = 0; sample < SAMPLED_CELLS; sample++) {
    // The multiples of √2, modulo 1, spread evenly and fall into step with no grid.
    const cell = Math.floor(cellCount(mesh) * ((sample * Math.SQRT2) % 1));
    // Splines come about as near to u as the Lagrange element of their degree.
    const element = lagrangeForSplines(elementAt(space, cell));
    if (element.fitting || !element.dofs.every(isNodal)) return 0;
    const map = mapOf(element);
    map.reinit(cell);
    // These are the values of u at the nodes, and then at the test point.
    const values = new Float64Array(element.size + 1);
    evaluate(map.points, values);
    const exactValue = values[element.size];
    // The table has the value and the two derivatives of each shape function.
    const table = cellTabulator(mesh, element, packPoints([TEST_POINT]))(cell);
    let error = exactValue;
    for (let i = 0; i < element.nodes.length; i++) error -= values[i] * table[3 * i];
    errors.push(Math.abs(error));
    maxValue = Math.max(maxValue, Math.abs(exactValue));
  }
  const median = errors.sort((a, b) => a - b)[(SAMPLED_CELLS - 1) / 2];
  return median / maxValue;
}
