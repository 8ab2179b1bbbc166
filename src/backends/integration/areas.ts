import { sumOf } from '../../base/arrays.js';
import { FacetRule, MappedRule } from '../../core/mapped-rule.js';
import { edgesOf } from '../../core/mesh/edges.js';
import { blocksOf, cellCount, kindOf, type Mesh } from '../../core/mesh/mesh.js';
import { CORNERS, perKind } from '../../core/mesh/reference-cell.js';
import { cellRule } from '../../core/quadrature.js';

export function cellAreas(mesh: Mesh): Float64Array {
  const ruleOf = perKind(
    (kind) =>
      new MappedRule(mesh, kind, cellRule([CORNERS[kind]], (mesh.curves?.order ?? 1) + Number(mesh.isRevolved ?? 0))),
  );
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

/** Gives the length of an edge, or the area that it sweeps. */
export function lengthsOn(mesh: Mesh): (edge: number) => number {
  const rulesOf = perKind((cell) =>
    CORNERS[cell].map((_, facet) => new FacetRule(mesh, { cell, pieces: [], degree: 4 }, facet)),
  );
  return (edge) => {
    const facet = edgesOf(mesh).firstFacet[edge];
    const rule = rulesOf(kindOf(mesh, facet >> 2))[facet & 3];
    rule.reinit(facet >> 2);
    return sumOf(rule.weights, Number);
  };
}
