// Warns of data with a feature, such as a narrow peak or a thin film, that lies between all the quadrature points. The
// solve would then silently leave it out.
//
// Interval arithmetic names the cells and edges where that could happen, but it overestimates. So a warning needs a
// counterexample point: one at which the formula is far outside the range of its values at the quadrature points.

import { CellQuadrature } from '../backends/integration/cell-quadrature.js';
import { CounterexampleSearch } from '../backends/integration/counterexample.js';
import { DataFunction } from '../backends/integration/data-function.js';
import { emptyQuadratureLog } from '../backends/integration/quadrature-log.js';
import { typicalSize, type Samples } from '../backends/integration/sample-points.js';
import { largestMagnitude } from '../base/arrays.js';
import { memoize } from '../base/cache.js';
import type { Warn } from '../base/errors.js';
import { pointText } from '../base/text.js';
import type { Basis } from '../bases/element.js';
import { BasisSpace } from '../bases/space.js';
import { MappedRule } from '../core/mapped-rule.js';
import { edgesOf, endsOfEdge } from '../core/mesh/edges.js';
import { CellMap } from '../core/mesh/mapping.js';
import { cellCount, cellOfFacet, kindOf, sideOfFacet, type Mesh } from '../core/mesh/mesh.js';
import { between, packPoints, type Point } from '../core/mesh/point.js';
import { CORNERS, perKind, type CellKind } from '../core/mesh/reference-cell.js';
import { cellRule, lineRule } from '../core/quadrature.js';
import { valuesOf, type Formula } from '../formula/formula.js';
import { pointInCell, pointOnFacet } from '../meshing/queries/cell-points.js';
import { coefficientFormulas, rightSideOf } from '../poisson/problem/coefficients.js';
import type { Material } from '../poisson/problem/problem.js';
import type { Setting } from '../poisson/problem/setting.js';

/** A feature matters if its height is at least this share of the formula's typical size. */
const MIN_RELATIVE_HEIGHT = 1e-4;
/** A function that its samples resolve leaves their range by less than this many times the width of that range. */
const MAX_OVERSHOOT = 2;
/** The shares of the way along an edge at which it is sampled: the points of the smallest rule in use, and the ends. */
const EDGE_SAMPLES = [0, ...lineRule(7).points, 1];

/**
 * Warns once for each formula with such a feature, except the coefficients whose places in the file are
 * `alreadyWarned`.
 */
export function warnOfUnresolvedData(setting: Setting, warn: Warn, alreadyWarned: ReadonlySet<string>): void {
  const warnedPlaces = new Set(alreadyWarned);
  for (const [material, samples] of setting.samples) {
    for (const formula of [...coefficientFormulas(material), rightSideOf(material)]) {
      // A formula that applies no operation is a number or a single variable.
      if (formula.expression.kind !== 'apply' || warnedPlaces.has(formula.place)) continue;
      const point = findFeatureInCells(setting, material, formula, samples);
      if (!point) continue;
      warnedPlaces.add(formula.place);
      warn(warningText(formula, point));
    }
  }
  for (const { condition, edges } of setting.boundary.parts) {
    for (const formula of [condition.value, condition.alpha]) {
      if (typeof formula !== 'object' || formula.expression.kind !== 'apply') continue;
      const point = findFeatureOnEdges(setting.mesh, formula, edges);
      if (point) warn(warningText(formula, point));
    }
  }
}

/**
 * Warns for each function that enriches a space, and has such a feature between the points of the space's own rules.
 */
export function warnOfUnresolvedEnrichments(space: BasisSpace, { name, enrichments = [] }: Basis, warn: Warn): void {
  const { mesh } = space;
  for (const enrichment of enrichments) {
    const { formula } = enrichment;
    const blocks = space.blocks.filter(({ element }) =>
      element.added?.some((added) => added.enrichment === enrichment),
    );
    if (blocks.length === 0) continue;
    const valuesOn = (cell: number): Float64Array => {
      const { cell: kind, pieces, degree } = space.resolutionOn(cell);
      const map = new CellMap(mesh, kind, cellRule(pieces, degree + 1).points);
      map.reinit(cell);
      return valuesOf(formula, map.points);
    };
    const isEnriched = new Uint8Array(cellCount(mesh));
    for (const { first, end } of blocks) isEnriched.fill(1, first, end);
    const centres = blocks.map(({ first }) => pointInCell(mesh, first));
    const typical = largestMagnitude(valuesOf(formula, packPoints(centres)).filter(Number.isFinite));
    const search = new CounterexampleSearch(mesh, formula.expression);
    for (const cell of search.suspectCells(MIN_RELATIVE_HEIGHT * typical, (cell) => isEnriched[cell] === 1)) {
      const values = valuesOn(cell);
      const { min, max } = plausibleRange(values, Math.max(typical, largestMagnitude(values)), /* noise */ 0);
      const counterexample = search.findPointOutside(cell, min, max);
      if (!counterexample) continue;
      warn(
        `${name}: ${formula.place}: near ${pointText(...counterexample.point)} it has a feature too narrow for the ` +
          'quadrature points, so the figures may be wrong. Use a finer mesh.',
      );
      break;
    }
  }
}

