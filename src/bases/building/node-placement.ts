// At a high degree, the functions that are dual to moments or to equally spaced nodes are large and nearly cancel. That
// would cost a solve up to three digits and five times the iterations. This file gives such an element another basis of
// the same space, with values at well-placed nodes for dofs. Each new dof records the one that it `replaces`.

import { inverse, Matrix } from 'ml-matrix';
import { largestMagnitude, sumOf, times } from '../../base/arrays.js';
import type { Point } from '../../core/mesh/point.js';
import { CORNERS, pointOnSide, SAME_POINT, samePoint } from '../../core/mesh/reference-cell.js';
import { cellRule, lineRule, type Piece } from '../../core/quadrature.js';
import {
  cardinalAt,
  dofsOnSides,
  isFunctional,
  isNodal,
  valueAtNode,
  type Dof,
  type FunctionalDof,
  type WeightedPoints,
} from '../dofs.js';
import { DEFAULT_TOLERANCE } from '../element.js';
import { applyFunctionals, quadratureOfFunctional } from '../functions/functionals.js';
import { combineFunctions, type ShapeFunctions } from '../functions/functions.js';
import { pointsOfRule, pointsOnSide, valuesAt } from '../functions/sampling.js';
import { lobattoPoints } from '../functions/spectral-points.js';

/** Below this degree along the edges, the written dofs there cost a solve no digit. */
const MIN_EDGE_DEGREE = 6;
/** Fewer interior dofs than this cost a solve no digit. */
const MIN_INTERIOR_DOFS = 6;
/** Interior nodes stay where they were written unless one of their functions is larger than this somewhere. */
const MAX_WRITTEN_HEIGHT = 1.8;
/** Once nodes move, they go on until no function is larger than this. */
const MAX_HEIGHT = 1.05;
/** Functions are sampled at this many Gauss points each way. Interior nodes move to those points. */
const SAMPLE_POINTS = 20;

/** Functions on the reference cell, of which function i is 1 for functional i and 0 for the others. */
export interface DualBasis {
  readonly functions: ShapeFunctions;
  readonly functionals: readonly FunctionalDof[];
}

/**
 * The basis with its edge and interior dofs moved where that helps. Dirichlet data is still matched by the functionals
 * that the author wrote, so a solution changes by round-off only.
 */
export function withWellPlacedNodes(written: DualBasis): DualBasis {
  const withEdgesPlaced = replaceFunctionals(written, edgeNodesAtLobattoPoints(written));
  return replaceFunctionals(withEdgesPlaced, interiorNodesNearFeketePoints(withEdgesPlaced));
}

function replaceFunctionals(basis: DualBasis, functionals: readonly FunctionalDof[] | undefined): DualBasis {
  if (!functionals) return basis;
  // The new functionals are all values at points, which need no pieces to integrate over.
  return { functions: changeDualBasis(basis.functions, basis.functionals, functionals, []), functionals };
}

/**
 * From the functions that are dual to some dofs, those of the same span that are dual to new dofs. A dof that stays
 * must keep its index. Bubbles stay as they are, and so do the formulas for display. `pieces` are the sub-cells over
 * which a new moment is integrated.
 */
export function changeDualBasis(
  functions: ShapeFunctions,
  oldDofs: readonly Dof[],
  newDofs: readonly Dof[],
  pieces: readonly Piece[],
): ShapeFunctions {
  const changedDofs = newDofs.filter(isFunctional).filter((dof) => !oldDofs.includes(dof));
  const changedRows = applyFunctionals(changedDofs, functions, pieces);
  const rowOf = new Map<Dof, number[]>(changedDofs.map((dof, k) => [dof, changedRows[k]]));
  const vandermonde = newDofs.map((newDof, k) => {
    const row = rowOf.get(newDof);
    return oldDofs.map((oldDof, i) => {
      if (row && isFunctional(oldDof)) return row[i];
      return i === k ? 1 : 0;
    });
  });
  const weights = inverse(new Matrix(vandermonde)).transpose().to2DArray();
  return { ...combineFunctions(functions, weights), formulas: functions.formulas };
}

