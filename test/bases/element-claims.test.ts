import { describe, expect, it } from 'vitest';
import { sumOf, times } from '../../src/base/arrays.js';
import { chooseElement, propertiesOf } from '../../src/bases/analysis/properties.js';
import { compare, study } from '../../src/index.js';
import { readGmsh } from '../../src/meshing/gmsh/read.js';
import { basisSection } from '../../src/report/tables/basis-tables.js';
import { errorCurvesOf } from '../../src/report/tables/error-curves.js';
import { findingsOf } from '../../src/report/tables/findings.js';
import { notesOf } from '../../src/report/tables/notes.js';
import { tidyMinimum } from '../../src/study/optimise/tidy-minimum.js';
import {
  basisOf,
  caseOf,
  expectNear,
  expectRelative,
  expectSameFunctions,
  finest,
  scratchFolder,
  solve,
} from '../support/helpers.js';

const scratch = scratchFolder();
let files = 0;
const fileOf = (definition) => scratch(`element-${++files}.json`, JSON.stringify(definition));
const SINE = { mesh: { cells: 4 }, exact: 'sin(pi*x)*sin(pi*y)' };

function shown(spec) {
  const basis = basisOf(spec);
  return JSON.stringify(basisSection(basis, propertiesOf(basis), chooseElement(basis), undefined));
}

describe('convergence', () => {
  const rectangularMorley = fileOf({
    cell: 'quad',
    span: ['P2', 'x^3', 'y^3'],
    dofs: { vertex: ['value'], edge: [{ normal_moment: 1 }] },
  });

  it('of the rectangular Morley element is recognised', () => {
    expect(propertiesOf(basisOf(rectangularMorley))).toMatchObject({ continuity: 'weak', poisson_order: 2 });
    const row = finest({ ...SINE, basis: rectangularMorley, study: { levels: 3 } });
    expect(row.expected_l2_rate).toBe(2);
    expectNear(row.l2_rate, 2, 0.05);
    const boundary = { left: 'exact', top: { robin: { alpha: 3, value: 'exact' } }, all: { neumann: 'exact' } };
    const linear = solve({ mesh: { cells: 3 }, exact: '1 + 2x - 3y', boundary, basis: rectangularMorley });
    expect(linear.h1_error).toBeLessThan(1e-12);
  });

  it('is denied where the patch test fails', () => {
    expect(shown('morley')).toMatch(/fails the patch test, and does not converge/);
    expect(() => solve({ ...SINE, basis: 'morley' })).toThrow(/fails the patch test, so there it does not converge/);
    expect(solve({ ...SINE, mesh: { cells: 4, distortion: 0.3 }, basis: rectangularMorley }).expected_l2_rate).toBe(0);
  });

  it('is left open where it passes on a grid but the jumps promise nothing', () => {
    // The nodes of opposite sides coincide on a grid, but not where a cell is turned.
    const places = [-1, 1 / 5, 1];
    const lopsided = fileOf({ cell: 'quad', span: 'Q2', nodes: places.flatMap((y) => places.map((x) => [x, y])) });
    expect(shown(lopsided)).toMatch(/not shown to converge/);
    expect(shown(lopsided)).not.toMatch(/does not converge/);
  });

  it('has an order that is worded as a lower bound where the jumps decide it', () => {
    const basis = fileOf({
      cell: 'quad',
      span: ['P2', 'x^2*y', 'x*y^2'],
      dofs: { vertex: ['value'], edge: [{ value: '1/2' }] },
      bubbles: ['x*(1-x^2)', 'y*(1-y^2)'],
    });
    expect(shown(basis)).toMatch(/at least 2 in L2/);
    expect(shown('crouzeix-raviart')).not.toMatch(/at least/);
    for (const row of study(caseOf({ ...SINE, mesh: { cells: 1 }, basis, study: { levels: 2 } })))
      expect([row.expected_l2_rate, row.note]).toEqual([2, expect.stringMatching(/at least 2/)]);
  });

  it('says on which cells linear functions are missed', () => {
    const span = [1, 'x', 'y', '(x^2 - 5/3*x^4) - (y^2 - 5/3*y^4)'];
    const basis = fileOf({ cell: 'quad', span, dofs: { edge: [{ value: '1/2' }] } });
    expect(solve({ ...SINE, mesh: { cells: 4, distortion: 0.5 }, basis }).note).toMatch(
      /linear functions on cells that are not parallelograms/,
    );
  });

  it.each([
    ['rannacher-turek', { cells: 1 }, 0],
    ['serendipity-8', { shape: 'rectangle', size: [3, 1], cells: [3, 1] }, 2],
    ['serendipity-8', { shape: 'l-shape', cells: 2 }, 2],
  ])('of %s is that on trapezoids where %j has too few rows to be distorted', (basis, mesh, order) => {
    expect(solve({ ...SINE, mesh: { ...mesh, distortion: 0.3 }, basis }).expected_l2_rate).toBe(order);
  });
});

