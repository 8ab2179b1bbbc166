import { distance } from 'fastest-levenshtein';
import { InputError } from './errors.js';

/** Keeps a message short when there are many names to choose from. */
const MAX_LISTED = 30;

/** The exact match, failing that the only match in another letter case. */
export function findName(name: string, known: readonly string[]): string | undefined {
  if (known.includes(name)) return name;
  const matches = new Set(known.filter((candidate) => candidate.toLowerCase() === name.toLowerCase()));
  return matches.size === 1 ? [...matches][0] : undefined;
}

/** Like `findName`, but an unknown name is an error that calls it a `noun`. */
export function matchName(name: string, known: readonly string[], noun: string): string {
  const match = findName(name, known);
  if (match === undefined) throw new InputError(unknownName(name, known, noun));
  return match;
}

export function unknownName(name: string, known: readonly string[], noun: string): string {
  if (known.length === 0) return `unknown ${noun} "${name}"; there are none to choose from, so remove it.`;
  const nearest = nearestName(name, known);
  const listed = known.slice(0, MAX_LISTED).join(', ') + (known.length > MAX_LISTED ? ', …' : '');
  return `unknown ${noun} "${name}". ${nearest ? `Did you mean "${nearest}"? ` : ''}Choose from: ${listed}.`;
}

export function nearestName(name: string, known: readonly string[]): string | undefined {
  let nearest: string | undefined;
  let least = Math.min(name.length, Math.max(3, name.length / 2 + 1));
  for (const candidate of known) {
    const edits = distance(name.toLowerCase(), candidate.toLowerCase());
    if (edits < least) {
      nearest = candidate;
      least = edits;
    }
  }
  return nearest;
}