/**
 * The functionals with those inside each edge replaced by the values at its Gauss–Lobatto points. Undefined if that is
 * needless, or would change the space. The space stays the same only where all edges have the same values or moments of
 * u, and those alone determine the trace, which is a polynomial.
 */
function edgeNodesAtLobattoPoints({ functions, functionals }: DualBasis): FunctionalDof[] | undefined {
  const { cell } = functions;
  // The skeleton is the dofs of vertices and edges. On a side, dof i of it lies at the fraction t of the length.
  const skeleton = functionals.filter((dof) => dof.entity !== 'cell');
  const dofsBySide = dofsOnSides(cell, skeleton).map((onSide) => onSide.toSorted((a, b) => a.t - b.t));
  const positions = dofsBySide[0].map(({ t }) => t);
  const degree = positions.length - 1;
  const hasVertexDofs = positions[0] === 0;
  const hasDerivatives = skeleton.some(({ derivative }) => derivative !== 'value');
  if (degree < MIN_EDGE_DEGREE || !hasVertexDofs || hasDerivatives) return undefined;

  const lobatto = lobattoPoints(degree).map((point) => (1 + point) / 2);
  const mirrorsFirstSide = (onSide: readonly { t: number }[]): boolean =>
    onSide.length === positions.length &&
    onSide.every(({ t }, k) => Math.abs(t + positions[degree - k] - 1) < SAME_POINT);
  const isLobattoAlready = positions.every((t, k) => Math.abs(t - lobatto[k]) < SAME_POINT);
  if (isLobattoAlready || !dofsBySide.every(mirrorsFirstSide)) return undefined;

  const placed = [...functionals];
  for (const [side, onSide] of dofsBySide.entries()) {
    const indices = onSide.map(({ i }) => functionals.indexOf(skeleton[i]));
    const nodes = lobatto.map((t) => pointOnSide(cell, side, t));
    const atNodes = valuesAt(functions, nodes);
    if (!hasPolynomialTraces(functions, side, indices, lobatto, atNodes)) return undefined;
    const writtenRules = indices.map((i) => quadratureOfFunctional(functionals[i], cell, [CORNERS[cell]]));
    for (let k = 1; k < degree; k++) {
      // For Dirichlet data g, the node gets the value there of g's written interpolant, Σᵢ (functional i of g)·Nᵢ.
      const factors = indices.map((i) => atNodes[k][i]);
      const dataSamples = combineRules(writtenRules, factors);
      placed[indices[k]] = { ...valueAtNode(cell, nodes[k]), replaces: functionals[indices[k]], dataSamples };
    }
  }
  return placed;
}

/**
 * Whether along a side the functions with these indices are the polynomials through their values at some positions, and
 * all other functions are 0. `atPositions[k][i]` is function i at position k.
 */
function hasPolynomialTraces(
  functions: ShapeFunctions,
  side: number,
  indices: readonly number[],
  positions: readonly number[],
  atPositions: readonly number[][],
): boolean {
  const rule = lineRule(SAMPLE_POINTS);
  const expectedAt = (i: number, t: number): number =>
    indices.includes(i) ? sumOf(positions.keys(), (k) => atPositions[k][i] * cardinalAt(positions, k, t)) : 0;
  return valuesAt(functions, pointsOnSide(functions.cell, side, rule)).every((values, q) =>
    values.every((value, i) => Math.abs(value - expectedAt(i, rule.points[q])) < DEFAULT_TOLERANCE),
  );
}

/** Σ factor·rule, with each point listed once. */
function combineRules(rules: readonly WeightedPoints[], factors: readonly number[]): WeightedPoints {
  const points: Point[] = [];
  const weights: number[] = [];
  for (const [i, rule] of rules.entries()) {
    for (const [q, point] of rule.points.entries()) {
      let index = points.findIndex((listed) => samePoint(point, listed));
      if (index < 0) {
        index = points.length;
        points.push(point);
        weights.push(0);
      }
      weights[index] += factors[i] * rule.weights[q];
    }
  }
  return { points, weights };
}

