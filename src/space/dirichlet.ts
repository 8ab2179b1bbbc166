import { sumOf } from '../base/arrays.js';
import { brief } from '../base/text.js';
import { compile } from '../expression/compile.js';
import { withGradient } from '../expression/differentiate.js';
import { approximatesCurve } from '../mesh/bends.js';
import { facetPoint, facetTangent, packPoints, type Point } from '../mesh/cell.js';
import { edgesOf, outerBounds } from '../mesh/edges.js';
import { CellMap, outwardNormal } from '../mesh/mapping.js';
import { sizeOfBox, STRAIGHT } from '../mesh/mesh.js';
import type { Boundary } from '../problem/boundary.js';
import { badValue } from '../problem/coefficients.js';
import { asWritten, type Condition } from '../problem/problem.js';
import { perFacet } from '../quadrature/mapped-rule.js';
import type { ConstraintBuilder, Terms } from './constraints.js';
import type { Space } from './space.js';

/** Two Dirichlet conditions that give one dof different values. The later holds. */
export interface Clash {
  readonly earlier: { readonly condition: Condition; readonly value: number };
  readonly later: { readonly condition: Condition; readonly value: number };
  readonly point: Point;
}

export interface DirichletData {
  /** The value of u at each dof that is a value on a Dirichlet edge, and the condition that gives it. */
  readonly fixed: ReadonlyMap<number, { readonly condition: Condition; readonly value: number }>;
  /** Σ terms = slope: the derivative along an edge. The one across it stays free. */
  readonly slopes: readonly { readonly terms: Terms; readonly slope: number; readonly isCurved: boolean }[];
  readonly clashes: readonly Clash[];
  /** About how large the data's formulas get over the domain. Their round-off is a share of this, even where they vanish. */
  readonly reach: number;
}

/** Where the data is looked at along a facet, to judge its slope at the ends. */
const THIRDS = [0, 1 / 3, 2 / 3, 1];

/** Applies to the Dirichlet data the functionals that decide the trace on each edge. */
export function dirichletData(space: Space, { parts }: Boundary): DirichletData {
  const { mesh, blocks, cellDofs, cellStart } = space;
  const tracesOn = perFacet(blocks, ({ cell, skeleton, onFacet }, facet) => {
    const own = onFacet[facet].map(({ i }) => ({ i, ...skeleton[i] }));
    const along = own.some(({ derivative }) => derivative !== 'value') ? THIRDS : [];
    const map = new CellMap(
      mesh,
      cell,
      packPoints([...own.map(({ point }) => point), ...along.map((t) => facetPoint(cell, facet, t))]),
    );
    return { own, map, tangent: facetTangent(cell, facet), values: new Float64Array(3 * map.count) };
  });
  const fixed = new Map<number, { condition: Condition; value: number }>();
  const slopes: DirichletData['slopes'][number][] = [];
  const clashes: Clash[] = [];
  const extent = sizeOfBox(outerBounds(mesh));
  let reach = 0;
  for (const { condition, edges } of parts.toReversed()) {
    if (condition.kind !== 'dirichlet' || condition.value === 'exact') continue;
    const { expression, place } = condition.value;
    const evaluate = compile(withGradient(expression));
    for (const facet of edges.flatMap((edge) => edgesOf(mesh).facets(edge))) {
      const { own, map, tangent, values } = tracesOn(facet);
      map.reinit(facet >> 2);
      evaluate(map.points, values);
      own.forEach(({ i, derivative }, q) => {
        const [dof, value] = [cellDofs[cellStart[facet >> 2] + i], values[3 * q]];
        if (derivative === 'dx')
          slopes.push({ ...slopeAlong(map, tangent, values, q, dof), isCurved: approximatesCurve(mesh, facet >> 2) });
        if (derivative !== 'value') return;
        if (!Number.isFinite(value)) throw badValue(place, brief(value), map.points, 2 * q, 'finite');
        const change = extent * Math.hypot(values[3 * q + 1], values[3 * q + 2]);
        reach = Math.max(reach, Math.abs(value), Number.isFinite(change) ? change : 0);
        const later = fixed.get(dof);
        if (!later) fixed.set(dof, { condition, value });
        else if (asWritten(later.condition) !== asWritten(condition) && later.value !== value)
          clashes.push({ earlier: { condition, value }, later, point: [map.points[2 * q], map.points[2 * q + 1]] });
      });
    }
  }
  return { fixed, slopes, clashes, reach };
}

/** Adds the equations for u − level. */
export function constrainToData(builder: ConstraintBuilder, { fixed, slopes }: DirichletData, level = 0): void {
  for (const [dof, { value }] of fixed) builder.add([[dof, 1]], value - level);
  // At a corner that only the cells have, two slopes would fix the whole gradient.
  for (const { terms, slope, isCurved } of slopes) builder.add(terms, slope, isCurved ? STRAIGHT : undefined);
}

/** For ∂/∂x at point q, which ∂/∂y follows. The last points are the `THIRDS` of the facet. */
function slopeAlong(
  map: CellMap,
  tangent: Point,
  values: Float64Array,
  q: number,
  dof: number,
): { terms: Terms; slope: number } {
  const normals = new Float64Array(2 * map.count);
  const length = outwardNormal(map, tangent, q, normals);
  const [x, y] = [-normals[2 * q + 1], normals[2 * q]];
  const slope = (x && x * values[3 * q + 1]) + (y && y * values[3 * q + 2]);
  const secants = [3, 2, 1].map(
    (k) => (3 * (values[values.length - 3 * k] - values[values.length - 3 * k - 3])) / length,
  );
  const [chord, spread] = [sumOf(secants, Number) / 3, Math.max(...secants) - Math.min(...secants)];
  // A cubic's slope is this near its chord's. Where the data's is not, as that of √x at 0, the chord keeps u in bounds.
  const isResolved = Math.abs(slope - chord) <= (9 / 4) * spread;
  return { terms: [[dof, x], [dof + 1, y]], slope: isResolved ? slope : chord }; // prettier-ignore
}
