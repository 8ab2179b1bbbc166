import { describe, expect, it } from 'vitest';
import { sumOf } from '../../src/base/arrays.js';
import type { Point } from '../../src/core/mesh/point.js';
import { crossingsOf } from '../../src/meshing/geometry/crossings.js';
import {
  approximateLength,
  arcBetween,
  boxOf,
  ellipse,
  handOf,
  isInside,
  LEFT,
  nearestOn,
  offsetFromChord,
  parameterOf,
  partOf,
  pointAt,
  RIGHT,
  signedDistanceTo,
  sweptArea,
  velocityAt,
  type Curve,
} from '../../src/meshing/geometry/curve.js';
import { sidesThrough } from '../../src/meshing/geometry/sides.js';
import { stretchesBeside } from '../../src/meshing/geometry/stretches.js';
import { cornersAt } from './drawn-shapes.js';

const { PI, SQRT1_2, sqrt } = Math;
const near = (...values: number[]) => values.map((value) => expect.closeTo(value, 12));
const segment = (x0: number, y0: number, x1: number, y1: number): Curve => ({ from: [x0, y0], to: [x1, y1] });
const circle = (x: number, y: number, radius: number): Curve => ellipse([x, y], [radius, radius]);
const QUARTER = arcBetween([1, 0], [0, 1], PI / 2);

describe('a curve', () => {
  it('between two points follows the circle that its sweep implies', () => {
    expect(pointAt(QUARTER, 1 / 3)).toEqual(near(sqrt(3) / 2, 1 / 2));
    expect(velocityAt(QUARTER, 0)).toEqual(near(0, PI / 2));
    // Turning clockwise, the arc belongs to the circle about (1, 1).
    expect(pointAt(arcBetween([1, 0], [0, 1], -PI / 2), 1 / 2)).toEqual(near(1 - SQRT1_2, 1 - SQRT1_2));
  });

  it('keeps the digits of its sagitta, chord·sweep/8, when it is nearly straight', () => {
    const [, sagitta] = offsetFromChord(arcBetween([0, 0], [2, 0], 1e-6).arc!, 1 / 2);
    expect(sagitta / -2.5e-7).toBeCloseTo(1, 8);
  });

  it('meets an axis exactly', () => expect(pointAt(circle(0, 0, 3), 1 / 2)[1]).toBe(0));

  it('has parts that follow it', () => {
    const part = partOf(ellipse([1, 2], [3, 1]), 1 / 4, 3 / 4);
    expect([part.from, pointAt(part, 1 / 2), part.to]).toEqual([near(1, 3), near(-2, 2), near(1, 1)]);
  });

  it('gives parameters beyond its ends, within half a turn of its middle', () => {
    expect(parameterOf(QUARTER, [-1, 0])).toBeCloseTo(2, 12);
    expect(parameterOf(QUARTER, [0, -1])).toBeCloseTo(-1, 12);
  });

  it('has a box that holds its bulge, and only the extremes that it reaches', () => {
    const { left, right, bottom, top } = boxOf([arcBetween([SQRT1_2, SQRT1_2], [-SQRT1_2, SQRT1_2], PI / 2)]);
    expect([left, right, bottom, top]).toEqual(near(-SQRT1_2, SQRT1_2, SQRT1_2, 1));
  });

  it('has a signed distance and two sides', () => {
    expect(signedDistanceTo(segment(0, 0, 4, 3), [-3, 4])).toBeCloseTo(5, 12);
    expect(signedDistanceTo(circle(0, 0, 2), [0, 2 - 1e-6])).toBeCloseTo(-1e-6, 11);
    expect([handOf(QUARTER, [0.6, 0.6]), handOf(QUARTER, [0.8, 0.8])]).toEqual([LEFT, RIGHT]);
  });

  it('is nearest to a point at an end, or at the foot of a normal', () => {
    expect(nearestOn(segment(0, 0, 1, 0), [4, 4])).toEqual({ t: 1, distance: 5 });
    expect(nearestOn(QUARTER, [3, 3]).distance).toBeCloseTo(sqrt(18) - 1, 12);
    // From (x, 0) near its centre, an ellipse is at the distance b·√(1 − x²/(a² − b²)).
    expect(nearestOn(ellipse([0, 0], [2, 1]), [0.5, 0]).distance).toBeCloseTo(sqrt(1 - 0.25 / 3), 12);
  });

  it('sweeps the area of its ellipse or its sector', () => {
    expect(sweptArea([7, -3], ellipse([1, 2], [3, 2]))).toBeCloseTo(6 * PI, 12);
    expect(sweptArea([0, 0], QUARTER)).toBeCloseTo(PI / 4, 12);
  });

  it('bounds an area up to its arc, and not up to its chord', () => {
    const sector = [segment(0, 0, 1, 0), QUARTER, segment(0, 1, 0, 0)];
    const hollow = [segment(0, 0, 1, 0), arcBetween([1, 0], [0, 1], -PI / 2), segment(0, 1, 0, 0)];
    const diagonal = [-0.1, 0.2, 0.4, 0.6, 0.8].map((x): Point => [x, x]);
    expect(diagonal.map((point) => isInside(sector, point))).toEqual([false, true, true, true, false]);
    expect(diagonal.map((point) => isInside(hollow, point))).toEqual([false, true, false, false, false]);
  });
});

