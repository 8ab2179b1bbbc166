// Warns of places at which a drawing's domain is only just connected: at a single point, through which no heat or
// current flows, or by a thin bridge at the tip of a slit, through which much does. A slit is a cut of no width. A
// border is a curve that the mesh must follow, and a barrier is one that nothing crosses: a piece of a slit or of the
// boundary.

import { briefNumber, pointText } from '../../base/text.js';
import { boundsOf, sizeOfBox } from '../queries/bounds.js';
import { boxFinder } from './boxes.js';
import { boxOf, nearestOn, pointAt } from './curve.js';
import { bordersByEnd, isOnBoundary, topShapeOf, type BorderGraph } from './drawing.js';
import { aboutShape, boxOfShape } from './drawn-shape.js';
import { maxRoundingGap } from './rounding.js';

/** A bridge wider than this share of the slit's size is plain to see in a picture, and so is taken as meant. */
const MAX_BRIDGE_WIDTH = 0.02;

/** Warns of the first point at which the boundary touches itself, as where two solids share only a corner. */
export function pinchWarnings({ shapes, points, borders }: BorderGraph): string[] {
  for (const [end, meetingBorders] of bordersByEnd(borders.filter(isOnBoundary))) {
    // Two borders meet at an ordinary point of the boundary.
    if (meetingBorders.length <= 2) continue;
    const lastShape = shapes[Math.max(...meetingBorders.map(topShapeOf))];
    const text =
      `leaves the domain only a point wide at ${pointText(...points[end])}, and nothing flows through a point; ` +
      'if something should, give the contact a width.';
    return [aboutShape(lastShape, text)];
  }
  return [];
}

/**
 * Warns of slits that stop short of the boundary, or of another slit, by no more than the rounding of the typed
 * coordinates explains.
 */
export function shortSlitWarnings({ shapes, points, borders }: BorderGraph): string[] {
  if (!borders.some(({ isSlit }) => isSlit)) return [];
  const barriers = borders.filter((border) => border.isSlit || isOnBoundary(border));
  const barriersNear = boxFinder(barriers.map(({ curve }) => boxOf([curve])));
  const warnings: string[] = [];
  for (const [end, meetingBarriers] of bordersByEnd(barriers)) {
    // The boundary is closed, so a barrier that ends alone is a slit.
    if (meetingBarriers.length > 1) continue;
    const slit = shapes[topShapeOf(meetingBarriers[0])];
    const tip = points[end];
    const slitSize = sizeOfBox(boxOfShape(slit));
    const maxBridgeWidth = MAX_BRIDGE_WIDTH * slitSize;
    for (const k of barriersNear(boundsOf(tip), maxBridgeWidth)) {
      const neighbour = shapes[topShapeOf(barriers[k])];
      if (neighbour === slit) continue;
      const { t, distance } = nearestOn(barriers[k].curve, tip);
      const bridge = { from: tip, to: pointAt(barriers[k].curve, t) };
      // Each shape's rounding is judged as if the bridge were one of its sides.
      const roundedEnds = [slit, neighbour].map(({ rounding }) => ({ curve: bridge, rounding }));
      if (distance < Math.min(maxBridgeWidth, maxRoundingGap(roundedEnds, slitSize))) {
        const text =
          `ends ${briefNumber(distance, 2)} short of ${neighbour.label} at ${pointText(...tip)}, and much can flow ` +
          'through even so thin a bridge. If it should reach, let it run a little past.';
        warnings.push(aboutShape(slit, text));
        break;
      }
    }
  }
  return warnings;
}
