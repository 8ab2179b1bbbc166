import { expect, it } from 'vitest';
import { formatRows, study } from '../../src/index.js';
import { caseOf, CORNER, L_SHAPE, ROOT, solveWatching, warningsOf } from '../support/helpers.js';

const CENTRED = { origin: -1, size: 2, cells: 4 };
const ANNULUS = { file: `${ROOT}/test/data/gmsh/faults/ann1.msh` };
const HALVES = { b: { where: 'x > 0.5', diffusion: 10 } };
const rest = { all: { dirichlet: 'exact' } };

it.each([
  [
    { exact: 'x + y', boundary: { left: { neumann: 1 }, ...rest } },
    /"left": at \(0, .*flux.* -1, where 1 is given.*outward/,
  ],
  [{ exact: 'x + y', boundary: { top: { dirichlet: 'x + 1.001' }, ...rest } }, /"top": at \(.*, 1\) it makes u/],
  [{ exact: 'x', boundary: { right: { robin: { alpha: 2, value: 2 } }, ...rest } }, /alpha·u 3, where 2/],
  [{ exact: 'x + y', boundary: { left: { dirichlet: 'exact' } } }, /so it is insulated/],
  [{ exact: 'x', regions: HALVES }, /flux.*jumps by 9 across a line through \(0\.5, /],
  [{ exact: 'abs(y - 0.25)' }, /flux.*jumps by 2 across a line through \(.*, 0\.25\)/],
  [{ exact: 'x < 0.5 ? x : x + 1' }, /"exact" jumps by 1 across a line through \(0\.5, /],
  [{ mesh: L_SHAPE, exact: 'hypot(x,y)^(2/3)*sin(2/3*(atan2(y,x) - pi/2))' }, /jumps by .*\(-.*, 0\).*branch cut/],
  [{ mesh: CENTRED, exact: '-ln(hypot(x - 0.3, y))/pi' }, /point source of strength 2 at \(0\.3, 0\)/],
  [
    { mesh: ANNULUS, exact: 'log2(hypot(x,y))', boundary: { in: { dirichlet: 0 }, out: { dirichlet: 1 } } },
    /on a curve but not on its chords/,
  ],
])('%j is told that it does not fit', (data, cause) => {
  const { warnings, expected_l2_rate } = solveWatching({ mesh: { cells: 4 }, ...data });
  expect(warnings).toContainEqual(expect.stringMatching(cause));
  expect(expected_l2_rate).toBeNull();
});

it('and the mesh is not blamed', () => {
  const text = formatRows(study(caseOf({ mesh: { cells: 4 }, exact: 'x', regions: HALVES }), { levels: 2 }));
  expect(text).toMatch(/No mesh makes the errors fall/);
  expect(text).not.toMatch(/too coarse/);
});

it.each([
  { exact: 'x + y', boundary: { left: { neumann: -1 }, top: { dirichlet: 'x + 1' }, ...rest } },
  { exact: 'x < 0.5 ? 10x : 4.5 + x', regions: HALVES },
  { exact: 'abs(x - 0.5)^3' },
  { exact: '1e6 + cos(pi x)', boundary: { left: { dirichlet: 1000001 } } },
  { mesh: L_SHAPE, exact: CORNER },
  { mesh: L_SHAPE, exact: 'hypot(x,y)^(2/3)*sin(2/3*mod(atan2(y,x) - pi/2, 2pi))' },
  { mesh: ANNULUS, exact: 'ln(hypot(x, y))' },
])('%j fits', (data) =>
  expect(warningsOf({ mesh: { cells: 4 }, ...data }).filter((warning) => /"exact"/.test(warning))).toEqual([]),
);
