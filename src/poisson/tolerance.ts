import { cached } from '../base/cache.js';
import { isNodal } from '../bases/dofs.js';
import type { Element } from '../bases/element.js';
import { elementAt, type ElementSpace } from '../bases/space.js';
import { tabulate } from '../core/element.js';
import { CellMap } from '../core/mesh/mapping.js';
import { cellCount } from '../core/mesh/mesh.js';
import { packPoints, type Point } from '../core/mesh/point.js';
import { compile } from '../formula/compile.js';
import type { Formula } from '../formula/formula.js';
import type { Discrete } from './discretise.js';

/** Below this many unknowns, further iterations cost next to nothing. */
const LARGE = 100_000;
/** With an exact solution, errors are read down to round-off; without, figures are read to ten or twelve digits. */
const TOLERANCES = { roundOff: 1e-14, small: 1e-12, large: 1e-10 };
/** The solver's error is kept to this share of the error of interpolation. */
const UNSEEN = 3e-3;
/** Enough cells for a median, and a point off every node and line of symmetry. */
const SAMPLES = 61;
const TRIAL_POINT: Point = [0.2113, 0.2679];

/** How far to solve so that the solver's own error shows in no figure. */
export function defaultTolerance({ setting, system: { space }, constraints }: Discrete): number {
  const { exact } = setting.problem;
  if (constraints.unknowns < LARGE) return exact ? TOLERANCES.roundOff : TOLERANCES.small;
  if (!exact) return TOLERANCES.large;
  return Math.min(TOLERANCES.large, Math.max(TOLERANCES.roundOff, UNSEEN * interpolationError(space, exact) || 0));
}

/** The median over some cells, against the largest value there; 0 where other dofs than values make interpolation no guide. */
function interpolationError(space: ElementSpace, exact: Formula): number {
  const { mesh } = space;
  const evaluate = compile([exact.expression]);
  const maps = cached(({ cell, nodes }: Element) => new CellMap(mesh, cell, packPoints([...nodes, TRIAL_POINT])));
  const errors: number[] = [];
  let largest = 0;
  for (let sample = 0; sample < SAMPLES; sample++) {
    const cell = Math.floor(cellCount(mesh) * ((sample * Math.SQRT2) % 1));
    const own = elementAt(space, cell);
    if (own.fitting || !own.dofs.every(isNodal)) return 0;
    const map = maps(own);
    const values = new Float64Array(own.size + 1);
    const table = tabulate(own, [TRIAL_POINT]);
    map.reinit(cell);
    evaluate(map.points, values);
    errors.push(Math.abs(own.nodes.reduce((rest, _, i) => rest - values[i] * table[3 * i], values[own.size])));
    largest = Math.max(largest, Math.abs(values[own.size]));
  }
  return errors.sort((a, b) => a - b)[SAMPLES >> 1] / largest;
}
