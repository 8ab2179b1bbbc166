import { harmonicDegree } from '../element/degrees.js';
import type { Point } from '../mesh/cell.js';
import { locate } from '../mesh/locate.js';
import { cellCount } from '../mesh/mesh.js';
import { valuesAt } from '../post/measures.js';
import { perCell, SolutionValues, type Solution } from '../post/solution.js';
import { cellRule } from '../quadrature/rules.js';
import type { Planned } from './plan.js';
import type { Row } from './row.js';
import { prepare, runTask } from './task.js';

/** The reference is refined while it has fewer dofs than the first, and is given up above the second. */
const REFERENCE_DOFS = { cheap: 8000, most: 4_000_000 };
const SAMPLED_CELLS = 400;

/** The rows of one case, best first, by the best measure that all of them have. Failed rows come last, with no rank. */
export function ranked(rows: readonly Row[]): Row[] {
  const score = (row: Row): number => row.l2_error ?? row.reference_distance ?? row.functional ?? Infinity;
  const solved = rows.filter(({ status }) => status === 'ok').sort((a, b) => score(a) - score(b));
  return [
    ...solved.map((row, index) => ({ ...row, rank: index + 1 })),
    ...rows.filter(({ status }) => status !== 'ok'),
  ];
}

/**
 * For a case with no exact solution: the L2 distance of a solution from one of higher degree. J would cost nothing,
 * but it cannot rank bases that interpolate the Dirichlet data differently.
 */
export function referenceDistance(plan: readonly Planned[]): ((solution: Solution) => number) | undefined {
  const [{ case: source, task }] = plan;
  const jobs = plan.map((planned) => prepare(source, planned.task));
  if (plan.length < 2 || jobs[0].model.problem.exact) return undefined;
  const degrees = jobs.flatMap(({ method }) => method.basis?.elements.map((element) => harmonicDegree(element)) ?? 4);
  const choice = {
    spec: `lagrange:degree=${Math.min(10, Math.max(1, ...degrees) + 2)}`,
    place: 'the reference solution',
  };
  const { model, method } = prepare(source, { ...task, choice });
  const dofsAt = (level: number): number => method.dofs(model.domain.count(level));
  let { level } = task;
  while (dofsAt(level) < REFERENCE_DOFS.cheap) level++;
  const reference =
    dofsAt(level) <= REFERENCE_DOFS.most && runTask(source, { ...task, choice, level }, () => {})[0].solution;
  if (!reference) return undefined;

  const { mesh } = reference;
  const rules = perCell(reference, (element) => {
    const { points, weights } = cellRule(element.pieces, 3);
    return { weights, sampler: new SolutionValues(mesh, element, points) };
  });
  const stride = Math.ceil(cellCount(mesh) / SAMPLED_CELLS) | 1;
  const samples: { point: Point; weight: number; u: number }[] = [];
  for (let cell = stride >> 1; cell < cellCount(mesh); cell += stride) {
    const { weights, sampler } = rules(cell);
    const { points, determinants, values } = sampler;
    sampler.reinit(cell);
    weights.forEach((weight, q) =>
      samples.push({
        point: [points[2 * q], points[2 * q + 1]],
        weight: stride * weight * determinants[q],
        u: values[3 * q],
      }),
    );
  }
  return (solution) => {
    const locations = locate(
      solution.mesh,
      samples.map(({ point }) => point),
    );
    const squares = locations.map((location, k) =>
      location ? samples[k].weight * (valuesAt(solution, location)[0] - samples[k].u) ** 2 : 0,
    );
    return Math.sqrt(squares.reduce((a, b) => a + b));
  };
}
