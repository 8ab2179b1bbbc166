import { Matrix } from 'ml-matrix';
import { emptyLog } from '../backends/integration/projection.js';
import { addTo, groupBy, sumOf, times } from '../base/arrays.js';
import { InputError } from '../base/errors.js';
import { createSpace } from '../bases/space.js';
import { cellCount, vertexCount } from '../core/mesh/mesh.js';
import { constantValue } from '../formula/tree.js';
import { dirichletData } from '../poisson/conditions/dirichlet.js';
import { namedFluxes } from '../poisson/figures/fluxes.js';
import { recordOf } from '../poisson/figures/solved.js';
import { dirichletEdges, type Boundary } from '../poisson/problem/boundary.js';
import type { Materials } from '../poisson/problem/materials.js';
import type { Setting } from '../poisson/problem/setting.js';
import { Ansatz } from './ansatz.js';
import { ColumnSystem, type Column, type ColumnProblem } from './column.js';
import { endOf, nodeAt, widthOf, type Grid } from './grid.js';
import { spectralLine } from './line.js';
import { NodalSystem } from './nodal-system.js';
import { fixedNodeValues } from './problem.js';
import { applyForm, cellLoads, spectralSolution, type Constants } from './spectral-cells.js';
import { sweepUntilSettled, type OmseSolved, type SweepOptions } from './sweeps.js';

export interface AnalyticOptions extends SweepOptions {
  /** Of the polynomials in which each mode's solution is held. */
  readonly degree: number;
}

const INSTEAD = 'use omse:r=8,symmetric=false, or a basis such as lagrange:degree=3';

/** OMSE with each step's differential equations solved through their eigenpairs. */
export function solveAnalytic(grid: Grid, setting: Setting, options: AnalyticOptions): OmseSolved {
  const { mesh, materials, boundary } = setting;
  const constants = constantsOf(materials);
  checkConditions(boundary, constants);
  const line = spectralLine(options.degree);
  const nodal = createSpace(mesh, options.bilinear);
  const dirichlet = dirichletData(nodal, boundary);
  const log = emptyLog();
  const ansatz = new Ansatz(grid, line, boundary, fixedNodeValues(nodal, dirichlet, vertexCount(mesh)));
  const size = line.n + 1;
  const sources = cellLoads(grid, line, setting, log);

  const tensor = new Float64Array(size * size);
  const inCell = (cell: number): { u: Matrix; applied: Matrix } => {
    ansatz.tensorOf(cell, tensor);
    const u = Matrix.from1DArray(size, size, tensor);
    if (!ansatz.level) return { u, applied: applyForm(grid, line, constants, cell, u) };
    // Diffusion does nothing to the level, but its round-off would.
    const level = new Matrix(size, size);
    for (const corner of [0, 1, 2, 3]) level.set((corner >> 1) * line.n, (corner & 1) * line.n, ansatz.level);
    const reacting = applyForm(grid, line, { ...constants, diffusion: [0, 0] }, cell, level);
    return { u, applied: applyForm(grid, line, constants, cell, Matrix.sub(u, level)).add(reacting) };
  };
  let base = 0;
  const loads = sources.map((source, cell) => {
    if (!ansatz.level && !ansatz.lifting.has(cell)) return source;
    const { u, applied } = inCell(cell);
    base += u.dot(applied) - 2 * u.dot(source);
    return Matrix.sub(source, applied);
  });
  const [alongX, alongY] = [0, 1].map((axis) => analyticStep({ ...constants, ansatz, line, loads }, axis));
  const sweep = (): number => {
    alongX(true);
    return alongY(true);
  };
  const { history, notes } = sweepUntilSettled(ansatz, base, alongX(false), sweep, options);

  // ∫φᵢ, since the two hats add up to 1.
  const means = times(size, (i) => line.mass.get(0, i) + line.mass.get(line.n, i));
  const integrals = Matrix.columnVector(means).mmul(Matrix.rowVector(means));
  const atVertices = new Map<number, number>();
  const ones = line.hats[0].map((value, i) => value + line.hats[1][i]);
  const unity = Matrix.columnVector(ones).mmul(Matrix.rowVector(ones));
  let integral = 0;
  let energy = 0;
  let work = 0;
  let source = 0;
  let sourceSize = 0;
  for (let cell = 0; cell < cellCount(mesh); cell++) {
    const { u, applied } = inCell(cell);
    integral += u.dot(integrals) * widthOf(grid, cell, 0) * widthOf(grid, cell, 1);
    energy += u.dot(applied);
    work += u.dot(sources[cell]);
    source += unity.dot(sources[cell]);
    sourceSize += Math.abs(unity.dot(sources[cell]));
    applied.sub(sources[cell]);
    for (let a = 0; a < 4; a++) {
      addTo(atVertices, nodeAt(grid, cell, a), applied.get((a >> 1) * line.n, (a & 1) * line.n));
    }
  }
  const optimised = ansatz.halfCount() * (line.n - 1);
  const solution = spectralSolution(ansatz, line);
  const terms = [
    ...[...atVertices].flatMap(([node, flux]) => (ansatz.freeIndex[node] < 0 ? flux : [])),
    -constants.reaction * integral,
  ];
  return {
    setting,
    solution,
    fluxes: namedFluxes(solution, setting, atVertices).fluxes,
    balance: { imbalance: sumOf(terms, Number) + source, flow: sumOf(terms, Math.abs) + sourceSize },
    pureNeumann: [],
    record: recordOf(setting, dirichlet, log),
    dofs: vertexCount(mesh) + optimised,
    unknowns: ansatz.freeCount + optimised,
    iterations: history.length - 1,
    ...{ integral, energy, functional: energy - 2 * work },
    insulatedEdges: boundary.insulated.length,
    optimisation: { nodes: vertexCount(mesh), history, notes, functions: () => ansatz.sampled(2 * line.n) },
  };
}

