import { sumOf, times } from '../../base/arrays.js';
import { SolveError } from '../../base/errors.js';
import { edgesOf } from '../../core/mesh/edges.js';
import { cellCount, cornerVertices, vertexCount, vertexPoint, type Mesh } from '../../core/mesh/mesh.js';
import type { Point } from '../../core/mesh/point.js';
import { SINGULAR, SWITCHED } from '../../formula/ranges/ranges.js';
import { bisect } from '../../meshing/refinement/bisect.js';
import { vertexFinder, withVerticesAt } from '../../meshing/refinement/insert.js';
import { withCells } from '../../meshing/refinement/refine.js';
import { largestAngleFirst } from '../../meshing/refinement/subdivide.js';
import { Certified } from '../certificate/certified.js';
import { NoSinkError } from '../certificate/certify.js';
import type { Analysed } from '../singularities/analysed.js';
import { roughnessOf } from '../singularities/singularity.js';
import { finalCellTest, isSliver, type CellTest } from './finest-cells.js';
import { withLayers } from './layers.js';
import { withDataResolved } from './steep-data.js';

/** An error that should fall to a goal, by the cells in which it arises. */
export interface Demand {
  /** Each is a product of two errors in energy, but on the `linear` cells, where it goes as one. */
  readonly shares: Float64Array;
  readonly linear?: ReadonlySet<number>;
  readonly goal: number;
}

/** Why no finer solution can be had. */
export type Obstacle = 'budget' | 'precision';

/** Of a goal, the share that a step aims for, so that it seldom falls just short. */
const AIM = 0.25;
/** Away from singular points, indicators show mostly what those spread, so one step there aims at no more gain than this. */
const MAX_GAIN = 1e5;
/** The most halvings toward a vertex in one step, and those that a vertex with an unbounded gradient gets at once. */
const MAX_LAYERS = 40;
const FIRST_LAYERS = 8;
const MAX_FIRST_GRADED = 16;
/** Past this exponent a vertex is as good as smooth. */
const MAX_EXPONENT = 4;
/** Higher degrees cost more than they gain, even at the last digits. */
const MIN_DEGREE = 2;
const MAX_DEGREE = 10;
/** The degree rises in place of halving when this share of the cells wants it, and there are this many. */
const WIDESPREAD = 0.3;
const MANY_CELLS = 200;
/** Where more cells than this hold a jump or a singular line, small cells serve better than a degree above the second. */
const MANY_ROUGH_CELLS = 100;
const ROUGH_DEGREE = 4;
/** The first solve has at most this many dofs, if a lower degree can make it so. */
const FIRST_DOFS = 25_000;
/** A step that passes the budget is tried again with its goals this much looser, and must still add a tenth to the dofs. */
const RETREAT = 3;
const MIN_GROWTH = 1.1;
/** The shares of the missing digits that a step aims for, in turn, until its solve succeeds. */
const REACHES = [1, 1 / 2, 1 / 4];
/** How often all cells are quartered in search of one that can take up an imbalance. */
const MAX_ROUNDS_FOR_A_SINK = 3;

/** Chooses the mesh and the degree of each solve of a problem from the errors of the last. */
export class Grading {
  mesh: Mesh;
  degree: number;
  /** The vertices at which the solution or an adjoint one may be singular, with the least exponent. */
  private readonly exponents = new Map<number, number>();
  /** The mesh of each solve, with the groups that its setting is made from. */
  private readonly meshes = new WeakMap<Certified, Mesh>();
  /** With a vertex at each singular point, and no other refinement. */
  private readonly plainest: Mesh;
  private readonly isFinal: CellTest;

  /** `digits` are those wanted of an energy. */
  constructor(
    private readonly analysis: Analysed,
    private digits: number,
    readonly budget: number,
  ) {
    const { outline, singularities } = analysis;
    const found = singularities.ofProblem(1).filter(({ unknown }) => unknown !== 'order');
    const points = [...singularities.ofShapes(MAX_EXPONENT), ...singularities.ofData(MAX_EXPONENT), ...found].filter(
      ({ isLine }) => !isLine,
    );
    this.isFinal = finalCellTest(outline);
    const vertices = points.map(({ point }) => point);
    const withVertices = (mesh: Mesh): Mesh => outline.matched(largestAngleFirst(withVerticesAt(mesh, vertices)));
    const triangles = withCells(outline.mesh, 'triangle');
    const layered = withLayers(triangles, outline.problem);
    this.plainest = withVertices(triangles);
    this.mesh = layered === triangles ? this.plainest : withVertices(layered);
    const vertexAt = vertexFinder(this.mesh);
    for (const singular of points) {
      const vertex = vertexAt(singular.point);
      const exponent = roughnessOf(singular);
      // At a jump the error in energy does not fall, and that in a figure falls only with the adjoint's.
      const effective = exponent > 0 ? exponent : Math.min(1, this.exponents.get(vertex) ?? 1) / 2;
      if (vertex >= 0) this.exponents.set(vertex, Math.min(effective, this.exponents.get(vertex) ?? effective));
    }
    const first = found
      .filter(({ isLine, unknown, point }) => !isLine && !unknown && vertexAt(point) >= 0)
      .slice(0, MAX_FIRST_GRADED);
    const graded = this.resolved(
      this.gradedToward(this.mesh, new Map(first.map(({ point }) => [vertexAt(point), FIRST_LAYERS]))),
      true,
    );
    if (dofsOn(graded, MIN_DEGREE) <= budget) this.mesh = graded;
    this.degree = this.bestDegree;
    while (this.degree > MIN_DEGREE && this.dofs > Math.min(FIRST_DOFS, budget / 2)) this.degree--;
  }

