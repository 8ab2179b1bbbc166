// The problems that bench/run.js times, with their targets. A case is given as the data of its file. A runner is a
// function that solves one case once in a process of its own; see processes.js.
import { join } from 'node:path';
import { copyWithMeshio, ritzlabRunner } from './processes.js';

/** −Δu = source on the unit square, with u = 0 on the boundary. */
const torsion = (basis, cells, source = 2) => ({ mesh: { cells }, equation: { source }, basis });
const torsionRunner = (basis, cells, source) => ritzlabRunner(torsion(basis, cells, source));
const VARYING_SOURCE = 'exp(x*y) + sin(5x)';

/** A variable coefficient K and a manufactured solution, so that the error norms are computed too. */
const VARIABLE_K = { equation: { diffusion: '1 + x^2 + y^2' }, exact: 'exp(x/2)*sin(2x+3y)' };
const variableK = (cells) => ({ ...VARIABLE_K, mesh: { cells }, basis: 'biquadratic' });

/** Gmsh makes its mesh from plate.geo. */
export const PLATE = { ...VARIABLE_K, mesh: { file: 'plate.msh' }, basis: 'quadratic' };

/** Its runner can be made only once the plate's mesh is there. */
export const MESHIO_PLATE = {
  name: 'the Gmsh plate as meshio writes it',
  makeRunner: () => ritzlabRunner({ ...PLATE, mesh: { file: copyWithMeshio('plate.msh') } }),
};

/** These edge lengths give 500,000 and 50,000 triangles. */
export const MESHING = { name: 'meshing a geometry', sizes: [0.00288, 0.00288 * Math.sqrt(10)] };

const L_SHAPE = { mesh: { shape: 'l-shape', origin: -1, size: 2 }, equation: { source: 1 } };
export const ERROR_BARS = {
  name: "solve, ten digits of the L-shape's energy",
  runner: ritzlabRunner(L_SHAPE, ['solve', '--digits', '10']),
};

/** The shipped cases with which the page is timed. */
export const PAGE = { name: 'the page', cases: ['starter', 'square-torsion', 'plate-with-hole'] };

/** `fenicsArgs` make peer.py solve the same problem, by default on two MPI ranks. */
export const AGAINST_FENICS = [
  {
    name: 'torsion, bilinear, 1024²',
    caseData: torsion('bilinear', 1024),
    fenicsArgs: ['torsion', 'quadrilateral', 1, 1024],
    maxTimeRatio: 0.2,
    maxMebibytes: 350,
  },
  {
    name: 'torsion, quadratic, 512²',
    caseData: torsion('quadratic', 512),
    fenicsArgs: ['torsion', 'triangle', 2, 512],
    maxTimeRatio: 0.2,
    maxMebibytes: 350,
  },
  {
    name: 'torsion, bicubic-lagrange, 341²',
    caseData: torsion('bicubic-lagrange', 341),
    fenicsArgs: ['torsion', 'quadrilateral', 3, 341],
    maxTimeRatio: 0.2,
    maxMebibytes: 350,
  },
  {
    name: 'Gmsh plate, quadratic, with norms',
    caseData: PLATE,
    fenicsArgs: ['plate', 'plate.msh'],
    maxTimeRatio: 0.5,
    maxMebibytes: 500,
  },
  {
    name: 'variable K, biquadratic, 512², with norms',
    caseData: variableK(512),
    fenicsArgs: ['varying', 'quadrilateral', 2, 512],
    maxTimeRatio: 0.4,
    maxMebibytes: 400,
  },
  {
    name: 'start-up, bilinear, 8²',
    caseData: torsion('bilinear', 8),
    fenicsArgs: ['torsion', 'quadrilateral', 1, 8],
    maxTimeRatio: 0.35,
    ranks: 1,
  },
];

