import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { solve } from '../../../src/index.js';
import { caseOf, expectEncloses, L_SHAPE, ROOT, scratchFolder } from '../../support/helpers.js';

const scratch = scratchFolder();
const shipped = (name) => readFileSync(`${ROOT}/cases/${name}.yaml`, 'utf8');
const checkerboard = (k) => ({
  mesh: { cells: 4 },
  regions: { stiff: { where: '(x-0.5)*(y-0.5) > 0', diffusion: k } },
  boundary: { left: { dirichlet: 0 }, right: { dirichlet: 1 } },
});

/** Four trapezoids between squares of sides 2 and 4. */
function coaxialMesh() {
  const nodes = [1, 2]
    .flatMap((r) => [`${-r} ${-r}`, `${r} ${-r}`, `${r} ${r}`, `${-r} ${r}`])
    .map((point, k) => `${k + 1} ${point} 0`);
  const elements = [1, 2, 3, 4].flatMap((a) => {
    const b = (a % 4) + 1;
    return [`1 2 1 1 ${a} ${b}`, `1 2 2 2 ${a + 4} ${b + 4}`, `3 2 3 3 ${a} ${a + 4} ${b + 4} ${b}`];
  });
  const sections = {
    MeshFormat: ['2.2 0 8'],
    PhysicalNames: [2, '1 1 "inner"', '1 2 "outer"'],
    Nodes: [8, ...nodes],
    Elements: [12, ...elements.map((line, k) => `${k + 1} ${line}`)],
  };
  return scratch(
    'coaxial.msh',
    Object.entries(sections)
      .map(([name, lines]) => `$${name}\n${lines.join('\n')}\n$End${name}\n`)
      .join(''),
  );
}

/** Near the origin u = Σ Aₖ·r^(k+½)·cos((k+½)θ), with the published coefficients. */
const MOTZ = [401.162453745, 87.655920195, 17.237915079, -8.07121526, 1.440272717, 0.331054886, 0.275437345].reduce(
  (sum, a, k) => sum + a * Math.hypot(0.1, 0.1) ** (k + 0.5) * Math.cos(((k + 0.5) * Math.PI) / 4),
  0,
);

// Each value comes with how far its digits leave it open. That of T4 is from its series in cos(μₙx).
// prettier-ignore
it.each([
  ['square torsion', 10, shipped('square-torsion'), { integral: [0.070288507478, 5e-13], probe_1: [0.147342706563, 5e-13], flux_left: [-0.5, 0] }],
  ["the L-shape's energy", 10, { mesh: L_SHAPE, equation: { source: 1 } }, { energy: [0.2140758026865, 1e-13], integral: [0.2140758026865, 1e-13] }],
  ['the square coaxial line', 10, { mesh: { file: coaxialMesh() }, boundary: { inner: { dirichlet: 1 }, outer: { dirichlet: 0 } } }, { flux_inner: [10.2340925694, 5e-11], energy: [10.2340925694, 5e-11] }],
  ['NAFEMS T4', 8, shipped('nafems-t4'), { probe_1: [18.25375653713, 1e-10] }],
  ['Motz', 8, shipped('motz'), { probe_1: [MOTZ, 1e-7], flux_right: [340.31708653, 5e-9] }],
  ["Trefethen's L", 8, { mesh: { shape: 'l-shape', size: 2 }, boundary: { all: { dirichlet: 'x^2' } }, probes: [[0.99, 0.99]] }, { probe_1: [1.0267919261, 5e-11], energy: [11.143696789, 5e-10] }],
  ['the checkerboard', 6, checkerboard(10), { flux_right: [Math.sqrt(10), 0], energy: [Math.sqrt(10), 0] }],
])('solve encloses %s to %i digits', (_, digits, data, figures) => {
  const { row } = solve(caseOf(data), { digits });
  expect(row.message).toBeNull();
  for (const [name, [value, doubt]] of Object.entries(figures)) expectEncloses(row.intervals[name], value, digits, doubt);
});

it('a contrast of 100 on the checkerboard is beyond the coordinates, and the interval is still true', () => {
  const { row } = solve(caseOf(checkerboard(100)));
  expect([row.message, row.intervals.flux_right.kind]).toEqual([
    expect.stringMatching(/so singular at \(0.5, 0.5\)/),
    'bound',
  ]);
  expectEncloses(row.intervals.flux_right, 10, 3);
});

const { PI, sqrt } = Math;

// prettier-ignore
it.each([
  ['ellipse-torsion', 8, {}, { output_J: (8 * PI) / 5 }],
  ['half-disc-torsion', 8, {}, { output_J: PI / 2 - 4 / PI }],
  ['cracked-shaft', 8, {}, { output_J: PI - 64 / (9 * PI) }],
  ['keyway', 8, {}, { output_J: 1.41311063162858 }],
  ['tube-torsion', 8, {}, { output_J: (15 * PI) / 2, floating_bore: 1.5 }],
  ['eccentric-cable', 8, {}, { output_C: 5.89012307048722 }],
  ['spheres', 8, {}, { output_C: 8 * PI }],
  ['sheet-pile', 8, { s: 0.25 }, { output_Q: 0.734609015813, integral: 12 }],
  ['sheet-pile', 8, { s: 0.5 }, { output_Q: 0.5 }],
  ['sheet-pile', 8, { s: 0.75 }, { output_Q: 0.34031708653 }],
  ['well', 8, {}, { probe_1: Math.log(17 / 8) / (4 * PI), integral: 3 / 16 }],
  ['square-inclusion', 8, {}, { output_K_eff: sqrt(31 / 13) }],
  ['laminate', 8, {}, { output_Kxx: 161 / 44, output_Kxy: -81 / 44 }],
])('%s is enclosed to %d digits, with %j', (name, digits, set, values) => {
  const { row } = solve(caseOf(shipped(name)), { digits, set });
  expect(row.message).toBeNull();
  for (const [figure, value] of Object.entries(values)) expectEncloses(row.intervals[figure], value, digits);
});

it.each([
  ['ipe-300', { output_J: 197531 }, 5],
  ['nafems-axisymmetric', { probe_1: 332.97 }, 0.005],
  ['thermal-bridge', { output_heat_flow: 9.5, probe_1: 7.1, probe_2: 0.8, probe_3: 7.9, probe_4: 6.3, probe_5: 0.8, probe_6: 16.4, probe_7: 16.3, probe_8: 16.8, probe_9: 18.3 }, 0.1], // prettier-ignore
])('%s is within the published tolerance', (name, values, tolerance) => {
  const { intervals } = solve(caseOf(shipped(name))).row;
  for (const [figure, value] of Object.entries(values))
    for (const end of [intervals[figure].lower, intervals[figure].upper])
      expect(Math.abs(end - value)).toBeLessThan(tolerance);
});

it('an output of the greatest gradient gets its digits', () => {
  const text = shipped('ellipse-torsion').replace('J: 2*integral', 'J: 2*integral, stress: max_gradient');
  // 2a²b/(a² + b²), at the ends of the short axis.
  expectEncloses(solve(caseOf(text)).row.intervals.output_stress, 1.6, 6);
});
