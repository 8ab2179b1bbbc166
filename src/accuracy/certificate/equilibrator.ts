import QuickLRU from 'quick-lru';
import { SparseCholesky } from '../../backends/algebra/cholesky.js';
import { addTransposed, denseProduct, entryOf, transposed } from '../../backends/algebra/dense.js';
import { minimumDegree } from '../../backends/algebra/minimum-degree.js';
import { eliminateTrailing, packedSize } from '../../backends/kernels/portable/packed.js';
import { eliminateResident, substituteResident } from '../../backends/kernels/resident.js';
import { times } from '../../base/arrays.js';
import { cached, perObject } from '../../base/cache.js';
import { SolveError } from '../../base/errors.js';
import { slices } from '../../base/memory.js';
import { phase } from '../../base/phases.js';
import { MatrixBuilder } from '../../core/algebra/builder.js';
import type { SparseMatrix } from '../../core/algebra/sparse.js';
import { packedIndex } from '../../core/local-assembly.js';
import { edgesOf, type Edges } from '../../core/mesh/edges.js';
import type { Setting } from '../../poisson/problem/setting.js';
import type { PulledCell } from './cells.js';
import { EdgeModes } from './edge-modes.js';
import type { Triangle } from './triangle.js';

/**
 * A cell's part of the mixed problem for the error, in the unknowns λ on its sides, e and σ:
 *
 *     (K⁻¹σ, τ) + (e, ∇·τ) − ⟨λ, τ·n⟩ = (∇v, τ)        (∇·σ, q) − c·(e, q) = −(f − c·v, q)
 *
 * Any K and any c below the true one give a flux in balance, and near ones give nearly the best. So they are rounded,
 * and cells of about one shape share the factors.
 */
interface LocalProblem {
  /** K⁻¹ with determinant 1: its entries ξξ, ξη and ηη. */
  readonly metric: readonly number[];
  readonly factors: Float64Array;
}

/** Steps to a doubling of the metric's stretch, and to a unit of its shear: they cost under 1 % of the bound. */
const STRETCH_STEPS = 3;
const SHEAR_STEPS = 5;
/** c is rounded down to a power of this. */
const REACTION_STEP = 4;
/** A spring this weak on every unknown keeps the matrix definite where only a faint sink holds it. */
const SPRING = 1e-14;
/** The shapes that are kept from one mesh to the next; at degree 10 each takes 160 kB. */
const MAX_KEPT = 500;

const localProblems = new QuickLRU<string, LocalProblem>({ maxSize: MAX_KEPT });

const massesOf = perObject(
  ({ components: [xi, eta] }: Triangle) =>
  [[xi, xi], [xi, eta], [eta, eta]].map(([a, b]) => denseProduct(transposed(a), b)), // prettier-ignore
);

function localProblem(triangle: Triangle, stretch: number, shear: number, reaction: number): LocalProblem {
  const { degree, lower, fields, divergence, outflow } = triangle;
  const sides = 3 * degree;
  const middle = 3 * degree + lower;
  const metric = [stretch, shear, (1 + shear * shear) / stretch];
  const [xx, xy, yy] = massesOf(triangle).map(({ entries }) => entries);
  const factors = new Float64Array(packedSize(middle + fields));
  for (let i = sides; i < middle; i++) factors[packedIndex(i, i)] = -reaction;
  for (let i = 0, k = packedSize(middle); i < fields; i++) {
    for (let j = 0; j < sides; j++) factors[k++] = -entryOf(outflow, j, i);
    for (let j = 0; j < lower; j++) factors[k++] = entryOf(divergence, j, i);
    for (let j = 0, l = i * fields; j <= i; j++, l++) {
      factors[k++] = metric[0] * xx[l] + metric[1] * (xy[l] + xy[j * fields + i]) + metric[2] * yy[l];
    }
  }
  // What is left after σ has gone is negative definite.
  const hasFlux = eliminateTrailing(factors, 0, middle + fields, middle);
  for (let k = 0, end = packedSize(middle); k < end; k++) factors[k] = -factors[k];
  if (hasFlux && eliminateTrailing(factors, 0, middle, sides)) return { metric, factors };
  throw new SolveError(
    'some cells are too thin, or K too anisotropic, for a bound in double precision; use better-shaped cells.',
  );
}

/**
 * Finds the flux in balance with a load that is nearest to K∇v, by the hybridised Raviart–Thomas method. It is set up
 * once for a mesh. Each load is a round of `condense` for every cell, `solve`, and `recover` for every cell.
 */
export class Equilibrator {
  /** The c and the α that stand in the equations, for each cell and each edge. */
  readonly reactions: Float64Array;
  readonly alphas: Float64Array;
  /** p modes for each edge, along its first facet: the load, and after `solve` λ. They are 0 on a Dirichlet edge. */
  readonly onEdges: Float64Array;
  private readonly edges: Edges;
  readonly modes: EdgeModes;
  private readonly stiffness: Float64Array;
  private readonly problems: readonly LocalProblem[];
  private readonly starts: readonly Float64Array[];
  private readonly factors: SparseCholesky;
  private readonly work: Float64Array;

