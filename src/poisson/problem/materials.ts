import { at, InputError } from '../../base/errors.js';
import { allocate } from '../../base/memory.js';
import { unknownName } from '../../base/names.js';
import { cellCount, type Mesh } from '../../core/mesh/mesh.js';
import { checkedKernel, type Formula } from '../../formula/formula.js';
import { findGroups, namesOf } from '../../meshing/queries/groups.js';
import { centreFinder } from '../../meshing/queries/place.js';
import type { Material, Problem, Region } from './problem.js';

export interface Materials {
  readonly list: readonly Material[];
  /** For each cell, its place in `list`. */
  readonly ofCell: Uint16Array;
}

export function assignMaterials(problem: Problem, mesh: Mesh): Materials {
  const ofCell = allocate<Uint16Array>(Uint16Array, cellCount(mesh));
  problem.regions.forEach((region, index) => {
    const cells = cellsOfRegion(region, mesh);
    for (const cell of cells) ofCell[cell] = index + 1;
    if (cells.length === 0) {
      throw new InputError(`${region.place}: "where" holds at the centre of no cell; check it, or use more cells.`);
    }
  });
  return { list: [problem.material, ...problem.regions.map(({ material }) => material)], ofCell };
}

/** Those with its name or, failing any, all; and of these, `byCentre`, the ones whose centre satisfies its `where`. */
export function cellsOfRegion({ name, place, where }: Region, mesh: Mesh, byCentre = true): number[] {
  return at(place, () => {
    const groups = findGroups(name, mesh.regions);
    if (groups.length === 0 && !where) {
      const remedy = mesh.regions.length > 0 ? '' : ' Or select its cells with "where".';
      throw new InputError(unknownName(name, namesOf(mesh.regions), 'region') + remedy);
    }
    const holds = where && byCentre ? centreTest(where, mesh) : () => true;
    const cells: number[] = [];
    for (const members of groups.length > 0
      ? groups.map((group) => group.members)
      : [new Uint8Array(cellCount(mesh)).keys()]) {
      for (const cell of members) if (holds(cell)) cells.push(cell);
    }
    return cells;
  });
}

function centreTest(where: Formula, mesh: Mesh): (cell: number) => boolean {
  const evaluate = checkedKernel(where);
  const centreOf = centreFinder(mesh);
  const value = new Float64Array(1);
  return (cell) => {
    evaluate(centreOf(cell), value);
    return value[0] !== 0;
  };
}
