// Neumann and Robin conditions, (K∇u)·n + α·u = g, as integrals over facets (sides of cells).

import { FormulaCoefficient } from '../../backends/forms/formula-form.js';
import { edgeLengthsOn } from '../../backends/integration/areas.js';
import { groupBy, sumOf } from '../../base/arrays.js';
import { memoizePerObject } from '../../base/cache.js';
import type { Measure } from '../../core/form.js';
import { edgesOf } from '../../core/mesh/edges.js';
import { cellOfFacet, type Mesh } from '../../core/mesh/mesh.js';
import { constant } from '../../formula/tree.js';
import type { BoundaryPart } from '../problem/boundary.js';
import { constantValueOfCondition, conditionFormulas, type Condition } from '../problem/problem.js';
import type { Setting } from '../problem/setting.js';

/** Some facets, with the data of their condition. A Neumann condition has no α. */
export interface NaturalCondition {
  readonly over: Measure;
  readonly alpha?: FormulaCoefficient;
  readonly g: FormulaCoefficient;
}

/** The natural conditions of a problem. An inner edge is integrated once, from the first of its two cells. */
export const naturalConditions = memoizePerObject((setting: Setting): readonly NaturalCondition[] => {
  const { mesh, boundary, materials, problem } = setting;
  return boundary.parts.flatMap((part): NaturalCondition[] => {
    const condition = withFlowSpread(part, mesh);
    if (condition.kind !== 'natural') return [];
    const facets = part.edges.map((edge) => edgesOf(mesh).facets(edge)[0]);
    const alpha = condition.alpha && new FormulaCoefficient(condition.alpha);
    if (condition.value !== 'exact') {
      return [{ over: { kind: 'facets', facets }, alpha, g: new FormulaCoefficient(condition.value) }];
    }
    // Here g = α·u + (K∇u)·n for the exact solution u, which depends on the K beside each facet.
    const byMaterial = groupBy(facets, (facet) => materials.list[materials.ofCell[cellOfFacet(facet)]]);
    return Array.from(byMaterial, ([material, facetsOfMaterial]) => {
      const [, alphaU, fluxX, fluxY] = conditionFormulas(condition, material, problem);
      const place = `${condition.place} (the flux of the exact solution)`;
      // The second argument is the vector whose normal component is added.
      const g = new FormulaCoefficient({ expression: alphaU, place }, [fluxX, fluxY]);
      return { over: { kind: 'facets', facets: facetsOfMaterial }, alpha, g };
    });
  });
});

/**
 * The condition of a part of the boundary, with a floating one (u is an unknown constant, and the total flux is given)
 * turned into a Neumann one. Test functions are constant on a floating boundary, so any Neumann data with the right
 * total flux has the same effect; this takes a constant.
 */
export function withFlowSpread({ condition, edges }: BoundaryPart, mesh: Mesh): Condition {
  if (condition.kind !== 'floating') return condition;
  const expression = constant(constantValueOfCondition(condition) / sumOf(edges, edgeLengthsOn(mesh)));
  return { ...condition, kind: 'natural', value: { expression, place: condition.place } };
}
