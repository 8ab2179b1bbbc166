import { cached } from '../base/cache.js';
import { InputError } from '../base/errors.js';
import { pointText } from '../base/text.js';
import { CellMap, determinantAt, outwardNormal } from './mesh/mapping.js';
import { blockAt, ringAt, type Block, type Mesh } from './mesh/mesh.js';
import { packPoints, type Point } from './mesh/point.js';
import { facetPoint, facetTangent, type CellKind } from './mesh/reference-cell.js';
import { breaksOn, brokenLineRule, type Resolution, type Rule } from './quadrature.js';

/** A rule on the reference cell, carried to any cell of that kind. Each `reinit` overwrites the arrays. */
export class MappedRule {
  readonly map: CellMap;
  /** x and y of each point. */
  readonly points: Float64Array;
  /** dx at each point, so that Σ weights·f is ∫f over the cell, or over the ring that it sweeps. */
  readonly weights: Float64Array;
  private cell = -1;

  constructor(
    private readonly mesh: Mesh,
    kind: CellKind,
    readonly reference: Rule,
  ) {
    this.map = new CellMap(mesh, kind, reference.points);
    this.points = this.map.points;
    this.weights = new Float64Array(reference.weights.length);
  }

  reinit(cell: number): void {
    if (cell === this.cell) return;
    this.cell = cell;
    this.map.reinit(cell);
    this.weigh();
    if (this.mesh.isRevolved) {
      for (let q = 0; q < this.weights.length; q++) this.weights[q] *= ringAt(this.points[2 * q]);
    }
  }

  protected weigh(): void {
    const { weights, points, map, reference } = this;
    for (let q = 0; q < weights.length; q++) {
      weights[q] = reference.weights[q] * determinantAt(map.jacobians, q);
      if (!(weights[q] > 0)) throw tangled(points, q);
    }
  }
}

/** Gauss points beyond the degree; facets are few, so the length of a curved one is resolved generously. */
const EXTRA_FACET_POINTS = 6;

/** The same along one facet, with ds for dx. It is broken where the pieces of the functions end. */
export class FacetRule extends MappedRule {
  /** The Gauss points between two `breaks`, which are shares of the facet's length. */
  readonly order: number;
  readonly breaks: readonly number[];
  /** The share of the facet's length at each point. */
  readonly along: Float64Array;
  /** x and y of the outward unit normal at each point. */
  readonly normals: Float64Array;
  private readonly tangent: Point;

  constructor(mesh: Mesh, { cell: kind, degree, pieces }: Resolution, facet: number) {
    const breaks = breaksOn(kind, pieces, facet);
    // With 2p + 2 points, data that is projected on polynomials keeps its integrals against products of two functions.
    const order = Math.max(degree + EXTRA_FACET_POINTS, 2 * degree + 2);
    const { points: along, weights } = brokenLineRule(breaks, order);
    super(mesh, kind, { points: packPoints(Array.from(along, (t) => facetPoint(kind, facet, t))), weights });
    this.order = order;
    this.breaks = breaks;
    this.along = along;
    this.normals = new Float64Array(2 * along.length);
    this.tangent = facetTangent(kind, facet);
  }

  protected override weigh(): void {
    const { weights, map, tangent, normals, reference } = this;
    for (let q = 0; q < weights.length; q++) {
      weights[q] = reference.weights[q] * outwardNormal(map, tangent, q, normals);
    }
  }
}

/** Makes something once for each facet of each element, and gives it for a facet of the mesh, 4·cell + s. */
export function perFacet<E extends Resolution, T>(
  blocks: readonly (Block & { readonly element: E })[],
  make: (element: E, facet: number) => T,
): (facet: number) => T {
  const ofElement = cached((element: E) => cached((facet: number) => make(element, facet)));
  return (facet) => ofElement(blockAt(blocks, facet >> 2).element)(facet & 3);
}

export function tangled(points: Float64Array, q: number): InputError {
  return new InputError(
    `a cell at ${pointText(points[2 * q], points[2 * q + 1])} is tangled or has no area; mesh it again, more evenly.`,
  );
}
