import { brief } from '../base/text.js';
import { cellRule, WHOLE_CELL, type Box } from '../basis/quadrature.js';
import { compile, type Kernel } from '../expression/compile.js';
import { withGradient } from '../expression/differentiate.js';
import { CELL_KINDS, packPoints, perKind, type CellKind } from '../mesh/cell.js';
import { cellCount, countByKind, kindOf } from '../mesh/mesh.js';
import { badValue } from './coefficients.js';
import type { Formula } from './problem.js';
import { Sampler, type Solution } from './solution.js';

export interface ErrorNorms {
  readonly l2: number;
  readonly h1: number;
  readonly max: number;
  /** The L2 error over the root of the area. */
  readonly rms: number;
  /** ‖u‖ and ‖∇u‖ of the exact solution, against which errors are small or not. */
  readonly exactL2: number;
  readonly exactH1: number;
  /** False where subdivision did not settle, as when the exact gradient is not square-integrable. */
  readonly settled: boolean;
}

/** Squared L2 and H1 errors. */
type Squares = readonly [l2: number, h1: number];

/** On a mesh up to this size every cell's integral is checked; on a larger one, those that stand out. */
const ALL_CELLS_CHECKED = 1024;
const OUTSTANDING = 10;
const TOLERANCE = 1e-4;
const MOST_SPLITS = 300;
const NARROWEST_BOX = 2 ** -44;

/**
 * Norms of u − u_h. A Gauss rule misses much of a singular gradient, so the integrals over suspect cells are
 * refined by bisection, toward a corner or along a side, until they settle.
 */
export function errorNorms(solution: Solution, exact: Formula): ErrorNorms {
  const { mesh } = solution;
  const cells = cellCount(mesh);
  const evaluate = compile(withGradient(exact.expression));
  const integrals = perKind((kind) => new ErrorIntegrals(solution, kind, evaluate, exact.place));
  const parts = [new Float64Array(cells), new Float64Array(cells)];
  const totals = new Float64Array(4);
  for (let cell = 0; cell < cells; cell++) {
    const sums = integrals(kindOf(mesh, cell)).overCell(cell);
    parts[0][cell] = sums[0];
    parts[1][cell] = sums[1];
    for (let k = 0; k < 4; k++) totals[k] += sums[k];
  }
  const counts = countByKind(mesh);
  const used = CELL_KINDS.filter((kind) => counts[kind] > 0).map(integrals);
  const max = largestError(solution, exact, Math.max(...used.map(({ largest }) => largest)));
  const area = used.reduce((sum, each) => sum + each.area, 0);

  const means = [totals[0] / cells, totals[1] / cells];
  // Below this, differences between two rules are round-off in u_h.
  const noise = [(1e-26 * totals[2]) / cells, 1e-24 * (totals[3] / cells + totals[2] / area)];
  let unsettled = 0;
  for (let cell = 0; cell < cells; cell++) {
    const stands =
      parts[0][cell] > OUTSTANDING * means[0] + noise[0] || parts[1][cell] > OUTSTANDING * means[1] + noise[1];
    if (cells > ALL_CELLS_CHECKED && !stands) continue;
    const first: Squares = [parts[0][cell], parts[1][cell]];
    const allowed = first.map((part, k) => TOLERANCE * Math.max(part, means[k]) + noise[k]);
    const { squares, doubt } = integrals(kindOf(mesh, cell)).refine(cell, first, allowed);
    for (let k = 0; k < 2; k++) totals[k] += squares[k] - first[k];
    unsettled += doubt;
  }
  const [l2, h1, exactL2, exactH1] = totals.map((total) => Math.sqrt(Math.max(0, total)));
  return {
    l2,
    h1,
    max,
    rms: l2 / Math.sqrt(area),
    exactL2,
    exactH1,
    settled: unsettled <= 0.005 * totals[1] + 1e-20 * totals[3],
  };
}

function largestError(solution: Solution, exact: Formula, atQuadraturePoints: number): number {
  const evaluate = compile([exact.expression]);
  const atNodes = perKind((kind) => {
    const sampler = new Sampler(solution, kind, packPoints(solution.resolution(kind).nodes));
    return { sampler, wanted: new Float64Array(sampler.count) };
  });
  let largest = atQuadraturePoints;
  for (let cell = 0, cells = cellCount(solution.mesh); cell < cells; cell++) {
    const { sampler, wanted } = atNodes(kindOf(solution.mesh, cell));
    sampler.moveTo(cell);
    evaluate(sampler.points, wanted);
    for (let q = 0; q < wanted.length; q++) {
      const error = Math.abs(wanted[q] - sampler.values[3 * q]);
      if (error > largest && error < Infinity) largest = error;
    }
  }
  return largest;
}

