import { describe, expect, it } from 'vitest';
import { modelOf } from '../../src/case/case.js';
import { InputError, run } from '../../src/index.js';
import { caseOf, expectNear, L_SHAPE, solve, warningsOf } from '../support/helpers.js';

describe('a case', () => {
  it('needs only a mesh', () => {
    expect(solve('mesh: {}')).toMatchObject({ basis: 'lagrange:degree=2', cells: 64, dofs: 289, integral: 0 });
  });

  it('takes expressions of its parameters anywhere, and overrides of them', () => {
    const text =
      'parameters: { w: 2*n, n: 1, p: 1 }\nmesh: { size: w, cells: 2*w }\nexact: w\nbasis: "lagrange:degree=p+1"';
    const row = solve(text, { set: { N: '3/2' } });
    expect(row).toMatchObject({ cells: 36, dofs: 169 });
    expectNear(row.integral, 27, 1e-11);
  });

  it.each([
    [{ shape: 'rectangle', size: [3, 2], cells: [3, 5] }, 6],
    [{ shape: 'l-shape', size: 3, arm: 1, cells: 6 }, 5],
    [{ shape: 'triangle', size: 3, cells: 5 }, 4.5],
    [{ shape: 'triangle', size: 3, cells: 4, split: 'mirrored' }, 4.5],
  ])('has the area of %j', (mesh, area) => {
    for (const basis of ['bilinear', 'linear']) expectNear(solve({ mesh, exact: 1, basis }).integral, area, 1e-12);
  });

  it('insulates the sides that it does not name, and counts them', () => {
    const row = solve({
      mesh: { cells: 4 },
      boundary: { left: { dirichlet: 1 }, Right: { dirichlet: 3 } },
      probes: [[0.3, 0.9]],
    });
    expectNear(row.probes[0].u, 1.6, 1e-13);
    expectNear(row.energy, 4, 1e-12);
    expect(row.insulated_edges).toBe(8);
  });

  it('names the sides of an L', () => {
    const values = { left: 1, right: 2, bottom: 3, top: 4, notch: 5 };
    const boundary = Object.fromEntries(Object.entries(values).map(([side, dirichlet]) => [side, { dirichlet }]));
    const probes = [
      [-1, 0],
      [1, -0.5],
      [0, -1],
      [-0.5, 1],
      [0.5, 0],
      [0, 0.5],
    ];
    solve({ mesh: L_SHAPE, boundary, probes }).probes.forEach(({ u }, i) => expectNear(u, Math.min(i + 1, 5), 1e-12));
  });

  it('lets the later entry win at a shared node, with a warning', () => {
    const data = { mesh: {}, boundary: { all: { dirichlet: 0 }, top: { dirichlet: 1 } }, probes: [[0, 1]] };
    expectNear(solve(data).probes[0].u, 1, 1e-14);
    expect(warningsOf(data)).toEqual([expect.stringMatching(/"all" gives 0 and "top" gives 1/)]);
    expect(warningsOf({ ...data, boundary: { all: { dirichlet: 0 }, top: { dirichlet: 'sin(pi*x)' } } })).toEqual([]);
  });

  it('warns of a source that disagrees with the exact solution', () => {
    expect(warningsOf({ mesh: {}, exact: 'x^2', equation: { source: 2 } })).toEqual([
      expect.stringMatching(/needs -2/),
    ]);
    expect(warningsOf({ mesh: {}, exact: 'log((x-3)^2+y^2)', equation: { source: 0 } })).toEqual([]);
  });

  it('fails, with no figures, when the solver does not converge', () => {
    const { row } = run(caseOf({ mesh: { cells: 64 }, equation: { source: 1 }, solver: { max_iterations: 2 } }));
    expect(row).toMatchObject({ status: 'failed', integral: null, message: expect.stringMatching(/did not converge/) });
  });
});

describe('bad input names the file, the key and the remedy', () => {
  it.each([
    ['mesh: {}\ndensity: 2', /^case.yaml:2:1: density: unknown key.*put it under "equation"/],
    ['mesh: {}\nequaton: { source: 1 }', /^case.yaml:2:1: equaton: unknown key.*Did you mean "equation"/],
    ['mesh: { shape: sqare }', /^case.yaml:1:16: mesh.shape: .*Did you mean "square"/],
    ['title: no mesh', /no domain; add "geometry" or "mesh"/],
    ['', /is empty/],
    ['mesh: {}\nbasis: bilnear', /^case.yaml:2:8: basis: .*Did you mean "bilinear"/],
    ['mesh: {}\nbasis: lagrange:degre=2', /basis: .*Did you mean "degree"/],
    ['mesh: {}\nbasis: lagrange:degree=11', /from 1 to 10/],
    ['mesh: {}\nboundary: { botom: { dirichlet: 0 } }', /^case.yaml:2:13: boundary.botom: .*Did you mean "bottom"/],
    ['mesh: {}\nboundary: { all: { dirichlet: exact } }', /add the key "exact"/],
    ['mesh: {}\nexact: "sin(x) + * y"', /^case.yaml:2:18: exact: .*found "\*"/],
    ['mesh: {}\nequation: { diffusion: x - 0.5 }', /equation.diffusion: the value is -0.\d+ at \(0.\d+, 0.\d+\)/],
    ['mesh: {}\nequation: { diffusion: x - 1e-5 }', /equation.diffusion: the value is -1e-5 at \(0, 0\)/],
    ['mesh: {}\nequation: { diffusion: 1/0 }', /Infinity/],
    ['mesh: {}\nequation: { diffusion: [[1, 2], [2, 1]] }', /positive definite/],
    ['mesh: {}\nequation: { diffusion: [[1, 0.1], [0.2, 1]] }', /not symmetric/],
    ['mesh: {}\nequation: { reaction: -1 }', /equation.reaction: .*not negative/],
    ['mesh: {}\nequation: { source: sqrt(x - 0.5) }', /equation.source: the value is NaN at/],
    ['mesh: {}\nboundary: { all: { dirichlet: 1/x } }', /dirichlet: the value is Infinity at \(0, /],
    ['mesh: { shape: l-shape }\nprobes: [[0.75, 0.75]]', /probes\[0\]: the probe \(0.75, 0.75\) is outside/],
    ['mesh: { shape: l-shape, arm: 0.3 }', /mesh.arm: .*misses the grid.*cells: 10 or arm: 0.25/],
    ['mesh: { cells: 2.5 }', /mesh.cells: is 2.5; give a whole number/],
    ['mesh: { size: -1 }', /mesh.size: .*positive/],
    ['mesh: { size: [1, 2] }', /shape: rectangle/],
    ['mesh: {}\nversion: 2', /reads version 1/],
    ['mesh: {}\nparameters: { x: 1 }', /another name/],
  ])('%j', (text, message) => {
    expect(() => run(caseOf(text))).toThrow(InputError);
    expect(() => run(caseOf(text))).toThrow(message);
  });
});

it.each(['a', 'R'])('r in an axisymmetric case gets its note beside a parameter named %s', (name) => {
  const data = { mesh: {}, axisymmetric: true, parameters: { [name]: 2 }, equation: { source: `r*${name}` } };
  expect(modelOf(caseOf(data)).notes).toEqual([expect.stringMatching(/distance from the origin/)]);
});
