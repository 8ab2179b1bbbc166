// What kind of place a fan is, in the words of a note.

import { distanceBetween } from '../../core/mesh/point.js';
import { STRAIGHT } from '../../meshing/queries/bends.js';
import { asWritten, holdsTrace } from '../../poisson/problem/problem.js';
import { WHOLE } from './exponents.js';
import type { Fan } from './vertex-patch.js';

export const crossesSeam = ({ sectors, point }: Fan): boolean =>
  sectors.some((sector) => distanceBetween(sector.point, point) > 0);
const hasOneMaterial = ({ sectors }: Fan): boolean => sectors.every(({ material }) => material === sectors[0].material);

/** Whether one smooth curve goes on across a periodic side. */
export function isSeamOfArc(fan: Fan): boolean {
  const first = fan.sectors[0].curvatures[0];
  const last = fan.sectors[fan.sectors.length - 1].curvatures[1];
  return (
    crossesSeam(fan) &&
    hasOneMaterial(fan) &&
    Math.abs(fan.angle - Math.PI) < WHOLE &&
    Math.abs(first - last) <= WHOLE * Math.abs(first)
  );
}

/** Whether a boundary runs on through the vertex with one condition and one material. */
export const isPlainSide = ({ sectors, ends, angle }: Fan): boolean =>
  sectors.length === 1 && Math.abs(angle - Math.PI) < STRAIGHT && asWritten(ends?.[0]) === asWritten(ends?.[1]);

export function causeAtFan(fan: Fan): string {
  const { sectors, ends, angle } = fan;
  if (crossesSeam(fan) && hasOneMaterial(fan)) return 'the end of a periodic side';
  if (fan.isOnAxis) return hasOneMaterial(fan) ? 'the tip of the cone' : 'the meeting of materials on the axis';
  if (sectors.some(({ source }) => source)) return 'the end or corner of a line source';
  const isStraight = Math.abs(angle - Math.PI) < STRAIGHT;
  if (!ends || (sectors.length > 1 && (isStraight || !hasOneMaterial(fan)))) return 'the meeting of materials';
  if (angle > 2 * Math.PI - STRAIGHT) return 'the tip';
  if (angle > Math.PI * (1 + WHOLE)) return 'the re-entrant corner';
  const [first, second] = ends.map(holdsTrace);
  if (isPlainSide(fan)) {
    const [before, after] = sectors[0].curvatures;
    return Math.abs(before - after) > WHOLE * Math.abs(before)
      ? 'the jump in curvature'
      : 'the switch in the boundary data';
  }
  return first === second && angle < Math.PI * (1 - WHOLE) ? 'the corner' : 'the change of boundary condition';
}
