import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { CHUNK_BYTES } from '../../src/backends/kernels/portable/words.js';
import { Workspace } from '../../src/backends/kernels/workspace.js';
import { readGmsh } from '../../src/meshing/gmsh/read.js';
import { Words } from '../../src/meshing/gmsh/words.js';
import { describeMesh } from '../../src/study/describe-mesh.js';
import {
  expectNear,
  expectRelative,
  finest,
  ritzlab,
  ritzlabJson,
  ROOT,
  scratchFolder,
  solve,
  warningsOf,
} from '../support/helpers.js';
import { gmshTextOf } from '../support/mesh-text.js';

const scratch = scratchFolder();
const OWN = `${ROOT}/test/data/gmsh`;
const SHARED = `${ROOT}/../shared/meshes`;
const describeText = (text) => describeMesh(readGmsh(Buffer.from(text)).mesh);

function passesPatchTest(file, basis = 'lagrange:degree=3', options = {}) {
  const row = solve({ mesh: { file }, exact: '1 + 2x - 3y', basis }, options);
  expect(row.h1_error / row.exact_h1_norm).toBeLessThan(1e-9);
  expect(row.l2_error / row.exact_l2_norm).toBeLessThan(1e-10);
}

describe('meshes from public projects', () => {
  if (!existsSync(SHARED)) {
    it.skipIf(!process.env.CI)('need ../shared/meshes, which is missing', () => expect(existsSync(SHARED)).toBe(true));
    if (!process.env.CI) console.warn('Skipped: the tests of public meshes need ../shared/meshes.');
    return;
  }
  const index = parse(readFileSync(`${SHARED}/index.tsv`), { columns: true, delimiter: '\t' });

  it.each(index)('$file', ({ file: name, area, quadratic_integral: integral, groups }) => {
    const file = `${SHARED}/${name}`;
    if (area === 'n/a') return expect(() => readGmsh(readFileSync(file))).toThrow(/3D mesh/);
    const read = readGmsh(readFileSync(file));
    const description = describeMesh(read.mesh);
    expectRelative(description.area, Number(area), 1e-9);
    for (const [, dimension, tag, label = tag, count] of groups.matchAll(
      /dim([12]) tag(\d+) (?:"(.*?)"|unnamed) \((\d+)\)/g,
    )) {
      expect(description[dimension === '1' ? 'boundaries' : 'regions'][label]).toBe(Number(count));
    }
    if (integral)
      expectRelative(
        solve({ mesh: { file }, equation: { source: 1 }, basis: 'quadratic' }).integral,
        Number(integral),
        1e-8,
      );
    passesPatchTest(file);
    expect(read.warnings).toEqual([]);
  });
});

describe.each(readdirSync(OWN).filter((name) => /^wedge.*msh$/.test(name)))('%s, written by Gmsh', (name) => {
  const file = `${OWN}/${name}`;
  const order = Number(name[6]);

  it('has its area and groups', () => {
    const { area, boundaries, regions, triangles, cells, groups } = describeMesh(readGmsh(readFileSync(file)).mesh);
    const arc = boundaries['the arc'];
    // A polygon, and the parabolas through the middles of its arcs (Archimedes' 4/3).
    const angle = Math.PI / 2 / arc;
    const caps = order === 1 ? 0 : (4 / 3) * Math.sin(angle / 2) * (1 - Math.cos(angle / 2));
    if (order < 3) expectNear(area, 1 + arc * (Math.sin(angle) / 2 + caps), 1e-8);
    else expectNear(area, 1 + Math.PI / 4, 3e-5);
    expect(boundaries).toEqual({ 'the arc': 3, seam: 2, floor: 4, 17: 4 });
    expect(regions).toEqual({ round: triangles, both: cells });
    expect(groups.find(({ name }) => name === 'seam')).toMatchObject({
      kind: 'inner line',
      size: expect.closeTo(1, 9),
    });
  });

  it('passes the patch test on either kind of cell, also refined', () => {
    for (const basis of ['lagrange:degree=3', 'bicubic-lagrange']) passesPatchTest(file, basis, { refine: 1 });
    if (order < 3) passesPatchTest(file, 'quadratic');
  });
});

