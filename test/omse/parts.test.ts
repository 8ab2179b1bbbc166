import { Matrix } from 'ml-matrix';
import { describe, expect, it } from 'vitest';
import { emptyQuadratureLog } from '../../src/backends/integration/quadrature-log.js';
import { dot, sumOf, times } from '../../src/base/arrays.js';
import { edgesOf } from '../../src/core/mesh/edges.js';
import { cellCount, cornerPoints, vertexCount, vertexPoint } from '../../src/core/mesh/mesh.js';
import { AnalyticStep } from '../../src/omse/analytic/analytic-step.js';
import { ColumnSystem } from '../../src/omse/analytic/column.js';
import { applyForm, applyFormToAnsatz, cellLoads } from '../../src/omse/analytic/spectral-cells.js';
import { spectralSolution } from '../../src/omse/analytic/spectral-solution.js';
import { Ansatz } from '../../src/omse/ansatz.js';
import { gridOf, nodeAt, widthOf } from '../../src/omse/grid.js';
import { dirichletNodeValues } from '../../src/omse/lifting.js';
import { spectralBasis, splineBasis } from '../../src/omse/line-basis.js';
import { NodalSystem } from '../../src/omse/nodal-system.js';
import {
  requireConstantCoefficients,
  requireDirichletOrInsulated,
  requireSupportedProblem,
} from '../../src/omse/requirements.js';
import { sampleFunctions } from '../../src/omse/sample-functions.js';
import { fineMesh } from '../../src/omse/spline/fine-mesh.js';
import { discretiseFine, fineProblemOf, fineSolutionOf, roundOffIn } from '../../src/omse/spline/fine-problem.js';
import { improveSharedFunction } from '../../src/omse/spline/shared-step.js';
import { SplineStep } from '../../src/omse/spline/spline-step.js';
import { StepMatrix } from '../../src/omse/spline/step-matrix.js';
import { sweepUntilSettled } from '../../src/omse/sweeps.js';
import { settingOf } from '../../src/poisson/problem/setting.js';
import { basisOf, expectNear, expectRelative, settingFor } from '../support/helpers.js';

const BILINEAR = basisOf('bilinear');
/** −Δu = 2 on the unit square in 2 × 2 cells. Its one free node is the centre. */
const TORSION = { mesh: { cells: 2 }, equation: { source: 2 } };
const CENTRE = 4;

/** The initial ansatz of a case on the unit square, whose whole boundary has the Dirichlet data g. */
function ansatzFor(data, line, g: (x: number, y: number) => number = () => 0) {
  const setting = settingFor(data, BILINEAR);
  const grid = gridOf(setting.mesh);
  const values = Float64Array.from({ length: vertexCount(grid.mesh) }, (_, node) => {
    const [x, y] = vertexPoint(grid.mesh, node);
    return x * (1 - x) * y * (1 - y) === 0 ? g(x, y) : NaN;
  });
  return { setting, grid, ansatz: new Ansatz(grid, line, setting.boundary, values) };
}

/** u at the shares s and t of a cell's width and height. */
function valueIn(ansatz, cell, s, t) {
  const size = ansatz.line.n + 1;
  const tensor = new Float64Array(size * size);
  ansatz.writeCellTensor(cell, tensor);
  const alongX = Float64Array.from({ length: size }, (_, j) => dot(ansatz.line.values(s), tensor.subarray(j * size)));
  return dot(alongX, ansatz.line.values(t));
}

function meshOf(points, corners, groups = {}) {
  return {
    points: Float64Array.from(points.flat()),
    corners: Int32Array.from(corners),
    facetSets: [],
    regions: [],
    ...groups,
  };
}

