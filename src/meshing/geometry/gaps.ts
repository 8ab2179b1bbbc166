// Checks a drawing for borders that come very close without meeting. Such a gap is nearly always a mistyped coordinate,
// and the mesher would fill it with tiny cells or leave two parts unconnected. A border is a curve that the mesh must
// follow, and a solid is a shape that adds area to the domain.

import { briefNumber, pointText } from '../../base/text.js';
import type { Point } from '../../core/mesh/point.js';
import { sizeOfBox } from '../queries/bounds.js';
import { forNearPairs } from './boxes.js';
import { distanceExtrema } from './crossings.js';
import { boxOf, handOf, nearestOn, pointAt } from './curve.js';
import { shapePairOf, topShapeOf, VOID, type Border, type BorderGraph } from './drawing.js';
import { aboutShape, boxOfShape, JOINT_REMEDY, refuseShape } from './drawn-shape.js';
import { HAIRLINE } from './near-misses.js';

/**
 * As shares of the size of the smaller shape, the thinnest gap or sliver that is accepted between two shapes and within
 * one.
 */
const MIN_GAP_BETWEEN_SHAPES = 1e-5;
const MIN_GAP_WITHIN_SHAPE = 1e-7;
/**
 * A feature thinner than this many tolerances of the drawing cannot be told from round-off. The tolerance is the
 * distance within which points have been merged.
 */
const MIN_GAP_IN_TOLERANCES = 16;

interface Gap {
  readonly width: number;
  readonly point: Point;
  /** Whether the gap is outside the domain, and not a sliver of a solid. */
  readonly isVoid: boolean;
}

/**
 * Refuses borders that all but touch. Gives a warning for each pair of solids that meet nowhere and that only a gap
 * below the share `HAIRLINE` of their size keeps apart, under the key that `shapePairOf` gives the pair.
 */
export function checkGaps(graph: BorderGraph): Map<string, string> {
  const { shapes, borders } = graph;
  const tolerance = graph.tolerance;
  const shapeSizeOf = (border: Border): number => sizeOfBox(boxOfShape(shapes[topShapeOf(border)]));
  const widthLimit = (share: number, size: number): number => Math.max(share * size, MIN_GAP_IN_TOLERANCES * tolerance);
  const warnings = new Map<string, string>();
  const joinedPairs = new Set<string>();

  const checkPair = (first: Border, second: Border): void => {
    const { earlier, later, key } = shapePairOf(first, second);
    if (first.ends.some((end) => second.ends.includes(end))) joinedPairs.add(key);
    const size = Math.min(shapeSizeOf(first), shapeSizeOf(second));
    const gaps = [...gapsFrom(first, second, tolerance), ...gapsFrom(second, first, tolerance)];
    const gap = gaps.sort((a, b) => a.width - b.width).at(0);
    if (!gap || gap.width > widthLimit(HAIRLINE, size)) return;

    const isOneShape = earlier === later;
    const neighbour = isOneShape ? 'itself' : shapes[earlier].label;
    const finding = `comes within ${briefNumber(gap.width, 2)} of ${neighbour} at ${pointText(...gap.point)}`;
    if (gap.width < widthLimit(isOneShape ? MIN_GAP_WITHIN_SHAPE : MIN_GAP_BETWEEN_SHAPES, size)) {
      const remedy = isOneShape ? 'move the corners apart' : `${JOINT_REMEDY}; or else move them apart`;
      refuseShape(shapes[later], `${finding}, which leaves a gap or sliver too thin to be meant; ${remedy}.`);
    }
    if (gap.isVoid && shapes[earlier].role === 'solid' && shapes[later].role === 'solid') {
      const text = `${finding} but does not touch it, so nothing flows between them; if it should, ${JOINT_REMEDY}.`;
      warnings.set(key, aboutShape(shapes[later], text));
    }
  };
  forNearPairs(
    borders.map(({ curve }) => boxOf([curve])),
    (k) => widthLimit(HAIRLINE, shapeSizeOf(borders[k])),
    (first, second) => checkPair(borders[first], borders[second]),
  );
  for (const key of joinedPairs) warnings.delete(key);
  return warnings;
}

/**
 * The gaps to a neighbour from those points of a border at which the two can be closest: its ends, unless they share
 * them, and the extrema of the distance in between.
 */
function gapsFrom(border: Border, neighbour: Border, tolerance: number): Gap[] {
  const gaps: Gap[] = [];
  const addGap = (point: Point, width: number): void => {
    // The gap is filled by whatever the neighbour has on the side that faces the point.
    gaps.push({ width, point, isVoid: neighbour.faces[handOf(neighbour.curve, point)] === VOID });
  };
  for (const [k, end] of [border.curve.from, border.curve.to].entries()) {
    if (!neighbour.ends.includes(border.ends[k])) addGap(end, nearestOn(neighbour.curve, end).distance);
  }
  for (const extremum of distanceExtrema(border.curve, neighbour.curve)) {
    const point = pointAt(border.curve, extremum);
    const { t, distance } = nearestOn(neighbour.curve, point);
    // Where two borders meet at a tangent, or are parts of one curve, any point may seem to be an extremum.
    const isSpurious = distance <= 2 * tolerance || t === 0 || t === 1;
    if (!isSpurious) addGap(point, distance);
  }
  return gaps;
}
