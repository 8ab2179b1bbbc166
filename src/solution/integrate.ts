// Integrals of formulas of a solution, such as ∫u·x² dx. The core's `integrate` sums them with one Gauss rule. Where
// that rule does not resolve the formula, it is given the formula's adaptive projection instead, just as assembly is.
// That is its L2 projection on polynomials, from moments that are integrated adaptively.

import type { FormulaForm } from '../backends/forms/formula-form.js';
import type { Evaluate } from '../backends/integration/line-sampler.js';
import { Projection } from '../backends/integration/projection.js';
import { emptyQuadratureLog } from '../backends/integration/quadrature-log.js';
import { dot, sumOf } from '../base/arrays.js';
import { memoize, memoizePerObject } from '../base/cache.js';
import { InputError, type Warn } from '../base/errors.js';
import { briefNumber, pointText } from '../base/text.js';
import type { DiscreteFunction } from '../core/field.js';
import type { Coefficient, Measure } from '../core/form.js';
import { integrate } from '../core/integrate.js';
import { FacetRule, MappedRule, PointRule } from '../core/mapped-rule.js';
import { blockAt } from '../core/mesh/mesh.js';
import { packPoints } from '../core/mesh/point.js';
import { CORNERS, lattice, pullInside } from '../core/mesh/reference-cell.js';
import { cellRule } from '../core/quadrature.js';
import type { Kernel } from '../formula/compile.js';
import type { Formula } from '../formula/formula.js';
import { branchIndicator, switchesIn } from '../formula/switches.js';
import { pointInCell, pointInCellText } from '../meshing/queries/cell-points.js';
import { compilePointFormulas, formulaOfTerm, INPUTS_PER_POINT, packInputs } from './point-formulas.js';
import { SolutionValues, type LocalSolution, type Solution } from './solution.js';

/**
 * Gauss points each way beyond the p + 1 that products of two functions of degree p need: of the rule, and of the rule
 * that checks it.
 */
const EXTRA_POINTS = 3;
const CHECKING_POINTS = 6;
/** The two rules agree if they differ by less than this fraction of the integrand's size. */
const AGREEMENT = 1e-11;
/** Values of the integrand are taken to be round-off below this fraction of its mean size. */
const RELATIVE_NOISE = 1e-14;
/** Jumps are looked for this fraction of the way from the boundary of a cell to its centre, and further inside. */
const JUMP_PROBE_DEPTH = 1e-9;
/** An integral that may be off by more than this fraction is warned of. */
const MAX_SILENT_ERROR = 1e-6;

/** A solution as the core's `integrate` takes it. */
function asDiscreteFunction({ mesh, blocks }: Solution): DiscreteFunction {
  const valuesFor = memoizePerObject((rule: MappedRule) =>
    memoize((element: LocalSolution) => new SolutionValues(mesh, element, rule.reference.points)),
  );
  return {
    mesh,
    resolutionOn: (cell) => blockAt(blocks, cell).element,
    sample(cell, rule) {
      const sampled = valuesFor(rule)(blockAt(blocks, cell).element);
      sampled.reinit(cell);
      return sampled.values;
    },
  };
}

/** The value of a form at a solution, which takes the place of both its trial and its test function. */
export function integrateForm(form: FormulaForm, solution: Solution, warn: Warn): number {
  return sumOf(form, ({ over, integrand }) =>
    sumOf(integrand, (term) => {
      const formula = { expression: formulaOfTerm(term), place: term.coefficient.formula.place };
      return integrateFormula(formula, over, solution, warn);
    }),
  );
}

/**
 * The integral of a formula in x, y, u, u_x and u_y, `over` some cells, some facets or a point. It refuses one that has
 * no finite integral.
 */
export function integrateFormula(formula: Formula, over: Measure, solution: Solution, warn: Warn): number {
  const u = asDiscreteFunction(solution);
  const integrand = new SolutionFormula(formula, solution, u);
  const integralOf = (coefficient: Coefficient): number =>
    integrate([{ over, integrand: [{ coefficient }] }], u, { extraPoints: EXTRA_POINTS });

  // A first pass finds the mean of |formula|, which is the scale for the tolerances of the second.
  const sizes = {
    valuesAt: (rule: MappedRule) =>
      integrand.sample(rule).map((value) => (Number.isFinite(value) ? Math.abs(value) : 0)),
  };
  const meanSize = integralOf(sizes) / integralOf(1);
  const integral = integralOf({ valuesAt: (rule) => integrand.resolvedValues(rule, meanSize) });

  const { divergent, unconverged } = integrand.log;
  if (divergent.length > 0) {
    const { cell, reference } = divergent[0];
    const place = pointText(...pointInCell(solution.mesh, cell, reference));
    throw new InputError(`${formula.place}: it has no finite integral near ${place}; make it less singular there.`);
  }
  // `share` is the estimated relative error on the worst cell.
  for (const { cell, share } of unconverged.values()) {
    if (share <= MAX_SILENT_ERROR) continue;
    const place = pointInCellText(solution.mesh, cell);
    const digits = 1;
    const accuracy = briefNumber(share, digits);
    warn(
      `${formula.place}: its integral over the cell at ${place} has settled only to ${accuracy}; ` +
        'check that it is finite there, and use more cells.',
    );
  }
  return integral;
}