describe('the line bases', () => {
  it('splines interpolate linearly between their knots', () => {
    const line = splineBasis(4);
    const square = line.interpolate(Float64Array.from(line.points, (s) => s * s));
    expectNear(dot(square, line.values(3 / 8)), (1 / 16 + 1 / 4) / 2, 1e-15);
    expectNear(dot(line.hats[0], line.values(0.3)), 0.7, 1e-15);
  });

  it('the spectral basis holds the polynomials of its degree, with their derivatives and integrals', () => {
    const line = spectralBasis(5);
    const power = line.interpolate(Float64Array.from(line.points, (s) => s ** 5));
    const quadraticForm = (matrix) => Matrix.rowVector(power).mmul(matrix).dot(Matrix.rowVector(power));
    expectNear(dot(power, line.values(0.3)), 0.3 ** 5, 1e-14);
    expectNear(dot(power, line.derivatives(0.3)), 5 * 0.3 ** 4, 1e-13);
    expectNear(quadraticForm(line.mass), 1 / 11, 1e-14);
    expectNear(quadraticForm(line.stiffness), 25 / 9, 1e-13);
  });

  it('its inner functions are orthogonal eigenfunctions, with the eigenvalues (kπ)²', () => {
    const { mass, stiffness } = spectralBasis(16);
    const inner = times(15, (k) => k + 1);
    for (const i of inner) {
      const couplings = inner.flatMap((j) => (j === i ? [] : [mass.get(i, j), stiffness.get(i, j)]));
      expect(Math.max(...couplings.map(Math.abs), Math.abs(stiffness.get(i, 0)))).toBeLessThan(1e-10);
    }
    const eigenvalues = inner.map((i) => stiffness.get(i, i) / mass.get(i, i)).sort((a, b) => a - b);
    for (const k of [1, 2, 3]) expectRelative(eigenvalues[k - 1], (k * Math.PI) ** 2, 1e-10);
  });
});

describe('the grid', () => {
  // Cells of widths 1 and 2 and height 4, which start at their upper right and lower right corners.
  const POINTS = [[0, 0], [1, 0], [3, 0], [0, 4], [1, 4], [3, 4]]; // prettier-ignore
  const CORNERS = [4, 3, 0, 1, 2, 5, 4, 1];

  it('finds its lines, and numbers the corners of any cell row by row', () => {
    const grid = gridOf(meshOf(POINTS, CORNERS));
    expect(grid.lines.map((lines) => [...lines])).toEqual([[0, 1, 3], [0, 4]]); // prettier-ignore
    expect(times(4, (corner) => nodeAt(grid, 0, corner))).toEqual([0, 1, 3, 4]);
    expect(times(4, (corner) => nodeAt(grid, 1, corner))).toEqual([1, 2, 4, 5]);
    expect([widthOf(grid, 1, 0), widthOf(grid, 1, 1)]).toEqual([2, 4]);
  });

  it.each([
    ['a trapezoid', POINTS.with(4, [1.5, 4]), CORNERS],
    ['a slit', [...POINTS, [1, 0]], CORNERS.with(7, 6)],
  ])('refuses %s', (_, points, corners) => {
    expect(() => gridOf(meshOf(points, corners))).toThrow(/needs a rectangular grid/);
  });

  it('is refined into a conforming mesh that keeps its nodes, sides and regions', () => {
    const groups = {
      facetSets: [{ name: 'top', members: Int32Array.of(5, 4) }],
      regions: [{ name: 'wide', members: Int32Array.of(1) }],
    };
    const fine = fineMesh(gridOf(meshOf(POINTS, CORNERS, groups)), 4);
    expect([cellCount(fine), vertexCount(fine), edgesOf(fine).count]).toEqual([32, 9 * 5, 8 * 5 + 9 * 4]);
    expect(times(6, (node) => vertexPoint(fine, node))).toEqual(POINTS);
    // Piece (1, 2) of cell 1.
    expect(cornerPoints(fine, 16 + 2 * 4 + 1)).toEqual([[1.5, 2], [2, 2], [2, 3], [1.5, 3]]); // prettier-ignore
    const top = Array.from(fine.facetSets[0].members, (vertex) => vertexPoint(fine, vertex));
    expect(top).toEqual([1, 1.5, 1.5, 2, 2, 2.5, 2.5, 3].map((x) => [x, 4]));
    expect([...fine.regions[0].members]).toEqual(times(16, (k) => 16 + k));
  });
});