it('curved cells keep their area when refined, and show order 3 on a sequence of discs', () => {
  const areas = [0, 2].map((refine) => ritzlabJson(['mesh', 'meshes/disc.msh', '--refine', String(refine)]).area);
  expectRelative(areas[1], areas[0], 1e-13);
  // u = 0 is set on the mesh's rim, so this needs the rim to be right too.
  const data = { exact: 'cos(pi/2*(x^2+y^2))', boundary: { rim: { dirichlet: 0 } }, basis: 'lagrange:degree=2' };
  const [coarse, fine] = [8, 16].map((n) => solve({ ...data, mesh: { file: `${OWN}/disc-${n}.msh` } }));
  expectNear((2 * Math.log(coarse.l2_error / fine.l2_error)) / Math.log(fine.cells / coarse.cells), 3, 0.15);
  expectNear(
    finest({ mesh: { file: `${ROOT}/meshes/disc.msh` }, exact: 'exp(x)*sin(2y)' }, { levels: 3 }).l2_rate,
    3,
    0.1,
  );
});

const FORMAT = '$MeshFormat\n2.2 0 8\n$EndMeshFormat\n';
const NODES = '$Nodes\n5\n1 0 0 0\n20 1 0 0\n9000000000 1 1 0\n4 0 1 0\n7 5 5 5\n$EndNodes\n';
const ELEMENTS = '$Elements\n3\n11 2 2 1 1 1 20 9000000000\n12 2 2 1 1 1 4 9000000000\n13 1 2 8 1 1 20\n$EndElements\n';
const NAMES = '$PhysicalNames\n1\n1 8 "низ"\n$EndPhysicalNames\n';
const SQUARE = FORMAT + NAMES + NODES + ELEMENTS;

describe('files as people save them', () => {
  it.each([
    ['sparse tags, an unused node, a clockwise cell', SQUARE],
    [
      'sections in any order',
      `$Comments\n$Nodes\n$EndComments\n${FORMAT}${ELEMENTS}$Own\nx\n$EndOwn\n${NODES}${NAMES}`,
    ],
    ['CRLF and a byte-order mark', `\uFEFF${SQUARE.replaceAll('\n', '\r\n')}`],
    ['no last line end', SQUARE.trimEnd()],
    ['exponents and tabs', SQUARE.replace('20 1 0 0', '20\t+1.0E+00\t-0.0e0 0.')],
  ])('%s', (_, text) =>
    expect(describeText(text)).toMatchObject({ area: 1, cells: 2, vertices: 4, boundaries: { низ: 1 } }),
  );

  it.each([true, false])('format 4.0 in binary, little-endian: %s', (little) => {
    const number = (setter, bytes) => (value) => {
      const view = new DataView(new ArrayBuffer(bytes));
      view[setter](0, setter.includes('Big') ? BigInt(value) : value, little);
      return Buffer.from(view.buffer);
    };
    const [int, size, real] = [number('setInt32', 4), number('setBigUint64', 8), number('setFloat64', 8)];
    const node = (tag, x, y) => [int(tag), real(x), real(y), real(0)];
    // prettier-ignore
    const parts = [
      '$MeshFormat\n4 1 8\n', int(1), '\n$EndMeshFormat\n$Entities\n', ...[0, 0, 1, 0].map(size),
      int(3), ...[0, 0, 0, 2, 1, 0].map(real), size(1), int(5), size(0), '\n$EndEntities\n$Nodes\n',
      size(1), size(3), ...[3, 2, 0].map(int), size(3), ...node(1, 0, 0), ...node(2, 2, 0), ...node(3, 0, 1),
      '\n$EndNodes\n$Elements\n', size(1), size(1), ...[3, 2, 2].map(int), size(1), ...[1, 1, 2, 3].map(int), '\n$EndElements\n',
    ];
    expect(describeText(Buffer.concat(parts.map((part) => Buffer.from(part))))).toMatchObject({
      area: 1,
      regions: { 5: 1 },
    });
  });

  it('groups go by name or by number', () => {
    const file = scratch('square.msh', SQUARE);
    for (const name of ['низ', 'НИЗ', '8']) {
      const row = solve({ mesh: { file }, regions: { 1: { source: 1 } }, boundary: { [name]: { dirichlet: 0 } } });
      expectNear(row.integral, 1 / 3, 1e-13);
    }
    expect(() => solve({ mesh: { file }, boundary: { top: { dirichlet: 0 } } })).toThrow(/unknown boundary "top".*низ/);
    expect(() => solve({ mesh: { file }, regions: { core: { source: 0 } } })).toThrow(
      /unknown region "core".*Choose from: 1/,
    );
  });

  it('surfaces that are not joined are warned of', () => {
    const text = SQUARE.replace('7 5 5 5', '7 0 0 0').replace('1 4 9000000000', '7 4 9000000000');
    expect(warningsOf({ mesh: { file: scratch('crack.msh', text) } })).toEqual([
      expect.stringMatching(/two nodes lie at \(0, 0\)/),
    ]);
  });
});

