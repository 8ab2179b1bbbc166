// What a program gets from `run` and `solve`: the row, and access to the solution behind it.

import { assembleUncondensed, assembleWholeMatrix } from '../backends/assembly/assemble.js';
import { dropConstrained } from '../backends/assembly/constrained-vectors.js';
import { wholeMatrixOf } from '../backends/assembly/summed-rows.js';
import { atPlace, InputError, type Warn } from '../base/errors.js';
import { matchName } from '../base/names.js';
import type { BasisSpace } from '../bases/space.js';
import { writtenCoefficients, writtenSpaceOf } from '../bases/spaces/written-space.js';
import { transpose } from '../core/algebra/builder.js';
import type { SparseMatrix } from '../core/algebra/sparse.js';
import { constraintMatrix, constraintValues } from '../core/constraints.js';
import { ALL_CELLS, type Measure } from '../core/form.js';
import { parseExpression } from '../formula/parsing/parse.js';
import type { Scope } from '../formula/parsing/scope.js';
import { apply, variable, X, Y, type Expression } from '../formula/tree.js';
import { namesOf } from '../meshing/queries/groups.js';
import { cellsNamed, edgesNamed, measureOfCells, measureOfEdges } from '../meshing/queries/measures.js';
import type { OptimisedFunction } from '../omse/sample-functions.js';
import { dirichletData } from '../poisson/conditions/dirichlet.js';
import { constraintsOf } from '../poisson/constraints.js';
import { namedEdges } from '../poisson/figures/fluxes.js';
import { massFormOf, weakFormOf } from '../poisson/forms.js';
import type { Setting } from '../poisson/problem/setting.js';
import { integrateFormula } from '../solution/integrate.js';
import { SOLUTION_VARIABLES } from '../solution/point-formulas.js';
import { valuesAt } from '../solution/solution.js';
import type { Outcome } from '../study/jobs/job.js';
import { checkedModeNumber, withMode } from '../study/jobs/modes.js';
import type { Row } from '../study/rows/row.js';
import { checkedLocation, checkString } from './arguments.js';

/** The matrices and the load of a solve, over all dofs and before any constraint. */
export interface AssembledSystem {
  /** a(Nⱼ, Nᵢ), with the reaction and Robin terms. */
  readonly stiffness: SparseMatrix;
  /** ∫ρ·Nⱼ·Nᵢ dx, where ρ is 1 unless the case is an eigenvalue problem with a density. */
  readonly mass: SparseMatrix;
  /** l(Nᵢ) */
  readonly load: Float64Array;
  /** The dofs that no Dirichlet, periodic or floating condition decides, in ascending order. */
  readonly freeDofs: Int32Array;
  /** The coefficients that meet those conditions are matrix·û + values, where û holds those of the free dofs. */
  readonly constraints: { readonly matrix: SparseMatrix; readonly values: Float64Array };
}

/** Everything but `row` and `functions` throws if the solve has failed. All arrays belong to the caller. */
export interface RunResult {
  readonly row: Row;
  /** x and y of each vertex; and four vertices for each cell, anticlockwise, of which a triangle's last is −1. */
  readonly mesh: { readonly points: Float64Array; readonly cells: Int32Array };
  /** The coefficient of each dof. */
  readonly coefficients: Float64Array;
  /**
   * x and y of each dof: its node, the middle of the edge or cell of a moment, or the centre of the cell of a bubble.
   */
  readonly dofPoints: Float64Array;
  /** The solution and its gradient at a point of the domain. */
  at(x: number, y: number): { u: number; gradient: [number, number] };
  /** Integrates a formula of u, u_x, u_y, grad, x, y and the parameters over the domain, a region or a boundary. */
  integrate(formula: string | number, over?: string): number;
  /** Assembles the matrices and the load anew. */
  system(): AssembledSystem;
  /**
   * In an eigenvalue problem: the same result for the eigenfunction with this number, from 1, with no further solve.
   */
  mode(number: number): RunResult;
  /** The functions that OMSE optimised. Any other basis has none. */
  functions(): OptimisedFunction[];
}

type Solved = Outcome & Required<Pick<Outcome, 'model' | 'mesh' | 'setting' | 'solution'>>;
type Expansion = NonNullable<Outcome['expansion']>;

export function resultOf(outcome: Outcome, warn?: Warn): RunResult {
  const { row, optimisation } = outcome;
  const solved = (): Solved => {
    if (!outcome.solution) throw new Error(`the solve failed: ${row.message}`);
    return outcome as Solved;
  };
  const expansion = (): Expansion => {
    const { expansion } = solved();
    if (expansion) return expansion;
    throw new InputError(
      'OMSE has no fixed space, so it has no coefficients or matrices; use functions(), at or integrate.',
    );
  };
  const methods = {
    row,
    functions: () => optimisation?.functions() ?? [],
    at: (x: number, y: number) => {
      const { solution } = solved();
      const [u, dx, dy] = valuesAt(solution, checkedLocation('at', solution.mesh, x, y, warn));
      return { u, gradient: [dx, dy] };
    },
    integrate: (formula: string | number, over?: string) => integrateText(solved(), formula, over, warn ?? (() => {})),
    mode: (number: number) => {
      const { modes } = solved();
      if (!modes) throw new InputError('mode: the case has no "eigenvalues"; add that key.');
      const mode = atPlace('mode', () => checkedModeNumber(number, modes.count));
      return resultOf(withMode({ ...solved(), modes }, mode, warn), warn);
    },
    system: () => systemOf(solved().setting, writtenSpaceOf(expansion().field.space)),
  };
  // The arrays are made on first use. They are not enumerable, so copying or printing a result neither makes them nor
  // throws.
  return Object.defineProperties(methods, {
    mesh: lazily(() => ({
      points: solved().solution.mesh.points.slice(),
      cells: solved().solution.mesh.corners.slice(),
    })),
    coefficients: lazily(() => writtenCoefficients(expansion().field.space, coefficientsOf(expansion()))),
    dofPoints: lazily(() => writtenSpaceOf(expansion().field.space).dofPoints()),
  }) as RunResult;
}

