import { Workspace } from '../../backends/kernels/workspace.js';
import type { Warn } from '../../base/errors.js';
import type { Model } from '../../case/case.js';
import { kindOf } from '../../core/mesh/mesh.js';
import { placeOnOutline } from '../../core/mesh/reference-cell.js';
import type { Formula } from '../../formula/formula.js';
import { valueAt } from '../../formula/tree.js';
import type { Location } from '../../meshing/queries/locate.js';
import type { Solved } from '../../poisson/figures/solved.js';
import { SolutionBatches } from '../../solution/batched-field.js';
import { errorNorms, type ErrorNorms } from '../../solution/errors/error-norms.js';
import { withBounds } from '../../solution/extremes/batched-bounds.js';
import { extremesOf, type Extreme } from '../../solution/extremes/extremes.js';
import { largestGradient } from '../../solution/extremes/largest-gradient.js';
import { valuesAt } from '../../solution/measures.js';
import type { Solution } from '../../solution/solution.js';
import { blankProbe, type Probe, type Row } from '../rows/row.js';
import { outputsOn, outputValues } from './outputs.js';

/** The figures of a row that come from the solution. */
export function measure(
  model: Model,
  solved: Solved,
  comparable: Solution,
  locations: Location[],
  warn: Warn,
): Partial<Row> {
  const { exact } = model.problem;
  const { probes } = model;
  const { setting, solution, dofs, unknowns, iterations, integral, energy, functional, fluxes } = solved;
  const { norms, least, most, steepest } = overAllCells(solved, comparable, exact);
  if (exact && norms && !norms.settled) {
    warn(`${exact.place}: its gradient is too singular or too rough to integrate here, so h1_error may be too low.`);
  }

  const figures: Partial<Row> = {
    ...{ min_u: least.value, min_u_at: least.point, max_u: most.value, max_u_at: most.point },
    floating: Object.fromEntries(
      setting.ties.floating.map(({ condition }, k) => [condition.name, Number(solved.floating?.[k])]),
    ),
    ...{ dofs, unknowns, iterations, integral, energy, functional, fluxes },
    ...(norms && { l2_error: norms.l2, h1_error: norms.h1, max_error: norms.max }),
    ...(norms && { rms_error: norms.rms, exact_l2_norm: norms.exactL2, exact_h1_norm: norms.exactH1 }),
    max_gradient: steepest,
    probes_at_vertices:
      probes.length > 0
        ? locations.flatMap(({ cell, reference }, i) =>
            placeOnOutline(kindOf(solution.mesh, cell), reference)?.t === 0 ? i + 1 : [],
          )
        : null,
    insulated_edges: solved.insulatedEdges,
    probes: probes.map(({ name = null, point: [x, y] }, i) => {
      const [u, dx, dy] = valuesAt(solution, locations[i]);
      const wanted = exact ? valueAt(exact.expression, x, y) + (u - valuesAt(comparable, locations[i])[0]) : NaN;
      const gradient: Probe['gradient'] = Number.isFinite(dx + dy) ? [dx, dy] : null;
      return { ...blankProbe(), name, x, y, u, gradient, exact: Number.isFinite(wanted) ? wanted : null };
    }),
  };
  return { ...figures, outputs: outputValues(outputsOn(model, setting), figures, warn) };
}

function overAllCells(
  { solution, workspace = new Workspace() }: Solved,
  comparable: Solution,
  exact?: Formula,
): { norms?: ErrorNorms; least: Extreme; most: Extreme; steepest: number } {
  const extremes = workspace.scoped(() => {
    const bounded = workspace.compiled ? withBounds(solution, workspace) : solution;
    return { ...extremesOf(bounded), steepest: largestGradient(bounded) };
  });
  const norms = workspace.scoped(
    () => exact && errorNorms(comparable, exact, workspace.compiled && new SolutionBatches(workspace, solution.mesh)),
  );
  return { ...extremes, norms };
}
