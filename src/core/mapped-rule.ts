// Quadrature rules on the cells and facets of a mesh. A facet is one side of one cell.

import { memoize } from '../base/cache.js';
import { InputError } from '../base/errors.js';
import { pointText } from '../base/text.js';
import { CellMap, determinantAt, outwardNormal } from './mesh/mapping.js';
import {
  blockAt,
  cellOfFacet,
  kindOf,
  ringAt,
  sideOfFacet,
  type Block,
  type Location,
  type Mesh,
} from './mesh/mesh.js';
import { packPoints, type Point } from './mesh/point.js';
import { pointOnSide, sideTangent, type CellKind } from './mesh/reference-cell.js';
import { breaksOn, brokenLineRule, type Resolution, type Rule } from './quadrature.js';

/** A rule on the reference cell, carried to any cell of that kind. Each `reinit` overwrites the arrays. */
export class MappedRule {
  readonly map: CellMap;
  /** x and y of each point. */
  readonly points: Float64Array;
  /**
   * dx at each point, so that Σ weights·f is ∫f over the cell. On a body of revolution they include the factor 2πr,
   * with r = |x|.
   */
  readonly weights: Float64Array;
  /** The cell of the last `reinit`. */
  cell = -1;

  constructor(
    readonly mesh: Mesh,
    kind: CellKind,
    readonly reference: Rule,
  ) {
    this.map = new CellMap(mesh, kind, reference.points);
    this.points = this.map.points;
    this.weights = new Float64Array(reference.weights.length);
  }

  /** Moves the rule to a cell. */
  reinit(cell: number): void {
    if (cell === this.cell) return;
    this.cell = cell;
    this.map.reinit(cell);
    this.setWeights();
  }

  /** dx = det J·dξ·dη */
  protected setWeights(): void {
    const { weights, points, map, reference } = this;
    for (let q = 0; q < weights.length; q++) {
      weights[q] = reference.weights[q] * determinantAt(map.jacobians, q);
      if (!(weights[q] > 0)) throw tangledCellError(points, q);
    }
    this.revolveWeights();
  }

  /** Multiplies the weights by 2πr if the mesh stands for a body of revolution. */
  protected revolveWeights(): void {
    if (!this.mesh.isRevolved) return;
    for (let q = 0; q < this.weights.length; q++) this.weights[q] *= ringAt(this.points[2 * q]);
  }
}

/** Gauss points on a facet beyond the degree. Facets are few, so the length of a curved one is resolved generously. */
const EXTRA_FACET_POINTS = 6;

/**
 * A rule along one side of any cell, whose weights are ds. If the functions are smooth only on pieces of the cell, it
 * is a composite rule that breaks where those pieces meet.
 */
export class FacetRule extends MappedRule {
  /** The fractions along the side at which the rule is broken, 0 and 1 included. */
  readonly breaks: readonly number[];
  /** The number of Gauss points between two breaks. */
  readonly order: number;
  /** The fraction along the side of each point. */
  readonly along: Float64Array;
  /** x and y of the outward unit normal at each point. */
  readonly normals: Float64Array;
  /** The vector along the side in the reference cell. */
  readonly tangent: Point;

  constructor(
    mesh: Mesh,
    { cell: kind, degree, pieces }: Resolution,
    readonly side: number,
  ) {
    const breaks = breaksOn(kind, pieces, side);
    // For the degree p, 2p + 2 points are exact up to degree 4p + 3. That covers a product of two of the functions,
    // times the polynomial that interpolates a coefficient at these points.
    const order = Math.max(degree + EXTRA_FACET_POINTS, 2 * degree + 2);
    const { points: along, weights } = brokenLineRule(breaks, order);
    super(mesh, kind, { points: packPoints(Array.from(along, (t) => pointOnSide(kind, side, t))), weights });
    this.breaks = breaks;
    this.order = order;
    this.along = along;
    this.normals = new Float64Array(2 * along.length);
    this.tangent = sideTangent(kind, side);
  }

  protected override setWeights(): void {
    const { weights, map, tangent, normals, reference } = this;
    for (let q = 0; q < weights.length; q++) {
      // The call writes the normal at point q into `normals`, and returns ds/dt.
      const speed = outwardNormal(map, tangent, q, normals);
      weights[q] = reference.weights[q] * speed;
    }
    this.revolveWeights();
  }
}

/**
 * One point with the weight 1, which integrates against a Dirac delta there. It has no factor 2πr, even on a body of
 * revolution.
 */
export class PointRule extends MappedRule {
  constructor(mesh: Mesh, { cell, reference }: Location) {
    super(mesh, kindOf(mesh, cell), { points: packPoints([reference]), weights: Float64Array.of(1) });
  }

  protected override setWeights(): void {
    this.weights[0] = 1;
  }
}

/**
 * Makes something once for each side of each element, and gives a function that looks it up for a facet of the mesh.
 * `blocks` are the runs of consecutive cells that have one element.
 */
export function perFacet<E extends Resolution, T>(
  blocks: readonly (Block & { readonly element: E })[],
  make: (element: E, side: number) => T,
): (facet: number) => T {
  const ofElement = memoize((element: E) => memoize((side: number) => make(element, side)));
  return (facet) => ofElement(blockAt(blocks, cellOfFacet(facet)).element)(sideOfFacet(facet));
}

/** The error for a cell whose det J is not positive at point q. */
export function tangledCellError(points: Float64Array, q: number): InputError {
  const place = pointText(points[2 * q], points[2 * q + 1]);
  return new InputError(`a cell at ${place} is tangled or has no area; mesh it again, more evenly.`);
}
