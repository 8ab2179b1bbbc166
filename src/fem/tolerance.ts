import { tabulate } from '../basis/element.js';
import { compile } from '../expression/compile.js';
import { packPoints, perKind, type Point } from '../mesh/cell.js';
import { CellMap } from '../mesh/mapping.js';
import { cellCount, kindOf } from '../mesh/mesh.js';
import type { Formula } from './problem.js';
import type { Space } from './space.js';

/** Below this many unknowns, further iterations cost next to nothing. */
const LARGE = 100_000;
const TOLERANCES = { roundOff: 1e-14, small: 1e-12, large: 1e-10 };
/** The solver's error is kept to this share of the error of interpolation. */
const UNSEEN = 3e-3;
const SAMPLES = 61;
const TRIAL_POINT: Point = [0.2113, 0.2679];

/** How far to solve so that the solver's own error shows in no figure. */
export function defaultTolerance(space: Space, exact: Formula | undefined): number {
  if (space.free < LARGE) return exact ? TOLERANCES.roundOff : TOLERANCES.small;
  if (!exact) return TOLERANCES.large;
  return Math.min(TOLERANCES.large, Math.max(TOLERANCES.roundOff, UNSEEN * interpolationError(space, exact) || 0));
}

/** The median over some cells, against the largest value there; 0 where bubbles make interpolation no guide. */
function interpolationError({ mesh, element }: Space, exact: Formula): number {
  const evaluate = compile([exact.expression]);
  const maps = perKind((kind) => new CellMap(mesh, kind, packPoints([...element(kind).nodes, TRIAL_POINT])));
  const errors: number[] = [];
  let largest = 0;
  for (let sample = 0; sample < SAMPLES; sample++) {
    const cell = Math.floor(cellCount(mesh) * ((sample * Math.SQRT2) % 1));
    const own = element(kindOf(mesh, cell));
    if (own.size > own.nodes.length) return 0;
    const [map, values, table] = [maps(own.cell), new Float64Array(own.size + 1), tabulate(own, [TRIAL_POINT])];
    map.moveTo(cell);
    evaluate(map.points, values);
    errors.push(Math.abs(own.nodes.reduce((rest, _, i) => rest - values[i] * table[3 * i], values[own.size])));
    largest = Math.max(largest, Math.abs(values[own.size]));
  }
  return errors.sort((a, b) => a - b)[SAMPLES >> 1] / largest;
}
