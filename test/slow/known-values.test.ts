import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { solve } from '../../src/index.js';
import { caseOf, expectEncloses, L_SHAPE, ROOT, scratchFolder } from '../helpers.js';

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
