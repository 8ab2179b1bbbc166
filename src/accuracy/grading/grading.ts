// The hp-adaptive strategy of `solve` and of the reference solutions: it chooses the mesh and the degree of each solve.
//
// Meshes that are graded geometrically toward the singular points, with a degree that rises with the accuracy, converge
// exponentially (Guo and Babuška, 1986). The singular points and their exponents are known beforehand, so the first
// mesh is graded at once. Each later step goes from the error indicators of the last solve straight to a mesh that
// should meet the goal, since the cost lies in the number of solves. Cells are triangles, refined by newest-vertex
// bisection.
//
// A certified solve is one that comes with an error bound. The bound on a figure (a reported quantity) needs an adjoint
// solution too, and is the product of the two errors in energy. The coarse problem is the problem on the coarsest mesh
// that fits its data. To halve a cell is to halve its diameter, which takes two bisections.

import { sumOf } from '../../base/arrays.js';
import { SolveError } from '../../base/errors.js';
import { cellCount, cellOfFacet, vertexCount, vertexPoint, type Mesh } from '../../core/mesh/mesh.js';
import type { Point } from '../../core/mesh/point.js';
import { SINGULAR, SWITCHED } from '../../formula/ranges/ranges.js';
import { bisect } from '../../meshing/refinement/bisect.js';
import { vertexFinder, withVerticesAt } from '../../meshing/refinement/insert.js';
import { withCellKind } from '../../meshing/refinement/refine.js';
import { largestAngleFirst } from '../../meshing/refinement/subdivide.js';
import type { Setting } from '../../poisson/problem/setting.js';
import { CertifiedSolution } from '../certificate/certified-solution.js';
import { UnconstrainedPartError, type Certified } from '../certificate/certifier.js';
import type { ProblemAnalysis } from '../singularities/analysis.js';
import type { CoarseProblem } from '../singularities/coarse-problem.js';
import type { SingularExponent } from '../singularities/singularities.js';
import { regularityOf } from '../singularities/singularity.js';
import { dofsOn, firstDegree, MAX_CHEAP_DOFS, MIN_DEGREE, MODERATE_DEGREE, nextDegree } from './degree.js';
import { finestCellTest, isSliver, type CellTest } from './finest-cells.js';
import { cutAlongLayers } from './layers.js';
import { markForRefinement, type ErrorTarget, type ReducibleError } from './marking.js';
import { refineToResolveData } from './steep-data.js';

/** Why no finer solution can be had: it would have too many dofs, or cells too small for double precision. */
export type Obstacle = 'budget' | 'precision';

/** A vertex with a higher exponent than this is treated as smooth. */
const MAX_GRADED_EXPONENT = 4;
/**
 * The first mesh is halved `FIRST_HALVINGS` times at points with an unbounded gradient, but only at the strongest few.
 */
const FIRST_HALVINGS = 8;
const MAX_FIRST_GRADED_POINTS = 16;
/**
 * The tolerance for data oscillation, the part of the data that quadrature may miss, is shared between about this many
 * cells.
 */
const CELLS_SHARING_OSCILLATION = 200;
/** Resolving the data may take this share of the budget of dofs. */
const DATA_SHARE_OF_BUDGET = 1 / 4;
/** A step that exceeds the budget is planned again with goals that are looser by this factor or more. */
const MIN_RELAXATION = 3;
/** A step with looser goals is worth taking only if it multiplies the dofs by this. */
const MIN_DOF_GROWTH = 1.1;
/** The shares of the missing digits that a step aims for, in turn, until its solve succeeds. */
const SHARES_OF_MISSING_DIGITS = [1, 1 / 2, 1 / 4];
/** One more degree divides a cell's squared error by about this. */
const REDUCTION_PER_DEGREE = 10;
/** How often all cells are quartered in search of one on which the reaction term is positive throughout. */
const MAX_RETRIES_FOR_REACTION = 3;

/** A mesh of triangles, and the degree of the Lagrange elements on it. */
interface Discretisation {
  readonly mesh: Mesh;
  readonly degree: number;
}

/** Holds the mesh and the degree for the next solve of one problem, and moves them on from solve to solve. */
export class Grading<C extends Certified = CertifiedSolution> {
  private mesh: Mesh;
  private degree: number;
  private readonly coarse: CoarseProblem;
  /** The coarse mesh in triangles, with a vertex at each singular point and no other refinement. */
  private readonly ungradedMesh: Mesh;
  /**
   * For each vertex at which u or an adjoint solution may be singular, the s for which halving its cells divides their
   * error in energy by 2^s. Bisection keeps the numbers of vertices.
   */
  private readonly regularityOfVertex: ReadonlyMap<number, number>;
  /** The mesh from which each solve was made, so that refinement can go on from any of them. */
  private readonly meshOfSolve = new WeakMap<C, Mesh>();
  private readonly isFinest: CellTest;

