import { InputError } from '../../base/errors.js';
import { draw } from '../../meshing/geometry/draw.js';
import type { Drawing } from '../../meshing/geometry/drawing.js';
import { isSameName, type NameUse } from './used-names.js';

/**
 * A default side name ends where a hole has cut its rectangle away. This draws the shapes again with the fewest such names
 * kept there that leave every use an edge. `checkConditions` throws if the conditions do not fit a drawing.
 */
export function withNeededNames(
  drawing: Drawing,
  uses: readonly NameUse[],
  checkConditions: (drawing: Drawing) => void,
): Drawing {
  const { shapes, borders } = drawing;
  const usedCutNames = [...new Set(borders.flatMap(({ cutNames }) => cutNames))].filter((name) =>
    uses.some((use) => isSameName(use.name, name)),
  );
  if (usedCutNames.length === 0) return drawing;
  const lostNames = usedCutNames.filter((name) =>
    borders.every(({ names }) => !names.some((other) => isSameName(other, name))),
  );
  const shortenedNames = usedCutNames.filter((name) => !lostNames.includes(name));
  // A rectangle has four names, so there are at most 16 subsets. The last is the whole set, which needs no trial.
  for (const subset of subsetsBySize(shortenedNames).slice(0, -1)) {
    const candidate = draw(shapes, [...lostNames, ...subset]);
    try {
      checkConditions(candidate);
      return candidate;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }
  return draw(shapes, usedCutNames);
}

function subsetsBySize(names: readonly string[]): string[][] {
  return names
    .reduce<string[][]>((subsets, name) => [...subsets, ...subsets.map((subset) => [...subset, name])], [[]])
    .sort((a, b) => a.length - b.length);
}
