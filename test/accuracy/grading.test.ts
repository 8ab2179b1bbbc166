// The parts of hp-refinement, called directly.

import { describe, expect, it } from 'vitest';
import { dofsOn, nextDegree } from '../../src/accuracy/grading/degree.js';
import { finestCellTest } from '../../src/accuracy/grading/finest-cells.js';
import { certifySolution } from '../../src/accuracy/certificate/certified-solution.js';
import { Grading } from '../../src/accuracy/grading/grading.js';
import { cutAlongLayers } from '../../src/accuracy/grading/layers.js';
import { equidistributionThreshold, markForRefinement } from '../../src/accuracy/grading/marking.js';
import { refineToResolveData } from '../../src/accuracy/grading/steep-data.js';
import { analysisOf } from '../../src/accuracy/singularities/analysis.js';
import { times } from '../../src/base/arrays.js';
import { modelOf } from '../../src/case/case.js';
import { cellCount, cornerPoints, cornerVertices, vertexCount, vertexPoint } from '../../src/core/mesh/mesh.js';
import { distanceBetween } from '../../src/core/mesh/point.js';
import { withCellKind } from '../../src/meshing/refinement/refine.js';
import { largestAngleFirst } from '../../src/meshing/refinement/subdivide.js';
import { basisOf, caseOf, L_SHAPE, settingFor } from '../support/helpers.js';

/** A problem on the unit square, and its coarse mesh in triangles. */
function onSquare(data = {}) {
  const { problem, domain } = modelOf(caseOf({ mesh: { shape: 'square' }, ...data }));
  const coarse = analysisOf(problem, domain).coarse;
  return { coarse, mesh: largestAngleFirst(withCellKind(coarse.mesh, 'triangle')) };
}

const TWO_TRIANGLES = settingFor({ mesh: { cells: 1 } }, basisOf('linear')).mesh;

const verticesOf = (mesh) => times(vertexCount(mesh), (vertex) => vertexPoint(mesh, vertex));

describe('marking', () => {
  it.each([
    [2, 0.5],
    [7, 2],
    [11, 4],
    [14, 7],
  ])('cutting 8, 1, 4 and 2 down to a sum of %d takes the threshold %d', (goal, threshold) => {
    expect(equidistributionThreshold(Float64Array.of(8, 1, 4, 2), goal)).toBe(threshold);
  });

  // Cell 0 has a singular corner that cell 1 lacks.
  const mesh = TWO_TRIANGLES;
  const corner = cornerVertices(mesh, 0).find((vertex) => !cornerVertices(mesh, 1).includes(vertex))!;
  function marksFor(indicator, regularity, linear = new Set<number>()) {
    const error = { shares: Float64Array.of(indicator, indicator), linear, goal: 1, total: 2 * indicator };
    return markForRefinement(mesh, [error], new Map([[corner, regularity]]));
  }

  it.each([1 / 2, 2 / 3, 2])('each halving at a vertex with r^%d divides a squared error by 4^λ', (exponent) => {
    const halvingsFor = (indicator) => marksFor(indicator, exponent).halvings.get(corner)!;
    expect(halvingsFor(10 * 4 ** (3 * exponent)) - halvingsFor(10)).toBeCloseTo(3, 12);
  });

  it('an error that is linear in the energy norm needs twice the halvings, and the square of the reduction', () => {
    const quadratic = marksFor(10, 1);
    const linear = marksFor(10, 1, new Set([0, 1]));
    expect(linear.halvings.get(corner)).toBeCloseTo(2 * quadratic.halvings.get(corner)!, 12);
    expect(quadratic.reductions[1]).toBeGreaterThan(20);
    expect([...linear.reductions]).toEqual([0, quadratic.reductions[1] ** 2]);
  });
});

describe('the degree', () => {
  const mesh = TWO_TRIANGLES;

  it.each([1, 2, 7])('%i has the dofs of a square lattice on two triangles', (degree) => {
    expect(dofsOn(mesh, degree)).toBe((degree + 1) ** 2);
  });

  it('rises as far as the budget allows, but falls where many cells hold a jump', () => {
    expect(nextDegree(mesh, 2, { smooth: 2, rough: 0 }, 12, 6 ** 2)).toBe(5);
    expect(nextDegree(mesh, 8, { smooth: 0, rough: 1000 }, 12, 1e6)).toBeLessThan(8);
  });
});

