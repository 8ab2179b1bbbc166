// Figures (reported quantities) go by their names, such as energy or flux_top, in results, files and formulas. This is
// the one place that takes such a name apart, and that puts it into words.
//
// A family has one member for each boundary, for each probe (a point at which u is reported), or for each of the user's
// own formulas.

import { EIGENVALUE, FIGURE_FAMILIES, FIGURES, memberName, PROBE } from './catalogue.js';
import type { Figure, FigureFamily } from './figure.js';

/** The name of the probe with this index, from 0. */
export const probeName = (index: number): string => memberName(PROBE, `${index + 1}`);

export const eigenvalueName = (index: number): string => memberName(EIGENVALUE, `${index + 1}`);

/** The member of a family that a name stands for, or undefined if it is not of that family. */
export function memberOf(family: FigureFamily, name: string): string | undefined {
  if (!name.startsWith(memberName(family, ''))) return undefined;
  const member = name.slice(memberName(family, '').length);
  return family.isNumbered && !/^\d+$/.test(member) ? undefined : member;
}

/** The index, from 0, of the probe that a name stands for, or undefined if it is no probe. */
export function probeIndexOf(name: string): number | undefined {
  const member = memberOf(PROBE, name);
  return member === undefined ? undefined : Number(member) - 1;
}

export const isMemberOf = (family: FigureFamily, name: string): boolean => memberOf(family, name) !== undefined;

export const familyOf = (name: string): FigureFamily | undefined =>
  FIGURE_FAMILIES.find((family) => isMemberOf(family, name));

/** The figure that has a name, or the family that it is a member of. */
export function definitionOf(name: string): Figure | FigureFamily | undefined {
  return FIGURES.find((figure) => figure.name === name) ?? familyOf(name);
}

/** Whether a figure gets an error interval, but as a rule no refinement for the sake of its digits. */
export const isIncidental = (name: string): boolean => definitionOf(name)?.isIncidental ?? false;

/** The heading of a figure in a table, such as "max gradient" or "flux top". */
export function headingOf(name: string): string {
  const family = familyOf(name);
  if (!family) return definitionOf(name)?.heading ?? name;
  // The family of the user's own formulas has an empty heading, so such a member's name stands alone.
  return [family.heading, memberOf(family, name)].filter(Boolean).join(' ');
}

/** The names that the user has given to the probes, in their order. A probe may have none. */
export type ProbeNames = readonly (string | null | undefined)[];

/** The name of a figure as a message gives it. A probe that the user has named D is called "probe D". */
export function figureLabel(name: string, probeNames: ProbeNames): string {
  const ownName = probeNames[probeIndexOf(name) ?? -1];
  return ownName ? `${PROBE.heading} ${ownName}` : name;
}

/** One or more figures in a sentence, such as "the gradient, the energy and the greatest u". */
export function figuresText(figures: readonly { name: string }[], probeNames: ProbeNames = []): string {
  const phrases = figures.map(({ name }) => {
    const family = familyOf(name);
    if (!family) return definitionOf(name)?.phrase ?? name;
    return `${family.phrase} ${probeNames[probeIndexOf(name) ?? -1] || memberOf(family, name)}`;
  });
  return phrases.length > 1 ? `${phrases.slice(0, -1).join(', ')} and ${phrases.at(-1)}` : phrases[0];
}
