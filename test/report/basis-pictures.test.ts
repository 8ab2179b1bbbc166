import { expect, it } from 'vitest';
import { basisPicture } from '../../src/report/pictures/basis/basis-picture.js';
import { svgFile } from '../../src/report/svg/picture.js';
import { basisOf, ritzlab, ROOT } from '../support/helpers.js';

function pictureOf(spec, options) {
  const basis = basisOf(spec);
  return svgFile(basisPicture('', basis, basis.elements[0], options));
}

it.each([false, true])('a cubic spline is drawn up to its peak of (2/3)², as a surface: %s', (surfaces) => {
  const picture = pictureOf('bspline', { surfaces });
  expect(picture).toContain('along x, on 4 cells');
  expect(picture).toMatch(/0 to 0\.44\d</);
  expect(picture).not.toContain('NaN');
});

it.each([
  ['wachspress', 'on a trapezoid'],
  ['hierarchical', 'edge 1, mode 2'],
  [`${ROOT}/cases/bases/enriched-corner.basis.yaml`, 'hat·(f1 − I f1)'],
])('the picture of %s shows "%s"', (spec, text) => {
  expect(pictureOf(spec)).toContain(text);
  expect(pictureOf(spec, { surfaces: true })).not.toContain('NaN');
});

it('only the functions that are asked for are drawn', () =>
  expect(pictureOf('Q2', { functions: [0, 8] }).match(/>node \(/g)).toHaveLength(2));

it('a surface needs a picture file', () =>
  expect(ritzlab(['basis', 'show', 'Q1', '--surface']).stderr).toContain('add --out'));