describe('resolving the data', () => {
  function cutsFor(source) {
    const { coarse, mesh } = onSquare({ equation: { source } });
    return verticesOf(cutAlongLayers(mesh, coarse.problem));
  }

  it('a layer of width 1e-4 gets a strip about as thin, with far fewer vertices than 1/width', () => {
    const vertices = cutsFor('x*exp(-1e4*y)');
    const thinnest = Math.min(...vertices.map(([, y]) => y).filter((y) => y > 0));
    expect(Math.abs(Math.log10(thinnest / 1e-4))).toBeLessThan(1);
    expect(vertices.length).toBeLessThan(1000);
  });

  it('a wide layer and a slanted one get no strips', () => {
    for (const source of ['exp(-10*y)', 'exp(-1e4*(x + y))'])
      expect(cutsFor(source)).toEqual(verticesOf(onSquare().mesh));
  });

  it.each([
    ['a source', [0.31, 0.43], { equation: { source: 'exp(-1e6*((x - 0.31)^2 + (y - 0.43)^2))' } }],
    ['Dirichlet data', [0.31, 0], { boundary: { bottom: 'exp(-1e6*(x - 0.31)^2)' } }],
  ])('a peak of width 1e-3 in %s draws small cells to itself, if they can be afforded', (_, peak, data) => {
    const { coarse, mesh } = onSquare(data);
    const limits = { tolerance: 1e-6, isFirstMesh: true, isFinest: () => false };
    const refined = refineToResolveData(coarse, mesh, { ...limits, isAffordable: () => true });
    expect(Math.min(...verticesOf(refined).map((vertex) => distanceBetween(vertex, peak)))).toBeLessThan(2e-3);
    // A uniform mesh that is as fine has half a million cells.
    expect(cellCount(refined)).toBeLessThan(5000);
    expect(refineToResolveData(coarse, mesh, { ...limits, isAffordable: () => false })).toBe(mesh);
  });
});

it('a cell of 1e-14 can be bisected at the origin, but not at (1, 1), where its coordinates have two digits left', () => {
  const { coarse, mesh } = onSquare();
  const shrunkAt = (offset) => ({ ...mesh, points: mesh.points.map((coordinate) => offset + 1e-14 * coordinate) });
  expect(new Set(cornerPoints(shrunkAt(1), 0).map(String)).size).toBe(3);
  const isFinest = finestCellTest(coarse);
  expect([isFinest(0, shrunkAt(0)), isFinest(0, shrunkAt(1))]).toEqual([false, true]);
});

describe('the sequence of meshes on an L-shape', () => {
  function firstSolve(budget) {
    const { problem, domain } = modelOf(caseOf({ mesh: L_SHAPE, equation: { source: 1 } }));
    const grading = new Grading(analysisOf(problem, domain), 1, budget, certifySolution);
    return { grading, first: grading.solve() };
  }
  const distancesFromCorner = ({ setting }) => verticesOf(setting.mesh).map((vertex) => Math.hypot(...vertex));
  const innermostSize = (solve) => Math.min(...distancesFromCorner(solve).filter((distance) => distance > 0));

  it('starts graded toward the re-entrant corner, and three more halvings make the cells there an eighth', () => {
    const { grading, first } = firstSolve(10_000);
    expect(innermostSize(first)).toBeLessThan(0.01);
    expect(innermostSize(grading.solveGradedDeeper(first, [[0, 0]], 3))).toBeCloseTo(innermostSize(first) / 8, 12);
  });

  it('takes a step for an error above its goal, as far as the budget allows', () => {
    const budget = 1500;
    const { grading, first } = firstSolve(budget);
    const shares = new Float64Array(cellCount(first.setting.mesh)).fill(1);
    expect(grading.refine(first, [{ shares, goal: 1e-6 }])).toBeUndefined();
    expect(grading.dofs).toBeGreaterThan(first.solved.dofs);
    expect(grading.dofs).toBeLessThanOrEqual(budget);
  });
});