  get dofs(): number {
    return dofsOn(this.mesh, this.degree);
  }

  /** A reaction that vanishes somewhere in every cell is clearly positive only on smaller ones, so those are tried. */
  solve(): Certified {
    for (let round = 0; ; round++) {
      try {
        const certified = new Certified(this.analysis.outline.settingOn(this.mesh), this.degree);
        this.meshes.set(certified, this.mesh);
        return certified;
      } catch (error) {
        const mayRetry = round < MAX_ROUNDS_FOR_A_SINK && 4 * this.dofs <= Math.min(FIRST_DOFS, this.budget);
        if (!(error instanceof NoSinkError && mayRetry)) throw error;
        this.mesh = this.analysis.outline.matched(bisect(this.mesh, [], times(cellCount(this.mesh), Number)));
      }
    }
  }

  /**
   * Refines a solve to meet some demands, and gives what `use` makes of the new one, or else why there is none. A
   * step whose solve round-off defeats is tried again with more modest goals.
   */
  tryFiner<T extends object>(last: Certified, demands: readonly Demand[], use: (finer: Certified) => T): T | Obstacle {
    let failedDofs = Infinity;
    for (const reach of REACHES) {
      const modest = demands.map((demand) => {
        const total = sumOf(demand.shares, Number);
        return { ...demand, goal: demand.goal * (total / demand.goal) ** (1 - reach) };
      });
      const obstacle = this.refine(last, modest);
      if (obstacle) return obstacle;
      const result = this.dofs < failedDofs ? unlessItFails(() => use(this.solve())) : undefined;
      if (result) return result;
      failedDofs = Math.min(failedDofs, this.dofs);
    }
    return 'precision';
  }

  /** A solve of the same degree, with the cells at some vertices halved so many times more. */
  deeper(last: Certified, points: readonly Point[], layers: number): Certified | undefined {
    this.resume(last);
    const vertexAt = vertexFinder(this.mesh);
    this.mesh = this.gradedToward(this.mesh, new Map(points.map((point) => [vertexAt(point), layers])));
    return this.solveWithinBudget();
  }

  /** A solve on the plainest mesh, with only the cells that touch a place halved so many times. */
  gradedAt(isAtPlace: (point: Point) => boolean, layers: number): Certified | undefined {
    this.mesh = this.plainest;
    this.degree = ROUGH_DEGREE;
    for (let layer = 0; layer < layers && this.dofs <= this.budget; layer++) {
      const { mesh } = this;
      const vertices = times(vertexCount(mesh), Number).filter((vertex) => isAtPlace(vertexPoint(mesh, vertex)));
      this.mesh = this.gradedToward(mesh, new Map(vertices.map((vertex) => [vertex, 1])));
    }
    return this.solveWithinBudget();
  }

  private solveWithinBudget(): Certified | undefined {
    return this.dofs <= this.budget ? unlessItFails(() => this.solve()) : undefined;
  }

  private resume(certified: Certified): void {
    this.mesh = this.meshes.get(certified) as Mesh;
    this.degree = certified.degree;
  }

  /** Moves on to a mesh and a degree that should meet the demands on the `last` solution, or says why there is none. */
  refine(last: Certified, demands: readonly Demand[], digits = this.digits): Obstacle | undefined {
    this.resume(last);
    this.digits = digits;
    const open = demands.flatMap((demand) => {
      const shares = demand.shares.map((share, cell) => (this.isFinal(cell, this.mesh) ? 0 : share));
      const total = sumOf(shares, Number);
      // Once the smallest cells hold more than the goal, less than their share is not worth a further step.
      const stuck = sumOf(demand.shares, Number) - total;
      const goal = stuck > demand.goal ? 2 * stuck : demand.goal;
      return total > goal / 2 ? { ...demand, shares, goal, total } : [];
    });
    if (open.length === 0) return 'precision';
    const isRough = last.certifier.cells.map(({ causes }) => (causes & (SWITCHED | SINGULAR)) > 0);
    const most = Math.max(...open.map(({ total, goal }) => total / goal));
    for (
      let slack = 1;
      slack < RETREAT * most * RETREAT;
      slack *= slack > 1 ? Math.max(RETREAT, Math.sqrt(most / slack)) : RETREAT
    ) {
      const { mesh, degree } = this.step(
        open.map((demand) => ({ ...demand, goal: slack * demand.goal })),
        isRough,
      );
      if (dofsOn(mesh, degree) > this.budget) continue;
      if (slack === 1 && cellCount(mesh) === cellCount(this.mesh) && degree === this.degree) return 'precision';
      if (slack > 1 && dofsOn(mesh, degree) < MIN_GROWTH * this.dofs) break;
      this.mesh = mesh;
      this.degree = degree;
      return undefined;
    }
    return 'budget';
  }

