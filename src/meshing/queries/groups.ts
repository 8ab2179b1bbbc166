// Looks up the named groups of a mesh, which are its regions, sets of edges and points, by the names that a case uses.

import { findName } from '../../base/names.js';
import type { Group } from '../../core/mesh/mesh.js';

/**
 * The groups with a name, which may differ in letter case if that leaves no choice. If there are none, those whose
 * number in the mesh file is written as that name.
 */
export function findGroups<G extends Omit<Group, 'members'>>(name: string, groups: readonly G[]): G[] {
  const matchingName = findName(name, namesOf(groups));
  if (matchingName === undefined) return groups.filter((group) => String(group.tag) === name);
  return groups.filter((group) => group.name === matchingName);
}

/** The distinct names of some groups, in order of first appearance. */
export function namesOf(groups: readonly Pick<Group, 'name'>[]): string[] {
  return [...new Set(groups.map(({ name }) => name))];
}
