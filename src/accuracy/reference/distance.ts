import { sumOf, times } from '../../base/arrays.js';
import { cached } from '../../base/cache.js';
import { FacetRule } from '../../core/mapped-rule.js';
import { edgesOf } from '../../core/mesh/edges.js';
import { CellMap, outwardNormal } from '../../core/mesh/mapping.js';
import {
  blockAt,
  cellCount,
  endOfFacet,
  isCurved,
  ringAt,
  vertexPoint,
  type Block,
  type Mesh,
} from '../../core/mesh/mesh.js';
import { packPoints, shareAlong } from '../../core/mesh/point.js';
import { facetPoint, facetTangent } from '../../core/mesh/reference-cell.js';
import { brokenLineRule, cellRule } from '../../core/quadrature.js';
import type { Formula } from '../../formula/formula.js';
import { valueAt } from '../../formula/tree.js';
import { clipPolygon, fanOfTriangles, polygonArea } from '../../meshing/polygons/clip.js';
import { boundsOf } from '../../meshing/queries/bounds.js';
import { invertInPlace, invertMap } from '../../meshing/queries/locate.js';
import { CellPatches } from '../../meshing/queries/patches.js';
import { placeOf } from '../../meshing/queries/place.js';
import { conditionsByEdge } from '../../poisson/problem/boundary.js';
import { SolutionValues, type LocalSolution, type Solution } from '../../solution/solution.js';
import type { Reference } from './reference.js';

/** Norms of the difference between a solution and a reference, summed cell by cell. */
export interface Distance {
  readonly l2: number;
  readonly h1: number;
  readonly energy: number;
  /** The square of the last, for each cell of the solution. */
  readonly cells: Float64Array;
}

/** Gauss points beyond the degree. The fewer serve for a cell below this share of the reference's cells. */
const FEW_POINTS = 2;
const MORE_POINTS = 3;
const SMALL_CELL = 1 / 6;
/** The parts of a cell must add up to it within this; in a curved one they may fail to. */
const COVERED = 1e-6;
/** An overlap below this share of both cells is the round-off of an edge that they share. */
const SLIVER = 1e-12;

/**
 * The two meshes need have nothing in common. A cell that lies among larger cells of the reference, with smooth data,
 * gets a Gauss rule; any other is cut along the reference's edges. With a `stride`, only so many of the first kind are
 * taken, for a rough figure.
 */
export function distanceFromReference(solution: Solution, reference: Reference, stride = 1): Distance {
  const cells = new Float64Array(cellCount(solution.mesh));
  const sums = new Float64Array(3);
  const overlayOf = cached((element: LocalSolution) => new Overlay(solution.mesh, element, reference, sums));
  for (const block of solution.blocks) overlayOf(block.element).addCells(block, stride, cells);
  const robin = new Map(
    [...conditionsByEdge(reference.setting.boundary)].flatMap(([edge, { alpha }]) =>
      alpha ? [[edge, alpha] as const] : [],
    ),
  );
  const edges = edgesOf(solution.mesh);
  for (const edge of robin.size > 0 ? edges.onBoundary() : []) {
    const facet = edges.firstFacet[edge];
    cells[facet >> 2] += overlayOf(blockAt(solution.blocks, facet >> 2).element).alongFacet(facet, robin);
  }
  return { l2: Math.sqrt(sums[0]), h1: Math.sqrt(sums[1]), energy: Math.sqrt(sumOf(cells, Number)), cells };
}

class Overlay {
  private readonly patches: CellPatches;
  private readonly ruleOf = cached((order: number) => {
    const { points, weights } = cellRule(this.element.pieces, order);
    return { weights, computed: new SolutionValues(this.mesh, this.element, points) };
  });
  private readonly order: number;

  /** `sums` are the squares in L2 and H1, and that in energy of the cell in hand. */
  constructor(
    private readonly mesh: Mesh,
    private readonly element: LocalSolution,
    private readonly reference: Reference,
    private readonly sums: Float64Array,
  ) {
    this.patches = new CellPatches(mesh);
    this.order = Math.max(element.degree + MORE_POINTS, (reference.degree >> 1) + 2);
  }

  addCells({ first, end }: Block, stride: number, energies: Float64Array): void {
    const { reference, sums } = this;
    for (let cell = first, over = [0]; cell < end; cell++) {
      const patch = this.patches.whole(cell);
      const holder = over.find((other) => reference.holds(other, patch));
      over = holder === undefined ? reference.cellsOver(patch) : over.length > 1 ? [holder] : over;
      const { left, right, bottom, top } = boundsOf(patch);
      let ratio = 0;
      for (const other of over) {
        const isAlike = reference.labels[other] === reference.labels[over[0]];
        ratio = Math.max(
          ratio,
          isAlike || holder !== undefined ? Math.max(right - left, top - bottom) / reference.widths[other] : Infinity,
        );
      }
      sums[2] = 0;
      const isCut = ratio > 1 && holder === undefined;
      if (!(isCut && this.addParts(cell, over)) && (isCut || cell % stride === 0)) {
        const { weights, computed } = this.ruleOf(ratio < SMALL_CELL ? this.element.degree + FEW_POINTS : this.order);
        computed.reinit(cell);
        this.addPoints(computed, weights, 0, weights.length, over, isCut ? 1 : stride, true);
      }
      energies[cell] = sums[2];
    }
  }