describe('0/0 at a node', () => {
  const cornerElement = (weights) =>
    fileOf({
      cell: 'quad',
      symmetric: true,
      functions: [{ node: [-1, -1], formula: `(${weights[0]})/(${weights.join(' + ')})` }],
    });

  it('makes Wachspress coordinates the bilinear functions', () => {
    const basis = cornerElement(['(1+x)(1+y)', '(1-x)(1+y)', '(1-x)(1-y)', '(1+x)(1-y)'].map((area) => `1/(${area})`));
    expectSameFunctions(basis, 'bilinear');
    const data = { ...SINE, boundary: { left: 'exact', all: { robin: { alpha: 1, value: 'exact' } } } };
    const [rational, bilinear] = [basis, 'bilinear'].map((spec) => solve({ ...data, basis: spec }));
    for (const key of ['l2_error', 'max_error', 'max_gradient']) expectRelative(rational[key], bilinear[key], 1e-9);
  });

  it('gives mean-value coordinates, which reproduce linear functions', () => {
    const corners = [[-1, -1], [1, -1], [1, 1], [-1, 1]]; // prettier-ignore
    const arm = (k) => corners[(k + 4) % 4].map((value, axis) => `(${value} - ${'xy'[axis]})`);
    const distance = (k) => `hypot(${arm(k)})`;
    const halfTangent = (k) => {
      const [[ax, ay], [bx, by]] = [arm(k), arm(k + 1)];
      return `(${distance(k)}*${distance(k + 1)} - ${ax}*${bx} - ${ay}*${by})/(${ax}*${by} - ${ay}*${bx})`;
    };
    const basis = cornerElement(times(4, (k) => `(${halfTangent(k - 1)} + ${halfTangent(k)})/${distance(k)}`));
    expect(propertiesOf(basisOf(basis))).toMatchObject({ conforming: true, poisson_order: 2 });
    expect(solve({ mesh: { cells: 3, grading: 2 }, exact: '1 + 2x - y', basis }).h1_error).toBeLessThan(1e-9);
  });

  it('gives the singular Zienkiewicz triangle, which reproduces quadratics', () => {
    const coordinates = ['(1-x-y)', 'x', 'y'];
    const terms = times(3, (k) => times(3, (j) => coordinates[(k + j) % 3])).flatMap(([a, b, c]) => [
      `${a}^2*${b} - ${a}*${b}^2`,
      `${a}*${b}^2*${c}^2/((${a} + ${b})*(${a} + ${c}))`,
    ]);
    const dofs = { vertex: ['value', 'dx', 'dy'], edge: [{ normal: '1/2' }] };
    const basis = fileOf({ cell: 'triangle', span: ['P2', ...terms], dofs });
    expect(propertiesOf(basisOf(basis))).toMatchObject({ conforming: true, poisson_order: 3 });
    expect(solve({ mesh: { cells: 2 }, exact: 'x^2 + 3x*y - y', basis }).h1_error).toBeLessThan(1e-9);
  });

  it.each([
    ['x*y/(x^2 + y^2)', /along one path and to .* along another/],
    ['x^2*y/(x^4 + y^2)', /tends to 0 along one path/],
    ['(x + y)/(x + y)^2', /grows without bound/],
    ['sin(1/(x + y))', /do not settle/],
  ])('is refused for %s, which has no limit', (term, reason) => {
    const basis = fileOf({ cell: 'triangle', span: [1, 'y', term], nodes: [[0, 0], [1, 0], [0, 1]] }); // prettier-ignore
    expect(() => basisOf(basis)).toThrow(/term 3 of the span .* at the node \(0, 0\), and has no limit/);
    expect(() => basisOf(basis)).toThrow(reason);
  });

  it('is refused for a gradient with no limit only if a dof takes it', () => {
    const span = ['P2', 'x^3', 'y^3', 'x^2*y', 'x*y/(x + y)'];
    const dofs = { vertex: ['value', 'dx', 'dy'], interior: [{ moment: 1 }] };
    expect(() => basisOf(fileOf({ cell: 'triangle', span, dofs }))).toThrow(/derivative "dx" of term 10 .* no limit/);
    const nodes = [[0, 0], [1, 0], [0, 1], ['1/2', '1/2']]; // prettier-ignore
    expect(propertiesOf(basisOf(fileOf({ cell: 'triangle', span: ['P1', span[4]], nodes }))).complete_degree).toBe(1);
  });
});

