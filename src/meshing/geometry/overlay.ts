// Finds what is seen on either side of an edge of the arrangement, when each shape lies over the earlier ones. The
// arrangement is all outlines cut where they meet, and the `sources` of an edge are the sides of shapes that run along
// it. A solid adds area, a hole cuts it out, and lines and slits have none. Shapes go by their indices, and `VOID` = −1
// is below them all.

import { sumOf } from '../../base/arrays.js';
import { memoize, memoizePerObject } from '../../base/cache.js';
import { boundsOf } from '../queries/bounds.js';
import type { ArrangementEdge, EdgeSource } from './arrangement.js';
import { boxFinder, type BoxFinder } from './boxes.js';
import { isInside, LEFT, pointAt, RIGHT, sweptArea, type Curve, type Hand } from './curve.js';
import { VOID, type Border } from './drawing.js';
import { boxOfShape, curvesIn, isArea, type DrawnShape } from './drawn-shape.js';

/** The indices of two shapes, one on each side of an edge, or `VOID` where there is none. */
type ShapesBeside = readonly [left: number, right: number];

/** An edge of the arrangement, with what the stack of shapes shows there. */
export interface OverlaidEdge extends ArrangementEdge {
  /** The topmost solid or hole on each side. */
  readonly covers: ShapesBeside;
  /** The solid that is seen on each side. It is `VOID` in a hole, as it is outside all shapes. */
  readonly faces: ShapesBeside;
  /** The lines and slits along the edge that are not hidden under later shapes on both sides. */
  readonly visibleLines: readonly EdgeSource[];
}

const isSolid = ({ role }: DrawnShape): boolean => role === 'solid';

const isAnticlockwise = memoizePerObject((shape: DrawnShape): boolean => {
  const curves = curvesIn(shape);
  return sumOf(curves, (curve) => sweptArea(curves[0].from, curve)) > 0;
});

/** The side of an edge on which lies the inside of one of the shapes that it was cut from. */
export function insideHandOf(shapes: readonly DrawnShape[], { shape, isForward }: EdgeSource): Hand {
  return isForward === isAnticlockwise(shapes[shape]) ? LEFT : RIGHT;
}

/** The shapes of a drawing as a stack, with the last on top. */
export class Overlay {
  private readonly outlines: readonly Curve[][];
  private readonly shapesNear: BoxFinder;

  constructor(private readonly shapes: readonly DrawnShape[]) {
    this.outlines = shapes.map(curvesIn);
    this.shapesNear = boxFinder(shapes.map(boxOfShape));
  }

  /** Adds to an edge what is seen on its two sides and along it. */
  classify(edge: ArrangementEdge): OverlaidEdge {
    const { shapes } = this;
    const covers = this.topmostBeside(edge, isArea);
    const faceUnder = (cover: number): number => (cover !== VOID && isSolid(shapes[cover]) ? cover : VOID);
    return {
      ...edge,
      covers,
      faces: [faceUnder(covers[LEFT]), faceUnder(covers[RIGHT])],
      visibleLines: edge.sources.filter(({ shape }) => !isArea(shapes[shape]) && shape > Math.min(...covers)),
    };
  }

  /** The index of the hole that has cut a solid away beside a piece of the boundary, if any has. */
  holeBeside(border: Border): number | undefined {
    const outside = border.faces.indexOf(VOID);
    const hadSolid = this.topmostBeside(border, isSolid)[outside] !== VOID;
    return hadSolid ? this.topmostBeside(border, isArea)[outside] : undefined;
  }

  /**
   * The last shape on each side of an edge, among those that `counts` admits. A shape whose outline runs along the edge
   * lies on one side of it. No other outline crosses the edge, so any other shape holds all of it or none of it.
   */
  private topmostBeside({ curve, sources }: ArrangementEdge, counts: (shape: DrawnShape) => boolean): ShapesBeside {
    const { shapes } = this;
    const middle = pointAt(curve, 1 / 2);
    const nearbyShapes = new Set([...this.shapesNear(boundsOf(middle), 0), ...sources.map(({ shape }) => shape)]);
    const fromTop = [...nearbyShapes].filter((shape) => counts(shapes[shape])).sort((a, b) => b - a);
    const containsMiddle = memoize((shape: number) => isInside(this.outlines[shape], middle));
    const liesOn = (hand: Hand, shape: number): boolean => {
      const source = sources.find((candidate) => candidate.shape === shape);
      return source ? insideHandOf(shapes, source) === hand : containsMiddle(shape);
    };
    const topmostOn = (hand: Hand): number => fromTop.find((shape) => liesOn(hand, shape)) ?? VOID;
    return [topmostOn(LEFT), topmostOn(RIGHT)];
  }
}
