import { groupBy, sumOf } from '../../base/arrays.js';
import { brief, pointText } from '../../base/text.js';
import { distanceBetween } from '../../core/mesh/point.js';
import { boundsOf, sizeOfBox } from '../queries/bounds.js';
import type { Strand } from './arrangement.js';
import { boxFinder } from './boxes.js';
import { boxOf, nearestOn, pointAt } from './curve.js';
import { isOuter, VOID, type Border, type Drawing, type NameWarning } from './drawing.js';
import { boxOfShape, isArea, JOINT_REMEDY, type DrawnShape } from './drawn-shape.js';
import { misfitAlong, type Misfit } from './misfits.js';
import { maxRoundingGap } from './rounding.js';
import { stretchesBeside } from './stretches.js';

/** A strand, with the border that it has become if it is still to be seen. */
export interface LaidStrand extends Strand {
  readonly border?: Border;
}

/** Of a slit's size: a wider bridge at its tip is plain to see in a picture. */
const MAX_BRIDGE = 0.02;

/** Of the widest misfit between two shapes: a gap between them that is no wider than this is a part of the same fault. */
const MAX_WIDENING = 4;
/** Of width over length: this admits short pieces of a crack, but not the sides of a corner at its end. */
const MAX_GAP_SLOPE = 0.5;

const topShapeOf = ({ owners }: Strand): number => owners[owners.length - 1].shape;

type Extent = Pick<Misfit<Strand>, 'width' | 'point' | 'length' | 'ends'>;

const totalLength = (parts: readonly Extent[]): number => sumOf(parts, ({ length }) => length);

const widestOf = (parts: readonly Extent[]): Extent =>
  parts.reduce((widest, part) => (part.width > widest.width ? part : widest));

/** As in "a crack 3 long and up to 0.1 wide, at (1, 2)". Parts that follow each other are one. */
function extentText(parts: readonly Extent[], [one, several]: readonly string[], across = 'wide'): string {
  const { width, point } = widestOf(parts);
  const freeEnds = parts.flatMap((part) =>
    part.ends.filter((end) =>
      parts.every((other) => other === part || other.ends.every((next) => distanceBetween(end, next) > 2 * width)),
    ),
  );
  const length = brief(totalLength(parts), 3);
  const subject = freeEnds.length > 2 ? `${several} ${length} long in all` : `${one} ${length} long`;
  return `${subject} and up to ${brief(width, 2)} ${across}, at ${pointText(...point)}`;
}

/** What lies between two borders, unless a third lies there too. */
function faceBetween([first, second]: readonly Border[], facing: readonly number[]): number | undefined {
  const face = first.faces[facing[0]];
  return face === second.faces[facing[1]] ? face : undefined;
}

/** All the stretches along which a face parts two sets of borders by no more than a width, be they misfits or not. */
function gapsBetween(firsts: readonly Border[], seconds: readonly Border[], face: number, maxWidth: number): Extent[] {
  const secondsNear = boxFinder(seconds.map(({ curve }) => boxOf([curve])));
  return firsts.flatMap((first) =>
    secondsNear(boxOf([first.curve]), maxWidth).flatMap((k) =>
      stretchesBeside(first.curve, seconds[k].curve, MAX_GAP_SLOPE, maxWidth)
        .map((stretch) => misfitAlong(first, seconds[k], stretch))
        .filter(({ strands, facing, width }) => width <= maxWidth && faceBetween(strands, facing) === face),
    ),
  );
}

/** Of the cracks and slivers between borders, by the pair of shapes. A mere overlap leaves neither. */
export function crackWarnings(
  shapes: readonly DrawnShape[],
  borders: readonly Border[],
  misfits: readonly Misfit<LaidStrand>[],
): Map<string, string> {
  const findings = misfits.flatMap((misfit) => {
    const [first, second] = misfit.strands.map(({ border }) => border);
    const face = first && second && faceBetween([first, second], misfit.facing);
    if (!first || !second || face === undefined) return [];
    const [earlier, later] = [first, second].map(topShapeOf).sort((a, b) => a - b);
    return { misfit, face, earlier, later, pair: `${earlier} ${later}` };
  });
  const bordersByShape = groupBy(borders, topShapeOf);
  const warnings = new Map<string, string>();
  for (const [pair, group] of groupBy(findings, (finding) => finding.pair)) {
    // Of a pair that has both, the crack is told, since it does more harm.
    const { face, earlier, later } = group.find((finding) => finding.face === VOID) ?? group[0];
    const slips = group.filter((finding) => finding.face === face).map(({ misfit }) => misfit);
    const [firsts, seconds] = [earlier, later].map((shape) => bordersByShape.get(shape) ?? []);
    const gaps = gapsBetween(firsts, seconds, face, MAX_WIDENING * widestOf(slips).width);
    const parts = totalLength(gaps) > totalLength(slips) ? gaps : slips;
    const [effect, ifMeant] =
      face === VOID
        ? [`${extentText(parts, ['a crack', 'cracks'])}, across which nothing flows`, 'a hole']
        : [
            extentText(parts, [`a sliver of ${shapes[face].label}`, `slivers of ${shapes[face].label}`]),
            'a shape of its own',
          ];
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
  return [...groupBy(findings, ({ name, shape }) => `${shape} ${name}`).values()].map((group) => {
    const [{ name, shape, border }] = group;
    const parts = [...new Set(group.map(({ misfit }) => misfit))];
    return {
      name,
      curves: group.map((finding) => finding.border.curve),
      text:
        `${shapes[shape].place}: ${shapes[shape].label} runs almost along ${shapes[topShapeOf(border)].label} but misses it, so ` +
        `"${name}" leaves out ${extentText(parts, ['a stretch', 'stretches'], 'away')}. If it should name that too, ` +
        'give both the same corners there, or compute the coordinates by formulas instead of rounding them.',
    };
  });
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