describe('the lifting', () => {
  const liftingOf = (text, g, line, cells = 1) =>
    ansatzFor({ mesh: { cells }, boundary: { all: { dirichlet: text } } }, line, g).ansatz;

  it('is the Coons patch on one cell, which is exact for data that is linear in x or in y, term by term', () => {
    const g = (x, y) => x ** 3 * y + (1 - x) * y * y;
    expectNear(valueIn(liftingOf('x^3*y + (1-x)*y^2', g, spectralBasis(3)), 0, 0.3, 0.8), g(0.3, 0.8), 1e-14);
  });

  it('fades linearly to 0 at the next grid line', () => {
    const ansatz = liftingOf('x^2', (x) => x * x, spectralBasis(2), 3);
    // Cell 1 is in the middle of the bottom row, and cell 4 touches no boundary.
    expectNear(valueIn(ansatz, 1, 1 / 2, 1 / 4), (1 / 4) * (3 / 4), 1e-15);
    expect(ansatz.lifting.tensors.has(4)).toBe(false);
  });

  it('takes a constant off data that is far from 0, and only off that', () => {
    const far = liftingOf('1000 + x', (x) => 1000 + x, splineBasis(2), 3);
    expect([far.lifting.offset, valueIn(far, 4, 0.5, 0.5)]).toEqual([1000, 1000]);
    expect(liftingOf('5 + x', (x) => 5 + x, splineBasis(2)).lifting.offset).toBe(0);
  });

  it('notices a jump inside an edge, but not smooth data', () => {
    const step = (x, y) => (x > 0.45 ? y : 0);
    expect(liftingOf('x > 0.45 ? y : 0', step, splineBasis(8)).lifting.jumpNear).toEqual([0, 1]);
    expect(liftingOf('x^4*y', (x, y) => x ** 4 * y, splineBasis(8)).lifting.jumpNear).toBeUndefined();
  });
});

describe('the ansatz', () => {
  /** Gives the centre's product along x these values: after the node, and then before it. */
  function withProducts(after, before) {
    const { ansatz } = ansatzFor(TORSION, splineBasis(2));
    const products = new Float64Array(ansatz.factors[0].length);
    products.set([...after, ...before], ansatz.startOfHalf(CENTRE, 0));
    ansatz.setProducts(0, products);
    return ansatz;
  }

  it('is the product of the halves that lie in each cell', () => {
    const ansatz = withProducts([2, -4, 0], [0, 3, 2]);
    expect([ansatz.freeCount, ansatz.halfCount(), ansatz.amplitudes[CENTRE]]).toEqual([1, 4, -4]);
    // H is still the hat. Cell 0 is below the node and to its left, and cell 3 above it and to its right.
    expect([valueIn(ansatz, 0, 1 / 2, 1 / 4), valueIn(ansatz, 3, 1 / 2, 1 / 4)]).toEqual([3 / 4, -3]);
  });

  it('keeps the function of a node whose product vanishes', () => {
    const ansatz = withProducts([0, 0, 0], [0, 0, 0]);
    expect([ansatz.amplitudes[CENTRE], ...ansatz.half(0, CENTRE, 0)]).toEqual([0, 1, 1 / 2, 0]);
  });

  it('is sampled with its functions scaled to 1 at the node', () => {
    const [h, H] = sampleFunctions(withProducts([2, -4, 0], [0, 3, 2]), 2);
    expect(h).toMatchObject({ name: 'h', node: [0.5, 0.5], coefficient: 2 });
    expect(h.samples.map(({ at }) => at)).toEqual([0, 0.25, 0.5, 0.75, 1]);
    expect(h.samples.map(({ value }) => value + 0)).toEqual([0, 1.5, 1, -2, 0]);
    expect(H.samples.map(({ value }) => value)).toEqual([0, 0.5, 1, 0.5, 0]);
  });

  it('is sampled unscaled where its nodal value is 0', () => {
    const [h] = sampleFunctions(withProducts([0, 5, 0], [0, -5, 0]), 2);
    expect([h.coefficient, ...h.samples.map(({ value }) => value + 0)]).toEqual([5, 0, -1, 0, 1, 0]);
  });
});

it('the nodal system sums its blocks and leaves out Dirichlet nodes', () => {
  // Three unit springs in a row, fixed at one end and pulled at the other, each stretch by 1.
  const system = new NodalSystem(3, [[-1, 0], [0, 1], [1, 2]]); // prettier-ignore
  const u = Float64Array.of(0, 0, 1);
  system.factor(Float64Array.from(times(3, () => [1, -1, -1, 1]).flat())).apply(u, u);
  u.forEach((value, k) => expectNear(value, k + 1, 1e-10));
});

