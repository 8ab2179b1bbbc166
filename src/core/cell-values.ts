import { cached, perObject } from '../base/cache.js';
import { onOutline } from '../bases/analysis/conformity.js';
import { parentOf, type Element } from '../bases/element.js';
import { tabulate } from '../bases/functions/functions.js';
import { changeOfBasis, type ChangeOfBasis } from './change-of-basis.js';
import { FacetRule, MappedRule, perFacet } from './mapped-rule.js';
import { determinantAt } from './mesh/mapping.js';
import type { Mesh } from './mesh/mesh.js';
import { cellRule } from './quadrature.js';
import type { ElementSpace } from './space.js';

/**
 * An element's functions at the points of a rule on one cell, with the map and any change of basis hidden. Each
 * `reinit` overwrites the arrays.
 */
export class CellValues<R extends MappedRule = MappedRule> {
  /** How many functions there are. */
  readonly size: number;
  /** x and y of each point, and dx there. */
  readonly points: Float64Array;
  readonly weights: Float64Array;
  /** Entry q·size + i is function i at point q. */
  readonly values: Float64Array;
  protected readonly referenceValues: Float64Array;
  private readonly referenceGradients: Float64Array;
  /** The cell's own functions, differentiated in ξ and η, and in x and y. */
  private readonly slopes: Float64Array;
  private physical?: Float64Array;
  private readonly change: ChangeOfBasis | undefined;

  constructor(
    mesh: Mesh,
    element: Element,
    readonly rule: R,
    table = tabulate(parentOf(element), rule.reference.points),
  ) {
    this.size = element.size;
    this.points = rule.points;
    this.weights = rule.weights;
    this.change = changeOfBasis(mesh, element);
    this.referenceValues = new Float64Array(table.length / 3);
    this.referenceGradients = new Float64Array((2 * table.length) / 3);
    for (let k = 0; k < this.referenceValues.length; k++) {
      this.referenceValues[k] = table[3 * k];
      this.referenceGradients[2 * k] = table[3 * k + 1];
      this.referenceGradients[2 * k + 1] = table[3 * k + 2];
    }
    this.values = this.change ? new Float64Array(this.size * rule.weights.length) : this.referenceValues;
    this.slopes = this.change ? new Float64Array(2 * this.values.length) : this.referenceGradients;
  }

  reinit(cell: number): void {
    this.rule.reinit(cell);
    this.change?.reinit(cell);
    this.change?.applyToFunctions(this.referenceValues, 1, this.values);
  }

  /** ∂/∂x and ∂/∂y of function i at point q, from entry 2·(q·size + i) on. A load does not need them. */
  gradients(): Float64Array {
    const { slopes, size } = this;
    const { jacobians, count } = this.rule.map;
    const gradients = (this.physical ??= new Float64Array(slopes.length));
    this.change?.applyToFunctions(this.referenceGradients, 2, slopes);
    for (let q = 0, k = 0; q < count; q++) {
      // J⁻ᵀ
      const inverse = 1 / determinantAt(jacobians, q);
      const xXi = jacobians[4 * q + 3] * inverse;
      const xEta = -jacobians[4 * q + 2] * inverse;
      const yXi = -jacobians[4 * q + 1] * inverse;
      const yEta = jacobians[4 * q] * inverse;
      for (const end = k + 2 * size; k < end; k += 2) {
        gradients[k] = xXi * slopes[k] + xEta * slopes[k + 1];
        gradients[k + 1] = yXi * slopes[k] + yEta * slopes[k + 1];
      }
    }
    return gradients;
  }
}

const tabulated = perObject((element: Element) =>
  cached((order: number) => {
    const rule = cellRule(element.pieces, order);
    return { rule, table: tabulate(parentOf(element), rule.points) };
  }),
);

/** With `order` Gauss points each way on each piece of the element. */
export function cellValues(mesh: Mesh, element: Element, order: number): CellValues {
  const { rule, table } = tabulated(element)(order);
  return new CellValues(mesh, element, new MappedRule(mesh, element.cell, rule), table);
}

/** A function below this on a facet is 0 there but for round-off, which a large Robin coefficient would enlarge. */
const VANISHING = 1e-13;

/** The same along one facet of a cell: the weights are ds, and the rule has the normals. */
export class FacetValues extends CellValues<FacetRule> {
  constructor(mesh: Mesh, element: Element, facet: number) {
    super(mesh, onOutline(element), new FacetRule(mesh, element, facet));
    for (const table of [this.referenceValues, this.values]) {
      table.set(table.map((value) => (Math.abs(value) < VANISHING ? 0 : value)));
    }
  }
}

/** Gives the values on any facet of a space, 4·cell + s. They last until the next call. */
export function facetValuesOf({ mesh, blocks }: ElementSpace): (facet: number) => FacetValues {
  const valuesFor = perFacet(blocks, (element, facet) => new FacetValues(mesh, element, facet));
  return (facet) => {
    const values = valuesFor(facet);
    values.reinit(facet >> 2);
    return values;
  };
}
