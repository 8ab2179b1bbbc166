import { execFileSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { run } from '../../src/index.js';
import { caseOf, expectNear, ritzlabJson, ROOT, scratchFolder } from '../support/helpers.js';

const scratch = scratchFolder();
const python = (code, path) =>
  JSON.parse(
    execFileSync(
      process.env.RITZLAB_PYTHON ?? '/usr/bin/python3',
      ['-c', `import json, sys, numpy as np\n${code}`, path],
      { encoding: 'utf8' },
    ),
  );

function written(data, kind) {
  const [row] = ritzlabJson(['run', scratch('case.json', JSON.stringify(data)), '--out', scratch(`out.${kind}`)]).rows;
  return { row, path: scratch(`out.${kind}`) };
}

const VTU = `import meshio
mesh = meshio.read(sys.argv[1])
x, y, _ = mesh.points.T
u, gradient, error = (mesh.point_data[name] for name in ("u", "gradient", "error"))
area = sum((x[c] * y[np.roll(c, -1, 1)] - y[c] * x[np.roll(c, -1, 1)]).sum() / 2 for c in (block.data for block in mesh.cells))
print(json.dumps(dict(area=area, points=len(x), u=abs(u - (x*x - 3*x*y)).max(), error=abs(u - (x*x - 3*x*y) - error).max(),
  gradient=abs(gradient - np.c_[2*x - 3*y, -3*x, 0*x]).max())))`;

it.each([
  [{ shape: 'l-shape', cells: 60 }, 'quadratic', 0.75, 1e-10],
  [{ file: `${ROOT}/test/data/gmsh/wedge-3-v41.msh` }, 'lagrange:degree=6', 1 + Math.PI / 4, 1e-9],
])('meshio reads the .vtu of %j with %s', (mesh, basis, area, tolerance) => {
  const { row, path } = written({ mesh, basis, exact: 'x^2 - 3xy' }, 'vtu');
  const read = python(VTU, path);
  expectNear(read.area, area, 1e-3);
  expect(read.points).toBeGreaterThan(10 * row.cells);
  expect(Math.max(read.u, read.gradient)).toBeLessThan(tolerance);
  expect(read.error).toBeLessThan(1e-14);
});

it('and that of a series element, whose values are those of the library', () => {
  const data = { mesh: { cells: 2 }, basis: 'quadratic-harmonic', exact: 'x^2 - 3xy' };
  const points = python(
    'import meshio\nmesh = meshio.read(sys.argv[1])\nprint(json.dumps(np.c_[mesh.points[:, :2], mesh.point_data["u"]].tolist()))',
    written(data, 'vtu').path,
  );
  const { at } = run(caseOf(data));
  expect(points.length).toBeGreaterThan(80);
  // The cut series is continuous from cell to cell only to its tail.
  for (const [x, y, u] of points) expectNear(u, at(x, y).u, 2.5e-4);
});

const MTX = `import scipy.io
A = scipy.io.mmread(sys.argv[1]).toarray()
print(json.dumps(dict(size=len(A), sum=A.sum(), eigenvalues=list(np.linalg.eigvalsh(A)))))`;

it('SciPy reads the .mtx of linear triangles as the five-point Laplacian', () => {
  const { eigenvalues } = python(MTX, written({ mesh: { cells: 4 }, basis: 'linear' }, 'mtx').path);
  const waves = [1, 2, 3].map((k) => 2 - 2 * Math.cos((k * Math.PI) / 4));
  const wanted = waves.flatMap((a) => waves.map((b) => a + b)).sort((a, b) => a - b);
  expect(eigenvalues).toEqual(wanted.map((value) => expect.closeTo(value, 12)));
});

it('and that of an element with inner nodes, a reaction and a Robin side', () => {
  const data = {
    mesh: { cells: 3 },
    equation: { reaction: 2 },
    boundary: { top: { robin: { alpha: 5 } } },
    basis: 'bicubic-lagrange',
  };
  const { size, sum } = python(MTX, written(data, 'mtx').path);
  // The entries add up to a(1, 1).
  expect([size, sum]).toEqual([100, expect.closeTo(7, 10)]);
});

const GROUPS = `import contextlib, io, meshio
with contextlib.redirect_stdout(io.StringIO()): mesh = meshio.read(sys.argv[1], "gmsh")
counts = {}
for block, tags in zip(mesh.cells, mesh.cell_data["gmsh:physical"]):
  for tag in tags: counts[f"{block.type} {tag}"] = counts.get(f"{block.type} {tag}", 0) + 1
print(json.dumps(dict(counts=counts, names=sorted(mesh.field_data))))`;

it('gmsh and meshio read the mesh of a geometry, with its groups', () => {
  const geometry = [
    { name: 'the plate', rectangle: [[0, 0], [2, 1]] }, // prettier-ignore
    { name: 'bore', circle: [0.5, 0.5], radius: 0.2, hole: true },
    { name: 'core', circle: [1.5, 0.5], radius: 0.2 },
  ];
  const [ours, theirs] = [scratch('ours.msh'), scratch('theirs.msh')];
  const written = ritzlabJson(['mesh', scratch('drawn.json', JSON.stringify({ geometry })), '--out', ours]);

  const { counts, names } = python(GROUPS, ours);
  expect(names).toEqual(['bore', 'bottom', 'core', 'left', 'right', 'the plate', 'top']);
  expect(counts).toEqual(
    Object.fromEntries(
      written.groups.map(({ kind, count }, k) => [`${kind === 'region' ? 'triangle6' : 'line3'} ${k + 1}`, count]),
    ),
  );

  expect(execFileSync('gmsh', [ours, '-save', '-format', 'msh41', '-o', theirs], { encoding: 'utf8' })).not.toMatch(
    /Warning|Error/,
  );
  const again = ritzlabJson(['mesh', theirs]);
  expect([again.boundaries, again.regions]).toEqual([written.boundaries, written.regions]);
  expectNear(again.area, 2 - 0.04 * Math.PI, 1e-4);
});
