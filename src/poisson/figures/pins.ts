// A pin is a value of u that the user gives at one point. On a pure Neumann part of the domain, which is a connected
// part with no Dirichlet edge, reaction or Robin term, u is decided only up to a constant, and the solver gives it mean
// zero. A pin chooses another constant, after the solve.

import { cellAreas } from '../../backends/integration/areas.js';
import { sumOf } from '../../base/arrays.js';
import { InputError } from '../../base/errors.js';
import { floats } from '../../base/memory.js';
import { pointText } from '../../base/text.js';
import { cellCount, type Location } from '../../core/mesh/mesh.js';
import { locate, startOfEdge } from '../../meshing/queries/locate.js';
import { withShifts } from '../../solution/shifts.js';
import { valuesAt } from '../../solution/solution.js';
import { NO_VALUE_AT_A_POINT, type Pin } from '../problem/problem.js';
import type { Solved } from './solved.js';

/** A pin, and the pure Neumann part whose constant it fixes. */
export interface PinnedPart {
  readonly pin: Pin;
  readonly location: Location;
  readonly cells: readonly number[];
  readonly area: number;
}

/** Finds the part of each pin. It refuses a pin outside the domain, and one that has no free constant to fix. */
export function pinnedParts({ setting, solution: { mesh }, pureNeumann }: Solved): PinnedPart[] {
  const { pins = [] } = setting.problem;
  if (pins.length === 0) return [];
  const points = pins.map(({ point }) => point);
  const locations = locate(mesh, points);
  const areas = cellAreas(mesh);
  const partsWithPin = new Set<readonly number[]>();
  return pins.map((pin, k) => {
    const location = locations[k];
    const subject = `${pin.place}: "${pin.name}" is the point ${pointText(...pin.point)}`;
    if (!location) throw new InputError(`${subject}, which is outside the domain; name another.`);
    const cells = pureNeumann.find((part) => part.includes(location.cell));
    if (!cells || partsWithPin.has(cells)) {
      const rival = cells ? 'another point' : 'another condition, or the reaction,';
      throw new InputError(
        `${subject}, but ${rival} fixes the level of u there already. ` +
          `${NO_VALUE_AT_A_POINT}. Remove it, or hold a short curve or a small circle.`,
      );
    }
    partsWithPin.add(cells);
    return { pin, location, cells, area: sumOf(cells, (cell) => areas[cell]) };
  });
}

/** Adds a constant to the solution on each pinned part, so that u has the pin's value at its point. */
export function applyPins(solved: Solved): Solved {
  const parts = pinnedParts(solved);
  if (parts.length === 0) return solved;
  const shifts = floats(cellCount(solved.solution.mesh));
  let { integral } = solved;
  for (const { pin, location, cells, area } of parts) {
    const [value] = valuesAt(solved.solution, location);
    const shift = pin.value - value;
    for (const cell of cells) shifts[cell] = shift;
    integral += shift * area;
  }
  const { mesh, ties } = solved.setting;
  // The constant value of u on a floating boundary moves with the cells beside it.
  const shiftOfFloatingBoundary = (k: number): number => shifts[startOfEdge(mesh, ties.floating[k].edges[0]).cell];
  // The energy and the fluxes stay, since a constant changes neither on a pure Neumann part.
  return {
    ...solved,
    expansion: solved.expansion && { ...solved.expansion, shifts },
    floating: solved.floating?.map((value, k) => value + shiftOfFloatingBoundary(k)),
    solution: withShifts(solved.solution, shifts),
    integral,
    // Only the parts with no pin still have mean zero.
    pureNeumann: solved.pureNeumann.filter((part) => parts.every(({ cells }) => cells !== part)),
  };
}
