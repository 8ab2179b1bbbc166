import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { formatRows, solve as enclose, study } from '../../src/index.js';
import { readGmsh } from '../../src/meshing/gmsh/read.js';
import {
  caseOf,
  expectEncloses,
  expectNear,
  finest,
  ritzlab,
  ROOT,
  scratchFolder,
  solve,
  solveWatching,
} from '../support/helpers.js';

const scratch = scratchFolder();
const fileOf = (name) => `${ROOT}/test/data/gmsh/faults/${name}.msh`;

/** Grids of squares [x, y, side, cells], each with nodes of its own, turned by an angle. */
function patches(list, angle = 0, names = '') {
  const [nodes, cells] = [[], []];
  for (const [x0, y0, side, n] of list) {
    const at = (i, j, first = nodes.length + 1) => first + j * (n + 1) + i;
    for (let k = 0; k < n * n; k++) {
      const [i, j] = [k % n, Math.floor(k / n)];
      cells.push(`${cells.length + 1} 3 2 1 1 ${at(i, j)} ${at(i + 1, j)} ${at(i + 1, j + 1)} ${at(i, j + 1)}`);
    }
    for (let k = 0; k < (n + 1) ** 2; k++) {
      const [x, y] = [x0 + (side * (k % (n + 1))) / n, y0 + (side * Math.floor(k / (n + 1))) / n];
      nodes.push(
        `${nodes.length + 1} ${x * Math.cos(angle) - y * Math.sin(angle)} ${x * Math.sin(angle) + y * Math.cos(angle)} 0`,
      );
    }
  }
  const section = (name, lines) => `$${name}\n${lines.length}\n${lines.join('\n')}\n$End${name}\n`;
  const text = `$MeshFormat\n2.2 0 8\n$EndMeshFormat\n${names && section('PhysicalNames', [`2 1 "${names}"`])}`;
  return readGmsh(Buffer.from(text + section('Nodes', nodes) + section('Elements', cells), 'latin1'));
}

describe.each([0, 0.4])('two parts, turned by %d', (angle) => {
  const beside = (other) => patches([[0, 0, 1, 4], other], angle).warnings;

  it('are warned of if they abut', () => {
    expect(beside([1, 0.31, 0.4, 3])).toEqual([expect.stringMatching(/abut at .* not joined.*Coherence/)]);
    expect(beside([1 + 1e-9, 0.31, 0.4, 3])).toEqual([expect.stringMatching(/abut/)]);
    expect(beside([1, 0, 1, 4])).toEqual([expect.stringMatching(/two nodes.*Coherence/)]);
  });

  it('are refused if they overlap, or one lies within a cell of the other', () => {
    for (const other of [
      [0.9, 0.3, 1, 3],
      [0.3, 0.3, 0.1, 2],
      [0, 0, 1, 3],
    ])
      expect(() => beside(other)).toThrow(/overlap at/);
  });

  it('pass if there is a gap', () => expect(beside([1.001, 0.31, 0.4, 3])).toEqual([]));
});

it('a joint is told by mesh, run and solve', () => {
  const path = scratch('tee.json', JSON.stringify({ mesh: { file: fileOf('tee') }, equation: { source: 1 } }));
  for (const args of [
    ['mesh', fileOf('tee')],
    ['run', path],
    ['solve', path, '--digits', '2'],
  ])
    expect(ritzlab(args).stderr).toMatch(/abut at \(1, 0\.[3-7]\d*\).*Coherence/);
  expect(ritzlab(['mesh', fileOf('overlap')])).toMatchObject({ status: 2, stderr: expect.stringMatching(/overlap/) });
});