/** A study of 100 values of a parameter on two refinement levels. */
function sweepRunner(workers) {
  const caseData = {
    ...torsion('bicubic-family:p=q', 96, VARYING_SOURCE),
    parameters: { q: 0 },
    sweep: { q: { from: -0.125, to: 0.125, count: 100 } },
    study: { levels: 2 },
  };
  return ritzlabRunner(caseData, ['study', '--no-reference', '--jobs', String(workers), `--threads=${workers}`]);
}

/** Two bases on one problem, with about 250,000 dofs before any enrichment. `cells` has an entry for each basis. */
function atEqualDofs(name, caseData, bases, cells, maxRatio) {
  const runnerOf = (basis, k) => ritzlabRunner({ ...caseData, basis, mesh: { ...caseData.mesh, cells: cells[k] } });
  return { name, runners: bases.map(runnerOf), maxTimeRatio: maxRatio, maxMemoryRatio: maxRatio };
}

const TRAPEZOIDS = { ...VARIABLE_K, mesh: { distortion: 0.5 } };
const CORNER = { mesh: L_SHAPE.mesh, exact: '(1-x^2)*(1-y^2)*r^(2/3)*cos(2/3*atan2(x-y, -x-y)) + sin(x+2y)' };
const enriched = (name) => join(import.meta.dirname, 'bases', `${name}.yaml`);

/** The ten lowest eigenvalues, by default of the unit square. */
const spectrum = (basis, cells, more) => ({ ...more, mesh: { ...more?.mesh, cells }, basis, eigenvalues: 10 });

/** Each has about 250,000 dofs. */
export const AGAINST_EIGSH = [
  { name: 'eigenvalues: linear, 499²', caseData: spectrum('linear', 499) },
  { name: 'eigenvalues: bilinear, 499²', caseData: spectrum('bilinear', 499) },
  { name: 'eigenvalues: bicubic-lagrange, 166²', caseData: spectrum('bicubic-lagrange', 166) },
  {
    name: 'eigenvalues: quadratic, L-shape with a variable K',
    caseData: spectrum('quadratic', 288, { mesh: L_SHAPE.mesh, equation: VARIABLE_K.equation }),
  },
];

function tenfoldSpectrum(basis, cells, more) {
  return {
    name: `eigenvalues: ten times the dofs, ${basis}${more ? ', variable K' : ''}`,
    runners: [Math.round(Math.sqrt(10) * cells), cells].map((count) => ritzlabRunner(spectrum(basis, count, more))),
    maxTimeRatio: 13,
    maxMemoryRatio: 11,
  };
}

/** Each target bounds the cost of the first runner divided by that of the second. */
export const AGAINST_OURSELVES = [
  {
    name: 'bicubic-quasiharmonic over bicubic, 458²',
    runners: [torsionRunner('bicubic-quasiharmonic', 458), torsionRunner('bicubic', 458)],
    maxTimeRatio: 1.5,
  },
  {
    name: 'quadratic-harmonic over quadratic, 512²',
    runners: [torsionRunner('quadratic-harmonic', 512), torsionRunner('quadratic', 512)],
    maxTimeRatio: 1.5,
  },
  {
    name: 'ten times the dofs, bilinear, 3162² over 1000²',
    runners: [torsionRunner('bilinear', 3162), torsionRunner('bilinear', 1000)],
    maxTimeRatio: 12,
    maxMemoryRatio: 11,
  },
  {
    name: 'ten times the dofs, variable K, 1000² over 316²',
    runners: [ritzlabRunner(variableK(1000)), ritzlabRunner(variableK(316))],
    maxTimeRatio: 12,
    maxMemoryRatio: 11,
  },
  {
    name: 'omse:r=8, 32² over bilinear, 256²',
    runners: [torsionRunner('omse:r=8', 32, VARYING_SOURCE), torsionRunner('bilinear', 256, VARYING_SOURCE)],
    maxTimeRatio: 5,
  },
  atEqualDofs('spaces: cubic splines over Q3', VARIABLE_K, ['bspline', 'Q3'], [497, 166], 3),
  atEqualDofs('spaces: hierarchical over Q3', VARIABLE_K, ['hierarchical:degree=3', 'Q3'], [166, 166], 3),
  atEqualDofs('spaces: direct-serendipity over Q2', TRAPEZOIDS, ['direct-serendipity', 'Q2'], [288, 250], 5),
  atEqualDofs('spaces: local enrichment over P1', CORNER, [enriched('local-P1'), 'P1'], [576, 576], 5),
  atEqualDofs('spaces: local enrichment over Q1', CORNER, [enriched('local-Q1'), 'Q1'], [576, 576], 5),
  atEqualDofs('spaces: global enrichment over P3', CORNER, [enriched('global-P3'), 'P3'], [192, 192], 5),
  tenfoldSpectrum('bilinear', 499),
  tenfoldSpectrum('quadratic', 250, { equation: VARIABLE_K.equation }),
  {
    name: 'study of 200 jobs, two workers over one',
    runners: [sweepRunner(2), sweepRunner(1)],
    maxTimeRatio: 1 / 1.6,
  },
];

