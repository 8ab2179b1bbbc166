import { dot } from '../base/arrays.js';
import { SolveError, type Warn } from '../base/errors.js';
import { phase } from '../base/phases.js';
import { sumsToOne, type Basis, type Element } from '../basis/element.js';
import { layoutOf } from '../basis/layout.js';
import { substituteBack } from '../linalg/packed.js';
import { solveSystem, type SolverOptions } from '../linalg/solve.js';
import { forEachStretch, type Mesh } from '../mesh/mesh.js';
import { assembleLoad, residualOf } from './assemble.js';
import { assignConditions, dirichletEdges } from './boundary.js';
import { integrateCells, type CellSystem } from './cell-system.js';
import { checkData } from './check-data.js';
import { warnOfRoundOff } from './conditioning.js';
import { warnOfCuts } from './cuts.js';
import { setDirichletValues } from './dirichlet.js';
import { anchorFloatingParts, removeMeans, type FloatingPart } from './floating.js';
import { boundaryFluxes, reactionsOf } from './fluxes.js';
import { assignMaterials } from './groups.js';
import { linearSystem } from './linear-system.js';
import { addNaturalConditions, type Setting } from './natural.js';
import type { Problem } from './problem.js';
import { elementSolution, type Solved } from './solution.js';
import { createSpace, gather } from './space.js';
import { defaultTolerance } from './tolerance.js';

export interface SolveOptions {
  readonly solver?: SolverOptions;
  readonly warn?: Warn;
  /** Leaves out every fast path, for tests to compare them with. */
  readonly general?: boolean;
}

/** A problem as a linear system. `u` holds the Dirichlet values, and takes the solution on the rims of the cells. */
export interface Discrete {
  readonly setting: Setting;
  readonly floating: readonly FloatingPart[];
  readonly system: CellSystem;
  readonly u: Float64Array;
}

/** The Galerkin solution of a problem with a basis on a mesh. */
export function solveProblem(problem: Problem, mesh: Mesh, basis: Basis, options: SolveOptions = {}): Solved {
  const { solver = {}, warn = () => {}, general = false } = options;
  const discrete = phase('assembly', () => discretise(problem, mesh, basis, warn, general));
  const { system, setting, u } = discrete;
  const load = phase('assembly', () => assembleLoad(system, u));
  const iterations = solveSystem(linearSystem(system, setting, general), load, u.subarray(0, system.space.free), {
    ...solver,
    tolerance: solver.tolerance ?? defaultTolerance(system.space, problem.exact),
  });
  return phase('measures', () => finish(discrete, iterations));
}

export function settingOf(problem: Problem, mesh: Mesh, warn: Warn): Setting {
  const materials = assignMaterials(problem, mesh);
  checkData(problem, mesh, materials, warn);
  warnOfCuts(problem, mesh, materials, warn);
  const boundary = assignConditions(problem.conditions, mesh, warn);
  return { place: problem.place, mesh, materials, boundary, exact: problem.exact };
}

export function discretise(problem: Problem, mesh: Mesh, basis: Basis, warn: Warn, general = false): Discrete {
  const setting = settingOf(problem, mesh, warn);
  const space = createSpace(mesh, basis, dirichletEdges(setting.boundary));
  const u = new Float64Array(space.length);
  setDirichletValues(space, setting.boundary, u, warn);
  const system = integrateCells(space, setting.materials, { share: !general });
  const floating = anchorFloatingParts(system, setting, addNaturalConditions(system, setting), warn);
  warnOfRoundOff(system, floating.length > 0, problem.place, warn);
  return { setting, system, floating, u };
}

/** What follows from the solution on the rims. Of the `residual`, only that of the fixed coefficients is used. */
export function finish(
  { system, setting, floating, u }: Discrete,
  iterations: number,
  residual = residualOf(system, u, 'fixed'),
): Solved {
  const { space } = system;
  const energy = completeSolution(system, u);
  if (!Number.isFinite(energy)) throw new SolveError('the solution overflows; state the problem in other units.');
  const work = dot(u.subarray(0, space.shared), system.load) + system.innerEnergy;
  removeMeans(system, floating, u);
  const solution = elementSolution(space, u);
  return {
    solution,
    dofs: space.dofs,
    unknowns: space.dofs - (space.shared - space.free),
    iterations,
    integral: dot(u, system.volumes),
    energy,
    functional: energy - 2 * work,
    insulatedEdges: setting.boundary.insulated.length,
    fluxes: boundaryFluxes(solution, setting, reactionsOf(space, setting, residual)),
    floating: floating.map(({ cells }) => cells),
  };
}

/** Finds the inner coefficients from those on the rims, and gives a(u, u). */
function completeSolution(system: CellSystem, u: Float64Array): number {
  const { space } = system;
  u.set(system.load.subarray(space.shared), space.shared);
  let energy = system.innerEnergy;
  forEachStretch(
    space.mesh,
    (first, end, kind) => (energy += completeCells(system, u, space.element(kind), first, end)),
  );
  return energy;
}

function completeCells(
  { space, anchored, matrices }: CellSystem,
  u: Float64Array,
  element: Element,
  first: number,
  end: number,
): number {
  const { store, offsetOf } = matrices;
  const [local, rim, unity] = [new Float64Array(element.size), layoutOf(element).rim.length, sumsToOne(element)];
  let energy = 0;
  for (let cell = first; cell < end; cell++) {
    gather(space, u, cell, rim, local);
    if (rim < local.length) substituteBack(store, offsetOf[cell], local.length, rim, local);
    for (let i = rim, k = space.shared + cell * space.innerStride; i < local.length; i++) u[k++] = local[i];
    // A constant has no energy unless the cell is anchored; taking it off avoids cancellation.
    const level = unity && !anchored[cell] ? local[0] : 0;
    for (let i = 0, k = offsetOf[cell]; i < rim; i++) {
      const own = (local[i] -= level);
      let sum = 0;
      for (let j = 0; j < i; j++) sum += store[k++] * local[j];
      energy += (2 * sum + store[k++] * own) * own;
    }
  }
  return energy;
}