  /**
   * Chooses the first mesh and degree, for so many `digits` of the energy. No solve should exceed `budget` dofs.
   * `certify` makes each solve.
   */
  constructor(
    analysis: ProblemAnalysis,
    private digits: number,
    readonly budget: number,
    private readonly certify: (setting: Setting, degree: number) => C,
  ) {
    const { singularities } = analysis;
    this.coarse = analysis.coarse;
    this.isFinest = finestCellTest(this.coarse);
    // Exponents up to 1 may make ∇u unbounded. Places that leave only the order of convergence unknown are left out.
    const strongSingularities = singularities.ofProblem(1).filter(({ unknown }) => unknown !== 'order');
    const singularPoints = [
      ...singularities.lowestCornerExponents(MAX_GRADED_EXPONENT),
      ...singularities.ofData(MAX_GRADED_EXPONENT),
      ...strongSingularities,
    ].filter(({ isLine }) => !isLine);

    const triangles = withCellKind(this.coarse.mesh, 'triangle');
    const layered = cutAlongLayers(triangles, this.coarse.problem);
    this.ungradedMesh = this.insertVertices(triangles, singularPoints);
    const base = layered === triangles ? this.ungradedMesh : this.insertVertices(layered, singularPoints);
    const vertexAt = vertexFinder(base);
    this.regularityOfVertex = regularityByVertex(singularPoints, vertexAt);

    const firstVertices = strongSingularities
      .filter(({ isLine, unknown }) => !isLine && !unknown)
      .map(({ point }) => vertexAt(point))
      .filter((vertex) => vertex >= 0)
      .slice(0, MAX_FIRST_GRADED_POINTS);
    const graded = this.gradeToward(base, sameHalvings(firstVertices, FIRST_HALVINGS));
    const resolved = this.resolveData(graded, { isFirstMesh: true });
    this.mesh = dofsOn(resolved, MIN_DEGREE) <= budget ? resolved : base;
    this.degree = firstDegree(this.mesh, digits, budget);
  }

  /** The number of dofs of the next solve. */
  get dofs(): number {
    return dofsOn(this.mesh, this.degree);
  }

  /**
   * Solves on the current mesh, and certifies the solution. With no Dirichlet or Robin side, the certificate needs a
   * cell on which the reaction term is positive throughout. If there is none, smaller cells are tried.
   */
  solve(): C {
    for (let retries = 0; ; retries++) {
      try {
        const certified = this.certify(this.coarse.settingOn(this.mesh), this.degree);
        this.meshOfSolve.set(certified, this.mesh);
        return certified;
      } catch (error) {
        const staysCheap = 4 * this.dofs <= Math.min(MAX_CHEAP_DOFS, this.budget);
        if (!(error instanceof UnconstrainedPartError && retries < MAX_RETRIES_FOR_REACTION && staysCheap)) throw error;
        this.mesh = this.coarse.quartered(this.mesh);
      }
    }
  }

  /**
   * Quarters all cells of an `earlier` solve, or else of the current mesh. Returns false if the budget forbids that.
   */
  refineEverywhere(earlier?: C): boolean {
    if (earlier) this.returnTo(earlier);
    const quartered = this.coarse.quartered(this.mesh);
    if (dofsOn(quartered, this.degree) > this.budget) return false;
    this.mesh = quartered;
    return true;
  }

  /** Goes on from a mesh that was refined elsewhere, as from a first one. Returns false if the budget forbids that. */
  restartOn(mesh: Mesh): boolean {
    if (dofsOn(mesh, MIN_DEGREE) > this.budget) return false;
    this.mesh = mesh;
    this.degree = firstDegree(mesh, this.digits, this.budget);
    return true;
  }

  /**
   * Moves on to a mesh and a degree on which the errors of the `last` solve should meet their goals, or come as near as
   * the budget allows. It does not solve. It gives the obstacle if no step is worth taking.
   */
  refine(last: C, errors: readonly ErrorTarget[], digits = this.digits): Obstacle | undefined {
    this.returnTo(last);
    this.digits = digits;
    const reducible = errors.flatMap((error) => this.reduciblePartOf(error) ?? []);
    if (reducible.length === 0) return 'precision';
    const isRough = last.certifier.cells.map(({ causes }) => (causes & (SWITCHED | SINGULAR)) > 0);
    const neededReduction = Math.max(...reducible.map(({ total, goal }) => total / goal));

    for (const relaxation of relaxationsUpTo(neededReduction)) {
      const relaxed = reducible.map((error) => ({ ...error, goal: relaxation * error.goal }));
      const { mesh, degree } = this.planStep(relaxed, isRough);
      const dofs = dofsOn(mesh, degree);
      if (dofs > this.budget) continue;
      const isUnchanged = cellCount(mesh) === cellCount(this.mesh) && degree === this.degree;
      if (relaxation === 1 && isUnchanged) return 'precision';
      if (relaxation > 1 && dofs < MIN_DOF_GROWTH * this.dofs) return 'budget';
      this.mesh = mesh;
      this.degree = degree;
      return undefined;
    }
    return 'budget';
  }

