// The element matrix and vector of a weak form a(u, v) = l(v), before static condensation. A cell's extras are its
// integrals over its facets (sides) and at points inside it.

import { dot, largestMagnitude } from '../../base/arrays.js';
import { memoize } from '../../base/cache.js';
import type { Element } from '../../bases/element.js';
import type { BasisSpace } from '../../bases/space.js';
import { cellValues, facetValuesOf } from '../../bases/values.js';
import type { ElementValues } from '../../core/element-values.js';
import { VALUE, withConstantTrial, type Integrand, type Term } from '../../core/form.js';
import { addLocalMatrix, addLocalVector } from '../../core/local-assembly.js';
import type { Formula } from '../../formula/formula.js';
import { areConstant, isPrincipal, type SubdomainTerms } from '../forms/cell-terms.js';
import { coercivityCheck } from '../forms/coercivity.js';
import { coefficientOf, withCoefficients } from '../forms/formula-form.js';
import { CellQuadrature } from '../integration/cell-quadrature.js';
import { DataFunction } from '../integration/data-function.js';
import type { QuadratureLog } from '../integration/quadrature-log.js';
import { packedSize } from '../kernels/portable/packed.js';
import type { LoadTotals } from './cell-system.js';
import type { CellExtras } from './extra-terms.js';

/**
 * The element vector of a cell, and that cell's part of the system's totals: ∫f and ∫|f| for the source f, and ∫g for
 * the load g on facets.
 */
export interface CellLoad extends LoadTotals {
  readonly load: Float64Array;
  /** The energy of the interior solution for zero values on the cell's boundary. Condensation sets it later. */
  interiorEnergy: number;
}

/**
 * Integrates a weak form on one cell at a time, for one element and one subdomain. `CellQuadrature` chooses the rule of
 * each cell, and the core's local assembly does the sums. The results last until the next cell.
 */
export class CellIntegrals {
  readonly hasConstantMatrixTerms: boolean;
  readonly hasConstantLoadTerms: boolean;
  /** Whether a(1, v) has a part over cells, as it has with a term c·u·v. */
  readonly hasRowSums: boolean;
  /**
   * The quadratures that choose a rule for the bilinear and for the linear integrand, and give the values of their
   * coefficients in the order of their terms.
   */
  readonly matrixData: CellQuadrature<ElementValues>;
  readonly loadData: CellQuadrature<ElementValues>;

  /** The element matrix a(Nⱼ, Nᵢ), as a packed lower triangle. */
  readonly matrix: Float64Array;
  /**
   * Its row sums a(1, Nᵢ), and their parts from the cell and from its facets; a part that is 0 is undefined. They are
   * integrated on their own, since in a sum over a row the round-off of a large principal part would drown them.
   */
  readonly rowSums: Float64Array;
  cellRowSums: Float64Array | undefined = undefined;
  facetRowSums: Float64Array | undefined = undefined;

  private readonly cellRowSumsBuffer: Float64Array;
  private readonly cellLoad: CellLoad;
  private readonly facetValues: (facet: number) => ElementValues;
  /** The integrands with the arrays of one rule as their coefficients. Each rule keeps its arrays from cell to cell. */
  private readonly matrixTermsWith = memoize((values: readonly Float64Array[]) => {
    const bilinear = withCoefficients(this.terms.bilinear, values);
    return { bilinear, ofConstant: withConstantTrial(bilinear) };
  });
  private readonly loadTermsWith = memoize((values: readonly Float64Array[]) => {
    const linear = withCoefficients(this.terms.linear, values);
    return { linear, f: coefficientOf(linear, VALUE) };
  });

