import { readFileSync } from 'node:fs';
import { decode } from 'fast-png';
import { describe, expect, it } from 'vitest';
import { valuesAlong } from '../../src/report/charts/line-plot.js';
import { solutionPictures } from '../../src/report/pictures/field-picture.js';
import { fluxArrows, fluxLines } from '../../src/report/pictures/flux-marks.js';
import { MeshPaths } from '../../src/report/pictures/mesh-paths.js';
import { errorAgainst, GRADIENT_NORM, SOLUTION_VALUE, withFlux } from '../../src/report/pictures/quantities.js';
import { rasterOf } from '../../src/report/pictures/raster.js';
import { frameOf, pointAt } from '../../src/report/svg/frame.js';
import { linearTicks } from '../../src/report/svg/ticks.js';
import { errorBaselineOf } from '../../src/study/jobs/error-baseline.js';
import { planOneMesh } from '../../src/study/planning/plan.js';
import { runSingleSolve } from '../../src/study/run-tasks.js';
import { caseOf, expectNear, expectRelative, ritzlab, scratchFolder } from '../support/helpers.js';

const scratch = scratchFolder();
const outcomeOf = (data) => runSingleSolve(planOneMesh(caseOf(data), {}, 'first')[0]);
const UNIT = { left: 0, right: 1, bottom: 0, top: 1 };
const around = (x, y, reach) => ({ left: x - reach, right: x + reach, bottom: y - reach, top: y + reach });
const DISC = { geometry: [{ circle: [0, 0], radius: 1 }], equation: { source: 4 }, basis: 'P4' };

describe('a raster', () => {
  it('has the values at its pixels, and the peak of the error', () => {
    const outcome = outcomeOf({ mesh: { cells: 4 }, exact: 'x^2 + 3y', basis: 'linear' });
    expectNear(
      rasterOf(outcome.solution, UNIT, 40, 40, SOLUTION_VALUE).channels[0][0],
      0.25 / 80 + 3 * (1 - 1 / 80),
      1e-12,
    );
    expectNear(
      rasterOf(outcome.solution, UNIT, 40, 40, errorAgainst(errorBaselineOf(outcome).valuesAt)).high,
      1 / 64,
      1e-12,
    );
  });

  it.each(['P3', 'Q3'])('of a window far smaller than a cell of %s is as sharp, and has its own range', (basis) => {
    const { solution } = outcomeOf({ mesh: { cells: 1 }, exact: '(x - 0.3)^2 + (y - 0.6)^2', basis });
    const { channels, low, high } = rasterOf(solution, around(0.3, 0.6, 1e-4), 200, 200, SOLUTION_VALUE);
    expectRelative(channels[0][0], 2 * 0.995e-4 ** 2, 1e-3);
    expect([low < 2e-11, high]).toEqual([true, expect.closeTo(1.93e-8, 8.8)]);
    expectRelative(rasterOf(solution, around(0.8, 0.6, 1e-4), 50, 50, GRADIENT_NORM).high, 1, 1e-3);
  });

  it('shows the error against a reference where there is no exact solution, whatever the level of u', () => {
    // Q1 interpolates x(1 − x), so its error peaks at h²/4.
    const outcome = outcomeOf({
      mesh: { cells: 4 },
      equation: { source: 2 },
      boundary: { left: 9, right: 9 },
      basis: 'Q1',
    });
    const { solution, valuesAt } = errorBaselineOf(outcome);
    expectRelative(rasterOf(solution, UNIT, 64, 64, errorAgainst(valuesAt)).high, 1 / 64, 1e-6);
  });
});