describe.each([
  ['JavaScript', 0],
  ['WebAssembly', 2 ** 24],
])('the words of a long text, in %s', (_, bytes) => {
  const spellings = [
    String,
    (x) => x.toExponential(16),
    (x) => x.toFixed(22),
    (x) => x.toExponential(3).replace('e', 'D'),
  ];
  const number = fc.oneof(fc.integer(), fc.double({ min: -1e15, max: 1e15, noNaN: true }), fc.integer().map(Math.sin));
  const word = fc.tuple(number, fc.constantFrom(...spellings)).map(([value, spell]) => spell(value));
  const gap = fc.constantFrom(' ', '\n', '\r\n', '\t ', ' '.repeat(61));

  it('are the numbers that JavaScript reads, wherever a chunk ends', () => {
    const texts = fc.array(fc.tuple(word, gap), { minLength: 1500, maxLength: 2000 });
    for (const pairs of fc.sample(texts, { numRuns: 8, seed: 1 })) {
      const text = pairs.flat().join('').trimEnd();
      const words = new Words(Buffer.from(text), new Workspace(bytes));
      expect([words.areNumbers, words.numbers.length]).toEqual([true, pairs.length]);
      const misread = pairs.filter(([own], k) => {
        const wanted = Number(own.replace('D', 'e'));
        return !(Math.abs(words.numbers[k] - wanted) <= 2 * Number.EPSILON * Math.abs(wanted));
      });
      expect(misread).toEqual([]);
      expect(words.offsetOf(1400)).toBe(pairs.slice(0, 1400).flat().join('').length);
    }
  });

  it.each(['-', '.', '1e', '1e+', '1.2.3', '1e+01x', '--1', '0x10', 'nan', '1,5', 'é'])(
    'do not take %s for one',
    (odd) => {
      for (const before of [0, CHUNK_BYTES - 1, CHUNK_BYTES]) {
        const words = new Words(Buffer.from(`${' '.repeat(before)}${odd} 2`), new Workspace(bytes));
        expect([words.areNumbers, ...words.numbers]).toEqual([false, NaN, 2]);
      }
    },
  );
});

describe('a file that is large enough for the kernels', () => {
  const text = gmshTextOf(60, (x) => x.toExponential(16));

  it('has its cells, each anticlockwise', () => {
    expect(describeText(text)).toMatchObject({ area: expect.closeTo(1, 12), cells: 7200, vertices: 61 ** 2 });
    passesPatchTest(scratch('large.msh', text), 'linear');
  });

  it('may have a block for each node, and tags that differ only in their high bits', () => {
    const [count, tag] = [150_000, (k) => (k + 1) * 2 ** 32];
    const blocks = Array.from({ length: count }, (_, k) => `0 ${k} 0 1\n${tag(k)}\n${k % 2} ${k >> 1} 0\n`).join('');
    const nodes = `$Nodes\n${count} ${count} ${tag(0)} ${tag(count - 1)}\n${blocks}$EndNodes\n`;
    const elements = `$Elements\n1 1 1 1\n2 1 2 1\n1 ${[0, 1, count - 2].map(tag).join(' ')}\n$EndElements\n`;
    expect(describeText(FORMAT.replace('2.2', '4.1') + nodes + elements).area).toBe((count / 2 - 1) / 2);
  });

  it.each([
    [3000, (line) => `${line}x`, /line 3000, in \$Nodes: "0x" is not the number expected/],
    [9000, (line) => `${line}.5`, /line 9000, in \$Elements: "\d+\.5" is not the number expected/],
    [9000, (line) => line.replace(/\d+$/, '4'), /element 5271 uses node 4, which is missing/],
  ])('has the fault in its line %d named', (place, spoil, message) => {
    const lines = text.split('\n').map((line, k) => (k + 1 === place ? spoil(line) : line));
    expect(() => describeText(lines.join('\n'))).toThrow(message);
  });
});

