// Makes an element of modal functions. They may be as ill-conditioned as Bernstein's, and those of an edge change when
// a neighbour runs along it the other way. So the solver works in a nodal basis of their span, whose nodes lie
// symmetrically on each edge. Each node `replaces` a modal coefficient, the functional that is dual to one of the
// author's functions. `withWrittenDofs` goes back to those, for display and for the matrices that users export.
//
// A trace is the restriction of a function to a side, along which t runs from 0 to 1. The traces on the first side are
// the standard. The functions of any other side are recombined to have the same traces, as a rule by signs alone.

import { inverse, LuDecomposition, Matrix, solve } from 'ml-matrix';
import { largestMagnitude, roundIfNear, sumOf, times } from '../../base/arrays.js';
import { atPlace, InputError } from '../../base/errors.js';
import type { Point } from '../../core/mesh/point.js';
import { CENTRE, CORNERS, pointOnSide, type CellKind } from '../../core/mesh/reference-cell.js';
import { lineRule, type Piece } from '../../core/quadrature.js';
import { asymmetricEdgeError } from '../building/moments.js';
import { nodesForInteriorFunctions, type DualBasis } from '../building/node-placement.js';
import { dualFunctions } from '../building/span.js';
import { valueAtNode, type FunctionalDof } from '../dofs.js';
import { formulaFunctions } from '../functions/functions.js';
import { lobattoPoints } from '../functions/spectral-points.js';
import { keyOf, modeValues, type Mode, type Modes } from './read-modes.js';

/** Traces are compared at so many Gauss points. */
const TRACE_POINTS = 24;
/** A coefficient this near to a whole number differs from it by round-off. */
const COEFFICIENT_ROUND_OFF = 1e-10;

/** The nodal basis of the span of some modal functions. Its `formulas`, for display, are those of the modal ones. */
export function modalBasis(cell: CellKind, modes: Modes, pieces: readonly Piece[], tolerance: number): DualBasis {
  const { ofVertices, ofSides, interior } = modes;
  const orderedModes = [...ofVertices, ...ofSides.flat(), ...interior];
  const formulas = orderedModes.map(({ formula }) => formula);
  checkVertexTraces(cell, ofVertices, tolerance);

  const positions = positionsOnEdge(cell, ofSides[0]);
  const interiorFunctions = formulaFunctions(cell, formulas.slice(orderedModes.length - interior.length));
  const nodes = [
    ...CORNERS[cell],
    ...ofSides.flatMap((_, side) => positions.map((t) => pointOnSide(cell, side, t))),
    ...(interior.length > 0 ? nodesForInteriorFunctions(interiorFunctions) : []),
  ];
  const nodal = nodes.map((node) => valueAtNode(cell, node));
  const functions = atPlace('functions', () => dualFunctions(cell, nodal, formulas, pieces));

  // Row i gives the coefficient of function i from the values at the nodes.
  const fromValues = inverse(new Matrix(modeValues(cell, orderedModes, nodes)).transpose()).to2DArray();
  const coefficients = [
    ...edgeCoefficients(cell, modes, positions, tolerance),
    ...interiorCoefficients(cell, nodes, fromValues.slice(orderedModes.length - interior.length)),
  ];
  const functionals = nodal.map((dof, i): FunctionalDof => {
    const { listedAt } = orderedModes[i];
    if (i < ofVertices.length) return { ...dof, listedAt };
    return { ...dof, replaces: { ...coefficients[i - ofVertices.length], listedAt } };
  });
  return { functions: { ...functions, formulas: () => formulas }, functionals };
}

/** Column k is the trace of function k at some positions along a side. */
function tracesOf(cell: CellKind, modes: readonly Mode[], side: number, positions: Iterable<number>): Matrix {
  const points = Array.from(positions, (t) => pointOnSide(cell, side, t));
  return new Matrix(modeValues(cell, modes, points)).transpose();
}

/** Throws unless the function of a vertex falls along each of its two edges as that of any other vertex does. */
function checkVertexTraces(cell: CellKind, ofVertices: readonly Mode[], tolerance: number): void {
  const { points: forward } = lineRule(TRACE_POINTS);
  const standard = tracesOf(cell, [ofVertices[0]], 0, forward);
  ofVertices.forEach((mode, vertex) => {
    const sideBefore = (vertex + ofVertices.length - 1) % ofVertices.length;
    const traces = [tracesOf(cell, [mode], vertex, forward), tracesOf(cell, [mode], sideBefore, forward.toReversed())];
    if (traces.every((trace) => trace.sub(standard).abs().max() <= tolerance)) return;
    throw new InputError(
      `along an edge, the function of vertex ${vertex + 1} differs from that of vertex 1 along edge 1, so neighbours ` +
        'could not share it; make all of them fall alike.',
    ).atPlace(keyOf(mode));
  });
}

