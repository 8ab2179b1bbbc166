// Finds out whether a minimum is unique. On a plateau the objective has its lowest value on a whole set of points, and
// the user should be told over what range each variable is free.

import { polish, type Minimum, type Objective } from './minimise.js';

// The objective is flat if it rises by no more than this fraction over this distance. A smooth minimum rises far more.
const MAX_RELATIVE_RISE = 1e-9;
const MIN_PLATEAU_WIDTH = 5e-3;
/** A plateau is followed by doubling the distance, at most this often. */
const MAX_DOUBLINGS = 14;
/** The edge of a plateau is then found by this many bisections. */
const EDGE_BISECTIONS = 12;

/**
 * For each variable, the interval over which the other variables can keep the objective at its minimum, or undefined if
 * the minimum fixes that variable.
 */
export function plateauOf(objective: Objective, minimum: Minimum): ([from: number, to: number] | undefined)[] {
  return minimum.point.map((centre, variable) => {
    const isFlatAt = (offset: number): boolean => staysMinimal(objective, minimum, variable, centre + offset);
    if (!isFlatAt(-MIN_PLATEAU_WIDTH) && !isFlatAt(MIN_PLATEAU_WIDTH)) return undefined;
    return [centre + offsetOfEdge(isFlatAt, -MIN_PLATEAU_WIDTH), centre + offsetOfEdge(isFlatAt, MIN_PLATEAU_WIDTH)];
  });
}

/** Whether the minimum's value can still be reached with one variable set to x, if need be by moving the others. */
function staysMinimal(objective: Objective, { point, value }: Minimum, variable: number, x: number): boolean {
  const maxFlatValue = value + MAX_RELATIVE_RISE * Math.abs(value);
  // The search is over the other variables, so its point leaves this one out.
  const start = { point: point.toSpliced(variable, 1), value: objective(point.with(variable, x)) };
  if (start.value <= maxFlatValue) return true;
  if (point.length === 1) return false;
  const objectiveOfRest: Objective = (rest) => objective(rest.toSpliced(variable, 0, x));
  return polish(objectiveOfRest, start).value <= maxFlatValue;
}

/** The furthest offset from the minimum, in the direction of `firstStep`, at which the objective is still flat. */
function offsetOfEdge(isFlatAt: (offset: number) => boolean, firstStep: number): number {
  let inside = 0;
  let outside = firstStep;
  for (let n = 0; n < MAX_DOUBLINGS && isFlatAt(outside); n++) {
    inside = outside;
    outside *= 2;
  }
  for (let n = 0; n < EDGE_BISECTIONS; n++) {
    const middle = (inside + outside) / 2;
    if (isFlatAt(middle)) inside = middle;
    else outside = middle;
  }
  return inside;
}
