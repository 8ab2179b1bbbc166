import { distance } from 'fastest-levenshtein';
import { InputError } from './errors.js';

// Matches a name that the user typed against the valid choices, and suggests one for a typing mistake.

/** A message lists at most this many choices. */
const MAX_LISTED = 30;

/** The choice that equals `name`, or failing that the only choice that differs from it in letter case alone. */
export function findName(name: string, choices: readonly string[]): string | undefined {
  if (choices.includes(name)) return name;
  const matches = new Set(choices.filter((choice) => choice.toLowerCase() === name.toLowerCase()));
  return matches.size === 1 ? [...matches][0] : undefined;
}

/** Like `findName`, but throws if there is no match. `noun` says what is being named, such as "parameter". */
export function matchName(name: string, choices: readonly string[], noun: string): string {
  const match = findName(name, choices);
  if (match === undefined) throw new InputError(unknownNameMessage(name, choices, noun));
  return match;
}

/** The message for a name that matches no choice. It suggests the nearest, and lists up to `MAX_LISTED` choices. */
export function unknownNameMessage(name: string, choices: readonly string[], noun: string): string {
  if (choices.length === 0) return `unknown ${noun} "${name}"; there are none to choose from, so remove it.`;
  const nearest = nearestName(name, choices);
  const suggestion = nearest ? `Did you mean "${nearest}"? ` : '';
  const listed = choices.slice(0, MAX_LISTED).join(', ') + (choices.length > MAX_LISTED ? ', …' : '');
  return `unknown ${noun} "${name}". ${suggestion}Choose from: ${listed}.`;
}

/** The choice at the smallest Levenshtein distance from `name`, if it is near enough to be a typing mistake. */
export function nearestName(name: string, choices: readonly string[]): string | undefined {
  let nearest: string | undefined;
  // A mistake changes up to two letters, or about half of a longer name, but never every letter.
  let editsToBeat = Math.min(name.length, Math.max(3, name.length / 2 + 1));
  for (const choice of choices) {
    const edits = distance(name.toLowerCase(), choice.toLowerCase());
    if (edits < editsToBeat) {
      nearest = choice;
      editsToBeat = edits;
    }
  }
  return nearest;
}
