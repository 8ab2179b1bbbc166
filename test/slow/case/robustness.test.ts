import { mkdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { InputError, run, study } from '../../../src/index.js';
import { readGmsh } from '../../../src/meshing/gmsh/read.js';
import { loadCase } from '../../../src/node/index.js';
import { describeMesh } from '../../../src/study/describe-mesh.js';
import { basisOf, caseOf, expectRelative, ritzlab, ROOT, scratchFolder, solve } from '../../support/helpers.js';

const scratch = scratchFolder();

describe('files as people write them', () => {
  const CASE =
    '# note\nmesh: { shape: l-shape, cells: 2 }\nequation: { source: 2 }\nboundary:\n  left: { dirichlet: 1 }\nbasis: мой базис.yaml\n';
  const BASIS = '# note\ncell: quad\nsymmetric: true\nfunctions:\n  - { node: [-1, -1], formula: (1-x)(1-y)/4 }\n';
  const utf16 = (text) => Buffer.from(text, 'utf16le');
  const expected = solve(CASE.replace(/basis: .*/, 'basis: bilinear')).integral;

  it.each(
    Object.entries({
      'a byte-order mark': (text) => `\uFEFF${text}`,
      'UTF-16': (text) => utf16(`\uFEFF${text}`),
      'UTF-16, big-endian': (text) => utf16(`\uFEFF${text}`).swap16(),
      'UTF-16 with no mark': utf16,
      'no-break spaces': (text) => text.replaceAll(': ', ':\u00a0'),
      CRLF: (text) => text.replaceAll('\n', '\r\n'),
      CR: (text) => text.replaceAll('\n', '\r'),
      'capital letters': (text) =>
        text.replace(/\b[a-z-]{3,}\b/g, (word) => (word === 'yaml' ? word : word.toUpperCase())),
      'numbers in quotes': (text) => text.replace(/(?<=[ [])-?\d(?=[ ,\]])/g, '"$&"'),
      'a comment in Windows-1251': (text) =>
        Buffer.concat([Buffer.from([0x23, 0xcf, 0xf0, 0xe8, 0xec, 0x0a]), Buffer.from(text)]),
    }),
  )('%s', (name, save) => {
    mkdirSync(scratch(`папка ${name}`));
    scratch(`папка ${name}/мой базис.yaml`, save(BASIS));
    expect(run(loadCase(scratch(`папка ${name}/a case.yaml`, save(CASE)))).row.integral).toBe(expected);
  });
});

describe('units', () => {
  const problem = (size, origin, k) => ({
    mesh: { shape: 'l-shape', size, origin: [origin, -origin], cells: 8 },
    equation: { diffusion: k, source: `${k / size ** 2} * (1 + (x - ${origin})/${size})`, reaction: k / size ** 2 },
    boundary: {
      left: { dirichlet: 1 },
      tip: { where: `x == ${origin + size}`, robin: { alpha: k / size, value: k / size } },
    },
    probes: [[origin + size, size / 3 - origin]],
  });

  describe.each([
    ['quadratic', 0],
    ['bicubic', 3],
    ['omse:r=3', 0],
  ])('%s', (basis, refine) => {
    const plain = solve(problem(1, 0, 1), { basis, refine });

    it.each([
      [1e-6, 0, 1],
      [1e6, 0, 1],
      [1, 1e6, 1],
      [1, 0, 1e-12],
      [1e-9, 1e-4, 1e15],
    ])('size %d, origin %d, K = %d', (size, origin, k) => {
      const row = solve(problem(size, origin, k), { basis, refine });
      expectRelative(row.integral, plain.integral * size ** 2, 1e-8);
      expectRelative(row.energy, plain.energy * k, 1e-8);
      expectRelative(row.max_gradient, plain.max_gradient / size, 1e-6);
      expectRelative(row.probes[0].u, plain.probes[0].u, 1e-8);
      expectRelative(row.fluxes.left, plain.fluxes.left * k, 1e-6);
      expect(row.expected_l2_rate).toBe(plain.expected_l2_rate);
    });
  });

  it.each([1e-6, 1e6])('errors and adaptive steps at size %d', (size) => {
    const rowsAt = (s) =>
      study(caseOf({ mesh: { size: s, cells: 2 }, exact: `exp(3x/${s} + (y/${s})^3)` }), { adapt: true, levels: 4 });
    const [plain, scaled] = [1, size].map((s) => rowsAt(s).at(-1));
    expectRelative(scaled.l2_error, plain.l2_error * size, 1e-7);
    expectRelative(scaled.estimate, plain.estimate, 1e-7);
  });
});

describe('limits', () => {
  it.each([
    [['run', scratch('huge.yaml', 'mesh: { cells: 1e6 }')], /about 4,000,000,000,000 dofs.*--max-dofs/],
    [['mesh', scratch('huge.yaml')], /--max-dofs/],
    [['study', 'cases/triangle.yaml', '--levels', '40'], /dofs, over the limit.*--max-dofs/],
    [['study', 'cases/triangle.yaml', '--levels', '1e9'], /--max-dofs/],
    [['run', 'cases/triangle.yaml', '--max-dofs', '5'], /limit of 5/],
    [['run', scratch('long.yaml', `mesh: {}\n#${'-'.repeat(1 << 20)}`)], /over the limit of 1,048,576/],
  ])('%j', (args, message) =>
    expect(ritzlab(args)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) }),
  );

  const bomb = Array.from({ length: 12 }, (_, k) => `a${k + 1}: &a${k + 1} [${Array(9).fill(`*a${k}`)}]`).join('\n');

  it.each([
    [`a0: &a0 [1]\n${bomb}`, /aliases/],
    ['probes: &a [*a]\nmesh: {}', /probes/],
    [`mesh: ${'['.repeat(50_000)}`, /nested more than 100/],
    [`mesh:\n${'- '.repeat(50_000)}`, /nested more than 100/],
    [`mesh: {}\nexact: ${'x+'.repeat(20_000)}x`, /20,?000/],
    ...['constructor', '__proto__', 'process'].map((name) => [
      `mesh: {}\nexact: ${name}`,
      new RegExp(`unknown name "${name}"`),
    ]),
  ])('%#', (text, message) => expect(() => run(caseOf(text))).toThrow(message));

  it('a basis of over 200 functions', () => {
    const nodes = Array.from({ length: 201 }, (_, k) => [k / 201, -1]);
    expect(() =>
      basisOf(scratch('big.json', JSON.stringify({ cell: 'quad', nodes, span: nodes.map(() => 1) }))),
    ).toThrow(/1 to 200/);
  });

  it('__proto__ as a name is only a name', () => {
    const row = solve(
      'parameters: { __proto__: 2 }\nmesh: {}\nboundary: { __proto__: { where: x == 0, dirichlet: __proto__ } }',
    );
    expect([row.integral, Object.keys(row.fluxes).at(-1)]).toEqual([expect.closeTo(2, 10), '__proto__']);
  });
});

