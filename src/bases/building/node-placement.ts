import { inverse, Matrix } from 'ml-matrix';
import { largestMagnitude, sumOf, times } from '../../base/arrays.js';
import { tabulate } from '../../core/element.js';
import type { Point } from '../../core/mesh/point.js';
import { CORNERS, facetPoint, SAME_POINT, samePoint } from '../../core/mesh/reference-cell.js';
import { cellRule, lineRule, type Piece } from '../../core/quadrature.js';
import {
  cardinalAt,
  dofsOnFacets,
  isFunctional,
  isNodal,
  valueAtNode,
  type Dof,
  type FunctionalDof,
  type WeightedPoints,
} from '../dofs.js';
import { DEFAULT_TOLERANCE } from '../element.js';
import { applyFunctionals, samplesOf } from '../functions/functionals.js';
import { combinations, type ShapeFunctions } from '../functions/functions.js';
import { lobattoPoints } from '../functions/spectral-points.js';

/** Below this degree along the edges, and this many interior dofs, the written ones cost a solve no digit. */
const MIN_EDGE_DEGREE = 6;
const MIN_INTERIOR_DOFS = 6;
/** Interior nodes stay where they were written unless a function of theirs is larger. */
const MAX_WRITTEN_HEIGHT = 1.8;
/** They are then moved until none is larger than this. Each move enlarges a determinant by as much, so that ends. */
const MAX_HEIGHT = 1.05;
/** Functions are looked at in this many Gauss points each way, which are also the places that interior nodes move to. */
const SAMPLES = 20;

interface DualPair {
  readonly functions: ShapeFunctions;
  readonly functionals: readonly FunctionalDof[];
}

/**
 * The same space with values at well-placed nodes for dofs. At a high degree, the functions of moments or of equispaced
 * nodes are large and nearly cancel, which would cost a solve up to three digits and five times the iterations.
 * Dirichlet data is still matched by the written functionals, so only round-off changes.
 */
export function withWellPlacedNodes(written: DualPair): DualPair {
  return [edgesAtLobattoPoints, interiorNearFeketePoints].reduce((pair, place) => {
    const functionals = place(pair);
    return functionals
      ? { functions: dualToOtherDofs(pair.functions, pair.functionals, functionals, []), functionals }
      : pair;
  }, written);
}

/** From the functions that are dual to some dofs, those that are dual to others. Bubbles stay as they are. */
export function dualToOtherDofs(
  functions: ShapeFunctions,
  dofs: readonly Dof[],
  others: readonly Dof[],
  pieces: readonly Piece[],
): ShapeFunctions {
  const changed = others.filter(isFunctional).filter((dof) => !dofs.includes(dof));
  const rows = applyFunctionals(changed, functions, pieces);
  const vandermonde = others.map((other, k) => {
    const row = rows[changed.findIndex((dof) => dof === other)];
    return dofs.map((dof, i) => (row && isFunctional(dof) ? row[i] : Number(i === k)));
  });
  const weights = inverse(new Matrix(vandermonde)).transpose().to2DArray();
  return { ...combinations(functions, weights), formulas: functions.formulas };
}

/** Only where every edge has the same dofs, and those alone make the trace on it any polynomial, is the space the same. */
function edgesAtLobattoPoints({ functions, functionals }: DualPair): FunctionalDof[] | undefined {
  const { cell } = functions;
  const skeleton = functionals.filter((dof) => dof.entity !== 'cell');
  const facets = dofsOnFacets(cell, skeleton).map((onFacet) => onFacet.toSorted((a, b) => a.t - b.t));
  const shares = facets[0].map(({ t }) => t);
  const degree = shares.length - 1;
  if (degree < MIN_EDGE_DEGREE || shares[0] !== 0 || skeleton.some(({ derivative }) => derivative !== 'value')) {
    return undefined;
  }
  const lobatto = lobattoPoints(degree).map((point) => (1 + point) / 2);
  const isMirrored = (onFacet: (typeof facets)[0]): boolean =>
    onFacet.length === shares.length && onFacet.every(({ t }, k) => Math.abs(t + shares[degree - k] - 1) < SAME_POINT);
  if (!facets.every(isMirrored) || shares.every((t, k) => Math.abs(t - lobatto[k]) < SAME_POINT)) return undefined;

  const placed = [...functionals];
  for (const [facet, onFacet] of facets.entries()) {
    const indices = onFacet.map(({ i }) => functionals.indexOf(skeleton[i]));
    const nodes = lobatto.map((t) => facetPoint(cell, facet, t));
    const atNodes = valuesAt(functions, nodes);
    const isPolynomialTrace = valuesAt(functions, samplesOn(functions, facet)).every((values, q) =>
      values.every((value, i) => {
        const t = lineRule(SAMPLES).points[q];
        const trace = indices.includes(i) ? sumOf(lobatto.keys(), (k) => atNodes[k][i] * cardinalAt(lobatto, k, t)) : 0;
        return Math.abs(value - trace) < DEFAULT_TOLERANCE;
      }),
    );
    if (!isPolynomialTrace) return undefined;
    const samples = indices.map((i) => samplesOf(functionals[i], cell, [CORNERS[cell]]));
    for (let k = 1; k < degree; k++) {
      const dataSamples = mixOf(
        samples,
        indices.map((i) => atNodes[k][i]),
      );
      placed[indices[k]] = { ...valueAtNode(cell, nodes[k]), replaces: functionals[indices[k]], dataSamples };
    }
  }
  return placed;
}

