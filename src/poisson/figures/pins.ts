import { cellAreas } from '../../backends/integration/areas.js';
import { sumOf } from '../../base/arrays.js';
import { InputError } from '../../base/errors.js';
import { floats } from '../../base/memory.js';
import { pointText } from '../../base/text.js';
import { cellCount } from '../../core/mesh/mesh.js';
import { locate, startOfEdge, type Location } from '../../meshing/queries/locate.js';
import { raised, valuesAt } from '../../solution/measures.js';
import { NO_VALUE_AT_A_POINT, type Pin } from '../problem/problem.js';
import type { Solved } from './solved.js';

/** A pin, and the part whose constant it fixes. */
export interface PinnedPart {
  readonly pin: Pin;
  readonly location: Location;
  readonly cells: readonly number[];
  readonly area: number;
}

/** Refuses a pin that has no constant to fix. */
export function pinnedParts({ setting, solution: { mesh }, pureNeumann }: Solved): PinnedPart[] {
  const { pins = [] } = setting.problem;
  if (pins.length === 0) return [];
  const locations = locate(
    mesh,
    pins.map(({ point }) => point),
  );
  const areas = cellAreas(mesh);
  const taken = new Set<readonly number[]>();
  return pins.map((pin, k) => {
    const location = locations[k];
    const subject = `${pin.place}: "${pin.name}" is the point ${pointText(...pin.point)}`;
    if (!location) throw new InputError(`${subject}, which is outside the domain; name another.`);
    const cells = pureNeumann.find((part) => part.includes(location.cell));
    if (!cells || taken.has(cells)) {
      throw new InputError(
        `${subject}, but ${cells ? 'another point' : 'another condition, or the reaction,'} fixes the level of u there already. ` +
          `${NO_VALUE_AT_A_POINT}. Remove it, or hold a short curve or a small circle.`,
      );
    }
    taken.add(cells);
    return { pin, location, cells, area: sumOf(cells, (cell) => areas[cell]) };
  });
}

/** The solution with the value of each pin, in place of mean zero. */
export function pinned(solved: Solved): Solved {
  const parts = pinnedParts(solved);
  if (parts.length === 0) return solved;
  const shifts = floats(cellCount(solved.solution.mesh));
  let { integral } = solved;
  for (const { pin, location, cells, area } of parts) {
    const shift = pin.value - valuesAt(solved.solution, location)[0];
    for (const cell of cells) shifts[cell] = shift;
    integral += shift * area;
  }
  const pureNeumann = solved.pureNeumann.filter((part) => parts.every(({ cells }) => cells !== part));
  const { mesh, ties } = solved.setting;
  const floating = solved.floating?.map(
    (value, k) => value + shifts[startOfEdge(mesh, ties.floating[k].edges[0]).cell],
  );
  const expansion = solved.expansion && { ...solved.expansion, shifts };
  return { ...solved, expansion, floating, solution: raised(solved.solution, shifts), integral, pureNeumann };
}
