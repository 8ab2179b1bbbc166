import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { expectNear, expectRelative, ROOT } from '../support/helpers.js';

/** The numbers on each line that an example prints. */
function numbersOf(name) {
  const output = execFileSync(process.execPath, [`examples/${name}.js`], { cwd: ROOT, encoding: 'utf8' });
  return output.split('\n').map((line) => line.split(/\s+/).filter(Boolean).map(Number).filter(Number.isFinite));
}

it('the examples import nothing but ritzlab/core', () => {
  const names = readdirSync(`${ROOT}/examples`);
  expect(names).toEqual(['picard.js', 'poisson.js', 'projection.js']);
  for (const name of names) {
    expect(readFileSync(`${ROOT}/examples/${name}`, 'utf8').match(/from '.*'/g)).toEqual(["from 'ritzlab/core'"]);
  }
});

it('the Poisson example gives the sums of the Fourier series', () => {
  let integral = 1 / 6;
  let atCentre = 1 / 4;
  for (let n = 1; n < 400; n += 2) {
    integral -= (32 * Math.tanh((n * Math.PI) / 2)) / (n * Math.PI) ** 5;
    atCentre -= (8 * Math.sin((n * Math.PI) / 2)) / ((n * Math.PI) ** 3 * Math.cosh((n * Math.PI) / 2));
  }
  const lines = numbersOf('poisson');
  expectNear(lines[0][0], integral, 1e-7);
  expectNear(lines[1][0], atCentre, 1e-7);
});

it('the projection example has the error h²/√180', () => {
  const lines = numbersOf('projection').slice(1, -1);
  expect(lines.map(([cells]) => cells)).toEqual([4, 8, 16]);
  for (const [cells, error] of lines) expectRelative(error, cells ** -2 / Math.sqrt(180), 1e-6);
});

it("the Picard example solves Kirchhoff's cubic", () => {
  const [, [u]] = numbersOf('picard');
  expectNear(u + u ** 3 / 3, 2 / 3, 3e-7);
});