/** A linear combination of functionals, with each point once. */
function mixOf(functionals: readonly WeightedPoints[], factors: readonly number[]): WeightedPoints {
  const points: Point[] = [];
  const weights: number[] = [];
  functionals.forEach((functional, i) =>
    functional.points.forEach((point, q) => {
      const known = points.findIndex((other) => samePoint(point, other));
      const place = known < 0 ? points.push(point) - 1 : known;
      weights[place] = (weights[place] ?? 0) + factors[i] * functional.weights[q];
    }),
  );
  return { points, weights };
}

/** Interior dofs join no cells, so any others that determine the interior functions give the same space. */
function interiorNearFeketePoints({ functions, functionals }: DualPair): FunctionalDof[] | undefined {
  const { cell } = functions;
  const interior = [...functionals.keys()].filter((i) => functionals[i].entity === 'cell');
  if (interior.length < MIN_INTERIOR_DOFS) return undefined;
  const interiorValues = (points: readonly Point[]): number[][] =>
    valuesAt(functions, points).map((values) => interior.map((i) => values[i]));
  const { points } = cellRule([CORNERS[cell]], SAMPLES);
  const candidates = times(SAMPLES ** 2, (q): Point => [points[2 * q], points[2 * q + 1]]);
  const values = interiorValues(candidates);
  const height = largestMagnitude(values.flat());
  const withoutNodes = [...interior.keys()].filter((k) => !isNodal(functionals[interior[k]]));
  if (!Number.isFinite(height) || (withoutNodes.length === 0 && height <= MAX_WRITTEN_HEIGHT)) return undefined;
  // Functions that show on the outline take part in the jumps between cells, which are reported by their dofs.
  const outline = CORNERS[cell].flatMap((_, facet) => samplesOn(functions, facet));
  if (!(largestMagnitude(interiorValues(outline).flat()) < DEFAULT_TOLERANCE)) return undefined;

  const placed = [...functionals];
  for (const [k, q] of exchangeNodes(values, withoutNodes)) {
    placed[interior[k]] = { ...valueAtNode(cell, candidates[q]), replaces: functionals[interior[k]] };
  }
  return placed;
}

/**
 * The maximum-volume exchange: a node moves to where its function is largest, first for each function that has no node
 * yet. `values` has a row for each candidate and a column for each function. Gives the candidate of each moved node.
 */
function exchangeNodes(values: number[][], withoutNodes: readonly number[]): Map<number, number> {
  const moves = new Map<number, number>();
  const heightsOf = (node: number): number[] => values.map((row) => Math.abs(row[node]));
  const move = (node: number): void => {
    const heights = heightsOf(node);
    const candidate = heights.indexOf(Math.max(...heights));
    const pivotRow = [...values[candidate]];
    moves.set(node, candidate);
    for (const row of values) {
      const share = row[node] / pivotRow[node];
      for (let i = 0; i < row.length; i++) row[i] = i === node ? share : row[i] - share * pivotRow[i];
    }
  };
  withoutNodes.forEach(move);
  for (;;) {
    const heights = values[0].map((_, node) => Math.max(...heightsOf(node)));
    const height = Math.max(...heights);
    if (!(height > MAX_HEIGHT)) return moves;
    move(heights.indexOf(height));
  }
}

function samplesOn({ cell }: ShapeFunctions, facet: number): Point[] {
  return Array.from(lineRule(SAMPLES).points, (t) => facetPoint(cell, facet, t));
}

/** Entry (q, i) is function i at point q. */
function valuesAt(functions: ShapeFunctions, points: readonly Point[]): number[][] {
  const table = tabulate(functions, points);
  return points.map((_, q) => times(functions.size, (i) => table[3 * (q * functions.size + i)]));
}
