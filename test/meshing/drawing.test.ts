import { describe, expect, it } from 'vitest';
import { sumOf } from '../../src/base/arrays.js';
import { arrange } from '../../src/meshing/geometry/arrangement.js';
import { approximateLength, arcBetween, type Curve } from '../../src/meshing/geometry/curve.js';
import { draw } from '../../src/meshing/geometry/draw.js';
import { isOnBoundary, VOID, type Drawing } from '../../src/meshing/geometry/drawing.js';
import type { DrawnShape } from '../../src/meshing/geometry/drawn-shape.js';
import {
  maxArcRoundingGap,
  maxEvenRoundingGap,
  maxRoundingGap,
  roundingOf,
} from '../../src/meshing/geometry/rounding.js';
import { disc, line, polygon, rectangle } from './drawn-shapes.js';

const { PI, sqrt } = Math;
const near = (...values: number[]) => values.map((value) => expect.closeTo(value, 12));
const lengthNamed = ({ borders }: Drawing, name: string): number =>
  sumOf(borders, ({ curve, names }) => (names.includes(name) ? approximateLength(curve) : 0));

/** A rectangle whose sides have the names that a case gives them by default. */
function withDefaultNames(shape: DrawnShape): DrawnShape {
  const names = ['bottom', 'right', 'top', 'left'];
  return { ...shape, sides: shape.sides.map((side, k) => ({ ...side, name: names[k], isDefault: true })) };
}

describe('the arrangement', () => {
  it.each([
    ['two squares that overlap', [rectangle(0, 0, 2, 2), rectangle(1, 1, 3, 3)], 10, 12],
    ['a circle alone', [disc([0, 0], 1)], 1, 1],
    ['the same circle twice', [disc([0, 0], 1), disc([0, 0], 1)], 1, 1],
    ['two circles that cross', [disc([0, 0], 1), disc([1, 0], 1)], 2, 4],
    ['a circle inscribed in a square', [rectangle(-1, -1, 1, 1), disc([0, 0], 1)], 8, 12],
    ['a line that ends on a side', [rectangle(0, 0, 2, 2), line([1, 0, 1, 1])], 6, 6],
  ])('of %s has the right points and edges', (_, shapes, pointCount, edgeCount) => {
    const { points, edges } = arrange(shapes);
    expect([points.length, edges.length]).toEqual([pointCount, edgeCount]);
  });

  it('merges sides that coincide but for round-off, and knows which way each runs', () => {
    const { edges } = arrange([rectangle(0, 0, 0.1 + 0.2, 1), rectangle(0.3, 0.25, 1, 0.75)]);
    const shared = edges.filter(({ sources }) => sources.length === 2);
    expect(shared.map(({ curve }) => approximateLength(curve))).toEqual(near(0.5));
    expect(shared[0].sources.map(({ isForward }) => isForward)).toEqual([true, false]);
  });

  it('refuses an outline that is not simple', () => {
    expect(() => arrange([polygon([0, 0, 2, 2, 2, 0, 0, 2])])).toThrow(/crosses or touches itself at \(1, 1\)/);
    expect(() => arrange([polygon([0, 0, 2, 0])])).toThrow(/runs back over itself at \(1, 0\)/);
  });
});