  /** `roots` has a cell of each part on which λ is free by a constant. */
  constructor(
    setting: Setting,
    private readonly triangle: Triangle,
    cells: readonly PulledCell[],
    roots: readonly number[],
  ) {
    const { degree, size, lower, fields } = triangle;
    const { count } = (this.edges = edgesOf(setting.mesh));
    [this.reactions, this.stiffness] = times(2, () => new Float64Array(cells.length));
    this.alphas = new Float64Array(count);
    this.onEdges = new Float64Array(degree * count);
    this.modes = new EdgeModes(setting, degree);
    this.problems = cells.map(({ meanDiffusion: [xx, xy, yy], leastReaction, natural }, cell) => {
      for (const { edge, leastAlpha } of natural) this.alphas[edge] = leastAlpha;
      const scale = (this.stiffness[cell] = Math.sqrt(xx) * Math.sqrt(yy - (xy / xx) * xy));
      const stretch = 2 ** (Math.round(STRETCH_STEPS * Math.log2(yy / scale)) / STRETCH_STEPS);
      const shear = Math.round(-SHEAR_STEPS * stretch * (xy / yy)) / SHEAR_STEPS;
      const reaction = REACTION_STEP ** Math.floor(Math.log(leastReaction / scale) / Math.log(REACTION_STEP));
      this.reactions[cell] = scale * reaction;
      return cached(
        () => localProblem(triangle, stretch, shear, reaction),
        localProblems,
      )(`${degree} ${stretch} ${shear} ${reaction}`);
    });
    this.starts = slices(cells.length, 3 * degree + lower + fields);
    this.work = new Float64Array(size);
    const matrix = this.matrix(new Set(roots.map((cell) => this.modes.unknownOf[this.placeOf(cell, 0)])));
    this.factors = phase('solver set-up', () => new SparseCholesky(matrix, minimumDegree(matrix)));
  }

  /** From the moments of K∇v and of f − c·v. */
  condense(cell: number, flux: readonly Float64Array[], net: Float64Array): void {
    const { triangle, work, onEdges } = this;
    const { degree, size, lower, components } = triangle;
    const { metric, factors } = this.problems[cell];
    const start = this.starts[cell].fill(0);
    const middle = 3 * degree + lower;
    for (let axis = 0; axis < 2; axis++) {
      for (let k = 0; k < size; k++) work[k] = metric[axis] * flux[0][k] + metric[axis + 1] * flux[1][k];
      addTransposed(components[axis], work, 1, start.subarray(middle));
    }
    for (let k = 0; k < lower; k++) start[3 * degree + k] = -net[k];
    eliminateResident(factors, start.length, middle, start);
    for (let k = 0; k < middle; k++) start[k] = -start[k];
    eliminateResident(factors, middle, 3 * degree, start);
    this.addToEdges(cell, start, 1, onEdges);
  }

  solve(): void {
    const { onEdges, modes } = this;
    modes.gather(onEdges);
    this.factors.apply(onEdges, onEdges);
    modes.spread(onEdges);
  }

  /** The modes of e, and the field σ. They last until the next load. */
  recover(cell: number): { error: Float64Array; field: Float64Array } {
    const { degree, lower } = this.triangle;
    const { factors } = this.problems[cell];
    const local = this.starts[cell];
    const scale = this.stiffness[cell];
    const middle = 3 * degree + lower;
    for (let i = 0; i < 3 * degree; i++) local[i] = scale * this.signOf(cell, i) * this.onEdges[this.placeOf(cell, i)];
    substituteResident(factors, middle, 3 * degree, local);
    substituteResident(factors, local.length, middle, local);
    for (let i = 3 * degree; i < middle; i++) local[i] /= scale;
    return { error: local.subarray(3 * degree, middle), field: local.subarray(middle) };
  }

  /** Adds a multiple of the modes on a cell's three sides to those on the edges. */
  addToEdges(cell: number, local: Float64Array, factor: number, target: Float64Array): void {
    for (let i = 0; i < 3 * this.triangle.degree; i++) {
      target[this.placeOf(cell, i)] += factor * this.signOf(cell, i) * local[i];
    }
  }

  private placeOf(cell: number, i: number): number {
    const { degree } = this.triangle;
    return degree * this.edges.ofFacet[4 * cell + Math.floor(i / degree)] + (i % degree);
  }

  /** The second facet of an edge runs the other way, which turns the odd modes over. */
  private signOf(cell: number, i: number): number {
    const { degree } = this.triangle;
    const { firstFacet, ofFacet } = this.edges;
    const facet = 4 * cell + Math.floor(i / degree);
    return (i % degree) % 2 === 1 && firstFacet[ofFacet[facet]] !== facet ? -1 : 1;
  }

  private matrix(pinned: ReadonlySet<number>): SparseMatrix {
    const { degree } = this.triangle;
    const { edges } = this;
    const builder = new MatrixBuilder(degree * edges.count, degree * edges.count, 5 * degree * degree * edges.count);
    const { unknownOf, signOf, others } = this.modes;
    unknownOf.forEach((unknown, row) => {
      builder.add(row, unknown === row ? this.alphas[Math.floor(row / degree)] : 1);
      for (const place of unknown === row ? [row, ...(others.get(row) ?? [])] : []) {
        for (const facet of edges.facets(Math.floor(place / degree))) {
          const cell = facet >> 2;
          const i = degree * (facet & 3) + (place % degree);
          const { factors } = this.problems[cell];
          const scale = this.stiffness[cell] * this.signOf(cell, i) * signOf[place];
          for (let j = 0; j < 3 * degree; j++) {
            const column = this.placeOf(cell, j);
            const spring = j !== i ? 1 : pinned.has(row) ? 2 : 1 + SPRING;
            if (unknownOf[column] >= 0) {
              builder.add(
                unknownOf[column],
                spring * scale * this.signOf(cell, j) * signOf[column] * factors[packedIndex(i, j)],
              );
            }
          }
        }
      }
      builder.finishRow();
    });
    return builder.build();
  }
}