describe('a damaged file gives an answer or a clear error', () => {
  const edits = (insertions) =>
    fc.array(
      fc.record({
        at: fc.nat(1 << 20),
        cut: fc.constantFrom(0, 0, 1, 1, 3, 40, 1e9),
        insert: fc.constantFrom('', '', ...insertions),
      }),
      { minLength: 1, maxLength: 3 },
    );
  const damaged = (bytes, list) =>
    list.reduce((data, { at, cut, insert }) => {
      const place = at % (data.length + 1);
      return Buffer.concat([data.subarray(0, place), Buffer.from(insert, 'latin1'), data.subarray(place + cut)]);
    }, bytes);
  const holds = (path, insertions, numRuns, attempt) => {
    const bytes = readFileSync(`${ROOT}/${path}`);
    const property = fc.property(edits(insertions), (list) => {
      try {
        attempt(damaged(bytes, list));
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        expect(error.message).toMatch(/^[^\n]{20,}$/);
      }
    });
    fc.assert(property, { seed: 20261221, numRuns });
  };
  const IN_TEXT = [...':-,[]{}"\'#&*!|\t\n 0x', 'null', '1e999', '\xff', ': {}', '- '];

  it.each([
    'wedge-1-v22',
    'wedge-2-v22-binary',
    'wedge-2-v40',
    'wedge-1-v41-partitioned',
    'wedge-3-v41-binary-parametric',
  ])('%s.msh', (name) => {
    holds(`test/data/gmsh/${name}.msh`, [...'0179 -.e\n$\0\xff', '99999999999', '\xff\xff\xff\x7f'], 400, (bytes) => {
      const { area } = describeMesh(readGmsh(bytes).mesh);
      expect(area > 0 && area < Infinity).toBe(true);
    });
  });

  it('a mesh that is cut short is never taken for a whole one', () => {
    const bytes = readFileSync(`${ROOT}/test/data/gmsh/wedge-2-v40.msh`);
    for (let length = 0; length < bytes.length - 1; length += 7)
      expect(() => readGmsh(bytes.subarray(0, length))).toThrow(InputError);
  });

  it('a case', () => {
    holds('test/data/version-1/case.yaml', IN_TEXT, 500, (bytes) => {
      const { row } = run(loadCase(scratch('damaged.yaml', bytes)), { basis: 'linear', maxDofs: 500 });
      expect(row.message ?? Number.isFinite(row.integral)).toBe(true);
    });
  });

  it('a basis', () => {
    holds('test/data/version-1/basis.yaml', IN_TEXT, 400, (bytes) => {
      expect(basisOf(scratch('damaged.basis.yaml', bytes)).elements[0].size).toBeGreaterThan(0);
    });
  });
});
