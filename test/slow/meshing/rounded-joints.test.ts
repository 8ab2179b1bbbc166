import { describe, expect, it } from 'vitest';
import { modelOf } from '../../../src/case/case.js';
import { caseOf, expectRelative, ritzlab, scratchFolder, solve } from '../../support/helpers.js';

const warningsAbout = (data) => modelOf(caseOf(data)).domain.warnings;
const box = (left, bottom, right, top, more = {}) => ({
  polygon: [[left, bottom], [right, bottom], [right, top], [left, top]], // prettier-ignore
  ...more,
});
const polar = (radius, angle) => [radius * Math.cos(angle), radius * Math.sin(angle)];
const NAMED_PLATE = box(0, 0, 3, 2, { sides: ['b', 'r', 't', 'l'] });

/** A case turned about the origin, rounded to some decimals and then put into other units. */
function turned({ geometry, ...rest }, angle, decimals, scale = 1) {
  const [cos, sin] = polar(1, angle);
  const move = ([x, y]) =>
    [x * cos - y * sin, x * sin + y * cos].map((value) => Number(value.toFixed(decimals)) * scale);
  const shapes = geometry.map(({ polygon, line, circle, radius, ...more }) => ({
    ...more,
    polygon: polygon?.map(move),
    line: line?.map(move),
    circle: circle && move(circle),
    radius: radius && radius * scale,
  }));
  return { equation: { source: 2 / scale ** 2 }, ...rest, geometry: shapes };
}

// prettier-ignore
const JOINTS = {
  'a block on a side': { geometry: [box(0, 0, 2, 2), box(2, 0.6, 3, 1.4)] },
  'three blocks': { geometry: [box(0, 0, 1, 2), box(1, 0, 2, 0.9), box(1, 0.9, 2, 2)] },
  'an insert in a notch': { geometry: [box(0, 0, 3, 2), box(1, 1, 2, 2.5, { hole: true }), box(1, 1, 2, 1.7)] },
  'a notch that ends flush': { geometry: [NAMED_PLATE, box(1, 1, 2, 2, { hole: true })], boundary: { t: 0 } },
  'an inlay in a named side': { geometry: [NAMED_PLATE, box(0.5, 1, 2.5, 2, { name: 'inlay' })], boundary: { t: 0 } },
  'a line that names part of a side': { geometry: [NAMED_PLATE, { name: 'e', line: [[1, 2], [2, 2]] }], boundary: { e: 0, l: 0 } },
  'a slit from a side': { geometry: [NAMED_PLATE, { line: [[1, 2], [1, 0.3]], slit: true }], boundary: { l: 0 } },
  'a segment on a disc': {
    geometry: [{ circle: [0, 0], radius: 1 }, { polygon: [[1, 0], [2, 0], polar(2, Math.PI / 3), polar(1, Math.PI / 3)], arcs: [0, 60, 0, -60] }],
  },
};

