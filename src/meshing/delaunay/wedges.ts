// Delaunay refinement may never end where two borders meet at under 60°, since their segments keep encroaching on each
// other. So the tip of each such angle is cut off as one isosceles triangle, a wedge, which is never refined. This is
// known as corner lopping. This file finds the sharp angles at a corner, and the radius of its wedges, which is the
// length of their two equal sides. A border is a curve that the mesh must follow, with a parameter from 0 to 1.

import { rootBetween } from '../../base/roots.js';
import { angleBetween, directionOf, distanceBetween, addScaledVector, type Point } from '../../core/mesh/point.js';
import { boxFinder, type BoxFinder } from '../geometry/boxes.js';
import { boxOf, LEFT, nearestOn, partOf, pointAt, RIGHT, velocityAt, type Curve } from '../geometry/curve.js';
import { VOID, type BorderGraph } from '../geometry/drawing.js';
import { boundsOf } from '../queries/bounds.js';
import { isFlatEnough, ROUND_OFF_SLACK } from './flatness.js';

/** The mesher promises no smaller angle than this, in radians, wherever the outline does not force one. */
export const PROMISED_ANGLE = (20 * Math.PI) / 180;
/** An angle below this, in radians, gets a wedge. It is just under 60°, so that an equilateral triangle gets none. */
const SHARP_ANGLE = 1.03;
/** A wedge reaches at most this share of the way along its borders, and of the way to any other border. */
const MAX_REACH = 1 / 3;
/** The radius is halved at most this often for the sake of the promised angle. */
const MAX_HALVINGS = 8;

/** A border as seen from one of its ends. */
export interface Arm {
  /** The index of the border. */
  readonly border: number;
  /** The border's parameter at the corner. */
  readonly end: 0 | 1;
}

/** Two arms that follow each other anticlockwise round their corner. */
type ArmPair = readonly [Arm, Arm];

/** Plans the wedges of one drawing. A corner is given by its index among the drawing's points. */
export class WedgePlanner {
  private readonly bordersNear: BoxFinder;

  /** `borderSizes` has the size of the cells along each border. */
  constructor(
    private readonly graph: BorderGraph,
    private readonly borderSizes: readonly number[],
  ) {
    this.bordersNear = boxFinder(graph.borders.map(({ curve }) => boxOf([curve])));
  }

  /** The length of the sides of the wedges at a corner. It keeps them small, nearly straight and clear of the rest. */
  radiusAt(corner: number, arms: readonly Arm[]): number {
    const { borders, points } = this.graph;
    let radius = Math.min(
      ...arms.map((arm) => Math.min(this.borderSizes[arm.border], flatReach(this.curveOf(arm), arm.end))),
    );
    for (const k of this.bordersNear(boundsOf(points[corner]), radius / MAX_REACH)) {
      if (borders[k].ends.includes(corner)) continue;
      radius = Math.min(radius, MAX_REACH * nearestOn(borders[k].curve, points[corner]).distance);
    }
    // The chords of two arcs may meet at a smaller angle than the arcs do, but approach it as they get shorter.
    const chordsBreakPromise = ([a, b]: ArmPair): boolean =>
      angleBetween(this.tangentOf(a), this.tangentOf(b)) * ROUND_OFF_SLACK > PROMISED_ANGLE &&
      angleBetween(this.chordOf(a, radius), this.chordOf(b, radius)) < PROMISED_ANGLE;
    for (let k = 0; k < MAX_HALVINGS && this.sharpPairs(arms, radius).some(chordsBreakPromise); k++) radius /= 2;
    return radius;
  }

  /** The neighbouring arms of a corner between which a wedge of this radius is needed. */
  sharpPairs(arms: readonly Arm[], radius: number): ArmPair[] {
    if (arms.length < 2) return [];
    const tangentAngle = (a: Arm, b: Arm): number => Math.abs(angleBetween(this.tangentOf(a), this.tangentOf(b)));
    // Most corners are a mere bend in one outline, and need no search along their arms.
    if (arms.length === 2 && tangentAngle(arms[0], arms[1]) > Math.PI / 2) return [];

    const polarAngle = (arm: Arm): number => angleBetween([1, 0], this.chordOf(arm, radius));
    const anticlockwise = arms.toSorted((a, b) => polarAngle(a) - polarAngle(b));
    const pairs = anticlockwise.map((arm, k): ArmPair => [arm, anticlockwise[(k + 1) % arms.length]]);
    return pairs.filter(([a, b]) => {
      // This is the shape that fills the angle anticlockwise of arm a, or `VOID` outside the domain.
      const faceBetween = this.graph.borders[a.border].faces[a.end === 0 ? LEFT : RIGHT];
      // An angle outside the domain is not refined. It matters only beside an arc, whose chords may cross the other
      // arm.
      if (faceBetween === VOID && !this.curveOf(a).arc && !this.curveOf(b).arc) return false;
      const chordAngle = angleBetween(this.chordOf(a, radius), this.chordOf(b, radius));
      return chordAngle > 0 && Math.min(chordAngle, tangentAngle(a, b)) < SHARP_ANGLE;
    });
  }

  /** The parameter at which an arm's border is a distance from the corner, by bisection. */
  parameterAtDistance(arm: Arm, distance: number): number {
    const excess = (share: number): number => distanceFromEnd(this.curveOf(arm), arm.end, share) - distance;
    let maxShare = MAX_REACH;
    while (excess(maxShare / 2) > 0) maxShare /= 2;
    return parameterFromEnd(arm.end, rootBetween(excess, 0, maxShare));
  }

  private curveOf({ border }: Arm): Curve {
    return this.graph.borders[border].curve;
  }

  /** The tangent of an arm at its corner, pointing away from the corner. */
  private tangentOf(arm: Arm): Point {
    return addScaledVector([0, 0], velocityAt(this.curveOf(arm), arm.end), arm.end === 0 ? 1 : -1);
  }

  /** The direction from the corner to the point of an arm at a distance. */
  private chordOf(arm: Arm, distance: number): Point {
    const { borders, points } = this.graph;
    const corner = points[borders[arm.border].ends[arm.end]];
    return directionOf(corner, pointAt(this.curveOf(arm), this.parameterAtDistance(arm, distance)));
  }
}

const parameterFromEnd = (end: 0 | 1, share: number): number => (end === 0 ? share : 1 - share);

/** The length of the chord from one end of a curve to the point a share of the way along it. */
function distanceFromEnd(curve: Curve, end: 0 | 1, share: number): number {
  return distanceBetween(pointAt(curve, end), pointAt(curve, parameterFromEnd(end, share)));
}

/** How far from one end a curve stays flat enough to be the side of a wedge. */
function flatReach(curve: Curve, end: 0 | 1): number {
  let share = MAX_REACH;
  while (!isFlatEnough(partOf(curve, end, parameterFromEnd(end, share)))) share *= 3 / 4;
  return distanceFromEnd(curve, end, share);
}