  /** About the degree that needs least work for the digits, on a graded mesh. */
  private get bestDegree(): number {
    return Math.min(MAX_DEGREE, Math.max(ROUGH_DEGREE, Math.round(2 + 0.6 * this.digits)));
  }

  private step(
    demands: readonly (Demand & { total: number })[],
    isRough: readonly boolean[],
  ): { mesh: Mesh; degree: number } {
    const { mesh, exponents } = this;
    const cells = cellCount(mesh);
    const layers = new Map<number, number>();
    const excess = new Float64Array(cells);
    for (const { shares, linear, goal, total } of demands) {
      const [level, near] = [Math.max(goal, total / MAX_GAIN), goal].map((each) => levelFor(shares, AIM * each));
      shares.forEach((share, cell) => {
        const power = linear?.has(cell) ? 1 : 2;
        const own = cornerVertices(mesh, cell).filter((vertex) => exponents.has(vertex));
        if (own.length === 0) excess[cell] = Math.max(excess[cell], (share / level) ** (2 / power));
        for (const vertex of share > near ? own : []) {
          const wanted = Math.log2(share / near) / (power * Number(exponents.get(vertex)));
          layers.set(vertex, Math.max(layers.get(vertex) ?? 1, Math.min(MAX_LAYERS, wanted)));
        }
      });
    }
    const marked = [...excess.keys()].filter((cell) => excess[cell] > 1);
    const rough = marked.filter((cell) => isRough[cell]).length;
    const isWidespread = marked.length - rough > WIDESPREAD * cells;
    const isCheap = (degree: number): boolean => dofsOn(mesh, degree) <= FIRST_DOFS;
    let { degree } = this;
    if (rough > MANY_ROUGH_CELLS) degree = Math.min(degree, ROUGH_DEGREE);
    else if (degree < this.bestDegree && isCheap(this.bestDegree)) degree = this.bestDegree;
    else if (isWidespread && cells > MANY_CELLS) degree = Math.min(MAX_DEGREE, degree + 2);
    while (degree > this.degree && dofsOn(mesh, degree) > this.budget) degree--;
    // A degree more gains about a digit of the squared error, and a bisection 2^degree.
    const gain = 10 ** (degree - this.degree);
    const halved = marked.filter((cell) => excess[cell] > gain || isRough[cell]);
    const quartered = halved.filter((cell) => excess[cell] > (isRough[cell] ? 1 : gain * 2 ** (degree - 1)));
    return { degree, mesh: this.resolved(this.gradedToward(bisect(mesh, halved, quartered), layers)) };
  }

  /** Halves the cells at each vertex so many times, by two bisections each. */
  private gradedToward(given: Mesh, layers: ReadonlyMap<number, number>): Mesh {
    let mesh = given;
    for (let round = 0; dofsOn(mesh, MIN_DEGREE) <= this.budget; round++) {
      const { corners } = mesh;
      const facets = times(corners.length, Number).filter((facet) => round < 2 * (layers.get(corners[facet]) ?? 0));
      // Halving the other cells at the tip of a cusp would halve the cusp too.
      const tips = new Set(facets.filter((facet) => isSliver(facet >> 2, mesh)).map((facet) => corners[facet]));
      const marked = facets
        .filter((facet) => !tips.has(corners[facet]) && !this.isFinal(facet >> 2, mesh))
        .map((facet) => facet >> 2);
      if (marked.length === 0) break;
      mesh = this.analysis.outline.matched(bisect(mesh, marked));
    }
    return mesh;
  }

  private resolved(mesh: Mesh, isFirst = false): Mesh {
    const limits = {
      tolerance: 10 ** -this.digits / MANY_CELLS,
      isFirst,
      isFinal: this.isFinal,
      fits: (own: Mesh) => dofsOn(own, ROUGH_DEGREE) <= this.budget / 4,
    };
    return this.analysis.outline.matched(withDataResolved(this.analysis.outline, mesh, limits));
  }
}

function unlessItFails<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof SolveError) return undefined;
    throw error;
  }
}

function dofsOn(mesh: Mesh, degree: number): number {
  return vertexCount(mesh) + (degree - 1) * edgesOf(mesh).count + (cellCount(mesh) * (degree - 1) * (degree - 2)) / 2;
}

/** The level to which shares must be cut down for their sum to be the goal. */
function levelFor(shares: Float64Array, goal: number): number {
  const ascending = shares.slice().sort();
  let below = 0;
  let k = 0;
  while (k < ascending.length - 1 && below + (ascending.length - k) * ascending[k] < goal) below += ascending[k++];
  return (goal - below) / (ascending.length - k);
}