it('a peak with no limit leaves the colours and the lines of flux to the rest', () => {
  // u = 1 − 1/r in a ball. The half disc within r = √0.005 is 0.5 % of the section.
  const geometry = [{ name: 'outer', polygon: [[0, -1], [0, 1]], arcs: [180, 0] }]; // prettier-ignore
  const point_sources = [{ at: [0, 0], strength: '-4*pi' }];
  const path = scratch(
    'sink.json',
    JSON.stringify({ axisymmetric: true, geometry, point_sources, boundary: { outer: 0 } }),
  );
  expect(ritzlab(['solve', path, '--digits', '2', '--out', scratch('sink.svg')]).status).toBe(0);
  const picture = readFileSync(scratch('sink.svg'), 'utf8');
  const labels = [...picture.matchAll(/>(-[\d.]+)</g)].map(([, text]) => Number(text));
  expectRelative(Math.min(...labels), 1 - 1 / Math.sqrt(0.005), 0.02);
  expect(picture).toMatch(/has no limit.*Lines/s);
});

describe('the flux', () => {
  const marksOf = (data, trace, bounds = UNIT) => {
    const [{ solution, setting }, frame] = [outcomeOf(data), frameOf(bounds)];
    const raster = rasterOf(solution, bounds, 300, 300, withFlux(SOLUTION_VALUE, setting.materials));
    return trace(raster, frame).map((line) => line.map((pixel) => pointAt(frame, pixel)));
  };

  it('follows −K∇u, not −∇u', () => {
    const lines = marksOf({ mesh: { cells: 2 }, equation: { diffusion: [1, 3] }, exact: 'x + y' }, fluxLines);
    expect(lines.length).toBeGreaterThan(10);
    for (const line of lines) {
      const [dx, dy] = [0, 1].map((axis) => line.at(-1)[axis] - line[0][axis]);
      expect([dx < 0, dy / dx]).toEqual([true, expect.closeTo(3, 6)]);
    }
  });

  it('leaves a disc along its radii, and stays inside', () => {
    const lines = marksOf(DISC, fluxLines, around(0, 0, 1));
    expect(lines.length).toBeGreaterThan(20);
    for (const line of lines) {
      const [[x, y], end] = [line[0], line.at(-1)];
      expect(Math.abs(x * end[1] - y * end[0])).toBeLessThan(0.01);
      expect([Math.hypot(x, y) < Math.hypot(...end), Math.hypot(...end) < 1.01]).toEqual([true, true]);
    }
  });

  it('has arrows of one length through layers in series', () => {
    const data = {
      mesh: { cells: 2 },
      regions: { b: { where: 'x > 0.5', diffusion: 50 } },
      boundary: { left: 1, right: 0 },
    };
    const lengths = marksOf(data, fluxArrows).map(([tail, tip]) => tip[0] - tail[0]);
    expect([Math.min(...lengths) > 0, Math.min(...lengths) / Math.max(...lengths)]).toEqual([
      true,
      expect.closeTo(1, 6),
    ]);
  });

  it('is not drawn for a constant', () => {
    const [{ text }] = solutionPictures('', outcomeOf({ ...DISC, equation: {}, boundary: { all: 293 } }), {});
    expect(text).not.toContain('class="flux"');
  });
});

it('u along a line has a gap at a hole', () => {
  const geometry = [{ rectangle: [[0, 0], [4, 2]] }, { rectangle: [[1, 0.5], [2, 1.5]], hole: true }]; // prettier-ignore
  const runs = valuesAlong(outcomeOf({ geometry, exact: 'x^2 - y^2' }).solution, [[0, 1], [3, 1], [3, 2]]); // prettier-ignore
  expect(runs.flatMap((run) => [run[0][0], run.at(-1)[0]])).toEqual(
    [0, 1, 2, 4].map((end) => expect.closeTo(end, 1.7)),
  );
  for (const [s, u] of runs.flat()) expectNear(u, s <= 3 ? s * s - 1 : 9 - (s - 2) ** 2, 1e-9);
});

it('an outline that leaves a window still encloses what is inside it', () => {
  const frame = frameOf(around(Math.SQRT1_2, Math.SQRT1_2, 1e-3));
  const numbers = new MeshPaths(outcomeOf(DISC).mesh, frame)
    .aroundDomain()
    .match(/-?[\d.]+/g)
    .map(Number);
  const area = numbers.reduce(
    (sum, x, k) => (k % 2 ? sum : sum + (x * numbers.at(k - 1) - numbers.at(k - 2) * numbers[k + 1]) / 2),
    0,
  );
  // The circle halves the box, with the margin of 20 pixels at which it is cut off.
  expectRelative(Math.abs(area), (frame.box.width + 40) ** 2 / 2, 0.005);
});

