// The areas of cells and the lengths of edges, found by integrating 1 over them, so that curved ones are right too.

import { sumOf } from '../../base/arrays.js';
import { FacetRule, MappedRule } from '../../core/mapped-rule.js';
import { edgesOf } from '../../core/mesh/edges.js';
import { blocksOf, cellCount, cellOfFacet, kindOf, sideOfFacet, type Mesh } from '../../core/mesh/mesh.js';
import { CORNERS, perKind } from '../../core/mesh/reference-cell.js';
import { cellRule } from '../../core/quadrature.js';

/** An edge gets the rule of an element of this degree, since the length element of a curved edge is no polynomial. */
const EDGE_RULE_DEGREE = 4;

/** The area of each cell. On a body of revolution it is the volume that the cell sweeps. */
export function cellAreas(mesh: Mesh): Float64Array {
  // With m Gauss points each way, det J of a map of order m is integrated exactly. A body of revolution gets one more
  // point, since the factor 2πr raises the degree of the integrand.
  const mapOrder = mesh.curves?.order ?? 1;
  const order = mesh.isRevolved ? mapOrder + 1 : mapOrder;
  const ruleOf = perKind((kind) => new MappedRule(mesh, kind, cellRule([CORNERS[kind]], order)));
  const areas = new Float64Array(cellCount(mesh));
  for (const { kind, first, end } of blocksOf(mesh)) {
    const rule = ruleOf(kind);
    for (let cell = first; cell < end; cell++) {
      rule.reinit(cell);
      for (let q = 0; q < rule.weights.length; q++) areas[cell] += rule.weights[q];
    }
  }
  return areas;
}

/** Gives a function that measures the length of an edge. On a body of revolution that is the area which it sweeps. */
export function edgeLengthsOn(mesh: Mesh): (edge: number) => number {
  const sideRulesOf = perKind((kind) => {
    const resolution = { cell: kind, pieces: [], degree: EDGE_RULE_DEGREE };
    return CORNERS[kind].map((_, side) => new FacetRule(mesh, resolution, side));
  });
  return (edge) => {
    // A facet is one side of one cell. Either cell at the edge would give the same length.
    const facet = edgesOf(mesh).firstFacet[edge];
    const cell = cellOfFacet(facet);
    const rule = sideRulesOf(kindOf(mesh, cell))[sideOfFacet(facet)];
    rule.reinit(cell);
    return sumOf(rule.weights, (weight) => weight);
  };
}
