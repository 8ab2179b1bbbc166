// Post-processing: fills those fields of a row, the record of one solve, that come from the computed solution. A figure
// is a reported quantity such as the energy, a probe is a point at which u is reported, and an output is a user's
// formula of figures.

import { Workspace } from '../../backends/kernels/workspace.js';
import type { Warn } from '../../base/errors.js';
import type { Model } from '../../case/case.js';
import { kindOf, type Location, type Mesh } from '../../core/mesh/mesh.js';
import { placeOnSide } from '../../core/mesh/reference-cell.js';
import type { Formula } from '../../formula/formula.js';
import { valueAt, type Expression } from '../../formula/tree.js';
import { measureFigures } from '../../poisson/figures/catalogue.js';
import type { Solved } from '../../poisson/figures/solved.js';
import { errorNorms } from '../../solution/errors/error-norms.js';
import { SolutionBatches } from '../../solution/solution-batches.js';
import { valuesAt, type Solution } from '../../solution/solution.js';
import { fieldsOfFigures } from '../rows/row-figures.js';
import { blankProbe, type Probe, type Row } from '../rows/row.js';
import { bindOutputs, evaluateOutputs } from './outputs.js';

/** The exact solution, and the computed one that is compared with it. */
export interface Comparison {
  readonly exact: Expression;
  /**
   * On a part of the domain where u is fixed only up to a constant, this is shifted to the mean of the exact solution.
   */
  readonly solution: Solution;
}

/**
 * Measures the size of a solve, its figures, its outputs and, given a `comparison` with an exact solution, its errors.
 */
export function measureRowFields(
  model: Model,
  solved: Solved,
  comparison: Comparison | undefined,
  probeLocations: Location[],
  warn: Warn,
): Partial<Row> {
  const { setting, solution, dofs, unknowns, iterations, functional } = solved;
  const { exact } = model.problem;
  const figures = measureFigures({ solved, probes: probeLocations, warn });
  const probes = model.probes.map((probe, k) => describeProbe(probe, probeLocations[k], solution, comparison));
  const errors = exact && comparison ? errorFields(exact, comparison.solution, warn, solved.workspace) : {};
  const fields: Partial<Row> = {
    ...fieldsOfFigures(figures, probes),
    ...errors,
    dofs,
    unknowns,
    iterations,
    // This is J(u) = a(u, u) − 2·l(u), which the method minimises.
    functional,
    insulated_edges: solved.insulatedEdges,
    probes_at_vertices: probeLocations.length > 0 ? probesAtVertices(solution.mesh, probeLocations) : null,
  };
  // Outputs are formulas of the other figures, so they come last.
  return { ...fields, outputs: evaluateOutputs(bindOutputs(model, setting), fields, warn) };
}

/** All that a row says of a probe but the value of u, which is measured with the other figures. */
export function describeProbe(
  { name, point: [x, y] }: Model['probes'][number],
  location: Location,
  solution: Solution,
  comparison?: Comparison,
): Probe {
  const [u, dx, dy] = valuesAt(solution, location);
  const probe: Probe = { ...blankProbe(), name: name ?? null, x, y };
  // The sum is finite only if both components are.
  if (Number.isFinite(dx + dy)) probe.gradient = [dx, dy];
  if (comparison) {
    // Where u is fixed only up to a constant, the exact value is shifted to the constant that the solution has.
    const [comparedU] = valuesAt(comparison.solution, location);
    const exact = valueAt(comparison.exact, x, y) + (u - comparedU);
    if (Number.isFinite(exact)) probe.exact = exact;
  }
  return probe;
}

/**
 * The numbers, from 1, of the probes that lie on vertices of the mesh. Extrapolation trusts these sooner: any other
 * point takes a different place within its cell on each mesh, so its error has no regular expansion in h.
 */
function probesAtVertices(mesh: Mesh, locations: Location[]): number[] {
  const numbers: number[] = [];
  for (const [k, { cell, reference }] of locations.entries()) {
    // The parameter t runs from 0 to 1 along a side of the cell. A vertex counts as the start of a side, and
    // `placeOnSide` snaps t to exactly 0 there.
    if (placeOnSide(kindOf(mesh, cell), reference)?.t === 0) numbers.push(k + 1);
  }
  return numbers;
}

/** The norms of u − u_h and of u. If the solve has a WebAssembly workspace, they are integrated there in batches. */
function errorFields(exact: Formula, solution: Solution, warn: Warn, workspace = new Workspace()): Partial<Row> {
  const norms = workspace.scoped(() => {
    const batches = workspace.compiled ? new SolutionBatches(workspace, solution.mesh) : undefined;
    return errorNorms(solution, exact, batches);
  });
  // The norms have not settled if their quadrature did not converge.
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