describe('the H1 norm at a singular corner', () => {
  // Over the unit square, ∫|∇r^λ|² = λ·∫sec^(2λ)θ dθ from 0 to π/4.
  const normSquared = (power) =>
    power *
    sumOf(times(2000, Number), (k) => (Math.cos(((k + 0.5) * Math.PI) / 8000) ** (-2 * power) * Math.PI) / 8000);

  it.each(['Q1', 'Q4', 'P1', 'P4'])('is right at any corner with %s', (basis) => {
    for (const corner of ['x, y', 'x - 1, y']) {
      const row = solve({ mesh: { cells: 1 }, exact: `hypot(${corner})^0.1`, basis });
      expectRelative(row.exact_h1_norm ** 2, normSquared(0.1), 1e-5);
    }
  });

  it('gives the error that Galerkin orthogonality does', () => {
    const row = solve({
      mesh: { shape: 'rectangle', origin: [-1, 0], size: [2, 1], cells: [2, 1] },
      exact: 'r^0.1*sin(0.1*theta)',
      boundary: { fixed: { where: 'y == 0 and x > 0', dirichlet: 0 }, all: { neumann: 'exact' } },
      basis: 'Q4',
    });
    expectRelative(row.h1_error ** 2, 2 * normSquared(0.1) - row.energy, 1e-5);
  });
});

describe('a minimum', () => {
  it('takes simple values and relations only where they are the minimum', () => {
    const tidied = (objective, point) => tidyMinimum(objective, { point, value: objective(point) }).point;
    const creased = ([a, b, c]) => 1 + Math.abs(a - 1 / 3) + Math.abs(b + c - 1) + (b - Math.E) ** 2;
    expect(tidied(creased, [1 / 3 + 4e-8, Math.E, 1 - Math.E + 3e-8])).toEqual([1 / 3, 2.71828183, -1.71828183]);
    expect(tidied(([a]) => 1 + Math.abs(a - 1.000002), [1.000002001])).toEqual([1.000002]);
  });
});

describe('bases whose errors agree', () => {
  const findingsFor = (rows) => findingsOf(rows, errorCurvesOf(rows));

  it('share a rank, and none wins', () => {
    const rows = compare(caseOf({ ...SINE, basis: ['bilinear', 'Q2', 'biquadratic'] }));
    expect(rows.map(({ basis, rank }) => [basis, rank])).toEqual([['Q2', 1], ['biquadratic', 1], ['bilinear', 3]]); // prettier-ignore
    expect(notesOf(rows)).toContainEqual(expect.stringMatching(/^Q2 and biquadratic are equal/));
  });

  it('are equal in a study, in time too unless one is far quicker', () => {
    const rows = study(caseOf({ ...SINE, basis: ['bilinear', 'Q2', 'biquadratic'], study: { levels: 3 } }));
    const answersWith = (slowdown) =>
      findingsFor(rows.map((row) => ({ ...row, seconds: row.dofs * (row.basis === 'Q2' ? slowdown : 1) }))).map(
        ({ answer }) => answer,
      );
    expect(answersWith(1.3)).toEqual(['Equal: Q2 and biquadratic', 'Equal: Q2 and biquadratic']);
    expect(answersWith(5)).toEqual(['Equal: Q2 and biquadratic', 'biquadratic']);
  });

  it('include those at round-off', () => {
    const rows = compare(caseOf({ mesh: { cells: 3 }, exact: 'x^2 + x*y/3', basis: ['Q2', 'P3', 'Q5'] }));
    expect(rows.map(({ rank }) => rank)).toEqual([1, 1, 1]);
    expect(findingsFor(rows)[0].answer).toBe('Equal: Q2, P3 and Q5');
  });

  it('and so are the values of a sweep that leaves the space as it is', () => {
    const rows = study(caseOf({ ...SINE, basis: 'quintic-25', study: { levels: 1 }, sweep: { arm: [0.4, 0.5] } }));
    expect(findingsFor(rows).at(-1)).toMatchObject({ answer: expect.stringMatching(/^Equal: /) });
  });
});

describe('the warning of a flat cell', () => {
  const warningsOn = (type, points) => {
    const nodes = points.map(([x, y], k) => `${k + 1} ${x} ${y} 0`).join('\n');
    const element = `1 ${type} 2 1 1 ${points.map((_, k) => k + 1).join(' ')}`;
    const text = `$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n${points.length}\n${nodes}\n$EndNodes\n$Elements\n1\n${element}\n$EndElements\n`;
    return readGmsh(Buffer.from(text)).warnings;
  };

  // prettier-ignore
  it.each([
    [9, [[0, 0], [1, 0], [1, 1], [0.25, 0], [1, 0.5], [0.25, 0.25]], /corner \(0, 0\).*quarter-point.*space the nodes evenly/],
    [9, [[-1, 0.2], [0, 0], [1, 0.2], [-0.5, 0.05], [0.5, 0.05], [0, 0.5]], /corner \(0, 0\).*an edge divides that corner/],
    [3, [[0, 1], [-1, 0], [0, 0], [1, 0]], /corner \(0, 0\).*or in triangles/],
  ])('names the place and the cause (%#)', (type, points, warning) =>
    expect(warningsOn(type, points)).toEqual([expect.stringMatching(warning)]),
  );
});