it('nothing flows through a point of contact', () => {
  const data = {
    mesh: { file: fileOf('touch') },
    boundary: { l: { where: 'x == 0', dirichlet: 0 }, r: { where: 'x == 2', dirichlet: 1 } },
  };
  const { warnings, expected_l2_rate, note } = solveWatching(data);
  expect(warnings).toEqual([expect.stringMatching(/touch only at the vertex \(1, 1\)/)]);
  expect(expected_l2_rate).toBeNull();
  expect(note).not.toMatch(/re-entrant/);
  expectEncloses(enclose(caseOf(data), { dofs: 5000 }).row.intervals.flux_r, 0, undefined, 1e-12);
});

it('ghost cells are left out', () => {
  const { tags, warnings } = readGmsh(readFileSync(fileOf('ghosts-4.1')));
  expect(tags).toHaveLength(5);
  expect(warnings).toEqual([expect.stringMatching(/only partition 1 of 3/)]);
});

it('each face of a slit takes its own data', () => {
  const warnings = [];
  const data = {
    mesh: { file: fileOf('crack') },
    exact: 'sqrt(hypot(x,y))*cos(mod(atan2(y,x), 2pi)/2)',
    boundary: { outer: { dirichlet: 'exact' } },
  };
  const row = finest(data, { levels: 2, warn: (message) => warnings.push(message) });
  expectNear(row.h1_rate, 0.5, 0.05);
  expect(warnings).toEqual([expect.stringMatching(/unless that is a crack/)]);
});

describe('a polygon that stands for a curve', () => {
  it('is said to be the limit, and its corners are not blamed', () => {
    const text = formatRows(
      study(caseOf({ mesh: { file: fileOf('ann1') }, equation: { source: 1 } }), { levels: 2, reference: false }),
    );
    expect(text).toMatch(/converges to this polygon/);
    expect(text).not.toMatch(/corner/);
  });

  it('is not seen in a true polygon, or in curved cells', () => {
    for (const file of [fileOf('pt'), `${ROOT}/test/data/gmsh/disc-8.msh`])
      expect(solve({ mesh: { file }, equation: { source: 1 } }).note ?? '').not.toMatch(/polygon/);
  });

  it('takes a probe on the curve at the nearest point, and no probe further out', () => {
    const probing = (radius) =>
      solve({
        mesh: { file: fileOf('ann1') },
        exact: 'x^2 + 2y^2',
        probes: [[radius * Math.cos(0.1), radius * Math.sin(0.1)]],
      });
    expectNear(probing(2).probes[0].u, 4.04, 0.06);
    expect(probing(2).note).toMatch(/taken at the nearest point/);
    expect(() => probing(2.05)).toThrow(/outside the domain, 0.06\d from its nearest point/);
  });
});

describe('a named point', () => {
  const pinned = (others) => ({
    mesh: { file: fileOf('pt') },
    boundary: { pin: { dirichlet: 3 }, left: { neumann: -1 }, ...others },
    probes: [[0.25, 0.5]],
  });

  it('fixes the constant of a pure Neumann part', () => {
    const data = pinned({ right: { neumann: 1 } });
    expectNear(solve(data).probes[0].u, 3.25, 1e-12);
    expectNear(solve(data).integral, 3.5, 1e-12);
    expectEncloses(enclose(caseOf(data)).row.intervals.integral, 3.5, 6);
  });

  it('holds no value elsewhere', () => {
    for (const right of [{ dirichlet: 1 }, { neumann: 2 }])
      expect(() => solve(pinned({ right }))).toThrow(/no capacity in 2D/);
    expect(() => solve(pinned({ pin: { neumann: 1 } }))).toThrow(/no length/);
  });
});

it('a group name in a legacy code page is never garbled', () => {
  const [western, cyrillic] = ['W\xe4rme', '\xf1\xf2\xe0\xeb\xfc'].map((name) => patches([[0, 0, 1, 1]], 0, name));
  expect([western, cyrillic].map(({ mesh }) => mesh.regions[0].name)).toEqual(['Wärme', '1']);
  for (const { warnings } of [western, cyrillic]) expect(warnings).toEqual([expect.stringMatching(/legacy code page/)]);
});