function lazily<T>(make: () => T): PropertyDescriptor {
  let value: T | undefined;
  return {
    get() {
      value ??= make();
      return value;
    },
  };
}

/** The coefficients of u itself, with the offset of the solve and the constant of any pin added back. */
function coefficientsOf({ field, shifts }: Expansion): Float64Array {
  const { space, remainders } = field;
  const constants = new Float64Array(space.dofs).fill(field.offset);
  shifts?.forEach((shift, cell) => {
    for (const dof of space.dofsOn(cell)) constants[dof] = field.offset + shift;
  });
  return constants.map(
    (constant, dof) => constant * space.unity[dof] + (field.coefficients[dof] + (remainders?.[dof] ?? 0)),
  );
}

function systemOf(setting: Setting, space: BasisSpace): AssembledSystem {
  const system = assembleUncondensed(weakFormOf(setting), space);
  const constraints = constraintsOf(setting, space, dirichletData(space, setting.boundary)).build(space.dofs);
  const allDofs = new Int32Array(space.dofs).map((_, dof) => dof);
  return {
    // Transposing sorts the entries of each row. Once is enough for a symmetric matrix, and any other needs it twice.
    stiffness: transpose(wholeMatrixOf(system)),
    mass: transpose(assembleWholeMatrix(massFormOf(setting), space)),
    load: system.load.slice(),
    freeDofs: dropConstrained(constraints, allDofs).slice(),
    constraints: { matrix: transpose(transpose(constraintMatrix(constraints))), values: constraintValues(constraints) },
  };
}

function integrateText(solved: Solved, text: string | number, over: string | undefined, warn: Warn): number {
  if (typeof text !== 'number') checkString('integrate: the formula', text, 'a string such as "u*x^2"');
  if (over !== undefined) checkString('integrate: the second argument', over, 'the name of a region or a boundary');
  const place = 'integrate';
  const expression = atPlace(place, () => parseExpression(text, solutionScope(solved.model.parameters), warn));
  const measure = over === undefined ? ALL_CELLS : atPlace(place, () => measureNamed(solved, over));
  return integrateFormula({ expression, place }, measure, solved.solution, warn);
}

/** The names that a formula of the solution may use. A parameter of the case wins over a built-in name. */
function solutionScope(parameters: ReadonlyMap<string, number>): Scope {
  const [, ux, uy] = SOLUTION_VARIABLES.map(variable);
  const names = new Map<string, Expression>([
    ...SOLUTION_VARIABLES.map((name) => [name, variable(name)] as const),
    // The derivatives may also be spelt as in ritzlab/core.
    ['ux', ux],
    ['uy', uy],
    ['grad', apply('hypot', ux, uy)],
    ['r', apply('hypot', X, Y)],
    ['theta', apply('atan2', Y, X)],
  ]);
  return {
    keys: () => parameters.keys(),
    get: (name) => parameters.get(name),
    contextValue: (name) => names.get(name),
    suggestedNames: () => ['x', 'y', ...names.keys()],
  };
}

/** The measure over a region or a boundary of a solve. Where both have the name, the region is meant. */
function measureNamed({ model, mesh: namedMesh, setting, solution, row }: Solved, writtenName: string): Measure {
  const { mesh } = solution;
  const { regions } = model.problem;
  // The mesh that `solve` makes has groups of its own, and its outcome has a copy with those that the user knows.
  const groups = row.intervals ? namedMesh : mesh;
  const boundaries = row.intervals ? new Map<string, Set<number>>() : namedEdges(setting);
  const names = [
    ...regions.map(({ name }) => name),
    ...namesOf(groups.regions),
    ...boundaries.keys(),
    ...namesOf(groups.facetSets),
  ];
  const name = matchName(writtenName, [...new Set(names)], 'region or boundary');

  const material = regions.findIndex((region) => region.name === name) + 1;
  if (material > 0) {
    const { ofCell } = setting.materials;
    // Materials beyond those of the regions are for cells that the border of a region crosses.
    if (ofCell.some((id) => id > regions.length)) {
      throw new InputError(
        `the border of a region crosses cells of this mesh; multiply the formula by the condition of "${name}".`,
      );
    }
    return { kind: 'cells', subdomain: { markers: ofCell, id: material } };
  }
  const cells = cellsNamed(groups, name);
  if (cells) return measureOfCells(mesh, cells);
  return measureOfEdges(mesh, edgesNamed(groups, name) ?? boundaries.get(name) ?? []);
}