it('ticks far from the origin count from a round value', () => {
  expect(linearTicks('x', 1e6 + 0.11, 1e6 + 0.14, 3)).toMatchObject({
    title: 'x − 1000000.11',
    ticks: ['0', '0.01', '0.02', '0.03'].map((text) => ({ text })),
  });
});

describe('files', () => {
  const data = {
    mesh: { cells: 4 },
    regions: { b: { where: 'x > 0.5', diffusion: 3 } },
    boundary: { left: 0, right: 1 },
    probes: { A: [0.25, 0.5], B: [0.9, 0.9] },
  };
  const file = scratch('layers.yaml', JSON.stringify({ ...data, picture: { window: [[0, 0], [0.75, 0.75]] } })); // prettier-ignore
  const drawn = (kind, ...args) => {
    expect(ritzlab([...args, '--out', scratch(`out.${kind}`)])).toMatchObject({ status: 0, stderr: '' });
    return readFileSync(scratch(`out.${kind}`));
  };

  it("have the case's window unless a flag gives another, with the regions and the probes in it", () => {
    const [own, whole] = [[], ['--window', '0,0,1,1']].map((flags) => drawn('svg', 'run', file, ...flags).toString());
    expect([own, whole].map((text) => text.match(/>[AB]</g).join(''))).toEqual(['>A<', '>A<>B<']);
    // u is 3/4 at the interface, and 7/8 at the window's edge.
    expect(own).toContain('>0.875<');
    const { box } = frameOf(UNIT);
    expect(whole).toMatch(
      new RegExp(`class="regions" d="(M${box.x + box.width / 2} [\\d.]+( ${box.x + box.width / 2} [\\d.]+)+)+"`),
    );
  });

  it("the mesh of solve has the case's names", () =>
    expect(
      drawn('svg', 'solve', file, '--digits', '2', '--show', 'mesh')
        .toString()
        .match(/(?<=>)(left|right|b)(?=<)/g),
    ).toEqual(['left', 'right', 'b']));

  it('a PNG has the colours of the field, and text', () => {
    const { data: pixels, width } = decode(drawn('png', 'run', file, '--flux', 'none'));
    const colourAt = (x, y) => [...pixels.subarray(8 * (y * width + x)).subarray(0, 3)];
    // The ends of viridis.
    expect([colourAt(72, 300), colourAt(485, 300)]).toEqual([[68, 1, 84], [253, 231, 37]]); // prettier-ignore
    expect(pixels.subarray(0, 4 * 44 * width).some((value) => value < 50)).toBe(true);
  });

  it.each([['study', file, '--levels', '2'], ['mesh', file], ['basis', 'show', 'hermite']])('%s writes a PNG', (...args) =>
    expect(decode(drawn('png', ...args)).width).toBeGreaterThan(900)); // prettier-ignore

  it("OMSE's functions are titled with the values of its options", () => {
    drawn('json', 'run', 'cases/omse-l-shape.yaml', '--functions', scratch('functions.svg'));
    expect(readFileSync(scratch('functions.svg'), 'utf8')).toContain('>omse:r=5: h(x)<');
  });

  it.each([
    [['--window', '0,0,1'], /3 numbers/],
    [['--window', '0,0,0,1'], /differ in both/],
    [['--window', '2,2,3,3'], /holds none of the domain/],
    [['--line', '2,2,3,3'], /misses the domain/],
    [['--show', 'gradeint'], /Did you mean "gradient"/],
  ])('%s is refused', (flags, message) =>
    expect(ritzlab(['run', file, ...flags, '--out', scratch('bad.svg')])).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(message),
    }),
  );

  it('a flag for a picture is refused where there is none', () =>
    expect(ritzlab(['run', file, '--flux', 'arrows']).stderr).toMatch(/--flux is for a picture/));
});
