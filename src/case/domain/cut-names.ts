import { InputError } from '../../base/errors.js';
import { draw } from '../../meshing/geometry/draw.js';
import type { Drawing } from '../../meshing/geometry/drawing.js';
import { isSameName, type NameUse } from './used-names.js';

/**
 * Decides how far the default names of a rectangle's sides (bottom, right, top, left) reach where a hole has cut the
 * rectangle away. Such a name normally ends at the cut. But a case may rely on it beyond, on a border that another
 * shape supplies along the same line; there it is one of the border's `cutNames`. A drawing is the shapes of a geometry
 * laid over each other, and its borders are the curves that the mesh will follow.
 *
 * This draws the shapes again with the fewest cut names restored that give every boundary condition an edge. `uses` are
 * the case's references to named boundaries. `checkConditions` throws an `InputError` if the conditions do not fit a
 * drawing.
 */
export function withNeededNames(
  drawing: Drawing,
  uses: readonly NameUse[],
  checkConditions: (drawing: Drawing) => void,
): Drawing {
  const { shapes, borders } = drawing;
  const cutNames = [...new Set(borders.flatMap((border) => border.cutNames))];
  const usedCutNames = cutNames.filter((name) => uses.some((use) => isSameName(use.name, name)));
  if (usedCutNames.length === 0) return drawing;

  // A name that is left on no border must be restored. One that is only shortened may not need to be.
  const remainingNames = borders.flatMap((border) => border.names);
  const remains = (name: string): boolean => remainingNames.some((remaining) => isSameName(remaining, name));
  const lostNames = usedCutNames.filter((name) => !remains(name));
  const shortenedNames = usedCutNames.filter(remains);
  // A rectangle has four names, so there are at most 16 subsets. The last is the whole set, which needs no trial.
  for (const subset of subsetsBySize(shortenedNames).slice(0, -1)) {
    const restoredNames = [...lostNames, ...subset];
    const trialDrawing = draw(shapes, restoredNames);
    try {
      checkConditions(trialDrawing);
      return trialDrawing;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }
  return draw(shapes, usedCutNames);
}

/** All subsets of some names, from the empty set to the whole. */
function subsetsBySize(names: readonly string[]): string[][] {
  const subsets: string[][] = [[]];
  for (const name of names) subsets.push(...subsets.map((subset) => [...subset, name]));
  return subsets.sort((a, b) => a.length - b.length);
}
