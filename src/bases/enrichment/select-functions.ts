// Chooses the functions that enrichments add to a space. A carrier is what an added function belongs to: a vertex, or
// the whole domain. A function that the base already spans would make the matrix singular, and is left out. It is kept
// as soon as, on one cell, it is not a combination of the base's functions and of the earlier ones of its carrier.

import { euclideanNorm, extendOrthonormal, orthogonalise } from '../../backends/algebra/dense.js';
import { largestMagnitude } from '../../base/arrays.js';
import { memoize } from '../../base/cache.js';
import { atPlace, InputError } from '../../base/errors.js';
import { slices } from '../../base/memory.js';
import { briefNumber, pointText } from '../../base/text.js';
import { cellCount, cornerCount, cornerPoints, facetOf, vertexCount, type Mesh } from '../../core/mesh/mesh.js';
import { centreOf, packPoints, type Point } from '../../core/mesh/point.js';
import { CORNERS, pullInside } from '../../core/mesh/reference-cell.js';
import { cellRule } from '../../core/quadrature.js';
import { valuesOf } from '../../formula/formula.js';
import { extentOf } from '../../meshing/queries/sizes.js';
import { isMapped, lagrangeForSplines, type Element, type Enrichment } from '../element.js';
import { cellTabulator } from '../on-cells.js';
import { BasisSpace } from '../space.js';
import { addedFunctionsTabulator, GLOBAL } from './added-functions.js';

/** A vertex that misses a disc by this share of the domain's size misses it only by round-off. */
const ON_CIRCLE = 1e-12;
/**
 * A function is taken to be spanned if less than this share of it is not. Its pivot in the matrix would be about the
 * square of that share, and so too near to round-off. A global function is left with a larger pivot than this suggests,
 * since the rest has a much steeper gradient than the whole.
 */
const MIN_NEW_SHARE = { local: 1e-6, global: 1e-8 };
/** Below this share of f, what is left of f − I f is round-off. */
const ROUND_OFF = 1e-13;

/**
 * A thin layer, or a function with a small support, shows only at such shares of the way from a corner to the centre.
 */
const DEPTHS_AT_CORNERS = [1e-1, 1e-2, 1e-3, 1e-5, 1e-8];

/** The state of a carrier's function. */
const ABSENT = 0;
const UNDECIDED = 1;
/** It is not 0, but so far the base spans it. */
const SPANNED = 2;
const KEPT = 3;

/** The functions of one enrichment in a space. */
export interface SelectedEnrichment {
  readonly enrichment: Enrichment;
  /** For each vertex, or just for the domain, the number of its function among all the added ones, or −1. */
  readonly numbers: Int32Array;
  /** The number of functions that it has. */
  readonly count: number;
  /** The number of those that are not 0, but were left out. */
  readonly spannedCount: number;
  /** About the largest |f| on their cells. */
  readonly height: number;
}

/** Throws an `InputError` if a disc holds no vertex. */
export function selectFunctions(base: BasisSpace, enrichments: readonly Enrichment[]): SelectedEnrichment[] {
  const { mesh } = base;
  const states = enrichments.map((enrichment) =>
    atPlace(enrichment.formula.place, () => candidatesOf(mesh, enrichment)),
  );
  const heights = enrichments.map((enrichment, k) => heightOf(mesh, enrichment, states[k]));
  // The second pass looks nearer to the corners, and has work only where the first has not kept a function.
  for (const depths of [[], DEPTHS_AT_CORNERS]) {
    const testerOf = memoize((element: Element) => new IndependenceTest(mesh, element, enrichments, heights, depths));
    for (const { first, end, element } of base.blocks) {
      for (let cell = first; cell < end; cell++) {
        for (let corner = GLOBAL; corner < cornerCount(mesh, cell); corner++) {
          if (isUndecided(enrichments, states, corner, carrierOf(mesh, cell, corner))) {
            testerOf(element).decide(cell, corner, states);
          }
        }
      }
    }
  }
  let total = 0;
  return enrichments.map((enrichment, k) => {
    const first = total;
    const numbers = Int32Array.from(states[k], (state) => (state === KEPT ? total++ : -1));
    const spannedCount = states[k].filter((state) => state === SPANNED).length;
    return { enrichment, numbers, count: total - first, spannedCount, height: heights[k] };
  });
}

/** The index of a function's carrier: the vertex at a corner of a cell, or 0 for the domain. */
export function carrierOf(mesh: Mesh, cell: number, corner: number): number {
  return corner === GLOBAL ? 0 : mesh.corners[facetOf(cell, corner)];
}

/** Whether an enrichment's functions belong to corners, if this is one, or else to the domain. */
const suits = ({ disc }: Enrichment, corner: number): boolean => (disc === undefined) === (corner === GLOBAL);

function isUndecided(
  enrichments: readonly Enrichment[],
  states: readonly Uint8Array[],
  corner: number,
  carrier: number,
): boolean {
  for (let k = 0; k < states.length; k++) {
    if (suits(enrichments[k], corner) && (states[k][carrier] === UNDECIDED || states[k][carrier] === SPANNED)) {
      return true;
    }
  }
  return false;
}

/** Points on the way from each corner of a polygon to its centre. */
function nearCorners(corners: readonly Point[], depths: readonly number[]): Point[] {
  return depths.flatMap((depth) => pullInside(corners, corners, depth));
}

