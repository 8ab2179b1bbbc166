import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { describeBasis } from '../../../src/index.js';
import { diskFiles } from '../../../src/node/disk.js';
import { expectNear, finest, ROOT } from '../../support/helpers.js';
import { testBasis } from '../../support/shared-basis-tests.js';

// Two of the files join up only on grids.
const FILES = readdirSync(`${ROOT}/cases/bases`).filter((name) => !/^(radau|transition)/.test(name));
describe.each(FILES)('%s', (name) => testBasis(`${ROOT}/cases/bases/${name}`));
describe.each(readdirSync(`${ROOT}/bench/bases`))('%s', (name) => testBasis(`${ROOT}/bench/bases/${name}`));
// prettier-ignore
describe.each([
  'harmonic:degree=3,bubbles=1', 'hermite:bubbles=1', 'lagrange:degree=7', 'lagrange:degree=10',
  'lagrange:degree=4,nodes=equispaced', 'lagrange:degree=10,nodes=equispaced', 'hierarchical:degree=1',
  'hierarchical:degree=6', 'hierarchical:degree=10', 'serendipity:degree=1', 'serendipity:degree=5',
  'serendipity:degree=10', 'bspline:degree=1', 'bspline:degree=2', 'bspline:degree=5,continuity=2',
  'bspline:degree=4,continuity=0', 'bspline:degree=10', 'direct-serendipity:bubbles=0',
])('%s', testBasis);

// The known order of each with a source, and whether it is measured only on a grid, or only on straight cells.
// prettier-ignore
const ELEMENTS = [
  ['linear', 2], ['quadratic', 3], ['P3', 4], ['bilinear', 2], ['biquadratic', 3], ['bicubic-lagrange', 4], ['serendipity-8', 3],
  ['bicubic', 4], ['bicubic-optimal', 2], ['bicubic-lines', 2], ['bicubic-hyperbola', 2], ['bicubic-quasiharmonic', 2],
  ['bicubic-quasiharmonic-alt', 2], ['quintic-20', 4], ['quintic-24', 6, 'grid'], ['quintic-25', 6, 'grid'], ['quintic-36', 6],
  ['quadratic-harmonic', 2, 'grid'], ['harmonic:degree=3', 2], ['harmonic:degree=3,bubbles=1', 4],
  ['crouzeix-raviart', 2], ['crouzeix-falk', 4], ['rannacher-turek', 2], ['wilson', 2],
  ['hermite', 4], ['adini', 4], ['bogner-fox-schmit', 4, 'grid'], ['argyris', 6],
  ['hierarchical', 4], ['serendipity:degree=4', 5], ['bspline', 4, 'grid'],
  ['rannacher-turek-unmapped', 2, 'straight'], ['wachspress', 2, 'straight'], ['direct-serendipity', 3, 'straight'],
  ['bubble-enriched.basis.yaml', 3], ['kong-mulder-veldhuizen.basis.yaml', 4], ['conforming-crouzeix-raviart.basis.yaml', 4],
  ['gauss-legendre.basis.yaml', 4], ['bernstein.basis.yaml', 4], ['tnt.basis.yaml', 4], ['morley-wang-xu.basis.yaml', 2],
  ['p1-iso-p2.basis.yaml', 2], ['p1-macro.basis.yaml', 2], ['bell.basis.yaml', 5], ['hsieh-clough-tocher.basis.yaml', 4],
  ['reduced-hsieh-clough-tocher.basis.yaml', 3], ['wu-xu.basis.yaml', 4], ['fortin-soulie.basis.yaml', 3],
  ['radau.basis.yaml', 3, 'grid'], ['transition.basis.yaml', 2, 'grid'],
];
const DOMAINS = {
  grid: { mesh: { cells: 4 } },
  unstructured: { geometry: [{ polygon: [[0, 0], [1, 0.2], [0.8, 1], [-0.1, 0.7]] }], mesh: { h: 0.5 } }, // prettier-ignore
  curved: { geometry: [{ circle: [0, 0], radius: 0.7 }], mesh: { h: 0.7 } },
};
const manual = readFileSync(`${ROOT}/docs/reference/bases.md`, 'utf8').split('\n');

describe.each(ELEMENTS)('%s', (name, order, only) => {
  const basis = name.includes('.') ? `${ROOT}/cases/bases/${name}` : name;

  it('is predicted its order', () => expect(describeBasis(basis, { files: diskFiles }).poisson_order).toBe(order));

  it.each(Object.keys(DOMAINS).slice(0, { grid: 1, straight: 2 }[only]))(
    'shows it on the %s mesh, as the manual says',
    (kind) => {
      const row = finest({
        ...DOMAINS[kind],
        exact: 'exp(x/2)*sin(2x + 3y)',
        basis,
        study: { levels: order > 5 ? 3 : 4 },
      });
      expect(row.expected_l2_rate).toBe(order);
      expect(row.l2_rate).toBeGreaterThan(order - 0.25);
      expect(row.l2_rate).toBeLessThan(order + 0.5);
      const cells = manual.find((line) => line.startsWith(`| \`${name.split('.')[0]}\` `))?.split('|') ?? [];
      expectNear(Number(cells.at(-4 + Object.keys(DOMAINS).indexOf(kind))), row.l2_rate, 0.06);
    },
  );
});