// In the torsion problem, with H the hat, ∫H² = 1/3, ∫H′² = 4 and ∫2H = 1. So w = amplitude·h obeys −w″ + 12·w = 3 with
// w(0) = w(1) = 0, and J = −∫w. The bilinear solution has w(1/2) = 3/16.
describe('the first step of the torsion problem', () => {
  const LAMBDA = Math.sqrt(12);
  const exactProduct = (x) => (1 - Math.cosh(LAMBDA * (x - 1 / 2)) / Math.cosh(LAMBDA / 2)) / 4;
  const EXACT_ENERGY = -(1 - (2 * Math.tanh(LAMBDA / 2)) / LAMBDA) / 4;

  function analyticProblem() {
    const line = spectralBasis(12);
    const { ansatz, grid, setting } = ansatzFor(TORSION, line);
    const problem = { ansatz, line, coefficients: { diffusion: [1, 1] as const, reaction: 0 } };
    return { problem, ansatz, line, loads: cellLoads(grid, line, setting, emptyQuadratureLog()) };
  }

  function splineProblem(r) {
    const { ansatz, grid, setting } = ansatzFor(TORSION, splineBasis(r));
    const { system } = discretiseFine(settingOf(setting.problem, fineMesh(grid, r)), BILINEAR);
    return { ansatz, fine: fineProblemOf(system, ansatz) };
  }

  it('a column condenses to the Dirichlet-to-Neumann map of its differential equation', () => {
    const { problem, loads } = analyticProblem();
    const leftColumn = { cells: [0, 2], halves: [{ node: CENTRE, end: 1 }] };
    const { matrix, load } = new ColumnSystem(problem, loads, leftColumn, 0).condense({ changesShapes: true });
    expectRelative(matrix.get(0, 0), LAMBDA / Math.tanh(LAMBDA / 2) / 3, 1e-12);
    expectRelative(load[0], Math.tanh(LAMBDA / 4) / LAMBDA, 1e-12);
  });

  it.each([0, 1])('the analytic step along axis %d gives the bilinear solution, and then the closed form', (axis) => {
    const { problem, ansatz, loads } = analyticProblem();
    const step = new AnalyticStep(problem, loads, axis);
    expectNear(step.solveBilinear(), -3 / 32, 1e-13);
    expectNear(ansatz.amplitudes[CENTRE], 3 / 16, 1e-13);
    expectNear(step.solve(), EXACT_ENERGY, 1e-13);
    const value = axis === 0 ? valueIn(ansatz, 0, 0.6, 1) : valueIn(ansatz, 0, 1, 0.6);
    expectNear(value, exactProduct(0.3), 1e-11);
  });

  it('the spectral solution has the values and reference derivatives of that product', () => {
    const { problem, ansatz, line, loads } = analyticProblem();
    new AnalyticStep(problem, loads, 0).solve();
    const out = new Float64Array(3);
    // This is (0.3, 0.125), where H = 1/4 and H′ = 2. A cell is a quarter as wide as the reference square.
    spectralSolution(ansatz, line).blocks[0].element.atPoints(Float64Array.of(0.2, -0.5))(0, out);
    const derivative = (LAMBDA * Math.sinh(LAMBDA * 0.2)) / Math.cosh(LAMBDA / 2) / 4;
    const expected = [exactProduct(0.3) / 4, derivative / 16, exactProduct(0.3) / 2];
    out.forEach((value, k) => expectNear(value, expected[k], 1e-10));
  });

  it.each([0, 1])('the step matrix along axis %d is that of linear elements for the equation', (axis) => {
    const { ansatz, fine } = splineProblem(3);
    const matrix = new StepMatrix(ansatz, fine, axis, false);
    matrix.assemble();
    const unknownAt = (end, knot) =>
      matrix.unknownOfSlot[matrix.coefficientOfSlot.indexOf(ansatz.startOfHalf(CENTRE, end) + knot)];
    const unknowns = [unknownAt(1, 1), unknownAt(1, 2), unknownAt(0, 0), unknownAt(0, 1), unknownAt(0, 2)];
    // The stencil of −w″/3 + 4·w for the spacing h.
    const h = 1 / 6;
    const stencil = [2 / (3 * h) + (8 * h) / 3, -1 / (3 * h) + (2 * h) / 3];
    const image = new Float64Array(matrix.size + 1);
    unknowns.forEach((column, j) => {
      matrix.multiply(new Float64Array(matrix.size + 1).with(column, 1), image);
      unknowns.forEach((row, i) => expectNear(image[row], stencil[Math.abs(i - j)] ?? 0, 1e-13));
      expectNear(matrix.load[column], h, 1e-14);
    });
  });

  it.each([true, false])('the spline step solves that system (symmetric: %s)', (isSymmetric) => {
    const { ansatz, fine } = splineProblem(2);
    const step = new SplineStep(ansatz, fine, 0, isSymmetric);
    step.prepare();
    expectNear(step.solveAmplitudes(), -3 / 32, 1e-14);
    step.prepare();
    // With h = 1/4 the stencil is (−7/6, 10/3, −7/6) and the load 1/4, so w(1/4) = 81/604 and w(1/2) = 51/302.
    expectNear(step.solve(), -(81 / 302 + 51 / 302) / 4, 1e-9);
    expectNear(valueIn(ansatz, 0, 1 / 2, 1), 81 / 604, 1e-6);
    expectNear(valueIn(ansatz, 0, 1, 1), 51 / 302, 1e-6);
  });

  it('the shared function reaches the minimum of the quartic energy', () => {
    const { ansatz, fine } = splineProblem(2);
    const alongX = new SplineStep(ansatz, fine, 0, true);
    const alongY = new SplineStep(ansatz, fine, 1, true);
    alongX.prepare();
    alongX.solveAmplitudes();
    for (let k = 0; k < 12; k++) improveSharedFunction(ansatz, alongX, alongY);
    // With v = h(1/4) and the amplitude c, J = 2c²·∫h²·∫h′² − 4c·(∫h)².
    const c = 3 / 16;
    const energyAt = (v) =>
      2 * c * c * ((2 * v * v + v + 1) / 6) * 8 * (v * v + (1 - v) ** 2) - 4 * c * ((2 * v + 1) / 4) ** 2;
    const minimum = Math.min(...times(10_001, (k) => energyAt(k / 10_000)));
    expectNear(alongX.prepare(), minimum, 1e-8);
    expect(ansatz.factors[1]).toEqual(ansatz.factors[0]);
  });
});