  /** ∫α·(v − u)² along a facet on the boundary, between the reference's vertices there. */
  alongFacet(facet: number, robin: ReadonlyMap<number, Formula>): number {
    const { mesh, element, reference } = this;
    const { mesh: theirs } = reference.setting;
    const { ofFacet } = edgesOf(theirs);
    const over = reference.cellsOver(this.patches.whole(facet >> 2));
    const facets = over
      .flatMap((cell) => [4 * cell, 4 * cell + 1, 4 * cell + 2])
      .filter((each) => robin.has(ofFacet[each]));
    if (facets.length === 0) return 0;
    const [from, to] = [mesh.corners[facet], endOfFacet(mesh, facet)].map((vertex) => vertexPoint(mesh, vertex));
    const shares = facets
      .flatMap((each) => [theirs.corners[each], endOfFacet(theirs, each)])
      .map((vertex) => shareAlong(from, to, vertexPoint(theirs, vertex)));
    const own = new FacetRule(mesh, element, facet & 3).breaks;
    const breaks = [...new Set([...own, ...shares.filter((t) => t > 0 && t < 1)])].sort((a, b) => a - b);
    const { points: along, weights } = brokenLineRule(breaks, this.order);
    const places = packPoints(Array.from(along, (t) => facetPoint(element.cell, facet & 3, t)));
    const computed = new SolutionValues(mesh, element, places);
    const map = new CellMap(mesh, element.cell, places);
    const normals = places.slice();
    computed.reinit(facet >> 2);
    map.reinit(facet >> 2);
    return sumOf(weights.entries(), ([q, weight]) => {
      const cell = reference.evaluate(over, computed.points, q);
      const [xi, eta] = reference.place;
      const depths = [eta, 1 - xi - eta, xi];
      const alpha = robin.get(ofFacet[4 * cell + depths.indexOf(Math.min(...depths))]);
      if (!alpha) return 0;
      const length = outwardNormal(map, facetTangent(element.cell, facet & 3), q, normals);
      return (
        weight *
        length *
        (this.mesh.isRevolved ? ringAt(map.points[2 * q]) : 1) *
        valueAt(alpha.expression, map.points[2 * q], map.points[2 * q + 1]) *
        (reference.values[0] - computed.values[3 * q]) ** 2
      );
    });
  }

  /** Clips where both cells are straight: in the plane or, for a curved cell, in its reference cell. False if that fails. */
  private addParts(cell: number, over: readonly number[]): boolean {
    const { mesh, element, reference } = this;
    const { mesh: theirs } = reference.setting;
    const isBent = isCurved(mesh, cell);
    const windows = element.pieces.map((piece) =>
      isBent ? piece : piece.map((corner) => placeOf(mesh, cell, corner)),
    );
    const area = sumOf(windows, polygonArea);
    const parts = over.flatMap((other) => {
      const corners = times(3, (k) => vertexPoint(theirs, theirs.corners[4 * other + k]));
      const triangle = isBent ? corners.map((corner) => invertMap(mesh, cell, corner)) : corners;
      const least = SLIVER * Math.min(area, polygonArea(triangle));
      const triangles =
        least > 0
          ? windows
              .flatMap((window) => fanOfTriangles(clipPolygon(triangle, window)))
              .filter((each) => polygonArea(each) > least)
          : [];
      return triangles.length > 0 ? { other, triangles } : [];
    });
    const triangles = parts.flatMap((part) => part.triangles);
    if (!(Math.abs(sumOf(triangles, polygonArea) / area - 1) < COVERED)) return false;
    const { points, weights } = cellRule(triangles, this.order);
    if (!isBent) invertInPlace(mesh, cell, points, LAST_STEP);
    const computed = new SolutionValues(mesh, element, points);
    computed.reinit(cell);
    let first = 0;
    for (const { other, triangles: own } of parts) {
      this.addPoints(
        computed,
        weights,
        first,
        (first += own.length * this.order ** 2),
        isBent || reference.isCurved(other) ? [other, ...over] : [other],
        1,
        isBent,
      );
    }
    return true;
  }

  /** The weights are `inReference` coordinates, or else areas. */
  private addPoints(
    { points, values, determinants, measures }: SolutionValues,
    weights: Float64Array,
    first: number,
    end: number,
    over: readonly number[],
    factor: number,
    inReference: boolean,
  ): void {
    const { reference, sums } = this;
    const { values: wanted, coefficients } = reference;
    for (let q = first; q < end; q++) {
      reference.evaluate(over, points, q);
      const weight = factor * weights[q] * (measures[q] / (inReference ? 1 : determinants[q]));
      const gap = wanted[0] - values[3 * q];
      const dx = wanted[1] - values[3 * q + 1];
      const dy = wanted[2] - values[3 * q + 2];
      const density =
        coefficients[0] * dx * dx +
        2 * coefficients[1] * dx * dy +
        coefficients[2] * dy * dy +
        coefficients[3] * gap * gap;
      // A point can fall on a singularity of the data or of the map, which has no area.
      if (!(density < Infinity)) continue;
      sums[0] += weight * gap * gap;
      sums[1] += weight * (dx * dx + dy * dy);
      sums[2] += weight * density;
    }
  }
}

/** Newton's method squares its error, so what is left after such a step is round-off. */
const LAST_STEP = 1e-9;
