// The functions of a basis's elements at quadrature points, in cells and on facets (the sides of cells).

import { memoize, memoizePerObject } from '../base/cache.js';
import { ElementValues } from '../core/element-values.js';
import { tabulate } from '../core/element.js';
import { FacetRule, MappedRule, perFacet } from '../core/mapped-rule.js';
import { cellOfFacet, type Mesh } from '../core/mesh/mesh.js';
import type { ElementBlock } from '../core/numbering.js';
import { cellRule } from '../core/quadrature.js';
import { elementForBoundaryIntegrals } from './analysis/conformity.js';
import { changeOfBasis, type ChangeOfBasis } from './change-of-basis.js';
import { parentOf, type Element } from './element.js';
import { cellTabulator } from './on-cells.js';

/**
 * A function that is below this on a facet is 0 there but for round-off, which a large Robin coefficient would enlarge.
 */
const VANISHING_VALUE = 1e-13;

/** The values of an element whose functions on each cell are mixed from the mapped functions of a parent element. */
class FittedValues extends ElementValues {
  private readonly parent: ElementValues;

  constructor(
    element: Element,
    rule: MappedRule,
    parentTable: Float64Array,
    private readonly change: ChangeOfBasis,
  ) {
    super(element.size, rule, new Float64Array(3 * element.size * rule.weights.length));
    this.parent = new ElementValues(parentOf(element).size, rule, parentTable);
  }

  override reinit(cell: number): void {
    super.reinit(cell);
    this.change.reinit(cell);
    // A function has 1 number at each point here, and 2 in the table of gradients.
    this.change.applyToFunctions(this.parent.values, 1, this.values);
  }

  override gradients(): Float64Array {
    this.change.applyToFunctions(this.parent.referenceGradients, 2, this.referenceGradients);
    return super.gradients();
  }
}

/** The values of an element whose functions are found anew on each cell. */
class PerCellValues extends ElementValues {
  private readonly tableOn: (cell: number) => Float64Array;

  constructor(element: Element, rule: MappedRule) {
    super(element.size, rule, new Float64Array(3 * element.size * rule.weights.length));
    this.tableOn = cellTabulator(rule.mesh, element, rule.reference.points);
  }

  override reinit(cell: number): void {
    super.reinit(cell);
    this.setTable(this.tableOn(cell));
  }
}

/** An element's functions at the points of a rule. `table` holds its parent's functions there, if they are at hand. */
export function valuesInCell(element: Element, rule: MappedRule, table?: Float64Array): ElementValues {
  if (element.onCells) return new PerCellValues(element, rule);
  const parentTable = table ?? tabulate(parentOf(element), rule.reference.points);
  const change = changeOfBasis(rule.mesh, element);
  if (change) return new FittedValues(element, rule, parentTable, change);
  return new ElementValues(element.size, rule, parentTable);
}

/**
 * An element's functions along a side, as boundary conditions must see them. For an element that converges only by the
 * patch test, such as Wilson's, those are the conforming parts alone.
 */
export function valuesOnFacet(element: Element, rule: FacetRule): ElementValues {
  const boundaryElement = elementForBoundaryIntegrals(element);
  if (boundaryElement.onCells) return valuesInCell(boundaryElement, rule);
  const table = tabulate(parentOf(boundaryElement), rule.reference.points);
  // Every third entry is a value, and the two between are its derivatives.
  for (let k = 0; k < table.length; k += 3) if (Math.abs(table[k]) < VANISHING_VALUE) table[k] = 0;
  return valuesInCell(boundaryElement, rule, table);
}

const gaussTableOf = memoizePerObject((element: Element) =>
  memoize((order: number) => {
    const rule = cellRule(element.pieces, order);
    return { rule, table: element.onCells ? undefined : tabulate(parentOf(element), rule.points) };
  }),
);

/** An element's functions at `order` × `order` Gauss points on each of its pieces. */
export function cellValues(mesh: Mesh, element: Element, order: number): ElementValues {
  const { rule, table } = gaussTableOf(element)(order);
  return valuesInCell(element, new MappedRule(mesh, element.cell, rule), table);
}

/** Gives a function that tabulates the elements of some blocks on any facet. Its result lasts until its next call. */
export function facetValuesOf({
  mesh,
  blocks,
}: {
  readonly mesh: Mesh;
  readonly blocks: readonly ElementBlock<Element>[];
}): (facet: number) => ElementValues {
  const valuesFor = perFacet(blocks, (element, side) => valuesOnFacet(element, new FacetRule(mesh, element, side)));
  return (facet) => {
    const values = valuesFor(facet);
    values.reinit(cellOfFacet(facet));
    return values;
  };
}