/** The Lobatto points, unless the equispaced ones determine the traces better, as they may for functions with kinks. */
function positionsOnEdge(cell: CellKind, modes: readonly Mode[]): number[] {
  if (modes.length === 0) return [];
  const degree = modes.length + 1;
  const lobatto = lobattoPoints(degree).map((point) => (1 + point) / 2);
  const equispaced = times(degree + 1, (k) => k / degree);
  const volumeAt = (positions: number[]): number =>
    Math.abs(new LuDecomposition(tracesOf(cell, modes, 0, positions.slice(1, -1))).determinant);
  return (volumeAt(lobatto) >= volumeAt(equispaced) ? lobatto : equispaced).slice(1, -1);
}

/** The functionals of all the edges, side by side. Each takes u at the ends of its side and at the `positions`. */
function edgeCoefficients(
  cell: CellKind,
  { ofVertices, ofSides }: Modes,
  positions: readonly number[],
  tolerance: number,
): FunctionalDof[] {
  if (positions.length === 0) return [];
  // Once the part of the two vertex functions is taken off u, its values at the positions give the coefficients.
  const fromValues = inverse(tracesOf(cell, ofSides[0], 0, positions));
  const fromEnds = fromValues.mmul(tracesOf(cell, ofVertices.slice(0, 2), 0, positions));
  const writtenWeights = positions.map((_, k) => [-fromEnds.get(k, 0), ...fromValues.getRow(k), -fromEnds.get(k, 1)]);
  const scaled = writtenWeights.map(scaleToUnity);
  const scales = scaled.map(({ scale }) => scale);

  const { points: forward } = lineRule(TRACE_POINTS);
  const standard = tracesOf(cell, ofSides[0], 0, forward).mulRowVector(scales);
  const mirror = combinationsOf(standard, standard.clone().flipColumns(), tolerance);
  if (typeof mirror === 'number') {
    throw asymmetricEdgeError(
      'from there this function is no mix of those of the edge',
      'add its mirror image in the middle of the edge',
    ).atPlace(keyOf(ofSides[0][mirror]));
  }
  return ofSides.flatMap((modes, side) => {
    const fromWritten = combinationsOf(standard, tracesOf(cell, modes, side, forward), tolerance);
    if (typeof fromWritten === 'number') {
      throw new InputError(
        `along edge ${side + 1}, this function is no mix of those of edge 1, so neighbours could not share it; ` +
          'give all edges the same functions.',
      ).atPlace(keyOf(modes[fromWritten]));
    }
    const family = { fromWritten, toWritten: inverse(new Matrix(fromWritten)).to2DArray() };
    const points = [0, ...positions, 1].map((t) => pointOnSide(cell, side, t));
    return scaled.map(({ weights, hasMean }, rank): FunctionalDof => {
      const moment = { samples: { points, weights }, hasMean, family, rank, mirror: mirror[rank] };
      return { entity: 'edge', side, t: 1 / 2, point: pointOnSide(cell, side, 1 / 2), derivative: 'value', moment };
    });
  });
}

function interiorCoefficients(cell: CellKind, nodes: readonly Point[], rows: readonly number[][]): FunctionalDof[] {
  const scaled = rows.map(scaleToUnity);
  const diagonal = (power: number): number[][] =>
    scaled.map(({ scale }, k) => scaled.map((_, j) => (j === k ? scale ** power : 0)));
  const family = { fromWritten: diagonal(-1), toWritten: diagonal(1) };
  return scaled.map(({ weights, hasMean }, rank) => {
    const moment = { samples: { points: nodes, weights }, hasMean, family, rank, mirror: [] };
    return { entity: 'cell', point: CENTRE[cell], derivative: 'value', moment };
  });
}

/** A functional must give 1 or 0 for the constant 1. This divides its weights by any other result, the `scale`. */
function scaleToUnity(weights: readonly number[]): { weights: number[]; hasMean: boolean; scale: number } {
  const ofOne = sumOf(weights, Number);
  const hasMean = Math.abs(ofOne) > COEFFICIENT_ROUND_OFF * sumOf(weights, Math.abs);
  const scale = hasMean ? ofOne : 1;
  return { weights: weights.map((weight) => weight / scale), hasMean, scale };
}

/** The matrix C with standard·C = traces, by least squares; or else the index of a column of `traces` that has none. */
function combinationsOf(standard: Matrix, traces: Matrix, tolerance: number): number[][] | number {
  const factors = solve(standard, traces);
  const misfits = standard.mmul(factors).sub(traces);
  for (let k = 0; k < traces.columns; k++) {
    if (!(largestMagnitude(misfits.getColumn(k)) <= tolerance * largestMagnitude(traces.getColumn(k)))) return k;
  }
  return factors.to2DArray().map((row) => row.map((factor) => roundIfNear(factor, COEFFICIENT_ROUND_OFF)));
}
