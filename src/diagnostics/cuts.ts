// Warns of discontinuous data that the mesh does not follow. A jump that runs through cells, and not along their edges,
// lowers the order of convergence of every basis.
//
// The `where` of a region is the predicate that selects its cells. A `place` is a position in the case file.

import { findCellWithSwitch, findCutCell } from '../backends/integration/cut-test.js';
import { DataFunction } from '../backends/integration/data-function.js';
import type { Warn } from '../base/errors.js';
import type { Expression } from '../formula/tree.js';
import { pointInCellText } from '../meshing/queries/cell-points.js';
import type { Setting } from '../poisson/problem/setting.js';

const REMEDY = 'put it on edges of the mesh, or expect errors that fall only as h';

/** Warns of each region whose border crosses cells. Such a cell gets the material of its centre. */
export function warnOfRegionsCuttingCells({ problem, mesh }: Setting, warn: Warn): void {
  const isAnyCell = (): boolean => true;
  for (const { where } of problem.regions) {
    if (!where) continue;
    const cell = findCutCell(where.expression, mesh, isAnyCell);
    if (cell === undefined) continue;
    const example = pointInCellText(mesh, cell);
    warn(`${where.place}: its border crosses cells, as at ${example}, and each goes by its centre; ${REMEDY}.`);
  }
}

/**
 * Warns of each formula for K, c or f that has a step, such as `x < 0.3 ? 1 : 2`, inside cells. It returns the places
 * of those formulas in the case file, so that they need not be warned of again.
 */
export function warnOfJumpsInsideCells({ mesh, materials, samples }: Setting, warn: Warn): Set<string> {
  const warnedPlaces = new Set<string>();
  materials.list.forEach((material, index) => {
    const { diffusion, reaction, source } = material;
    const hasMaterial = (cell: number): boolean => materials.ofCell[cell] === index;
    const check = (formulas: readonly Expression[], place: string): void => {
      const cell = findCellWithSwitch(formulas, /* seeksKinks */ false, mesh, hasMaterial);
      if (cell === undefined) return;
      // A source that is derived from the exact solution inherits its switches, even if it is 0 on both sides of them.
      if (place === source.place && new DataFunction(source, samples.get(material)).isRoundOff) return;
      warnedPlaces.add(place);
      warn(`${place}: it switches inside cells, as at ${pointInCellText(mesh, cell)}. If that is a jump, ${REMEDY}.`);
    };
    check(diffusion.entries, diffusion.place);
    check([reaction.expression], reaction.place);
    check([source.expression], source.place);
  });
  return warnedPlaces;
}