it('the weak form on a cell weighs each derivative by its own coefficient', () => {
  const line = spectralBasis(2);
  const grid = gridOf(meshOf([[0, 0], [2, 0], [2, 3], [0, 3]], [0, 1, 2, 3])); // prettier-ignore
  // u = x²·y on [0, 2] × [0, 3], where ∫ux² = 96, ∫uy² = 19.2 and ∫u² = 57.6.
  const inX = line.interpolate(Float64Array.from(line.points, (s) => (2 * s) ** 2));
  const inY = line.interpolate(Float64Array.from(line.points, (s) => 3 * s));
  const u = Matrix.columnVector(inY).mmul(Matrix.rowVector(inX));
  const applied = applyForm(grid, line, { diffusion: [5, 7], reaction: 11 }, 0, u);
  expectRelative(u.dot(applied), 5 * 96 + 7 * 19.2 + 11 * 57.6, 1e-13);
});

it('a large constant offset meets the reaction term alone', () => {
  const line = spectralBasis(4);
  const { ansatz } = ansatzFor({ mesh: { cells: 3 }, boundary: { all: { dirichlet: 1e9 } } }, line, () => 1e9);
  const { u, Au } = applyFormToAnsatz({ ansatz, line, coefficients: { diffusion: [1e9, 1e9], reaction: 1e-9 } }, 0);
  expectRelative(u.dot(Au), 1e9 / 9, 1e-13);
});