/** The same study twice: with errors against a computed reference solution, and against the exact solution. */
function referenceOverExact(basis, cells) {
  const exact = 'exp(x/2)*sin(2x+3.5y)';
  const caseData = {
    equation: { source: 'exp(x/2)*(16sin(2x+3.5y) - 2cos(2x+3.5y))' },
    boundary: { all: { dirichlet: exact } },
    mesh: { cells },
    basis,
    study: { levels: 6 },
  };
  return {
    name: `study with a reference over one with exact, ${basis}`,
    runners: [ritzlabRunner(caseData, ['study']), ritzlabRunner({ ...caseData, exact }, ['study'])],
    maxTimeRatio: 3,
  };
}

/** Each study ends at about 100,000 dofs. */
export const AGAINST_EXACT = [
  referenceOverExact('bilinear', 10),
  referenceOverExact('quadratic', 5),
  referenceOverExact('bicubic', 4),
];

function overLagrange(basis, cells, lagrangeBasis, lagrangeCells) {
  return {
    name: `${basis} over ${lagrangeBasis}, at equal dofs`,
    runners: [torsionRunner(basis, cells), torsionRunner(lagrangeBasis, lagrangeCells)],
    maxTimeRatio: 3,
    maxIterations: 40,
  };
}

/** Nonconforming and Hermite elements against Lagrange elements of the same degree, with half a million dofs each. */
export const AGAINST_LAGRANGE = [
  overLagrange('crouzeix-raviart', 408, 'linear', 706),
  overLagrange('rannacher-turek', 500, 'bilinear', 706),
  overLagrange('hermite', 316, 'P3', 235),
  overLagrange('bogner-fox-schmit', 353, 'bicubic-lagrange', 235),
];

/** Three kinds of anisotropy, which is hard for multigrid, each against square cells with an isotropic K. */
function thinOverSquareCells(basis, cells) {
  // K varies a little, so that the solver cannot use its stencils for constant coefficients.
  const mildK = '1 + x*y/10';
  const runner = (mesh, diffusion) => ritzlabRunner({ mesh, basis, equation: { diffusion, source: 2 } });
  const thinRunners = {
    // The L-shape has three quarters of the cells of its square.
    'grading 4': runner({ shape: 'l-shape', cells: 2 * Math.round(cells / Math.sqrt(3)), grading: 4 }, mildK),
    'aspect 300': runner({ shape: 'rectangle', cells, size: [300, 1] }, '1 + x*y/3000'),
    'K = [1, 500]': runner({ cells }, [mildK, `500*(${mildK})`]),
  };
  return Object.entries(thinRunners).map(([name, thinRunner]) => ({
    name: `thin cells: ${name} over square cells, ${basis}`,
    runners: [thinRunner, runner({ cells }, mildK)],
  }));
}

/** Each solve has about 250,000 dofs. */
export const AGAINST_SQUARE_CELLS = [
  ...thinOverSquareCells('quadratic', 250),
  ...thinOverSquareCells('biquadratic', 250),
  ...thinOverSquareCells('P3', 166),
  ...thinOverSquareCells('bicubic-lagrange', 166),
];