  /**
   * Refines the `last` solve, solves again, and gives what `use` makes of the new solution, or else the obstacle. If
   * round-off defeats the solve or its use, a smaller step is tried, which aims for only a part of the missing digits.
   */
  tryFiner<T extends object>(last: C, errors: readonly ErrorTarget[], use: (finer: C) => T): T | Obstacle {
    let fewestFailedDofs = Infinity;
    for (const shareOfDigits of SHARES_OF_MISSING_DIGITS) {
      const nearerGoals = errors.map((error) => {
        const neededReduction = totalOf(error.shares) / error.goal;
        return { ...error, goal: error.goal * neededReduction ** (1 - shareOfDigits) };
      });
      const obstacle = this.refine(last, nearerGoals);
      if (obstacle) return obstacle;
      if (this.dofs >= fewestFailedDofs) continue;
      const result = unlessSolveFails(() => use(this.solve()));
      if (result) return result;
      fewestFailedDofs = Math.min(fewestFailedDofs, this.dofs);
    }
    return 'precision';
  }

  /**
   * Repeats the `last` solve with the cells at some of its vertices halved so many times more. It gives undefined if
   * that exceeds the budget or fails.
   */
  solveGradedDeeper(last: C, points: readonly Point[], halvings: number): C | undefined {
    this.returnTo(last);
    const vertexAt = vertexFinder(this.mesh);
    const vertices = points.map((point) => vertexAt(point));
    this.mesh = this.gradeToward(this.mesh, sameHalvings(vertices, halvings));
    return this.solveWithinBudget();
  }

  /**
   * Solves on the ungraded mesh, with only the cells that touch a place halved so many times. The place may be a line,
   * so its vertices are sought anew after each halving. It gives undefined if the solve exceeds the budget or fails.
   */
  solveGradedAt(isAtPlace: (point: Point) => boolean, halvings: number): C | undefined {
    this.mesh = this.ungradedMesh;
    this.degree = MODERATE_DEGREE;
    for (let round = 0; round < halvings && this.dofs <= this.budget; round++) {
      const vertices: number[] = [];
      for (let vertex = 0; vertex < vertexCount(this.mesh); vertex++) {
        if (isAtPlace(vertexPoint(this.mesh, vertex))) vertices.push(vertex);
      }
      this.mesh = this.gradeToward(this.mesh, sameHalvings(vertices, 1));
    }
    return this.solveWithinBudget();
  }

  private solveWithinBudget(): C | undefined {
    return this.dofs <= this.budget ? unlessSolveFails(() => this.solve()) : undefined;
  }

  private returnTo(earlierSolve: C): void {
    this.mesh = this.meshOfSolve.get(earlierSolve) as Mesh;
    this.degree = earlierSolve.degree;
  }

  /** The part of an error that lies in cells which can still be bisected; undefined if that is not worth a step. */
  private reduciblePartOf(error: ErrorTarget): ReducibleError | undefined {
    const shares = error.shares.map((share, cell) => (this.isFinest(cell, this.mesh) ? 0 : share));
    const total = totalOf(shares);
    const irreducible = totalOf(error.shares) - total;
    // If the finest cells alone exceed the goal, it is no use to make the rest much smaller than their part.
    const goal = irreducible > error.goal ? 2 * irreducible : error.goal;
    return total > goal / 2 ? { ...error, shares, goal, total } : undefined;
  }

  /** One step of hp-refinement. `isRough` says for each cell whether its data has a jump or a singularity. */
  private planStep(errors: readonly ReducibleError[], isRough: readonly boolean[]): Discretisation {
    const { reductions, halvings } = markForRefinement(this.mesh, errors, this.regularityOfVertex);
    const marked = [...reductions.keys()].filter((cell) => reductions[cell] > 1);
    const rough = marked.filter((cell) => isRough[cell]).length;
    const counts = { smooth: marked.length - rough, rough };
    const degree = nextDegree(this.mesh, this.degree, counts, this.digits, this.budget);

    // A smooth cell is bisected if the new degree is not enough for it, and quartered if it needs more than half of the
    // further factor 2^degree that one bisection gives. A rough cell gains little from the degree, and is always
    // quartered.
    const reductionByDegree = REDUCTION_PER_DEGREE ** (degree - this.degree);
    const toBisect = marked.filter((cell) => isRough[cell] || reductions[cell] > reductionByDegree);
    const toQuarter = toBisect.filter(
      (cell) => isRough[cell] || reductions[cell] > reductionByDegree * 2 ** (degree - 1),
    );
    const graded = this.gradeToward(bisect(this.mesh, toBisect, toQuarter), halvings);
    return { degree, mesh: this.resolveData(graded, { isFirstMesh: false }) };
  }