function candidatesOf(mesh: Mesh, { disc }: Enrichment): Uint8Array {
  if (!disc) return Uint8Array.of(UNDECIDED);
  const { points } = mesh;
  const [x, y] = disc.centre;
  const reach = disc.radius + ON_CIRCLE * extentOf(mesh);
  const states = new Uint8Array(vertexCount(mesh));
  for (let vertex = 0; vertex < states.length; vertex++) {
    const isInside = (points[2 * vertex] - x) ** 2 + (points[2 * vertex + 1] - y) ** 2 <= reach * reach;
    states[vertex] = isInside ? UNDECIDED : ABSENT;
  }
  if (states.includes(UNDECIDED)) return states;
  throw new InputError(
    `no vertex of the mesh lies within ${briefNumber(disc.radius)} of ${pointText(x, y)}; move "at", or raise the radius.`,
  );
}

/** So many cells show the size of a function. */
const CELLS_FOR_HEIGHT = 1000;

/** The largest finite |f| at some points of a sample of the cells that have a candidate. */
function heightOf(mesh: Mesh, { disc, formula }: Enrichment, states: Uint8Array): number {
  const cells: number[] = [];
  for (let cell = 0; cell < cellCount(mesh); cell++) {
    let hasCandidate = !disc;
    for (let k = 0; k < cornerCount(mesh, cell); k++) hasCandidate ||= states[carrierOf(mesh, cell, k)] === UNDECIDED;
    if (hasCandidate) cells.push(cell);
  }
  const stride = Math.ceil(cells.length / CELLS_FOR_HEIGHT);
  const points = cells
    .filter((_, k) => k % stride === 0)
    .map((cell) => cornerPoints(mesh, cell))
    .flatMap((corners) => [...corners, centreOf(corners), ...nearCorners(corners, DEPTHS_AT_CORNERS)]);
  return largestMagnitude(valuesOf(formula, packPoints(points)).filter(Number.isFinite));
}

/** Compares added functions with those of the base, at Gauss points of the cells of one element. */
class IndependenceTest {
  private readonly points: Float64Array;
  private readonly baseTableOn: (cell: number) => Float64Array;
  /** An orthonormal basis of the span of the base's functions at the points, and the cell for which it was found. */
  private span?: { cell: number; vectors: Float64Array[] };
  private readonly tabulatorOf = memoize((enrichment: Enrichment) =>
    memoize((corner: number) =>
      addedFunctionsTabulator(this.element.cell, [{ enrichment, corner }])(this.mesh, this.points),
    ),
  );
  /** Room for the values of one function of each enrichment. */
  private readonly samples: Float64Array[];

  constructor(
    private readonly mesh: Mesh,
    private readonly element: Element,
    private readonly enrichments: readonly Enrichment[],
    private readonly heights: readonly number[],
    depths: readonly number[],
  ) {
    // There must be more points than functions.
    const order = Math.max(element.degree + 2, Math.floor(Math.sqrt(element.size + enrichments.length)) + 1);
    const furtherPoints = packPoints(nearCorners(CORNERS[element.cell], depths));
    this.points = Float64Array.from([...cellRule(element.pieces, order).points, ...furtherPoints]);
    // Lagrange functions are much less alike than B-splines.
    this.baseTableOn = cellTabulator(mesh, lagrangeForSplines(element), this.points);
    this.samples = slices(enrichments.length, this.points.length / 2);
  }

  /** Marks as kept each function of a corner's carrier that is new on this cell. */
  decide(cell: number, corner: number, states: readonly Uint8Array[]): void {
    const { enrichments, heights, samples } = this;
    const carrier = carrierOf(this.mesh, cell, corner);
    const span = [...this.spanOn(cell)];
    for (let k = 0; k < enrichments.length; k++) {
      if (!suits(enrichments[k], corner) || states[k][carrier] === ABSENT) continue;
      const table = this.tabulatorOf(enrichments[k])(corner)(cell);
      const values = samples[k];
      for (let q = 0; q < values.length; q++) values[q] = table[3 * q];
      const ofHeight = heights[k] * Math.sqrt(values.length);
      const wholeLength = euclideanNorm(values);
      const minLength =
        corner === GLOBAL ? MIN_NEW_SHARE.global * ofHeight : MIN_NEW_SHARE.local * wholeLength + ROUND_OFF * ofHeight;
      if (wholeLength > minLength && states[k][carrier] === UNDECIDED) states[k][carrier] = SPANNED;
      orthogonalise(values, span);
      const length = euclideanNorm(values);
      // A function that is not finite is kept, and is refused when it is integrated.
      if (length <= minLength) continue;
      states[k][carrier] = KEPT;
      for (let q = 0; q < values.length; q++) values[q] /= length;
      span.push(values);
    }
  }

  private spanOn(cell: number): Float64Array[] {
    const { element, span, points } = this;
    if (span && (span.cell === cell || isMapped(element))) return span.vectors;
    const table = this.baseTableOn(cell);
    const vectors: Float64Array[] = [];
    for (let i = 0; i < element.size; i++) {
      extendOrthonormal(
        vectors,
        new Float64Array(points.length / 2).map((_, q) => table[3 * (q * element.size + i)]),
      );
    }
    this.span = { cell, vectors };
    return vectors;
  }
}
