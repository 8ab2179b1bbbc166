import { cellWithSwitch, cutCell } from '../backends/integration/cut-test.js';
import { Datum } from '../backends/integration/datum.js';
import type { Warn } from '../base/errors.js';
import { placeText } from '../meshing/queries/place.js';
import type { Setting } from '../poisson/problem/setting.js';

/** Warns of a region's border, or a jump in the data, that runs through cells and not along their edges. Gives those formulas' places. */
export function warnOfCuts({ problem, mesh, materials: { list, ofCell }, samples }: Setting, warn: Warn): Set<string> {
  const places = new Set<string>();
  const remedy = 'put it on edges of the mesh, or expect errors that fall only as h';
  for (const { where } of problem.regions) {
    const cell = where && cutCell(where.expression, mesh, () => true);
    if (where && cell !== undefined) {
      warn(
        `${where.place}: its border crosses cells, as at ${placeText(mesh, cell)}, and each goes by its centre; ${remedy}.`,
      );
    }
  }
  list.forEach(({ diffusion, reaction, source }, material) => {
    const formulas = [
      diffusion,
      ...[reaction, source].map(({ expression, place }) => ({ entries: [expression], place })),
    ];
    for (const { entries, place } of formulas) {
      const cell = cellWithSwitch(entries, false, mesh, (each) => ofCell[each] === material);
      if (cell === undefined) continue;
      if (place === source.place && new Datum(source, samples.get(list[material])).isRoundOff) continue;
      places.add(place);
      warn(`${place}: it switches inside cells, as at ${placeText(mesh, cell)}. If that is a jump, ${remedy}.`);
    }
  });
  return places;
}
