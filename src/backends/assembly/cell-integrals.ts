import { dot } from '../../base/arrays.js';
import { cached } from '../../base/cache.js';
import type { Element } from '../../bases/element.js';
import { cellValues, facetValuesOf, type CellValues, type FacetValues } from '../../core/cell-values.js';
import { constantValue } from '../../formula/tree.js';
import type { NaturalFacet } from '../../poisson/conditions/natural.js';
import type { PointLoad } from '../../poisson/conditions/point-loads.js';
import { loweredSource } from '../../poisson/offset.js';
import { checkElliptic, coefficientFormulas } from '../../poisson/problem/coefficients.js';
import type { Material } from '../../poisson/problem/problem.js';
import type { Setting } from '../../poisson/problem/setting.js';
import { addCellMatrix, addCellRowSums, addFacetMatrix, addLoad } from '../../poisson/weak-form.js';
import { CellData } from '../integration/cell-data.js';
import { Datum } from '../integration/datum.js';
import type { QuadratureLog } from '../integration/projection.js';
import { packedSize } from '../kernels/portable/packed.js';
import type { CellSystem } from './cell-system.js';

/** A cell's share of the fields of a `CellSystem` with these names. */
export interface LoadPart {
  readonly load: Float64Array;
  source: number;
  sourceSize: number;
  inflow: number;
  interiorEnergy: number;
}

/** The weak form on one cell and its facets, for one element and material. Results last until the next cell. */
export class CellIntegrals {
  readonly hasConstantCoefficients: boolean;
  readonly hasConstantSource: boolean;
  readonly hasReaction: boolean;
  /** a(Nⱼ, Nᵢ), packed. */
  readonly matrix: Float64Array;
  /** a(1, Nᵢ), if either of its parts is defined: that from the cell, and that from the facets. */
  readonly rowSums: Float64Array;
  absorption: Float64Array | undefined = undefined;
  transfer: Float64Array | undefined = undefined;
  private readonly cellSums: Float64Array;
  private readonly part: LoadPart;
  private readonly points?: CellSystem['points'];
  readonly coefficients: CellData<CellValues>;
  readonly source: CellData<CellValues>;
  private readonly facetValues: (facet: number) => FacetValues;

  constructor(
    { space, level, points }: CellSystem,
    { mesh, samples }: Setting,
    readonly element: Element,
    material: Material,
    log: QuadratureLog,
  ) {
    // K must be right however small it is; the others matter only beside their larger values.
    const coefficients = coefficientFormulas(material).map(
      (formula, k) => new Datum(formula, k % 2 ? samples.get(material) : undefined),
    );
    const source = new Datum(loweredSource(material, level), samples.get(material));
    const common = {
      mesh,
      resolution: element,
      log,
      ruleOf: cached((order: number) => cellValues(mesh, element, order)),
    };
    this.coefficients = new CellData({
      ...common,
      data: coefficients,
      factors: 2,
      check: (points, values) => checkElliptic(material, points, values),
    });
    this.source = new CellData({ ...common, data: [source], factors: 1 });
    this.facetValues = facetValuesOf(space);
    this.points = points.size > 0 ? points : undefined;
    this.hasConstantCoefficients = coefficients.every(({ constant }) => constant !== undefined);
    this.hasConstantSource = source.constant !== undefined;
    this.hasReaction = constantValue(material.reaction.expression) !== 0;
    const vector = (): Float64Array => new Float64Array(element.size);
    this.matrix = new Float64Array(packedSize(element.size));
    [this.rowSums, this.cellSums] = [vector(), vector()];
    this.part = { load: vector(), source: 0, sourceSize: 0, inflow: 0, interiorEnergy: 0 };
  }

  integrateMatrix(cell: number, facets: readonly NaturalFacet[]): void {
    const { matrix, rowSums, cellSums, coefficients } = this;
    for (let k = 0; k < matrix.length; k++) matrix[k] = 0;
    for (let i = 0; i < cellSums.length; i++) cellSums[i] = 0;
    coefficients.reinit(cell);
    addCellMatrix(coefficients.rule, coefficients.values, matrix);
    this.absorption = addCellRowSums(coefficients.rule, coefficients.values, cellSums) ? cellSums : undefined;
    this.transfer = undefined;
    for (let k = 0; k < facets.length; k++) {
      const { facet, alpha } = facets[k];
      if (!alpha) continue;
      addFacetMatrix(this.facetValues(facet), alpha, matrix);
      addLoad(this.facetValues(facet), alpha, (this.transfer ??= new Float64Array(rowSums.length)));
    }
    for (let i = 0; i < rowSums.length; i++) rowSums[i] = cellSums[i] + (this.transfer ? this.transfer[i] : 0);
  }

  integrateLoad(cell: number, facets: readonly NaturalFacet[]): LoadPart {
    const { part, source } = this;
    const { load } = part;
    for (let i = 0; i < load.length; i++) load[i] = 0;
    source.reinit(cell);
    const f = source.values[0];
    const { weights } = source.rule;
    addLoad(source.rule, f, load);
    part.source = part.sourceSize = part.inflow = 0;
    for (let q = 0; q < weights.length; q++) {
      part.source += weights[q] * f[q];
      part.sourceSize += weights[q] * Math.abs(f[q]);
    }
    for (let k = 0; k < facets.length; k++) {
      const values = this.facetValues(facets[k].facet);
      addLoad(values, facets[k].value, load);
      part.inflow += dot(values.weights, facets[k].value);
    }
    if (this.points) this.addPoints(this.points.get(cell) ?? []);
    return part;
  }

  private addPoints(points: readonly PointLoad[]): void {
    const { part } = this;
    for (const { strength, load } of points) {
      load.forEach((value, i) => (part.load[i] += value));
      part.source += strength;
      part.sourceSize += Math.abs(strength);
    }
  }
}
