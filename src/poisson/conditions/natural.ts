import { lengthsOn } from '../../backends/integration/areas.js';
import { Datum } from '../../backends/integration/datum.js';
import { Projection, type QuadratureLog, type Rough } from '../../backends/integration/projection.js';
import { largestMagnitude, sumOf } from '../../base/arrays.js';
import { cached } from '../../base/cache.js';
import { withCapacity } from '../../base/memory.js';
import { FacetRule, perFacet } from '../../core/mapped-rule.js';
import { edgesOf } from '../../core/mesh/edges.js';
import { outwardNormal } from '../../core/mesh/mapping.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import type { Point } from '../../core/mesh/point.js';
import { facetPoint, facetTangent, type CellKind } from '../../core/mesh/reference-cell.js';
import type { ElementSpace } from '../../core/space.js';
import { compile } from '../../formula/compile.js';
import { add, constant } from '../../formula/tree.js';
import type { BoundaryPart } from '../problem/boundary.js';
import { checkedKernel } from '../problem/coefficients.js';
import { amountOf, sideFormulas, type Condition, type Formula, type Material } from '../problem/problem.js';
import type { Setting } from '../problem/setting.js';

/** A Neumann or Robin condition on one facet, at the points of its `FacetRule`. */
export interface NaturalFacet {
  readonly edge: number;
  /** 4·cell + s */
  readonly facet: number;
  /** Undefined where it is 0. */
  readonly alpha?: Float64Array;
  readonly value: Float64Array;
}

/** The data on every facet with such a condition. Data that varies is projected, so it may jump or be singular. */
export function naturalFacets({ mesh, blocks }: ElementSpace, setting: Setting, log: QuadratureLog): NaturalFacet[] {
  return setting.boundary.parts.flatMap((part) => {
    const condition = withFlowSpread(part, mesh);
    const { edges } = part;
    if (condition.kind !== 'natural') return [];
    const readers = perFacet(blocks, (element, facet) => {
      const rule = new FacetRule(mesh, element, facet);
      const reader = (data: FacetData): ((cell: number) => Float64Array) =>
        readerOf(data, mesh, element.cell, facet, rule, log);
      const { value, alpha } = condition;
      const valueIn = cached((material: Material) =>
        reader(
          value === 'exact'
            ? exactFlux(condition, material, setting, facetTangent(element.cell, facet))
            : new Datum(value),
        ),
      );
      return { valueIn, alpha: alpha && reader(nonNegative(alpha)) };
    });
    return edges.map((edge) => {
      const [facet] = edgesOf(mesh).facets(edge);
      const { list, ofCell } = setting.materials;
      const alpha = readers(facet).alpha?.(facet >> 2);
      const value = readers(facet).valueIn(list[ofCell[facet >> 2]])(facet >> 2);
      return { edge, facet, alpha: alpha && largestMagnitude(alpha) > 0 ? alpha : undefined, value };
    });
  });
}

/** Test functions are constant on a floating boundary, so its flow acts as any Neumann data with that total does. */
export function withFlowSpread({ condition, edges }: BoundaryPart, mesh: Mesh): Condition {
  if (condition.kind !== 'floating') return condition;
  const expression = constant(amountOf(condition) / sumOf(edges, lengthsOn(mesh)));
  return { ...condition, kind: 'natural', value: { expression, place: condition.place } };
}

interface FacetData extends Rough {
  readonly constant?: number;
  noiseAt(points: Float64Array): number;
}

function readerOf(
  data: FacetData,
  mesh: Mesh,
  kind: CellKind,
  facet: number,
  rule: FacetRule,
  log: QuadratureLog,
): (cell: number) => Float64Array {
  const { order, breaks } = rule;
  const projection = new Projection(mesh, kind, data, order, log);
  return (cell) => {
    const values = new Float64Array(rule.weights.length);
    if (Number.isFinite(data.constant)) return values.fill(Number(data.constant));
    rule.reinit(cell);
    const noise = data.noiseAt(rule.points);
    for (let k = 1; k < breaks.length; k++) {
      const [from, to] = [breaks[k - 1], breaks[k]].map((t) => facetPoint(kind, facet, t));
      projection.onLine(cell, from, to, noise, values.subarray((k - 1) * order));
    }
    return values;
  };
}

function nonNegative(alpha: Formula): FacetData {
  const datum = new Datum(alpha);
  const evaluate = checkedKernel(alpha, { nonNegative: true });
  return {
    place: alpha.place,
    constant: Number(datum.constant) >= 0 ? datum.constant : undefined,
    branch: datum.branch,
    evaluate: (map, out) => evaluate(map.points, out),
    noiseAt: (points) => datum.noiseAt(points),
  };
}

/** (K∇u)·n + α·u of the exact solution. */
function exactFlux(condition: Condition, material: Material, { problem }: Setting, tangent: Point): FacetData {
  const { place } = condition;
  const terms = sideFormulas(condition, material, problem).slice(1);
  const kernel = compile(terms);
  // The sum has the switches and the round-off of all three.
  const sum = new Datum({ expression: terms.reduce(add), place });
  let values = new Float64Array(0);
  let normals = new Float64Array(0);
  return {
    place: `${place} (the flux of the exact solution)`,
    branch: sum.branch,
    noiseAt: (points) => sum.noiseAt(points),
    evaluate(map, out) {
      [values, normals] = [withCapacity(values, 3 * map.count), withCapacity(normals, 2 * map.count)];
      kernel(map.points, values);
      for (let q = 0; q < map.count; q++) {
        outwardNormal(map, tangent, q, normals);
        out[q] = values[3 * q] + values[3 * q + 1] * normals[2 * q] + values[3 * q + 2] * normals[2 * q + 1];
      }
    },
  };
}