/** Integrals of the squared error over boxes of cells of one kind. */
class ErrorIntegrals {
  /** The largest error at the points of whole cells so far. */
  largest = 0;
  /** The area of the cells integrated so far. */
  area = 0;
  private readonly sums = new Float64Array(4);
  private readonly order: number;
  private readonly wanted: Float64Array;
  private readonly whole: { sampler: Sampler; weights: Float64Array };
  private readonly rules = new Map<string, { sampler: Sampler; weights: Float64Array }>();

  constructor(
    private readonly solution: Solution,
    private readonly kind: CellKind,
    private readonly evaluate: Kernel,
    private readonly place: string,
  ) {
    // The error's leading term has degree + 1, and this rule integrates its square exactly.
    this.order = solution.resolution(kind).degree + (cellCount(solution.mesh) > ALL_CELLS_CHECKED ? 2 : 4);
    this.wanted = new Float64Array(3 * this.order ** 2);
    this.whole = this.ruleFor(WHOLE_CELL);
  }

  /** The squared errors in L2 and H1, then the squared norms of the exact solution. */
  overCell(cell: number): Float64Array {
    return this.integrate(cell, this.whole, true);
  }

  /** Splits the box whose halves disagree most with it, until all agree to within `allowed`. */
  refine(cell: number, first: Squares, allowed: number[]): { squares: Squares; doubt: number } {
    const examine = (box: Box, squares: Squares): { halves: [Box, Squares][]; excess: number; change: number } => {
      const [s0, s1, t0, t1] = box;
      const [s, t] = [(s0 + s1) / 2, (t0 + t1) / 2];
      // prettier-ignore
      const cuts: Box[][] = [[[s0, s, t0, t1], [s, s1, t0, t1]], [[s0, s1, t0, t], [s0, s1, t, t1]]];
      const [a, b] = cuts.map((cut) => {
        const halves = cut.map((half): [Box, Squares] => {
          const [l2, h1] = this.integrate(cell, this.ruleFor(half), false);
          return [half, [l2, h1]];
        });
        const changes = squares.map((square, k) => Math.abs(halves[0][1][k] + halves[1][1][k] - square));
        return {
          halves,
          excess: Math.max(changes[0] / allowed[0] || 0, changes[1] / allowed[1] || 0),
          change: changes[1],
        };
      });
      return a.excess >= b.excess ? a : b;
    };
    const open = [examine(WHOLE_CELL, first)];
    const closed: typeof open = [];
    for (let splits = 0; splits < MOST_SPLITS && open.length > 0; splits++) {
      const worst = open.sort((a, b) => a.excess - b.excess)[open.length - 1];
      if (worst.excess <= 1) break;
      const [s0, s1, t0, t1] = worst.halves[0][0];
      open.pop();
      if (Math.min(s1 - s0, t1 - t0) < NARROWEST_BOX) closed.push(worst);
      else open.push(...worst.halves.map(([box, squares]) => examine(box, squares)));
    }
    const boxes = [...open, ...closed];
    const total = (k: number): number => boxes.reduce((sum, { halves }) => sum + halves[0][1][k] + halves[1][1][k], 0);
    return {
      squares: [total(0), total(1)],
      doubt: boxes.reduce((sum, box) => sum + (box.excess > 1 ? box.change : 0), 0),
    };
  }

  private ruleFor(box: Box): { sampler: Sampler; weights: Float64Array } {
    let rule = this.rules.get(String(box));
    if (!rule) {
      const { points, weights } = cellRule(this.kind, this.order, box);
      rule = { sampler: new Sampler(this.solution, this.kind, points), weights };
      if (this.rules.size * weights.length > 200_000) this.rules.clear();
      this.rules.set(String(box), rule);
    }
    return rule;
  }

  private integrate(
    cell: number,
    { sampler, weights }: { sampler: Sampler; weights: Float64Array },
    whole: boolean,
  ): Float64Array {
    const { wanted, sums } = this;
    const { points, values, determinants } = sampler;
    sampler.moveTo(cell);
    this.evaluate(points, wanted);
    sums[0] = sums[1] = sums[2] = sums[3] = 0;
    for (let q = 0, k = 0; q < weights.length; q++, k += 3) {
      const weight = weights[q] * determinants[q];
      const error = wanted[k] - values[k];
      const dx = wanted[k + 1] - values[k + 1];
      const dy = wanted[k + 2] - values[k + 2];
      if (whole && !Number.isFinite(error)) throw badValue(this.place, brief(wanted[k]), points, 2 * q, 'finite');
      // A point can fall on the singularity itself, which has no area.
      if (!Number.isFinite(error + dx + dy)) continue;
      sums[0] += weight * error * error;
      sums[1] += weight * (dx * dx + dy * dy);
      if (!whole) continue;
      sums[2] += weight * wanted[k] * wanted[k];
      sums[3] += weight * (wanted[k + 1] * wanted[k + 1] + wanted[k + 2] * wanted[k + 2]);
      this.area += weight;
      if (Math.abs(error) > this.largest) this.largest = Math.abs(error);
    }
    return sums;
  }
}
