import { describe, expect, it } from 'vitest';
import { compare, study } from '../../src/index.js';
import { readGmsh } from '../../src/meshing/gmsh/read.js';
import { mergeRows } from '../../src/study/rows/merge.js';
import { basisOf, caseOf, expectRelative, ritzlab, scratchFolder, solve, warningsOf } from '../support/helpers.js';

const scratch = scratchFolder();
const HELD = { left: { dirichlet: 0 }, right: { dirichlet: 1 } };

describe('a figure that may be wrong comes with a warning', () => {
  it.each([
    [
      (at) => ({ regions: { a: { where: `x < ${at}`, diffusion: 10 } } }),
      0.25,
      0.3,
      /regions.a.where: its border crosses cells/,
    ],
    [
      (at) => ({ boundary: { ...HELD, right: { where: `y < ${at}`, neumann: 1 } } }),
      0.25,
      0.3,
      /changes partway along an edge/,
    ],
    [(at) => ({ equation: { source: `x < ${at} ? 1 : -1` } }), 0.5, 0.4, /source: it switches inside cells/],
    [
      (a) => ({ boundary: { ...HELD, right: { robin: { alpha: a, value: `${a}*(1+y)` } } } }),
      1e6,
      1e13,
      /miss their balance.* by -?[\d.e-]+, which is [\d.e-]+ of the flow.*huge alpha/,
    ],
    [(c) => ({ equation: { reaction: c, source: 'x - 1/2' }, boundary: {} }), 1e-4, 1e-11, /very weak reaction/],
    [
      (g) => ({ boundary: { all: { dirichlet: g } }, basis: 'omse:r=8' }),
      'y^2',
      'y == 1 ? 1 : 0',
      /Dirichlet data jumps near/,
    ],
  ])('%#', (dataWith, harmless, harmful, message) => {
    const warningsWith = (value) => warningsOf({ mesh: { cells: 4 }, ...dataWith(value) });
    expect(warningsWith(harmless)).toEqual([]);
    expect(warningsWith(harmful)).toEqual([expect.stringMatching(message)]);
  });

  it('a quadrilateral with a straight angle', () => {
    const nodes = '$Nodes\n4\n1 0 0 0\n2 1 0 0\n3 2 0 0\n4 1 1 0\n$EndNodes\n';
    const text = `$MeshFormat\n2.2 0 8\n$EndMeshFormat\n${nodes}$Elements\n1\n7 3 0 1 2 3 4\n$EndElements\n`;
    expect(readGmsh(Buffer.from(text)).warnings).toEqual([expect.stringMatching(/element 7.*nearly flat/)]);
    for (const basis of ['biquadratic', 'quadratic']) {
      expectRelative(
        solve({ mesh: { file: scratch('flat.msh', text) }, exact: '3x + 4y', basis }).max_gradient,
        5,
        1e-12,
      );
    }
  });

  it('expectations that the study did not reach', () => {
    expect(ritzlab(['study', 'cases/triangle.yaml', '--levels', '1']).stdout).toMatch(/No expectation .* was checked/);
  });
});

it('compare ranks by the true error where the Dirichlet data varies and no solution is given', () => {
  const data = { mesh: { cells: 2 }, boundary: { top: { dirichlet: 'sin(pi*x)' }, all: { dirichlet: 0 } } };
  const basis = ['bilinear', 'lagrange:degree=5', 'quadratic', 'bicubic'];
  const [blind, known] = [{}, { exact: 'sin(pi*x)*sinh(pi*y)/sinh(pi)' }].map((more) =>
    compare(caseOf({ ...data, ...more }), { basis }),
  );
  expect(blind.map((row) => row.basis)).toEqual(known.map((row) => row.basis));
  blind.forEach((row, k) => expectRelative(row.reference_distance, known[k].l2_error, 0.05));
});

it.each(['omse', 'omse-analytic'])('%s gives the same for data raised by a constant', (basis) => {
  const [low, high] = [0, 1e7].map((dirichlet) =>
    solve({ mesh: { cells: 4 }, equation: { source: 2 }, boundary: { all: { dirichlet } }, basis }),
  );
  expectRelative(high.integral - 1e7, low.integral, 1e-5);
});

it('merge refuses shards between which the case changed', () => {
  const [a, b] = ['x^3', 'y^4'].map((exact) => study(caseOf({ mesh: { cells: 1 }, exact }), { levels: 2 }));
  expect(() => mergeRows([{ path: 'a', rows: [a[0]] }, { path: 'b', rows: [b[1]] }])).toThrow(/case.yaml was changed/); // prettier-ignore
});

it('common slips are named', () => {
  const unit = 'cell: quad\nnodes: [[0, 0], [1, 0], [1, 1], [0, 1]]\nspan: [1, x, y, xy]';
  expect(() => basisOf(scratch('unit.yaml', unit))).toThrow(/reference square is \[−1, 1\]²/);
  expect(() => solve('mesh: {}\nexact: |x-0.5|')).toThrow(/abs\(/);
  expect(() => solve('mesh: {}\nexact: x2+y2')).toThrow(/Did you mean "x\^2"/);
});
