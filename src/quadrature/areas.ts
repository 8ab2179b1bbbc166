import { CORNERS, perKind } from '../mesh/cell.js';
import { blocksOf, cellCount, type Mesh } from '../mesh/mesh.js';
import { MappedRule } from './mapped-rule.js';
import { cellRule } from './rules.js';

export function cellAreas(mesh: Mesh): Float64Array {
  const ruleOf = perKind((kind) => new MappedRule(mesh, kind, cellRule([CORNERS[kind]], mesh.curves?.order ?? 1)));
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