describe('the fine problem', () => {
  function discretised(data) {
    const setting = settingFor(data, BILINEAR);
    const grid = gridOf(setting.mesh);
    return { grid, discrete: discretiseFine(settingOf(setting.problem, fineMesh(grid, 2)), BILINEAR) };
  }

  it('gives the Dirichlet value of each node of the grid, and NaN at the others', () => {
    const boundary = { left: { dirichlet: '1 + 4y' } };
    const { grid, discrete } = discretised({ mesh: { cells: 2 }, boundary });
    const values = dirichletNodeValues(grid.mesh, discrete.system.space, discrete.dirichlet);
    expect([...values]).toEqual([1, NaN, NaN, 3, NaN, NaN, 5, NaN, NaN]);
  });

  it('has fluxes that balance the source, though the fine equations do not hold', () => {
    const { ansatz } = ansatzFor(TORSION, splineBasis(2));
    const { system, constraints } = discretised(TORSION).discrete;
    const fine = fineProblemOf(system, ansatz);
    ansatz.amplitudes[CENTRE] = 3 / 16;
    const { nodalFluxes } = fineSolutionOf(fine, ansatz, constraints);
    expectNear(sumOf(nodalFluxes.values(), Number), -2, 1e-14);
  });

  it('estimates its round-off from the trace of the matrix and the reaction', () => {
    // Each of the 16 fine cells has four diagonal entries of 2/3.
    const boundary = { left: { neumann: 0 } };
    const { discrete } = discretised({ mesh: { cells: 2 }, equation: { reaction: 1e-9 }, boundary });
    expectRelative(roundOffIn(discrete).constantRoundOff, (Number.EPSILON * 64 * (2 / 3)) / 1e-9, 1e-6);
    expect(roundOffIn(discretised(TORSION).discrete).constantRoundOff).toBe(0);
  });
});

describe('the analytic form', () => {
  const settingOfSquare = (data) => settingFor({ mesh: { cells: 2 }, ...data }, BILINEAR);

  it('reads constant coefficients, and refuses others', () => {
    const coefficientsOf = (equation) => requireConstantCoefficients(settingOfSquare({ equation }).materials);
    expect(coefficientsOf({ diffusion: [2, 3], reaction: 4 })).toEqual({ diffusion: [2, 3], reaction: 4 });
    expect(() => coefficientsOf({ reaction: 'x' })).toThrow(/reaction: omse-analytic needs constant/);
  });

  it('takes insulated sides if a reaction term makes the solution unique, and refuses a flux', () => {
    const check = (neumann, reaction) => () => {
      const { boundary } = settingOfSquare({ boundary: { left: { neumann } } });
      requireDirichletOrInsulated(boundary, { diffusion: [1, 1], reaction });
    };
    expect(check(0, 1)).not.toThrow();
    expect(check(0, 0)).toThrow(/needs a Dirichlet side or a reaction/);
    expect(check(1, 1)).toThrow(/needs Dirichlet or insulated sides/);
  });
});

describe('the sweeps', () => {
  const sweepThrough = (energies, rule = { tolerance: 1e-3, sweeps: 9 }) => {
    const [initialEnergy, ...later] = energies;
    return sweepUntilSettled({ liftingEnergy: 100, initialEnergy, sweep: () => later.shift() }, rule);
  };

  it('stop at the first small change, judged without the energy of the lifting', () => {
    const { history, notes } = sweepThrough([-1, -2, -2 - 1 / 64, -2 - 1 / 64 - 1 / 1024, -3]);
    expect([history, notes]).toEqual([[99, 98, 98 - 1 / 64, 98 - 1 / 64 - 1 / 1024], []]);
  });

  it('report their limit with the last change', () => {
    const { history, notes } = sweepThrough([-1, -2, -4, -8], { tolerance: 1e-3, sweeps: 2 });
    expect(history).toHaveLength(3);
    expect(notes).toEqual([expect.stringMatching(/limit of 2 sweeps.*by 0\.5 of itself/)]);
  });

  it('fail if the energy rises after it has fallen, or is not a number', () => {
    expect(() => sweepThrough([-1, -2, -1.5])).toThrow(/J rose from 98 to 98.5/);
    expect(() => sweepThrough([-1, NaN])).toThrow(/J rose/);
  });

  it('ignore a rise when the hats were already the solution', () => {
    expect(sweepThrough([-1e-20, 1e-20]).history).toEqual([100, 100]);
  });
});

it.each([
  [{ point_sources: [{ at: [0.5, 0.5], strength: 1 }] }, /not defined with point sources/],
  [{ boundary: { left: { floating: 1 }, right: { dirichlet: 0 } } }, /boundary\.left.*not defined with floating/],
])('OMSE refuses %j', (data, message) => {
  const { problem } = settingFor({ mesh: { cells: 2 }, ...data }, BILINEAR);
  expect(() => requireSupportedProblem(problem)).toThrow(message);
});
