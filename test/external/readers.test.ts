// Tests that other programs read the files that ritzlab writes: meshio, SciPy and Gmsh.
import { execFileSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { run } from '../../src/index.js';
import { caseOf, expectNear, ritzlabJson, ROOT, scratchFolder } from '../support/helpers.js';

const scratch = scratchFolder();

/** Runs Python code with the path as its argument, and parses the JSON that it prints. */
function python(code, path) {
  const interpreter = process.env.RITZLAB_PYTHON ?? '/usr/bin/python3';
  const args = ['-c', `import json, sys, numpy as np\n${code}`, path];
  return JSON.parse(execFileSync(interpreter, args, { encoding: 'utf8' }));
}

/** Solves a case, and returns its row and the path of an output file with the extension `kind`. */
function solveToFile(data, kind) {
  const [row] = ritzlabJson(['run', scratch('case.json', JSON.stringify(data)), '--out', scratch(`out.${kind}`)]).rows;
  return { row, path: scratch(`out.${kind}`) };
}

const VTU = `import meshio
mesh = meshio.read(sys.argv[1])
x, y, _ = mesh.points.T
u, gradient, error = (mesh.point_data[name] for name in ("u", "gradient", "error"))
def shoelace_area(cells):
  following = np.roll(cells, -1, 1)
  return (x[cells] * y[following] - y[cells] * x[following]).sum() / 2
difference = u - (x*x - 3*x*y)
print(json.dumps(dict(
  area=sum(shoelace_area(block.data) for block in mesh.cells),
  points=len(x),
  u=abs(difference).max(),
  error=abs(difference - error).max(),
  gradient=abs(gradient - np.c_[2*x - 3*y, -3*x, 0*x]).max())))`;

it.each([
  [{ shape: 'l-shape', cells: 60 }, 'quadratic', 0.75, 1e-10],
  [{ file: `${ROOT}/test/data/gmsh/wedge-3-v41.msh` }, 'lagrange:degree=6', 1 + Math.PI / 4, 1e-9],
])('meshio reads the .vtu of %j with %s', (mesh, basis, area, tolerance) => {
  const { row, path } = solveToFile({ mesh, basis, exact: 'x^2 - 3xy' }, 'vtu');
  const read = python(VTU, path);
  expectNear(read.area, area, 1e-3);
  expect(read.points).toBeGreaterThan(10 * row.cells);
  expect(Math.max(read.u, read.gradient)).toBeLessThan(tolerance);
  expect(read.error).toBeLessThan(1e-14);
});

it('meshio reads the .vtu of a series element, whose values are those of the library', () => {
  const data = { mesh: { cells: 2 }, basis: 'quadratic-harmonic', exact: 'x^2 - 3xy' };
  const points = python(
    'import meshio\nmesh = meshio.read(sys.argv[1])\n' +
      'print(json.dumps(np.c_[mesh.points[:, :2], mesh.point_data["u"]].tolist()))',
    solveToFile(data, 'vtu').path,
  );
  const { at } = run(caseOf(data));
  expect(points.length).toBeGreaterThan(80);
  // The series is truncated, so u jumps between cells by about the size of its tail.
  for (const [x, y, u] of points) expectNear(u, at(x, y).u, 2.5e-4);
});

const MTX = `import scipy.io
A = scipy.io.mmread(sys.argv[1]).toarray()
print(json.dumps(dict(size=len(A), sum=A.sum(), eigenvalues=list(np.linalg.eigvalsh(A)))))`;

it('SciPy reads the .mtx of linear triangles as the five-point Laplacian', () => {
  const { eigenvalues } = python(MTX, solveToFile({ mesh: { cells: 4 }, basis: 'linear' }, 'mtx').path);
  // On 3 × 3 inner nodes, its eigenvalues are the sums of two eigenvalues of the second difference in one dimension.
  const eigenvalues1d = [1, 2, 3].map((k) => 2 - 2 * Math.cos((k * Math.PI) / 4));
  const expected = eigenvalues1d.flatMap((a) => eigenvalues1d.map((b) => a + b)).sort((a, b) => a - b);
  expect(eigenvalues).toEqual(expected.map((value) => expect.closeTo(value, 12)));
});

it('SciPy reads the .mtx of an element with inner nodes, a reaction and a Robin side', () => {
  const data = {
    mesh: { cells: 3 },
    equation: { reaction: 2 },
    boundary: { top: { robin: { alpha: 5 } } },
    basis: 'bicubic-lagrange',
  };
  const { size, sum } = python(MTX, solveToFile(data, 'mtx').path);
  // The entries add up to a(1, 1), which is the reaction times the area, plus alpha times the length of the top.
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
  const ours = scratch('ours.msh');
  const theirs = scratch('theirs.msh');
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