/** A formula of a solution, at the points of quadrature rules. */
class SolutionFormula {
  readonly log = emptyQuadratureLog();
  private readonly kernel: Kernel;
  /** A kernel that changes its value wherever the formula has a jump or a kink. */
  private readonly branch?: Kernel;
  /** The cell on which a projection is being found. */
  private cell = 0;
  private readonly toolsFor = memoizePerObject((rule: MappedRule) => this.makeTools(rule));

  constructor(
    private readonly formula: Formula,
    private readonly solution: Solution,
    private readonly u: DiscreteFunction,
  ) {
    const branch = branchIndicator(switchesIn([formula.expression]));
    this.kernel = compilePointFormulas([formula.expression]);
    this.branch = branch && compilePointFormulas([branch]);
  }

  /** The plain values at the points of a rule. */
  sample(rule: MappedRule, kernel = this.kernel): Float64Array {
    const values = new Float64Array(rule.weights.length);
    evaluateAt(kernel, rule.points, this.u.sample(rule.cell, rule), values);
    return values;
  }

  /** Values that give the rule the right integral: the plain ones if a finer rule confirms them, else a projection. */
  resolvedValues(rule: MappedRule, meanSize: number): Float64Array {
    const values = this.sample(rule);
    if (rule instanceof PointRule) return values;
    const { cell } = rule;
    const { element, finerRule, order, jumpProbe, projection } = this.toolsFor(rule);
    finerRule.reinit(cell);
    const change = dot(finerRule.weights, this.sample(finerRule)) - dot(rule.weights, values);
    const size = sumOf(values.keys(), (q) => rule.weights[q] * (Math.abs(values[q]) + meanSize));
    if (Math.abs(change) <= AGREEMENT * size && size < Infinity && !this.hasJumpOrKink(cell, jumpProbe)) return values;

    this.cell = cell;
    const noise = RELATIVE_NOISE * meanSize;
    // The projection overwrites `values`, in a cell for each of the pieces on which the element is smooth.
    if (rule instanceof FacetRule) projection.onFacet(rule, noise, values);
    else element.pieces.forEach((piece, k) => projection.onPiece(cell, piece, noise, values.subarray(k * order ** 2)));
    return values;
  }

  /** Whether the formula has a jump or a kink inside a cell, as far as the points of `jumpProbe` show. */
  private hasJumpOrKink(cell: number, jumpProbe: MappedRule): boolean {
    if (!this.branch) return false;
    jumpProbe.reinit(cell);
    return new Set(this.sample(jumpProbe, this.branch)).size > 1;
  }

  private makeTools(rule: MappedRule): Tools {
    const { mesh, blocks } = this.solution;
    const { element } = blockAt(blocks, rule.cell);
    const { cell: kind, pieces, degree } = element;
    const isFacet = rule instanceof FacetRule;
    const order = isFacet ? rule.order : degree + 1 + EXTRA_POINTS;
    // A facet rule takes its number of points from the degree, so a higher degree is given to get a finer one.
    const finerRule = isFacet
      ? new FacetRule(mesh, { cell: kind, pieces, degree: degree + CHECKING_POINTS - EXTRA_POINTS }, rule.side)
      : new MappedRule(mesh, kind, cellRule(pieces, degree + 1 + CHECKING_POINTS));
    // The lattice is about twice as fine as the nodes of the element. That is a heuristic for conditions that depend on
    // u, and a feature narrower than its spacing can escape the probe.
    const points = packPoints(pullInside(CORNERS[kind], lattice(kind, 2 * degree + 2), JUMP_PROBE_DEPTH));
    const jumpProbe = new MappedRule(mesh, kind, { points, weights: new Float64Array(points.length / 2).fill(1) });

    const evaluatorOf =
      (kernel: Kernel): Evaluate =>
      (map, values) => {
        const sampled = new SolutionValues(mesh, element, map.reference);
        sampled.reinit(this.cell);
        evaluateAt(kernel, map.points, sampled.values, values);
      };
    const rough = {
      place: this.formula.place,
      evaluate: evaluatorOf(this.kernel),
      evaluateBranch: this.branch && evaluatorOf(this.branch),
    };
    return { element, order, finerRule, jumpProbe, projection: new Projection(mesh, kind, rough, order, this.log) };
  }
}

/** What goes with one rule, which serves one element and, on facets, one side of it. */
interface Tools {
  readonly element: LocalSolution;
  /** The rule's number of Gauss points in each direction. */
  readonly order: number;
  readonly finerRule: MappedRule;
  /**
   * Points that reach nearly to the boundary of the cell, where a jump can hide from Gauss points. Their weights are
   * not used.
   */
  readonly jumpProbe: MappedRule;
  readonly projection: Projection;
}

/** Runs a kernel of x, y, u, u_x and u_y. `samples` holds u, ∂u/∂x and ∂u/∂y at each of the points. */
function evaluateAt(kernel: Kernel, points: Float64Array, samples: Float64Array, values: Float64Array): void {
  const inputs = new Float64Array((INPUTS_PER_POINT * points.length) / 2);
  packInputs(points, samples, inputs);
  kernel(inputs, values);
}