/** Minimises over the nodal values and, if `inner`, the functions along an axis. Gives J less that of the lifting. */
function analyticStep(problem: ColumnProblem, axis: number): (inner: boolean) => number {
  const { ansatz } = problem;
  const { grid, freeIndex } = ansatz;
  const byLine = groupBy(Array(cellCount(grid.mesh)).keys(), (cell) =>
    String(grid.lineOf[axis][nodeAt(grid, cell, 0)]),
  );
  const columns = [...byLine.values()].flatMap((cells): Column[] => {
    const ends = new Map(cells.flatMap((cell) => times(4, (a) => [nodeAt(grid, cell, a), endOf(a, axis)] as const)));
    const halves = [...ends].filter(([node]) => freeIndex[node] >= 0).map(([node, end]) => ({ node, end }));
    return halves.length > 0 ? [{ cells, halves }] : [];
  });
  const unknowns = columns.map(({ halves }) => halves.map(({ node }) => freeIndex[node]));
  const nodal = new NodalSystem(ansatz.freeCount, unknowns);
  return (inner) => {
    const systems = columns.map((column) => new ColumnSystem(problem, column, axis));
    const condensed = systems.map((system) => system.condense(inner));
    const changes = new Float64Array(ansatz.freeCount);
    condensed.forEach(({ load }, c) => load.forEach((value, k) => (changes[unknowns[c][k]] += value)));
    nodal.factor(Float64Array.from(condensed.flatMap(({ matrix }) => matrix.to1DArray()))).apply(changes, changes);
    const products = new Float64Array(ansatz.factors[axis].length);
    columns.forEach(({ halves }, c) => {
      condensed[c].complete(unknowns[c].map((unknown) => changes[unknown]));
      halves.forEach(({ node, end }, k) => products.set(systems[c].products.getRow(k), ansatz.half(node, end)));
    });
    ansatz.update(axis, products);
    return systems.reduce((sum, system) => sum + system.functional(), 0);
  };
}

function constantsOf({ list, ofCell }: Materials): Constants {
  const used = [...new Set(ofCell)].map((index) => list[index]);
  const coefficients = used.map(({ diffusion: { entries }, reaction }) =>
    [entries[0], entries[2], reaction.expression].map(constantValue),
  );
  coefficients.forEach((values, m) => {
    const varying = values.findIndex((value, k) => value === undefined || value !== coefficients[0][k]);
    if (varying < 0) return;
    const { place } = varying < 2 ? used[m].diffusion : used[m].reaction;
    throw new InputError(`${place}: omse-analytic needs constant coefficients; ${INSTEAD}.`);
  });
  const [kx, ky, reaction] = coefficients[0] as number[];
  return { diffusion: [kx, ky], reaction };
}

function checkConditions(boundary: Boundary, { reaction }: Constants): void {
  for (const { kind, value, alpha, place } of boundary.parts.map(({ condition }) => condition)) {
    if (kind === 'dirichlet' || (!alpha && value !== 'exact' && constantValue(value.expression) === 0)) continue;
    throw new InputError(`${place}: omse-analytic needs Dirichlet or insulated sides; ${INSTEAD}.`);
  }
  if (reaction === 0 && dirichletEdges(boundary).length === 0) {
    throw new InputError(`omse-analytic needs a Dirichlet side or a reaction term; ${INSTEAD}.`);
  }
}
