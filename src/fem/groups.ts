import { at, InputError } from '../base/errors.js';
import { findName, unknownName } from '../base/names.js';
import { cellCount, type Group, type Mesh } from '../mesh/mesh.js';
import type { Material, Problem } from './problem.js';

export interface Materials {
  readonly list: readonly Material[];
  /** For each cell, its place in `list`. */
  readonly ofCell: Uint16Array;
}

/** The groups with a name or, failing that, a tag. */
export function findGroups(name: string, groups: readonly Group[]): Group[] {
  const match = findName(name, namesOf(groups));
  return groups.filter((group) => (match === undefined ? String(group.tag) === name : group.name === match));
}

export function namesOf(groups: readonly Group[]): string[] {
  return [...new Set(groups.map(({ name }) => name))];
}

export function assignMaterials(problem: Problem, mesh: Mesh): Materials {
  const ofCell = new Uint16Array(cellCount(mesh));
  problem.regions.forEach(({ name, place }, index) =>
    at(place, () => {
      const groups = findGroups(name, mesh.regions);
      if (groups.length === 0) throw new InputError(unknownName(name, namesOf(mesh.regions), 'region'));
      for (const { members } of groups) for (const cell of members) ofCell[cell] = index + 1;
    }),
  );
  return { list: [problem.material, ...problem.regions.map(({ material }) => material)], ofCell };
}
