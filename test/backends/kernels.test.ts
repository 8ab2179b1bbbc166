import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { galerkinProduct } from '../../src/backends/algebra/galerkin.js';
import { toRowMatrix } from '../../src/backends/algebra/rows.js';
import { Heap } from '../../src/backends/kernels/heap.js';
import { Workspace } from '../../src/backends/kernels/workspace.js';
import { algebraicMultigrid } from '../../src/backends/multigrid/algebraic-multigrid.js';
import { times } from '../../src/base/arrays.js';
import { matrixOfRows } from '../../src/core/algebra/builder.js';
import { forEachInRow } from '../../src/core/algebra/sparse.js';
import { run } from '../../src/index.js';
import { caseOf, expectNear, ROOT, solve } from '../support/helpers.js';

it('a heap never hands out a byte twice, and is whole again once all is given back', () => {
  const steps = fc.array(fc.tuple(fc.constantFrom('take', 'take', 'shrink', 'give'), fc.nat(5000)), { maxLength: 80 });
  fc.assert(
    fc.property(steps, (list) => {
      const [heap, held] = [new Heap(0, 100_000), []];
      for (const [step, number] of list) {
        const start = step === 'take' ? heap.take(number) : undefined;
        if (start !== undefined) {
          expect(
            start + number <= 100_000 &&
              held.every((other) => start >= other.start + other.bytes || other.start >= start + number),
          ).toBe(true);
          held.push({ start, bytes: number });
        }
        const own = held[number % held.length];
        if (step === 'shrink' && own) heap.giveBack(own.start, (own.bytes >>= 1));
        if (step === 'give' && own) heap.giveBack(held.splice(number % held.length, 1)[0].start);
      }
      for (const { start } of held) heap.giveBack(start);
      expect(heap.hasRoom(100_000)).toBe(true);
    }),
    { seed: 16 },
  );
});

it('a Galerkin product with rows far longer than the usual is right', () => {
  // With A = I and P = one full row over I, PᵀAP is all ones plus I.
  const n = 1500;
  const identity = (size) => times(size, (i) => [[i, 1]]);
  const product = galerkinProduct(
    matrixOfRows(identity(n + 1), n + 1),
    matrixOfRows([times(n, (j) => [j, 1]), ...identity(n)], n),
  );
  expect(product.values.length).toBe(n * n);
  for (const i of [0, 700, n - 1]) forEachInRow(product, i, (j, value) => expect(value).toBe(i === j ? 2 : 1));
});

it('a cycle gives the same bits in WebAssembly, in JavaScript, and in a memory that runs out', () => {
  const n = 150;
  const rows = times(n * n, (i) => [
    [i, 4.001],
    ...[i - n, i + n, i % n ? i - 1 : -1, (i + 1) % n ? i + 1 : -1]
      .filter((j) => j >= 0 && j < n * n)
      .map((j) => [j, -1]),
  ]);
  const matrix = matrixOfRows(rows, n * n);
  const [plain, ...others] = [0, 2 ** 26, 2 ** 21, 2 ** 22, 2 ** 23].map((bytes) => {
    const workspace = new Workspace(bytes);
    const [b, x] = [workspace.floats(n * n).fill(1), workspace.floats(n * n)];
    algebraicMultigrid(workspace, toRowMatrix(workspace, matrix)).preconditioner.apply(b, x);
    return Buffer.from(x.slice().buffer);
  });
  for (const other of others) expect(other.equals(plain)).toBe(true);
});

it.each([0.1, 0.3, 0.5, 1, 2, 3, 4])('a solve whose memory ends after %d MB goes on outside it', (megabytes) => {
  const data = {
    mesh: { cells: 70, grading: 1.5 },
    equation: { diffusion: '1 + x*y' },
    exact: 'sin(3x + y)',
    basis: 'biquadratic',
  };
  const { take } = Heap.prototype;
  const limit = vi.spyOn(Heap.prototype, 'take').mockImplementation(function (bytes) {
    const start = take.call(this, bytes);
    return start + bytes > megabytes * 2 ** 20 ? this.giveBack(start) : start;
  });
  const cramped = solve(data);
  expect(limit.mock.results.some(({ value }) => value === undefined)).toBe(true);
  limit.mockRestore();
  expectNear(cramped.l2_error, solve(data).l2_error, 1e-6 * cramped.l2_error);
});