describe('crossings', () => {
  const sortedCrossings = (first: Curve, second: Curve) =>
    crossingsOf(first, second, 1e-9).sort((a, b) => Math.atan2(a[1], a[0]) - Math.atan2(b[1], b[0]));

  it('of segments lie on both', () => {
    expect(sortedCrossings(segment(0, 0, 3, 3), segment(0, 1, 2, 0))).toEqual([near(2 / 3, 2 / 3)]);
    expect(sortedCrossings(segment(0, 0, 3, 3), segment(0, 1, 0.5, 0.75))).toEqual([]);
  });

  it('keep the exact coordinate of a side parallel to an axis, in either order', () => {
    const curves = [segment(0.1, -5, 0.1, 5), segment(-1, 0.3, 2.7, 1.9)] as const;
    expect([crossingsOf(...curves, 1e-9)[0][0], crossingsOf(curves[1], curves[0], 1e-9)[0][0]]).toEqual([0.1, 0.1]);
  });

  it('of two circles are two', () =>
    expect(sortedCrossings(circle(0, 0, 5), circle(8, 0, 5))).toEqual([near(4, -3), near(4, 3)]));

  it('of two ellipses may be four', () => {
    const a = 2 / sqrt(5);
    const crossings = sortedCrossings(ellipse([0, 0], [2, 1]), ellipse([0, 0], [1, 2]));
    expect(crossings).toEqual([near(-a, -a), near(a, -a), near(a, a), near(-a, a)]);
  });

  it.each([-1e-12, 0, 1e-12])('of a tangent that is off by %d are one point', (offset) => {
    expect(sortedCrossings(circle(0, 0, 1), segment(-2, 1 + offset, 3, 1 + offset))).toEqual([near(0, 1 + offset)]);
    expect(sortedCrossings(circle(0, 0, 1), circle(3 + offset, 0, 2))).toHaveLength(1);
  });

  it('of a near tangent beyond the tolerance are none or two', () => {
    const counts = [1 + 1e-7, 1 - 1e-7].map((y) => sortedCrossings(circle(0, 0, 1), segment(-2, y, 3, y)).length);
    expect(counts).toEqual([0, 2]);
  });

  it('are none at a shared end, or on a shared circle', () => {
    expect(sortedCrossings(QUARTER, segment(1, 0, 1, -1))).toEqual([]);
    expect(sortedCrossings(QUARTER, circle(0, 0, 1))).toEqual([]);
  });
});

describe('the sides through corners', () => {
  const SQUARE = cornersAt([0, 0, 2, 0, 2, 2, 0, 2]);
  const areaOf = (sides) => sumOf(sides, ({ curve }) => sweptArea([0, 0], curve));

  it('pass over repeated corners, and close a line that returns', () => {
    expect(sidesThrough(cornersAt([0, 0, 1, 0, 1, 0, 1, 1]), false)).toHaveLength(2);
    expect(areaOf(sidesThrough(cornersAt([0, 0, 1, 0, 1, 1, 0, 0]), false))).toBeCloseTo(1 / 2, 12);
  });

  it.each([0.25, 1])('lose (4 − π)·r² of a square to fillets of radius %d', (fillet) => {
    const sides = sidesThrough(
      SQUARE.map((corner) => ({ ...corner, fillet })),
      true,
    );
    expect(areaOf(sides)).toBeCloseTo(4 - (4 - PI) * fillet ** 2, 12);
    expect(sides).toHaveLength(fillet === 1 ? 4 : 8);
  });

  it('give half of a fillet to the name on each side of it', () => {
    const corners = SQUARE.map((corner, k) => ({ ...corner, name: `side ${k}`, fillet: k === 1 ? 1 : 0 }));
    const bottom = sidesThrough(corners, true).filter(({ name }) => name === 'side 0');
    expect(sumOf(bottom, ({ curve }) => approximateLength(curve))).toBeCloseTo(1 + PI / 4, 12);
  });

  it('fit a fillet between a segment and an arc', () => {
    // In a half disc of radius 1, the fillet of radius r has its centre at (√(1 − 2r), r).
    const [left, right] = cornersAt([-1, 0, 1, 0]);
    const [diameter, fillet] = sidesThrough([left, { ...right, turn: PI, fillet: 0.18 }], true);
    expect([diameter.curve.to, fillet.curve.to]).toEqual([near(0.8, 0), near(0.8 / 0.82, 0.18 / 0.82)]);
  });

  it('refuse fillets that overlap', () => {
    const corners = SQUARE.map((corner) => ({ ...corner, fillet: 1.1 }));
    expect(() => sidesThrough(corners, true)).toThrow(/radius 1.1 .* does not fit/);
  });
});

describe('a stretch beside a neighbour', () => {
  it('runs between the projections of its ends', () => {
    const stretches = stretchesBeside(segment(0, 0, 10, 0), segment(2, 0.1, 6, 0.1), 0.1);
    expect(stretches).toMatchObject([{ span: near(0.2, 0.6), length: 4, maxWidth: expect.closeTo(0.1, 12) }]);
  });

  it('is widest at the open end of a wedge, which must be slender', () => {
    const wedge = [segment(0, 0, 10, 0), segment(0, 0, 12, 0.5)] as const;
    const maxWidth = expect.closeTo(10 * Math.sin(Math.atan2(0.5, 12)), 12);
    expect(stretchesBeside(...wedge, 0.05)).toMatchObject([{ minWidth: 0, maxWidth, widestAt: 1 }]);
    expect(stretchesBeside(...wedge, 0.04)).toEqual([]);
  });
});
