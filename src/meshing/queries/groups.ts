import { findName } from '../../base/names.js';
import type { Group } from '../../core/mesh/mesh.js';

/** The groups with a name or, failing that, a tag. */
export function findGroups<G extends Omit<Group, 'members'>>(name: string, groups: readonly G[]): G[] {
  const match = findName(name, namesOf(groups));
  return groups.filter((group) => (match === undefined ? String(group.tag) === name : group.name === match));
}

export function namesOf(groups: readonly Pick<Group, 'name'>[]): string[] {
  return [...new Set(groups.map(({ name }) => name))];
}