it.each(Object.entries(JOINTS))('%s, turned and rounded, keeps its energy or is told of', (_, data) => {
  // The energy depends on neither the direction nor, with this source, the unit.
  const { energy } = solve(turned(data, 0, 15));
  let warned = 0;
  for (let k = 0; k < 16; k++) {
    const decimals = [2, 3, 4, 8][k % 4];
    const rounded = turned(data, 0.6 + 1.37 * k, decimals, [1, 1e-6, 25.4][k % 3]);
    let warnings;
    try {
      warnings = warningsAbout(rounded);
    } catch (error) {
      expect(error.message).toMatch(/within [\d.e-]+ of .* at \(.*too thin to be meant; give both the same corners/);
      continue;
    }
    if (warnings.length > 0) warned++;
    else expectRelative(solve(rounded).energy, energy, 0.015 + 8 * 10 ** -decimals);
  }
  expect(warned).toBeGreaterThan(0);
});

describe('a wall whose joint is out of true', () => {
  // prettier-ignore
  const wall = (low, high) => ({
    geometry: [
      { name: 'brick', rectangle: [[0, 0], [100, 600]], sides: ['b', 'j1', 't', 'out'] },
      { name: 'wool', polygon: [[low, 0], [180, 0], [180, 600], [high, 600]], sides: ['b', 'in', 't', 'j2'] },
    ],
    regions: { brick: { diffusion: 0.8 }, wool: { diffusion: 0.04 } },
    boundary: { out: 0, in: 20 },
  });
  const scratch = scratchFolder();

  it.each([['run'], ['mesh'], ['solve', '--digits', '2'], ['study', '--levels', '1']])(
    'is told of by %s',
    (command, ...flags) => {
      const { stderr } = ritzlab([command, scratch('wall.json', JSON.stringify(wall(99.98, 100.02))), ...flags]);
      expect(stderr).toMatch(/a crack 300 long and up to 0.02 wide, at \(100, 600\).*same corners/);
    },
  );

  it('conducts as layers in series, with no warning, if they only overlap', () => {
    expect(warningsAbout(wall(99.98, 99.99))).toEqual([]);
    expectRelative(solve(wall(99.98, 99.99)).fluxes.in, (20 * 600) / (100 / 0.8 + 80 / 0.04), 1e-3);
  });
});

// prettier-ignore
it.each(Object.entries({
  'a gap of even width': [box(0, 0, 1, 1), box(1.01, 0, 2, 1)],
  'the air gap of a core': [box(0, 0, 3, 1), { polygon: [[0, 1], [1, 1], [1, 2], [2, 2], [2, 1.001], [3, 1.001], [3, 3], [0, 3]] }],
  'a thin layer': [box(0, 0, 2, 1, { name: 'a' }), box(0, 0, 2, 0.999, { name: 'b' })],
  'a wedge drawn as a hole': [box(0, 0, 2, 1), { polygon: [[0.5, 0.5], [2.5, 0.5], [2.5, 0.501]], hole: true }],
  'a notch of 1°': [box(0, 0, 2, 1), { polygon: [[0, 1], [1, 1], [2, 1.02], [2, 2], [0, 2]] }],
  'a slit with a short bridge': [box(0, 0, 1, 1), { line: [[0.5, 0.2], [0.5, 0.999]], slit: true }],
  'tangent circles': [{ circle: [0, 0], radius: 1, name: 'a' }, { circle: [0.5, 0], radius: 0.5, name: 'b' }],
  'an eccentric film': [{ circle: [0, 0], radius: 1, name: 'a' }, { circle: [0.001, 0], radius: 0.998, name: 'b' }],
}))('%s is taken as meant', (_, geometry) => {
  for (const [angle, decimals] of [[0, 6], [0.6, 15], [2.1, 15]]) expect(warningsAbout(turned({ geometry }, angle, decimals))).toEqual([]);
});

describe('the length of a crack', () => {
  const wedge = { polygon: [[0, 0], [3, 0], [3, 1]] }; // prettier-ignore
  // prettier-ignore
  it.each([
    // The joint is √10 long.
    ['along two sides', [wedge, { polygon: [[0, 0], [1, 0.34], [3, 1], [0, 1]] }], /a crack 3.16 long and up to 0.0063 wide/],
    // It spans a sixth of the unit circle, across the point at which that starts.
    ['along a circle', [{ circle: [0, 0], radius: 1 }, { polygon: [[0.87, 0.5], [0.87, -0.5], [2, -0.5], [2, 0.5]], arcs: [-60, 0, 0, 0] }], /a crack 1.0[45] long/],
    // The sides cross at the middle of a joint of 0.8, and its other half overlaps.
    ['beside an overlap', [{ polygon: [[0, 0], [1.6507, 1.1293], [0.5214, 2.78], [-1.1293, 1.6507]] }, { polygon: [[1.3119, 1.6245], [2.1372, 2.1891], [1.6855, 2.8494], [0.8602, 2.2848]] }], /a crack 0.4 long/],
    // The first and the last third of it are open.
    ['in two places', [wedge, { polygon: [[0, 0], [0.5, 0.17], [1, 0.33333], [1.5, 0.4], [2, 0.66666], [2.5, 0.837], [3, 1], [0, 1]] }], /cracks 2.1\d long in all/],
  ])('is the whole of it %s', (_, geometry, text) => expect(warningsAbout({ geometry })).toContainEqual(expect.stringMatching(text)));
});

describe('an arc beside a circle', () => {
  /** A sector of a ring about a centre, outside a disc or inside a hole, with all numbers rounded to significant digits. */
  function drawn({ radius, centre = [0, 0], start, sweep, isInside = false }, gap, digits) {
    const round = (number) => Number(number.toPrecision(digits));
    const corner = (scale, degrees) =>
      polar(scale * radius, (degrees * Math.PI) / 180).map((part, axis) => round(centre[axis] + part));
    const [inner, outer] = isInside ? [0.5, 1 - gap] : [1 + gap, 1.7];
    const polygon = [
      corner(inner, start),
      corner(outer, start),
      corner(outer, start + sweep),
      corner(inner, start + sweep),
    ];
    const circle = (scale) => ({ circle: centre.map(round), radius: round(scale * radius) });
    const body = isInside ? [circle(2), { ...circle(1), hole: true }] : [circle(1)];
    return { geometry: [...body, { polygon, arcs: [0, sweep, 0, -sweep] }] };
  }
  const SECTORS = [
    { radius: 1.37, start: -30, sweep: 90 },
    { radius: 0.0127, start: -15, sweep: 30 },
    { radius: 1.0093, start: -10, sweep: 20, isInside: true },
    { radius: 1.5766, start: 22, sweep: 180, isInside: true },
    { radius: 1, centre: [1.784, 1.286], start: -15, sweep: 30 },
  ];

  it.each(SECTORS)('is told of if three digits have moved it off: %j', (sector) =>
    expect(warningsAbout(drawn(sector, 0, 3))).toContainEqual(expect.stringMatching(/leaves a crack/)),
  );

  it.each(SECTORS)('is taken as meant across a gap that its digits show: %j', (sector) => {
    expect(warningsAbout(drawn(sector, 0.005, 5))).toEqual([]);
    expect(warningsAbout(drawn(sector, 0.01, 4))).toEqual([]);
  });

  it('is taken as meant if its ends are exact', () => {
    const pole = { polygon: [[1.01, 0], [2, 0], [0, 2], [0, 1.01]], arcs: [0, 90, 0, -90] }; // prettier-ignore
    expect(warningsAbout({ geometry: [{ circle: [0, 0], radius: 1 }, pole] })).toEqual([]);
  });
});
