import type { ExpectedOrder } from '../../accuracy/orders/expected-order.js';
import { InputError, type Warn } from '../../base/errors.js';
import { matchName } from '../../base/names.js';
import { truthOfWord } from '../../base/text.js';
import { OMSE_FORMS, omseFormOf } from '../../bases/omse-forms.js';
import type { Spec } from '../../bases/spec.js';
import { resolveBasis } from '../../case/basis/resolve-basis.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import { imbalanceOf } from '../../diagnostics/balance.js';
import { diagnoseSolved, notesOn } from '../../diagnostics/solved.js';
import { resolveParameters, type Scalar } from '../../formula/parsing/parameters.js';
import type { Scope } from '../../formula/parsing/scope.js';
import { solveAnalytic } from '../../omse/analytic.js';
import { gridOf, type Grid } from '../../omse/grid.js';
import { requirePlainProblem } from '../../omse/problem.js';
import { solveSpline } from '../../omse/spline.js';
import { fineMesh } from '../../omse/spline/fine-mesh.js';
import type { OmseSolved } from '../../omse/sweeps.js';
import type { Problem } from '../../poisson/problem/problem.js';
import { diagnosed, type Method, type Result } from './method.js';

/** Undefined if the SPEC names something else. */
export function omseMethod(spec: Spec, scope: Scope): Method | undefined {
  const name = omseFormOf(spec.name);
  if (!name) return undefined;
  const written = new Map<string, Scalar>(Object.entries(OMSE_FORMS[name].defaults));
  for (const [key, value] of spec.options) written.set(matchName(key, [...written.keys()], 'option'), value);
  const asNumber = (value: Scalar): Scalar =>
    truthOfWord(`${value}`) === undefined ? value : Number(truthOfWord(`${value}`));
  const values = resolveParameters(new Map([...written].map(([key, value]) => [key, asNumber(value)])), {
    outer: scope,
  });
  const whole = (key: string, least: number, most: number): number => {
    const value = Number(values.get(key));
    if (Number.isInteger(value) && value >= least && value <= most) return value;
    throw new InputError(
      `${key} is ${value}; give ${most === 1 ? 'true or false' : `a whole number from ${least} to ${most}`}.`,
    );
  };
  const tolerance = Number(values.get('tolerance'));
  if (!(tolerance >= 0 && tolerance < 1)) {
    throw new InputError(`tolerance is ${tolerance}; give a number from 0 to below 1.`);
  }
  const common = { tolerance, sweeps: whole('sweeps', 1, 100_000), bilinear: resolveBasis('bilinear') };

  if (name === 'omse-analytic') {
    const degree = whole('degree', 2, 60);
    return {
      cell: 'quad',
      dofs: ({ quad }) => quad * degree ** 2,
      solve({ problem }, mesh, warn) {
        const grid = gridFor(problem, mesh);
        const solved = solveAnalytic(grid, diagnosed(problem, grid.mesh, warn), { ...common, degree });
        return omseResult(solved, () => ({ order: null }), warn);
      },
    };
  }
  const r = whole('r', 1, 256);
  const symmetric = whole('symmetric', 0, 1);
  const shared = whole('shared', 0, 1);
  if (shared && !symmetric) {
    throw new InputError('the shared function is even; leave out symmetric=false or shared=true.');
  }
  const form = shared ? 'shared' : symmetric ? 'symmetric' : 'free';
  return {
    cell: 'quad',
    // Memory goes with the fine grid.
    dofs: ({ quad }) => quad * r * r,
    solve({ problem }, mesh, warn) {
      const grid = gridFor(problem, mesh);
      const solved = solveSpline(grid, diagnosed(problem, fineMesh(grid, r), warn), { ...common, r, form });
      return omseResult(solved, () => ({ order: 2 }), warn);
    },
  };
}

function gridFor(problem: Problem, mesh: Mesh): Grid {
  requirePlainProblem(problem);
  return gridOf(mesh);
}

function omseResult(solved: OmseSolved, expect: () => ExpectedOrder, warn: Warn): Result {
  const { notes } = solved.optimisation;
  diagnoseSolved(solved, warn);
  notes.forEach((note) => warn(note));
  const finding = imbalanceOf(solved.balance);
  const imbalance = finding ? [`OMSE's functions do not hold a constant, so ${finding}.`] : [];
  return { ...solved, expect, notes: [...notes, ...notesOn(solved), ...imbalance] };
}