/**
 * The functionals with interior ones replaced by values at approximate Fekete points, or undefined if they should stay.
 * Interior dofs join no cells, so any others that determine the interior functions give the same space.
 */
function interiorNodesNearFeketePoints({ functions, functionals }: DualBasis): FunctionalDof[] | undefined {
  const { cell } = functions;
  const interior = [...functionals.keys()].filter((i) => functionals[i].entity === 'cell');
  if (interior.length < MIN_INTERIOR_DOFS) return undefined;
  const interiorValuesAt = (points: readonly Point[]): number[][] =>
    valuesAt(functions, points).map((values) => interior.map((i) => values[i]));

  // The candidates are the points to which a node may move. A function's height is its largest magnitude on them.
  const candidates = pointsOfRule(cellRule([CORNERS[cell]], SAMPLE_POINTS));
  const atCandidates = interiorValuesAt(candidates);
  const height = largestMagnitude(atCandidates.flat());
  const nonNodal = [...interior.keys()].filter((k) => !isNodal(functionals[interior[k]]));
  const isWellPlaced = nonNodal.length === 0 && height <= MAX_WRITTEN_HEIGHT;
  if (isWellPlaced || !Number.isFinite(height)) return undefined;

  // A function that is not 0 on the sides has a part in the jumps between cells, which are reported by its written dof.
  const sidePoints = CORNERS[cell].flatMap((_, side) => pointsOnSide(cell, side, lineRule(SAMPLE_POINTS)));
  const vanishOnSides = largestMagnitude(interiorValuesAt(sidePoints).flat()) < DEFAULT_TOLERANCE;
  if (!vanishOnSides) return undefined;

  const placed = [...functionals];
  for (const [k, candidate] of exchangeNodes(atCandidates, nonNodal)) {
    placed[interior[k]] = { ...valueAtNode(cell, candidates[candidate]), replaces: functionals[interior[k]] };
  }
  return placed;
}

/** A node for each of some interior functions, such that their values there determine them well. */
export function nodesForInteriorFunctions(functions: ShapeFunctions): Point[] {
  const candidates = pointsOfRule(cellRule([CORNERS[functions.cell]], SAMPLE_POINTS));
  const indices = times(functions.size, (k) => k);
  const candidateOf = exchangeNodes(valuesAt(functions, candidates), indices);
  return indices.map((k) => candidates[Number(candidateOf.get(k))]);
}

/**
 * The maximum-volume (maxvol) exchange. A node moves to the candidate at which its function is largest, and the
 * functions are made dual to the nodes again. That multiplies the Vandermonde determinant by the function's height, so
 * the exchange ends. The `nonNodal` functions, which have no node yet, move first.
 *
 * `values[q][k]` is function k at candidate q, and is overwritten. The result maps each function that moved to its
 * candidate.
 */
function exchangeNodes(values: number[][], nonNodal: readonly number[]): Map<number, number> {
  const candidateOf = new Map<number, number>();
  const magnitudesOf = (k: number): number[] => values.map((row) => Math.abs(row[k]));
  const moveNode = (k: number): void => {
    const magnitudes = magnitudesOf(k);
    const candidate = magnitudes.indexOf(Math.max(...magnitudes));
    candidateOf.set(k, candidate);
    const atNewNode = [...values[candidate]];
    for (const row of values) {
      const rescaled = row[k] / atNewNode[k];
      for (let i = 0; i < row.length; i++) row[i] = i === k ? rescaled : row[i] - rescaled * atNewNode[i];
    }
  };
  for (const k of nonNodal) moveNode(k);
  for (;;) {
    const heights = values[0].map((_, k) => Math.max(...magnitudesOf(k)));
    const maxHeight = Math.max(...heights);
    if (!(maxHeight > MAX_HEIGHT)) return candidateOf;
    moveNode(heights.indexOf(maxHeight));
  }
}