function warningText({ place }: Formula, point: Point): string {
  return (
    `${place}: near ${pointText(...point)} it has a feature too narrow for the quadrature points, so the figures may ` +
    'leave it out. Use a mesh that resolves it, or solve, which finds one.'
  );
}

/** A counterexample point for one coefficient of a material, in a cell whose quadrature rule seems to resolve it. */
function findFeatureInCells(
  { mesh, materials }: Setting,
  material: Material,
  formula: Formula,
  samples: Samples,
): Point | undefined {
  const search = new CounterexampleSearch(mesh, formula.expression);
  const typical = typicalSize(formula.expression, samples);
  const hasMaterial = (cell: number): boolean => materials.list[materials.ofCell[cell]] === material;
  const suspectCells = search.suspectCells(MIN_RELATIVE_HEIGHT * typical, hasMaterial);
  if (suspectCells.length === 0) return undefined;

  // K matters however small it is, so its features are measured against its local value, and not its typical one.
  const isDiffusion = formula.place === material.diffusion.place;
  const datum = new DataFunction(formula, isDiffusion ? undefined : samples);
  const samplerOf = perKind((kind) => quadratureSampler(mesh, kind, datum));
  for (const cell of suspectCells) {
    const sampler = samplerOf(kindOf(mesh, cell));
    // Where no plain rule seems to resolve the formula, the solve integrates it adaptively, and has its own warnings.
    if (!sampler.tryGaussRules(cell)) continue;
    const [values] = sampler.values;
    const size = isDiffusion ? Math.abs(Math.min(...values)) : typical;
    const { min, max } = plausibleRange(values, size, datum.noiseAt(sampler.rule.points));
    const counterexample = search.findPointOutside(cell, min, max);
    if (counterexample) return counterexample.point;
  }
  return undefined;
}

/** Samples a datum on the cells of one kind, at the quadrature points that a solve of degree 1 would choose. */
function quadratureSampler(mesh: Mesh, kind: CellKind, datum: DataFunction): CellQuadrature<MappedRule> {
  const pieces = [CORNERS[kind]];
  return new CellQuadrature({
    mesh,
    resolution: { cell: kind, pieces, degree: 1 },
    data: [datum],
    // The datum is multiplied by one shape function, as in a load.
    shapeFactors: 1,
    ruleOf: memoize((order: number) => new MappedRule(mesh, kind, cellRule(pieces, order))),
    log: emptyQuadratureLog(),
  });
}

/** A counterexample point for a formula of a boundary condition, on one of its edges. */
function findFeatureOnEdges(mesh: Mesh, formula: Formula, edges: readonly number[]): Point | undefined {
  const search = new CounterexampleSearch(mesh, formula.expression);
  const suspectEdges = search.suspectEdges(edges);
  if (suspectEdges.length === 0) return undefined;

  const finiteValuesAt = (points: Float64Array): Float64Array => valuesOf(formula, points).filter(Number.isFinite);
  const midpoints = packPoints(edges.map((edge) => between(...endsOfEdge(mesh, edge), 1 / 2)));
  const typical = largestMagnitude(finiteValuesAt(midpoints));
  const datum = new DataFunction(formula);
  for (const edge of suspectEdges) {
    const facet = edgesOf(mesh).firstFacet[edge];
    const points = packPoints(EDGE_SAMPLES.map((share) => pointOnFacet(mesh, facet, share)));
    const { min, max } = plausibleRange(finiteValuesAt(points), typical, datum.noiseAt(points));
    const counterexample = search.findPointOutside(cellOfFacet(facet), min, max, sideOfFacet(facet));
    if (counterexample) return counterexample.point;
  }
  return undefined;
}

/** The range that a formula with these samples may have with no feature that matters. `noise` is its round-off. */
function plausibleRange(samples: Float64Array, size: number, noise: number): { min: number; max: number } {
  const min = samples.reduce((a, b) => Math.min(a, b), Infinity);
  const max = samples.reduce((a, b) => Math.max(a, b), -Infinity);
  // Round-off is magnified, so that a formula whose terms cancel shows no feature in its noise.
  const margin = MAX_OVERSHOOT * (max - min) + MIN_RELATIVE_HEIGHT * size + noise / MIN_RELATIVE_HEIGHT;
  return { min: min - margin, max: max + margin };
}
