import { groupBy } from '../base/arrays.js';
import { brief, pointText } from '../base/text.js';
import { boundsOf, sizeOfBox } from '../mesh/bounds.js';
import type { Strand } from './arrangement.js';
import { boxFinder } from './boxes.js';
import { boxOf, nearestOn, pointAt } from './curve.js';
import { isOuter, VOID, type Border, type Drawing, type NameWarning } from './drawing.js';
import { boxOfShape, isArea, JOINT_REMEDY, type DrawnShape } from './drawn-shape.js';
import type { Misfit } from './misfits.js';
import { maxRoundingGap } from './rounding.js';

/** A strand, with the border that it has become if it is still to be seen. */
export interface LaidStrand extends Strand {
  readonly border?: Border;
}

/** Of a slit's size: a wider bridge at its tip is plain to see in a picture. */
const MAX_BRIDGE = 0.02;

const topShapeOf = ({ owners }: Strand): number => owners[owners.length - 1].shape;

const misfitText = ({ width, point, length }: Misfit<LaidStrand>): string =>
  `${brief(length, 3)} long and up to ${brief(width, 2)} wide, at ${pointText(...point)}`;

/** The longest misfit speaks for all those with its key. */
function longestOfEach<T extends { misfit: Misfit<LaidStrand> }>(
  findings: readonly T[],
  keyOf: (finding: T) => string,
): T[] {
  return [...groupBy(findings, keyOf).values()].map((group) =>
    group.reduce((longest, finding) => (finding.misfit.length > longest.misfit.length ? finding : longest)),
  );
}

/** Of the cracks and slivers between borders, by the pair of shapes. A mere overlap leaves neither. */
export function crackWarnings(
  shapes: readonly DrawnShape[],
  misfits: readonly Misfit<LaidStrand>[],
): Map<string, string> {
  const findings = misfits.flatMap((misfit) => {
    const [first, second] = misfit.strands.map(({ border }) => border);
    if (!first || !second) return [];
    const face = first.faces[misfit.facing[0]];
    if (face !== second.faces[misfit.facing[1]]) return [];
    const [earlier, later] = [first, second].map(topShapeOf).sort((a, b) => a - b);
    return { misfit, face, earlier, later, pair: `${earlier} ${later}` };
  });
  const warnings = new Map<string, string>();
  // Of a pair that has both, the crack is told, since it does more harm.
  const ordered = longestOfEach(findings, ({ pair, face }) => `${pair} ${face === VOID}`).sort(
    (a, b) => b.face - a.face,
  );
  for (const { misfit, face, earlier, later, pair } of ordered) {
    const [effect, ifMeant] =
      face === VOID
        ? [`a crack ${misfitText(misfit)}, across which nothing flows`, 'a hole']
        : [`a sliver of ${shapes[face].label} ${misfitText(misfit)}`, 'a shape of its own'];
    warnings.set(
      pair,
      `${shapes[later].place}: ${shapes[later].label} runs almost along ${shapes[earlier].label}, which leaves ${effect}. ` +
        `If they should meet, ${JOINT_REMEDY}; if it is meant, draw it as ${ifMeant}.`,
    );
  }
  return warnings;
}

/** Of names that would be on a border, had their side not strayed just outside the domain or under a later shape. */
export function lostNameWarnings(shapes: readonly DrawnShape[], misfits: readonly Misfit<LaidStrand>[]): NameWarning[] {
  const findings = misfits.flatMap((misfit) => {
    const border = misfit.strands[0].border ?? misfit.strands[1].border;
    const hidden = misfit.strands.find((strand) => !strand.border);
    if (!border || !hidden) return [];
    return hidden.owners.flatMap(({ shape, side }) => {
      // Inside the domain, only a line or a named side is drawn to carry a name.
      const shapeName = isOuter(border) || !isArea(shapes[shape]) ? shapes[shape].name : undefined;
      const sideName = isOuter(border) || !side.isDefault ? side.name : undefined;
      return [shapeName, sideName].flatMap((name) =>
        name === undefined || border.names.includes(name) ? [] : { misfit, name, shape, border },
      );
    });
  });
  return longestOfEach(findings, ({ name, shape }) => `${shape} ${name}`).map(({ misfit, name, shape, border }) => ({
    name,
    curves: [border.curve],
    text:
      `${shapes[shape].place}: ${shapes[shape].label} runs almost along ${shapes[topShapeOf(border)].label} but misses it, so ` +
      `"${name}" leaves out a stretch ${misfitText(misfit).replace(' wide', ' away')}. If it should name that too, ` +
      'give both the same corners there, or compute the coordinates by formulas instead of rounding them.',
  }));
}

/** Of slits that stop short of the boundary, or of another slit, by no more than rounding explains. */
export function shortSlitWarnings({
  shapes,
  points,
  borders,
}: Pick<Drawing, 'shapes' | 'points' | 'borders'>): string[] {
  if (!borders.some(({ isSlit }) => isSlit)) return [];
  const barriers = borders.filter((border) => border.isSlit || isOuter(border));
  const barriersNear = boxFinder(barriers.map(({ curve }) => boxOf([curve])));
  const ends = barriers.flatMap((border) => border.ends.map((end) => ({ end, border })));
  const warnings: string[] = [];
  for (const [{ end, border }, another] of groupBy(ends, ({ end }) => end).values()) {
    if (another) continue;
    const slit = shapes[topShapeOf(border)];
    const tip = points[end];
    const size = sizeOfBox(boxOfShape(slit));
    for (const k of barriersNear(boundsOf(tip), MAX_BRIDGE * size)) {
      const other = shapes[topShapeOf(barriers[k])];
      if (other === slit) continue;
      const { t, distance } = nearestOn(barriers[k].curve, tip);
      const bridge = { from: tip, to: pointAt(barriers[k].curve, t) };
      const rounded = [slit, other].map(({ rounding }) => ({ curve: bridge, rounding }));
      if (!(distance < Math.min(MAX_BRIDGE * size, maxRoundingGap(rounded, size)))) continue;
      warnings.push(
        `${slit.place}: ${slit.label} ends ${brief(distance, 2)} short of ${other.label} at ${pointText(...tip)}, ` +
          'and much can flow through even so thin a bridge. If it should reach, let it run a little past.',
      );
      break;
    }
  }
  return warnings;
}