describe('batches of cells', () => {
  const exact = 'exp(x/2)*sin(2x+3y) + 300';
  const PLATE = { file: `${ROOT}/meshes/plate-with-hole.msh` };
  const TENSOR = [['2 + x*y', 'y/4'], ['y/4', 'exp(x)']]; // prettier-ignore

  it.each(
    Object.entries({
      'triangles with a tensor and a reaction': [
        { mesh: { cells: 40, grading: 1.2 }, equation: { diffusion: TENSOR, reaction: 'x < 0.3 ? 0 : x' }, exact },
        'P3',
      ],
      trapezoids: [{ mesh: { cells: 36, distortion: 0.3 }, equation: { diffusion: '1 + x^2' }, exact }, 'biquadratic'],
      'shared matrices and a varying source': [
        { mesh: { cells: 36 }, equation: { reaction: 2 }, exact },
        'biquadratic',
      ],
      'curved cells among straight ones': [{ mesh: PLATE, exact }, 'quadratic', 2],
      'a singular source': [
        { mesh: { cells: 40 }, equation: { diffusion: '1 + x' }, exact: 'hypot(x, y)^1.3' },
        'quadratic',
      ],
      'a slit in the exact solution': [
        {
          mesh: { shape: 'l-shape', origin: -1, size: 2, cells: 48, grading: 1.1 },
          exact: 'hypot(x, y)^(2/3)*sin(2/3*mod(atan2(y, x) - pi/2, 2pi))',
        },
        'quadratic',
      ],
      'only fluxes': [
        { mesh: { cells: 40 }, equation: { diffusion: '1 + y^2' }, exact, boundary: { all: { neumann: 'exact' } } },
        'quadratic',
      ],
      'an axis, and regions': [
        {
          mesh: { cells: 40 },
          axisymmetric: true,
          equation: { source: 'cos(x)' },
          regions: { top: { where: 'y > 0.5', diffusion: '1e6*(1 + x)' } },
          boundary: { bottom: { dirichlet: 293 }, right: { robin: { alpha: 1, value: 290 } } },
        },
        'quadratic',
      ],
    }),
  )('give what one cell at a time gives, on %s', (_, [data, basis, refine]) => {
    const runs = vi.spyOn(Workspace.prototype, 'run');
    const batched = solve(data, { basis, refine });
    expect(runs.mock.calls.some(([name]) => name === 'runProgram')).toBe(true);
    runs.mockRestore();
    vi.stubGlobal('WebAssembly', undefined);
    const plain = solve(data, { basis, refine });
    vi.unstubAllGlobals();
    for (const name of ['integral', 'energy'])
      expectNear(batched[name], plain[name], 1e-11 * (1 + Math.abs(plain[name])));
    for (const name of ['min_u', 'max_u', 'max_gradient'])
      expectNear(batched[name], plain[name], 1e-8 * (1 + Math.abs(plain[name])));
    for (const name of data.exact ? ['l2_error', 'h1_error', 'max_error'] : [])
      expectNear(batched[name], plain[name], 1e-8 * plain[name] + 1e-12);
  });

  it.each([
    [{ diffusion: '0.9 - x*y' }, /diffusion.*finite and positive/],
    [
      {
        diffusion: [
          [1, '1.1*x*y'],
          ['1.1*x*y', 1],
        ],
      },
      /positive definite/,
    ],
    [{ diffusion: '1 + x', reaction: 'hypot(x - 0.5, y - 0.5) - 0.05' }, /reaction.*not negative/],
    [{ diffusion: '1 + x', source: 'sqrt(hypot(x - 0.5, y - 0.5) - 0.05)' }, /source.*finite/],
  ])('do not hide the fault in %j', (equation, cause) => {
    expect(() => solve({ mesh: { cells: 40 }, equation: { source: 1, ...equation } }, { basis: 'quadratic' })).toThrow(
      cause,
    );
  });
});

it('a result keeps its values when later solves take its memory', () => {
  const runWith = (source) =>
    run(caseOf({ mesh: { cells: 40 }, equation: { diffusion: '1 + x', source }, basis: 'biquadratic' }));
  const first = runWith(1);
  const before = first.at(0.3, 0.4);
  expectNear(runWith(-2).at(0.3, 0.4).u, -2 * before.u, 1e-12);
  expect(first.at(0.3, 0.4)).toEqual(before);
  expect({ ...runWith(1).row, seconds: 0 }).toEqual({ ...first.row, seconds: 0 });
});