describe('a drawing', () => {
  it('gives each shape the area in which it is on top', () => {
    const lens = (2 * PI) / 3 - sqrt(3) / 2;
    expect(draw([disc([0, 0], 1), disc([1, 0], 1)]).areas).toEqual(near(PI - lens, PI));
    const clockwise = polygon([0, 0, 0, 2, 2, 2, 2, 0]);
    expect(draw([clockwise, disc([0, 0], 1, { role: 'hole' })]).areas).toEqual(near(4 - PI / 4, 0));
  });

  it('has the domain on the outer side of a hole', () => {
    const { borders } = draw([rectangle(-2, -2, 2, 2), disc([0, 0], 1, { role: 'hole' })]);
    expect(borders.find(({ curve }) => curve.arc)?.faces).toEqual([VOID, 0]);
  });

  it('keeps an interface only where the name or the cell size changes', () => {
    const interfaceCount = (options: Partial<DrawnShape>): number => {
      const { borders } = draw([rectangle(0, 0, 1, 1, { name: 'a' }), rectangle(1, 0, 2, 1, options)]);
      return borders.filter((border) => !isOnBoundary(border)).length;
    };
    expect([{ name: 'a' }, { name: 'b' }, { name: 'a', size: 0.1 }].map(interfaceCount)).toEqual([0, 1, 1]);
  });

  it('keeps of a slit the part that is in the domain and under no later shape', () => {
    const slit = line([-1, 1, 4, 1], { role: 'slit', name: 'crack' });
    expect(lengthNamed(draw([rectangle(0, 0, 3, 2), slit, rectangle(2, 0, 3, 2)]), 'crack')).toBeCloseTo(2, 12);
  });

  it('ends a default name where a hole has cut its rectangle away, unless it is kept', () => {
    const shapes = [
      withDefaultNames(rectangle(0, 0, 2, 2)),
      rectangle(2, 1, 3, 2),
      rectangle(1, 1, 2, 2, { role: 'hole' }),
    ];
    expect([draw(shapes), draw(shapes, ['right'])].map((drawing) => lengthNamed(drawing, 'right'))).toEqual([1, 2]);
    expect(draw(shapes).nameWarnings).toMatchObject([
      { name: 'right', text: expect.stringContaining('does not include the wall from (2, 1) to (2, 2)') },
    ]);
  });

  it('warns of a default name on the wall of a cavity', () => {
    const arch = polygon([0, 1, 1, 1, 1, 2, 2, 2, 2, 1, 3, 1, 3, 3, 0, 3]);
    expect(draw([withDefaultNames(rectangle(0, 0, 3, 1)), arch]).nameWarnings).toMatchObject([
      { name: 'top', text: expect.stringContaining('wall of a cavity at (1.5, 1)') },
    ]);
  });

  it('refuses a gap under 1e-5 of a shape, and warns of one under 1e-3', () => {
    const drawWithGap = (gap: number): Drawing => draw([rectangle(0, 0, 1, 1), disc([2 + gap, 0.5], 1)]);
    expect(() => drawWithGap(5e-6)).toThrow(/too thin to be meant/);
    expect(drawWithGap(5e-4).warnings).toEqual([expect.stringMatching(/at \(1, 0.5\) but does not touch/)]);
    expect(drawWithGap(2e-3).warnings).toEqual([]);
  });

  it('measures the crack that a tilted side opens', () => {
    const { warnings } = draw([rectangle(0, 0, 100, 600), polygon([99.98, 0, 180, 0, 180, 600, 100.02, 600])]);
    expect(warnings).toEqual([expect.stringContaining('a crack 300 long and up to 0.02 wide')]);
  });

  it('warns of a slanted gap only if the last digit of the coordinates explains it', () => {
    // The line y = 3x/7 passes through (1, 0.4286) and (6, 2.5714), about 0.01 below the two corners.
    const warningsWith = (written: number[]): readonly string[] => {
      const block = polygon([1, 0.44, 6, 2.58, 1, 5], { rounding: roundingOf(written) });
      return draw([polygon([0, 0, 7, 0, 7, 3], { rounding: roundingOf([7, 3]) }), block]).warnings;
    };
    expect(warningsWith([0.44, 2.58])).toEqual([expect.stringContaining('leaves a crack')]);
    expect(warningsWith([0.44, 2.58, 1.0001])).toEqual([]);
  });

  it('warns of a name whose line strays just outside the domain', () => {
    const { nameWarnings } = draw([rectangle(0, 0, 10, 5), line([0, 0, 10, -0.001], { name: 'inlet' })]);
    expect(nameWarnings).toMatchObject([{ name: 'inlet', text: expect.stringContaining('a stretch 10 long') }]);
  });

  it('warns of a slit that stops short by less than half of its last digit', () => {
    const warningsWithTipAt = (x: number): readonly string[] =>
      draw([rectangle(0, 0, 10 / 3, 2), line([1, 1, x, 1], { role: 'slit', rounding: roundingOf([1, x]) })]).warnings;
    expect(warningsWithTipAt(3.33)).toEqual([expect.stringContaining('ends 0.0033 short')]);
    expect(warningsWithTipAt(3.32)).toEqual([]);
  });

  it('warns of a contact at one point, and of a shape that is not seen', () => {
    const { warnings } = draw([disc([0.5, 0.5], 0.1), rectangle(0, 0, 1, 1), rectangle(1, 1, 2, 2)]);
    expect(warnings).toEqual([
      expect.stringMatching(/wholly covered/),
      expect.stringMatching(/point wide at \(1, 1\)/),
    ]);
  });
});

describe('rounding', () => {
  const relativelyNear = (value: number) => expect.closeTo(value, 12 - Math.log10(value));

  it('is read from the digits of numbers', () =>
    expect(roundingOf([0, 123.4, -0.05])).toEqual({
      unit: relativelyNear(0.01),
      coarsestUnit: relativelyNear(0.1),
      digits: 4,
    }));

  it('is seen through a change of units', () => {
    expect(roundingOf([12.35 * 1e-3])).toMatchObject({ unit: relativelyNear(1e-5), digits: 4 });
    expect(roundingOf([1.237 * 25.4, 0.5 * 25.4])).toMatchObject({ unit: relativelyNear(0.0254), digits: 4 });
  });

  it('is none for numbers that were computed', () => expect(roundingOf([1, Math.SQRT2])).toBeUndefined());

  it('moves two sides apart by up to q·(|nx| + |ny|), if the unit q is small beside the shapes', () => {
    const side = { curve: { from: [1.23, 0], to: [4.23, 4] } as Curve, rounding: roundingOf([1.23, 4.23]) };
    expect(maxRoundingGap([side, side], 4)).toBeCloseTo(0.01 * (0.8 + 0.6), 4);
    expect(maxRoundingGap([side, side], 0.1)).toBe(0);
  });

  it('explains no even gap that could have been typed', () => {
    const side = { curve: { from: [1.23, 0], to: [1.23, 4] } as Curve, rounding: roundingOf([1.23, 4]) };
    expect(maxEvenRoundingGap([side, side], 4)).toBeCloseTo(0.005, 4);
  });

  it('moves an arc with slanted ends by half a last digit in x and in y', () => {
    const slanted = { curve: arcBetween([8.66, 5], [5, 8.66], PI / 6), rounding: roundingOf([8.66, 5]) };
    const quarter = { curve: arcBetween([8.66, 0], [0, 8.66], PI / 2), rounding: roundingOf([8.66]) };
    expect(maxArcRoundingGap([slanted, { curve: slanted.curve }])).toBeCloseTo(0.005 * Math.SQRT2, 12);
    expect(maxArcRoundingGap([quarter, quarter])).toBe(0);
  });
});
