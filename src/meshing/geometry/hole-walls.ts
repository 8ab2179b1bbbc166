import { groupBy, sumOf } from '../../base/arrays.js';
import { counted, pointText } from '../../base/text.js';
import { areaFrom, pointAt } from './curve.js';
import { isOuter, VOID, type Border, type NameWarning } from './drawing.js';
import type { DrawnShape } from './drawn-shape.js';

/**
 * Of the default names of a rectangle's sides that lie on the wall of a hole, where one who thinks of the outside of the
 * domain would not expect them. `holeAt` gives the hole that has cut a solid away beside a border.
 */
export function holeWallWarnings(
  shapes: readonly DrawnShape[],
  borders: readonly Border[],
  holeAt: (border: Border) => number | undefined,
): NameWarning[] {
  const enclosed = enclosedWalls(borders);
  const findings = borders.filter(isOuter).flatMap((border) =>
    border.owners.flatMap(({ shape, side: { name, isDefault } }) => {
      if (!isDefault || name === undefined || border.cutNames.includes(name)) return [];
      const isChosen = border.owners.some(
        (owner) => shapes[owner.shape].name === name || (owner.side.name === name && !owner.side.isDefault),
      );
      const hole = holeAt(border);
      const isCut = hole !== undefined && hole > shape;
      if (isChosen || !(isCut || enclosed.has(border))) return [];
      return { name, shape, border, cavity: hole === undefined ? 'a cavity' : `a hole, ${shapes[hole].label},` };
    }),
  );
  return [...groupBy(findings, ({ name, shape }) => `${shape} ${name}`).values()].map((walls) => {
    const [{ name, shape, border, cavity }] = walls;
    return {
      name,
      curves: walls.map((wall) => wall.border.curve),
      text:
        `${shapes[shape].place}: "${name}" also names the wall of ${cavity} at ${pointText(...pointAt(border.curve, 1 / 2))}, ` +
        `since that is the ${name} side of ${shapes[shape].label}. To choose what it names, give the rectangle "sides".`,
    };
  });
}

/** Of the default names whose rectangle a hole has cut away, one for each name, whether it has been kept there or not. */
export function cutSideWarnings(shapes: readonly DrawnShape[], borders: readonly Border[]): NameWarning[] {
  const findings = borders.flatMap((border) => border.cutNames.map((name) => ({ name, border })));
  return [...groupBy(findings, ({ name }) => name)].map(([name, walls]) => {
    const [{ border }] = walls;
    const [{ shape }] = border.owners.filter(({ side }) => side.name === name);
    const { place, label } = shapes[shape];
    const others = walls.length > 1 ? `, and ${counted(walls.length - 1, 'more such part')}` : '';
    const wall =
      `the wall from ${pointText(...border.curve.from)} to ${pointText(...border.curve.to)}, ` +
      `where a hole has cut away the ${name} side of ${label}${others}`;
    const isKept = border.names.includes(name);
    const text = isKept
      ? `"${name}" is taken to include ${wall}, since the case could not use the name otherwise. ` +
        `If that is meant, draw a line named "${name}" along it; if not, name the side that is meant with "sides".`
      : `"${name}" does not include ${wall}. ` +
        `To include it, draw a line named "${name}" along it; to confirm that it is left out, give the rectangle "sides".`;
    const curves = isKept ? undefined : walls.map((finding) => finding.border.curve);
    return { name, curves, text: `${place}: ${text}` };
  });
}

/** The borders round voids that the domain encloses. With the domain on its left, such a loop has a negative area. */
function enclosedWalls(borders: readonly Border[]): Set<Border> {
  const outer = borders.filter(isOuter);
  const byEnd = groupBy(
    outer.flatMap((border) => border.ends.map((end) => ({ end, border }))),
    ({ end }) => end,
  );
  const visited = new Set<Border>();
  const enclosed = new Set<Border>();
  for (const start of outer) {
    if (visited.has(start)) continue;
    const loop = new Set([start]);
    for (const border of loop) {
      visited.add(border);
      for (const end of border.ends) byEnd.get(end)?.forEach((next) => loop.add(next.border));
    }
    const area = sumOf(loop, ({ curve, faces }) => (faces[1] === VOID ? 1 : -1) * areaFrom(start.curve.from, curve));
    if (area < 0) loop.forEach((border) => enclosed.add(border));
  }
  return enclosed;
}
