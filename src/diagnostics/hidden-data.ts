import { CellData } from '../backends/integration/cell-data.js';
import { Datum } from '../backends/integration/datum.js';
import { emptyLog } from '../backends/integration/projection.js';
import { typicalSize, type Samples } from '../backends/integration/sample-points.js';
import { WitnessSearch, type Witness } from '../backends/integration/witness.js';
import { largestMagnitude } from '../base/arrays.js';
import { cached } from '../base/cache.js';
import type { Warn } from '../base/errors.js';
import { pointText } from '../base/text.js';
import { MappedRule } from '../core/mapped-rule.js';
import { edgesOf, endsOfEdge } from '../core/mesh/edges.js';
import { kindOf, type Mesh } from '../core/mesh/mesh.js';
import { between, packPoints } from '../core/mesh/point.js';
import { CORNERS, perKind } from '../core/mesh/reference-cell.js';
import { cellRule, lineRule } from '../core/quadrature.js';
import { valuesOf, type Formula } from '../formula/formula.js';
import { placeOnFacet } from '../meshing/queries/place.js';
import { coefficientFormulas } from '../poisson/problem/coefficients.js';
import type { Setting } from '../poisson/problem/setting.js';

/** A part of a formula matters from this share of its usual size. */
const NOTICED = 1e-4;
/** Between its samples, a function that they resolve passes their range by less than this many times that range. */
const OVERSHOOT = 2;

/** Warns of data with a feature between the quadrature points, but for the formulas at some places. */
export function warnOfHiddenData(
  { mesh, materials, samples, boundary }: Setting,
  warn: Warn,
  except: ReadonlySet<string>,
): void {
  const told = new Set(except);
  for (const [material, own] of samples) {
    for (const formula of [...coefficientFormulas(material), material.source]) {
      const { expression, place } = formula;
      if (expression.kind !== 'apply' || told.has(place)) continue;
      const isOwn = (cell: number): boolean => materials.list[materials.ofCell[cell]] === material;
      // K must be right however small it is.
      const witness = hiddenFeature(mesh, formula, own, place === material.diffusion.place, isOwn);
      if (!witness) continue;
      told.add(place);
      warn(witnessText(place, witness));
    }
  }
  for (const { condition, edges } of boundary.parts) {
    for (const formula of [condition.value, condition.alpha]) {
      if (typeof formula !== 'object' || formula.expression.kind !== 'apply') continue;
      const witness = hiddenOnEdges(mesh, formula, edges);
      if (witness) warn(witnessText(formula.place, witness));
    }
  }
}

const witnessText = (place: string, { point }: Witness): string =>
  `${place}: near ${pointText(...point)} it has a feature too narrow for the quadrature points, ` +
  'so the figures may leave it out. Use a mesh that resolves it, or solve, which finds one.';

/** As many as the least rule on a facet has, with the ends. */
const ALONG_AN_EDGE = [0, ...lineRule(7).points, 1];

function hiddenOnEdges(mesh: Mesh, formula: Formula, own: readonly number[]): Witness | undefined {
  const search = new WitnessSearch(mesh, formula.expression);
  const edges = edgesOf(mesh);
  const suspects = search.suspectEdges(own);
  if (suspects.length === 0) return undefined;
  const typical = largestMagnitude(
    valuesOf(formula, packPoints(own.map((edge) => between(...endsOfEdge(mesh, edge), 1 / 2)))).filter(Number.isFinite),
  );
  const datum = new Datum(formula);
  for (const edge of suspects) {
    const facet = edges.firstFacet[edge];
    const points = packPoints(ALONG_AN_EDGE.map((t) => placeOnFacet(mesh, facet, t)));
    const values = valuesOf(formula, points).filter(Number.isFinite);
    const least = Math.min(...values);
    const most = Math.max(...values);
    const margin = OVERSHOOT * (most - least) + NOTICED * typical + datum.noiseAt(points) / NOTICED;
    const witness = search.outside(facet >> 2, least - margin, most + margin, facet & 3);
    if (witness) return witness;
  }
  return undefined;
}

/** A point at which a formula is far from all its values at the points of a rule that seems to resolve it. */
function hiddenFeature(
  mesh: Mesh,
  formula: Formula,
  samples: Samples,
  isRelative: boolean,
  counts: (cell: number) => boolean,
): Witness | undefined {
  const search = new WitnessSearch(mesh, formula.expression);
  const typical = typicalSize(formula.expression, samples);
  const suspects = search.suspects(NOTICED * typical, counts);
  if (suspects.length === 0) return undefined;
  const datum = new Datum(formula, isRelative ? undefined : samples);
  const dataOn = perKind((cell) => {
    const ruleOf = cached((order: number) => new MappedRule(mesh, cell, cellRule([CORNERS[cell]], order)));
    return new CellData({
      mesh,
      resolution: { cell, pieces: [CORNERS[cell]], degree: 1 },
      data: [datum],
      factors: 1,
      ruleOf,
      log: emptyLog(),
    });
  });
  for (const cell of suspects) {
    const data = dataOn(kindOf(mesh, cell));
    if (!data.resolve(cell)) continue;
    const least = Math.min(...data.values[0]);
    const most = Math.max(...data.values[0]);
    const margin =
      OVERSHOOT * (most - least) +
      NOTICED * (isRelative ? Math.abs(least) : typical) +
      datum.noiseAt(data.rule.points) / NOTICED;
    const witness = search.outside(cell, least - margin, most + margin);
    if (witness) return witness;
  }
  return undefined;
}
