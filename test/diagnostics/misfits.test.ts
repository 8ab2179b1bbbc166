// The checks of an exact solution against its problem. Each row has a true solution, and one that is wrong in one way.

import { expect, it } from 'vitest';
import { analysisOf } from '../../src/accuracy/singularities/analysis.js';
import { modelOf } from '../../src/case/case.js';
import { exactSolutionMisfits, sourceMisfits } from '../../src/diagnostics/exact/misfits.js';
import { caseOf } from '../support/helpers.js';

function messagesFor(data) {
  const { problem, domain } = modelOf(caseOf({ mesh: { shape: 'square' }, ...data }));
  const coarse = analysisOf(problem, domain).coarse;
  return [...sourceMisfits(coarse.setting), ...exactSolutionMisfits(coarse)].map(({ text }) => text);
}

const WITH_LINE = [{ rectangle: [[0, 0], [1, 1]] }, { name: 'wire', line: [[0.5, 0], [0.5, 1]] }]; // prettier-ignore
const FUNDAMENTAL = '-log(hypot(x - 0.3, y - 0.4))/(2*pi)';

// prettier-ignore
it.each([
  ['the source', (source) => ({ exact: 'x^2', equation: { source } }), -2, 2, /it is 2 at .* needs -2/],
  ['a Dirichlet value', (right) => ({ exact: 'x', boundary: { left: 0, right } }), 1, 1.001, /makes u 1, where 1.001/],
  ['the sign of a flux', (neumann) => ({ exact: 'x', boundary: { left: { neumann }, right: 1 } }), -1, 1, /n points outward/],
  ['a Robin value', (value) => ({ exact: 'x', boundary: { left: 0, right: { robin: { alpha: 2, value } } } }), 3, 2, /alpha·u 3, where 2/],
  ['an insulated side', (exact) => ({ exact, boundary: { left: 'exact' } }), '(x - 1)^2', 'x^2', /insulated, but there the flux .* is 2\b/],
  ['the flux at an interface', (k) => ({ exact: '(x - 0.5)*(x < 0.5 ? 4 : 1)', equation: { diffusion: `x < 0.5 ? 1 : ${k}` } }), 4, 7, /flux .* jumps by 3 across/],
  ['a step inside cells', (a) => ({ exact: `x + (hypot(x - 0.5, y - 0.5) < 0.3 ? ${a} : 0)` }), '1e-9', 2, /"exact" jumps by 2 across/],
  ['the strength of a source', (strength) => ({ exact: FUNDAMENTAL, point_sources: [{ at: [0.3, 0.4], strength }] }), 1, 2, /strength of 1 at \(0.3, 0.4\), where 2/],
  ['a missing source', (x) => ({ exact: `log(hypot(x - ${x}, y - 0.4))` }), 1.3, 0.3, /point source of strength -6.28 at \(0.3, 0.4\)/],
  ['a dipole', (x) => ({ exact: `(y - 0.4)/((x - ${x})^2 + (y - 0.4)^2)` }), 1.3, 0.3, /such as a dipole/],
  ['a periodic value', (k) => ({ exact: `cos(${k}*pi*x)`, boundary: { all: 'exact', left: { periodic: 'right' } } }), 2, 1, /makes the jump -?2, where 0/],
  ['the flow of a floating side', (floating) => ({ exact: '3*x', boundary: { left: 0, right: { floating } } }), 3, 1, /flow there is 3, where 1/],
  ['a line source', (neumann) => ({ geometry: WITH_LINE, mesh: {}, exact: '-abs(x - 0.5)', boundary: { left: -0.5, right: -0.5, wire: { neumann, interior: true } } }), 2, 1, /source on the line 2, where 1/],
])('%s', (_, dataWith, right, wrong, message) => {
  expect(messagesFor(dataWith(right))).toEqual([]);
  expect(messagesFor(dataWith(wrong))).toEqual([expect.stringMatching(message)]);
});

it.each([0, 20, 41])('a missing source is found as term %d among 41 stated ones', (position) => {
  const xs = Array.from({ length: 41 }, (_, k) => (k + 1) / 50);
  const point_sources = xs.map((x) => ({ at: [x, 0.8], strength: 1 }));
  const stated = xs.map((x) => `-log(sqrt((x - ${x})^2 + (y - 0.8)^2))/(2*pi)`);
  const exact = stated.toSpliced(position, 0, FUNDAMENTAL).join(' ');
  expect(messagesFor({ exact, point_sources })).toEqual([expect.stringMatching(/at \(0.3, 0.4\)/)]);
});
