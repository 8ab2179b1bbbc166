import { Workspace } from '../../backends/kernels/workspace.js';
import type { Warn } from '../../base/errors.js';
import type { Model } from '../../case/case.js';
import { kindOf, type Mesh } from '../../core/mesh/mesh.js';
import { placeOnOutline } from '../../core/mesh/reference-cell.js';
import type { Formula } from '../../formula/formula.js';
import { valueAt } from '../../formula/tree.js';
import type { Location } from '../../meshing/queries/locate.js';
import { measureFigures } from '../../poisson/figures/catalogue.js';
import type { Solved } from '../../poisson/figures/solved.js';
import { SolutionBatches } from '../../solution/batched-field.js';
import { errorNorms } from '../../solution/errors/error-norms.js';
import { valuesAt } from '../../solution/measures.js';
import type { Solution } from '../../solution/solution.js';
import { fieldsOfFigures } from '../rows/row-figures.js';
import { blankProbe, type Probe, type Row } from '../rows/row.js';
import { outputsOn, outputValues } from './outputs.js';

/**
 * The fields of a row that come from the solution: its figures, its outputs and, with an exact solution, its errors.
 * `comparable` is the solution as it is compared with the exact one, which may differ by a constant.
 */
export function measure(
  model: Model,
  solved: Solved,
  comparable: Solution,
  probeLocations: Location[],
  warn: Warn,
): Partial<Row> {
  const { setting, solution, dofs, unknowns, iterations, functional } = solved;
  const figures = measureFigures({ solved, probes: probeLocations, warn });
  const fields: Partial<Row> = {
    ...fieldsOfFigures(figures, describeProbes(model, solution, comparable, probeLocations)),
    ...errorFields(model.problem.exact, comparable, solved.workspace, warn),
    dofs,
    unknowns,
    iterations,
    functional,
    insulated_edges: solved.insulatedEdges,
    probes_at_vertices: probeLocations.length > 0 ? probesAtVertices(solution.mesh, probeLocations) : null,
  };
  return { ...fields, outputs: outputValues(outputsOn(model, setting), fields, warn) };
}

/** All that a row says of each probe but the value of u, which is a figure. */
function describeProbes(
  { probes, problem }: Model,
  solution: Solution,
  comparable: Solution,
  locations: Location[],
): Probe[] {
  return probes.map(({ name = null, point: [x, y] }, k) => {
    const [u, dx, dy] = valuesAt(solution, locations[k]);
    // Where u is decided only up to a constant, the exact solution is shifted to the constant that was chosen.
    const exact = problem.exact
      ? valueAt(problem.exact.expression, x, y) + (u - valuesAt(comparable, locations[k])[0])
      : NaN;
    const gradient: Probe['gradient'] = Number.isFinite(dx + dy) ? [dx, dy] : null;
    return { ...blankProbe(), name, x, y, gradient, exact: Number.isFinite(exact) ? exact : null };
  });
}

/** The numbers, from 1, of the probes that lie on vertices of the mesh. */
function probesAtVertices(mesh: Mesh, locations: Location[]): number[] {
  return locations.flatMap(({ cell, reference }, k) =>
    placeOnOutline(kindOf(mesh, cell), reference)?.t === 0 ? k + 1 : [],
  );
}

function errorFields(
  exact: Formula | undefined,
  solution: Solution,
  workspace = new Workspace(),
  warn: Warn,
): Partial<Row> {
  if (!exact) return {};
  const norms = workspace.scoped(() =>
    errorNorms(solution, exact, workspace.compiled && new SolutionBatches(workspace, solution.mesh)),
  );
  if (!norms.settled) {
    warn(`${exact.place}: its gradient is too singular or too rough to integrate here, so h1_error may be too low.`);
  }
  return {
    l2_error: norms.l2,
    h1_error: norms.h1,
    max_error: norms.max,
    rms_error: norms.rms,
    exact_l2_norm: norms.exactL2,
    exact_h1_norm: norms.exactH1,
  };
}