  constructor(
    space: BasisSpace,
    readonly element: Element,
    readonly terms: SubdomainTerms,
    log: QuadratureLog,
  ) {
    const { mesh } = space;
    const { bilinear, linear, samples } = terms;
    this.hasConstantMatrixTerms = areConstant(bilinear);
    this.hasConstantLoadTerms = areConstant(linear);
    this.hasRowSums = withConstantTrial(bilinear).length > 0;

    // The diagonal of the tensor A in the principal part A∇u·∇v must be right however small it is. Any other
    // coefficient matters only beside its typical size, which the samples give.
    const isOnDiagonal = (term: Term<Formula>): boolean => isPrincipal(term) && term.trial === term.test;
    const dataOf = (integrand: Integrand<Formula>): DataFunction[] =>
      integrand.map((term) => new DataFunction(term.coefficient, isOnDiagonal(term) ? undefined : samples));
    const ruleOf = memoize((order: number) => cellValues(mesh, element, order));
    const common = { mesh, resolution: element, log, ruleOf };
    this.matrixData = new CellQuadrature({
      ...common,
      data: dataOf(bilinear),
      shapeFactors: 2,
      check: coercivityCheck(bilinear),
    });
    this.loadData = new CellQuadrature({ ...common, data: dataOf(linear), shapeFactors: 1 });

    this.facetValues = facetValuesOf(space);
    this.matrix = new Float64Array(packedSize(element.size));
    this.rowSums = new Float64Array(element.size);
    this.cellRowSumsBuffer = new Float64Array(element.size);
    this.cellLoad = {
      load: new Float64Array(element.size),
      overCells: 0,
      sizeOverCells: 0,
      overFacets: 0,
      interiorEnergy: 0,
    };
  }

  /** Sets `matrix` and the row sums. */
  integrateMatrix(cell: number, { facets }: CellExtras): void {
    const { matrix, rowSums, cellRowSumsBuffer, matrixData } = this;
    setToZero(matrix);
    setToZero(cellRowSumsBuffer);
    matrixData.reinit(cell);
    const { bilinear, ofConstant } = this.matrixTermsWith(matrixData.values);
    addLocalMatrix(bilinear, matrixData.rule, matrix);
    this.cellRowSums = isZero(ofConstant) ? undefined : cellRowSumsBuffer;
    if (this.cellRowSums) addLocalVector(ofConstant, matrixData.rule, this.cellRowSums);

    this.facetRowSums = undefined;
    for (let k = 0; k < facets.length; k++) {
      if (facets[k].bilinear.length === 0) continue;
      const shapes = this.facetValues(facets[k].facet);
      this.facetRowSums ??= new Float64Array(rowSums.length);
      addLocalMatrix(facets[k].bilinear, shapes, matrix);
      addLocalVector(withConstantTrial(facets[k].bilinear), shapes, this.facetRowSums);
    }
    for (let i = 0; i < rowSums.length; i++) rowSums[i] = cellRowSumsBuffer[i] + (this.facetRowSums?.[i] ?? 0);
  }

  /** Gives the element vector l(Nᵢ), and the totals of the load on this cell. */
  integrateLoad(cell: number, { facets, points }: CellExtras): CellLoad {
    const { cellLoad, loadData } = this;
    const { load } = cellLoad;
    setToZero(load);
    cellLoad.overCells = 0;
    cellLoad.sizeOverCells = 0;
    cellLoad.overFacets = 0;

    loadData.reinit(cell);
    const { linear, f } = this.loadTermsWith(loadData.values);
    const { weights } = loadData.rule;
    addLocalVector(linear, loadData.rule, load);
    for (let q = 0; f && q < weights.length; q++) {
      cellLoad.overCells += weights[q] * f[q];
      cellLoad.sizeOverCells += weights[q] * Math.abs(f[q]);
    }

    for (let k = 0; k < facets.length; k++) {
      const shapes = this.facetValues(facets[k].facet);
      const g = coefficientOf(facets[k].linear, VALUE);
      addLocalVector(facets[k].linear, shapes, load);
      if (g) cellLoad.overFacets += dot(shapes.weights, g);
    }
    for (let k = 0; k < points.length; k++) {
      for (let i = 0; i < load.length; i++) load[i] += points[k].load[i];
      cellLoad.overCells += points[k].strength;
      cellLoad.sizeOverCells += Math.abs(points[k].strength);
    }
    return cellLoad;
  }
}

/** On a short array, a loop is quicker than a call of `fill`. */
function setToZero(array: Float64Array): void {
  for (let k = 0; k < array.length; k++) array[k] = 0;
}

function isZero(integrand: Integrand<Float64Array>): boolean {
  for (let k = 0; k < integrand.length; k++) if (largestMagnitude(integrand[k].coefficient) !== 0) return false;
  return true;
}
