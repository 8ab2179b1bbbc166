import { brief, pointText } from '../../base/text.js';
import { cross, moved, type Point } from '../../core/mesh/point.js';
import { sizeOfBox } from '../queries/bounds.js';
import { forNearPairs } from './boxes.js';
import { turningPoints } from './crossings.js';
import { boxOf, nearestOn, pointAt, velocityAt } from './curve.js';
import { VOID, type Border, type Drawing } from './drawing.js';
import { boxOfShape, JOINT_REMEDY, refuse } from './drawn-shape.js';
import { HAIRLINE } from './misfits.js';

/** Of the smaller shape: a thinner gap or sliver between two shapes is a slip of the digits, as is one within a shape. */
const THINNEST = { between: 1e-5, within: 1e-7 };
/** In tolerances of the drawing: features this thin cannot be told from round-off. */
const MIN_TOLERANCES = 16;

/** Refuses borders that all but touch. Gives warnings of solids that a narrow gap keeps apart, by the pair of shapes. */
export function checkGaps({
  shapes,
  borders,
  near,
}: Pick<Drawing, 'shapes' | 'borders' | 'near'>): Map<string, string> {
  const ownerOf = (border: number): number => borders[border].owners[borders[border].owners.length - 1].shape;
  const sizeOf = (border: number): number => sizeOfBox(boxOfShape(shapes[ownerOf(border)]));
  const narrow = new Map<string, string>();
  const joined = new Set<string>();
  forNearPairs(
    borders.map(({ curve }) => boxOf([curve])),
    (border) => Math.max(HAIRLINE * sizeOf(border), MIN_TOLERANCES * near),
    (first, second) => {
      const [earlier, later] = [ownerOf(first), ownerOf(second)].sort((a, b) => a - b);
      if (borders[first].ends.some((end) => borders[second].ends.includes(end))) joined.add(`${earlier} ${later}`);
      const size = Math.min(sizeOf(first), sizeOf(second));
      const gap = narrowest(borders[first], borders[second], near);
      if (!gap || gap.width > Math.max(HAIRLINE * size, MIN_TOLERANCES * near)) return;
      const other = earlier === later ? 'itself' : shapes[earlier].label;
      const fact = `comes within ${brief(gap.width, 2)} of ${other} at ${pointText(...gap.point)}`;
      if (gap.width < Math.max(THINNEST[earlier === later ? 'within' : 'between'] * size, MIN_TOLERANCES * near)) {
        refuse(
          shapes[later],
          `${fact}, which leaves a gap or sliver too thin to be meant; ${earlier === later ? 'move the corners apart' : `${JOINT_REMEDY}; or else move them apart`}.`,
        );
      }
      if (gap.isVoid && [earlier, later].every((shape) => shapes[shape].role === 'solid')) {
        narrow.set(
          `${earlier} ${later}`,
          `${shapes[later].place}: ${shapes[later].label} ${fact} but does not touch it, so nothing flows between them; if it should, ${JOINT_REMEDY}.`,
        );
      }
    },
  );
  return new Map([...narrow].filter(([pair]) => !joined.has(pair)));
}

/** The least distance between two borders, away from the ends that they share. */
function narrowest(
  first: Border,
  second: Border,
  near: number,
): { width: number; point: Point; isVoid: boolean } | undefined {
  const gaps = [
    [first, second],
    [second, first],
  ].flatMap(([own, other]) => {
    const turning = turningPoints(own.curve, other.curve).map((t) => pointAt(own.curve, t));
    const ends = [own.curve.from, own.curve.to].filter((_, k) => !other.ends.includes(own.ends[k]));
    return [...ends, ...turning].flatMap((point, k) => {
      const { t, distance } = nearestOn(other.curve, point);
      // Where two borders meet at a tangent, or are parts of one curve, any point may seem to be a turning point.
      if (k >= ends.length && (distance <= 2 * near || t === 0 || t === 1)) return [];
      const isRight = cross(velocityAt(other.curve, t), moved(point, pointAt(other.curve, t), -1)) < 0;
      return { width: distance, point, isVoid: other.faces[Number(isRight)] === VOID };
    });
  });
  return gaps.sort((a, b) => a.width - b.width)[0];
}