describe('a faulty file is refused', () => {
  const quad = (corner) =>
    SQUARE.replace('0 1 0\n', `${corner} 0\n`).replace(
      /\$Elements.*/s,
      '$Elements\n1\n42 3 0 1 20 9000000000 4\n$EndElements\n',
    );

  it.each([
    [SQUARE.replace('4 0 1 0', '4 0 1 0.1'), /not planar/],
    [SQUARE.replace('13 1 2 8 1 1 20', '13 4 0 1 20 4 7'), /3D mesh/],
    [SQUARE.replace('13 1 2 8 1 1 20', '13 27 0 1 20 4 7 7'), /order 1 to 3/],
    [SQUARE.slice(0, -25), /in \$Elements: the file ends early, so it is truncated/],
    [SQUARE.replace('$Nodes\n5', '$Nodes\n99999999999'), /announces 99,999,999,999 nodes, more than/],
    [SQUARE.replace('$Nodes\n5', '$Nodes\n6'), /line 15.*\$EndNodes comes early/],
    [SQUARE.replace('$Elements\n3', '$Elements\n2'), /a count is too small/],
    [SQUARE.replace('1 4 9000000000', '1 44 9000000000'), /element 12 uses node 44, which is missing/],
    [SQUARE.replace('4 0 1 0', '4 0.5 0.5 0'), /element 12, .* has zero area/],
    [SQUARE.replace('4 0 1 0', '4 0.9 0.1 0'), /element 1[12], .* is tangled: it overlaps element 1[12]/],
    [quad('0.9 0.2'), /element 42, .* is tangled/],
    [SQUARE.replace('4 0 1 0', '4 0,5 1 0'), /decimal comma/],
    [SQUARE.replace('7 5 5 5', '4 5 5 5'), /node 4 is given twice/],
    [SQUARE.replaceAll('\n', '\r'), /carriage return alone/],
    [FORMAT + NODES, /no elements/],
    [SQUARE.replace('2.2', '3'), /format 3 is not read/],
    ['(0 "Gambit")\n(2 2)\n', /not a Gmsh file.*Fluent/],
    ['4 2 4\n0 0 1\n', /not a Gmsh file.*FreeFEM/],
    ['', /empty/],
  ])('%#', (text, message) => expect(() => readGmsh(Buffer.from(text))).toThrow(message));

  it('if a curved side crosses its cell', () => {
    const nodes = '$Nodes\n6\n1 0 0 0\n2 1 0 0\n3 0 1 0\n4 0.5 0.7 0\n5 0.5 0.5 0\n6 0 0.5 0\n$EndNodes\n';
    expect(() => describeText(`${FORMAT}${nodes}$Elements\n1\n5 9 0 1 2 3 4 5 6\n$EndElements\n`)).toThrow(
      /element 5, .*tangled/,
    );
  });
});

it('ritzlab mesh describes and draws a file', () => {
  const { stdout } = ritzlab(['mesh', 'meshes/insulated-pipe.msh', '--out', scratch('pipe.svg')]);
  expect(stdout).toMatch(/area +6.28318[^]*worst cell +element \d+[^]*bore +boundary +1 +6 +1.5707/);
  expect(readFileSync(scratch('pipe.svg'), 'utf8')).toContain('>insulation</text>');
  expect(ritzlabJson(['mesh', 'cases/l-shape-energy.yaml'])).toMatchObject({
    vertices: 21,
    cells: 12,
    boundaries: { notch: 4 },
  });
});