  /** Halves the cells at each vertex so many times, by two bisections each, as far as budget and precision allow. */
  private gradeToward(initial: Mesh, halvingsByVertex: ReadonlyMap<number, number>): Mesh {
    let mesh = initial;
    for (let bisections = 0; dofsOn(mesh, MIN_DEGREE) <= this.budget; bisections++) {
      const touching: { vertex: number; cell: number }[] = [];
      // A corner has the number of the facet that starts at it, 4·cell + side.
      mesh.corners.forEach((vertex, facet) => {
        if (bisections < 2 * (halvingsByVertex.get(vertex) ?? 0)) touching.push({ vertex, cell: cellOfFacet(facet) });
      });
      // Grading stops at the tip of a cusp once any cell there is a sliver, since bisecting its neighbours would cut it
      // too.
      const cuspTips = new Set(touching.filter(({ cell }) => isSliver(cell, mesh)).map(({ vertex }) => vertex));
      const marked = touching
        .filter(({ vertex, cell }) => !cuspTips.has(vertex) && !this.isFinest(cell, mesh))
        .map(({ cell }) => cell);
      if (marked.length === 0) break;
      mesh = this.coarse.matchPeriodicSides(bisect(mesh, marked));
    }
    return mesh;
  }

  /** Splits the cells in which the data has features too narrow for quadrature. */
  private resolveData(mesh: Mesh, { isFirstMesh }: { isFirstMesh: boolean }): Mesh {
    const resolved = refineToResolveData(this.coarse, mesh, {
      tolerance: 10 ** -this.digits / CELLS_SHARING_OSCILLATION,
      isFirstMesh,
      isFinest: this.isFinest,
      isAffordable: (candidate) => dofsOn(candidate, MODERATE_DEGREE) <= DATA_SHARE_OF_BUDGET * this.budget,
    });
    return this.coarse.matchPeriodicSides(resolved);
  }

  /** Makes each singular point a vertex, and turns the triangles so that bisection first cuts their longest sides. */
  private insertVertices(mesh: Mesh, singularPoints: readonly SingularExponent[]): Mesh {
    const points = singularPoints.map(({ point }) => point);
    return this.coarse.matchPeriodicSides(largestAngleFirst(withVerticesAt(mesh, points)));
  }
}

/** For each singular vertex, the s for which halving its cells divides their error by 2^s. */
function regularityByVertex(
  singularPoints: readonly SingularExponent[],
  vertexAt: (point: Point) => number,
): Map<number, number> {
  const regularityOfVertex = new Map<number, number>();
  for (const singularPoint of singularPoints) {
    const vertex = vertexAt(singularPoint.point);
    if (vertex < 0) continue;
    const lowestSoFar = regularityOfVertex.get(vertex) ?? Infinity;
    const regularity = regularityOf(singularPoint);
    // At a jump or a point source the error in energy does not fall. An indicator is its product with the adjoint's
    // error, which falls by the corner's own exponent, met earlier in the list. So half of that exponent counts.
    const effective = regularity > 0 ? regularity : Math.min(1, lowestSoFar) / 2;
    regularityOfVertex.set(vertex, Math.min(effective, lowestSoFar));
  }
  return regularityOfVertex;
}

function totalOf(indicators: Float64Array): number {
  return sumOf(indicators, (indicator) => indicator);
}

function sameHalvings(vertices: readonly number[], halvings: number): Map<number, number> {
  return new Map(vertices.map((vertex) => [vertex, halvings]));
}

/**
 * The factors by which the goals are loosened in turn, until a step fits the budget. After 1 and `MIN_RELAXATION`, each
 * gives up about half of the digits that are still to be gained. They end a little past giving up all of them.
 */
function* relaxationsUpTo(neededReduction: number): Generator<number> {
  let relaxation = 1;
  while (relaxation < MIN_RELAXATION * neededReduction * MIN_RELAXATION) {
    yield relaxation;
    relaxation *= relaxation === 1 ? MIN_RELAXATION : Math.max(MIN_RELAXATION, Math.sqrt(neededReduction / relaxation));
  }
}

/** The result of some work; undefined if it throws a `SolveError`. */
function unlessSolveFails<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof SolveError) return undefined;
    throw error;
  }
}
