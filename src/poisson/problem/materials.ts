// Decides which material, and so which coefficients K, c and f, each cell of a mesh has.

import { atPlace, InputError } from '../../base/errors.js';
import { allocate } from '../../base/memory.js';
import { unknownNameMessage } from '../../base/names.js';
import { cellCount, type Mesh } from '../../core/mesh/mesh.js';
import { checkedKernel, type Formula } from '../../formula/formula.js';
import { centreFinder } from '../../meshing/queries/cell-points.js';
import { findGroups, namesOf } from '../../meshing/queries/groups.js';
import type { Material, Problem, Region } from './problem.js';

export interface Materials {
  /** The default material of the problem, followed by that of each region. */
  readonly list: readonly Material[];
  /** For each cell, the index of its material in `list`. */
  readonly ofCell: Uint16Array;
}

/** Gives each cell the material of the last region that contains it, or else the default one. */
export function assignMaterials(problem: Problem, mesh: Mesh): Materials {
  const ofCell = allocate<Uint16Array>(Uint16Array, cellCount(mesh));
  problem.regions.forEach((region, index) => {
    const cells = cellsOfRegion(region, mesh);
    if (cells.length === 0) {
      throw new InputError(`${region.place}: "where" holds at the centre of no cell; check it, or use more cells.`);
    }
    for (const cell of cells) ofCell[cell] = index + 1;
  });
  return { list: [problem.material, ...problem.regions.map(({ material }) => material)], ofCell };
}

/**
 * The cells of a region. The candidates are the cells of the mesh's groups with its name, or all cells if there is no
 * such group. Of these it keeps those whose centre satisfies the region's predicate `where`, unless `appliesWhere` is
 * false.
 */
export function cellsOfRegion({ name, place, where }: Region, mesh: Mesh, appliesWhere = true): number[] {
  return atPlace(place, () => {
    const groups = findGroups(name, mesh.regions);
    if (groups.length === 0 && !where) {
      const remedy = mesh.regions.length > 0 ? '' : ' Or select its cells with "where".';
      throw new InputError(unknownNameMessage(name, namesOf(mesh.regions), 'region') + remedy);
    }
    const isSelected = where && appliesWhere ? centreTest(where, mesh) : () => true;
    const cells: number[] = [];
    const consider = (cell: number): void => {
      if (isSelected(cell)) cells.push(cell);
    };
    if (groups.length > 0) {
      for (const { members } of groups) members.forEach(consider);
    } else {
      for (let cell = 0; cell < cellCount(mesh); cell++) consider(cell);
    }
    return cells;
  });
}

/** Makes a function that tells whether the centre of a cell satisfies a predicate. */
function centreTest(predicate: Formula, mesh: Mesh): (cell: number) => boolean {
  const evaluate = checkedKernel(predicate);
  const centreOf = centreFinder(mesh);
  const value = new Float64Array(1);
  return (cell) => {
    evaluate(centreOf(cell), value);
    return value[0] !== 0;
  };
}
