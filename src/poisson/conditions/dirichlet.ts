import { sumOf, times } from '../../base/arrays.js';
import { withCapacity } from '../../base/memory.js';
import { brief } from '../../base/text.js';
import { orderOf, runsBackward } from '../../bases/dofs.js';
import { withHessian } from '../../bases/functions/functions.js';
import { elementsOf, type ElementSpace } from '../../bases/space.js';
import { addSlopes, traceFinder, type Trace } from '../../bases/traces.js';
import type { ConstraintBuilder, Terms } from '../../core/constraints.js';
import { edgesOf } from '../../core/mesh/edges.js';
import { distanceBetween, type Point } from '../../core/mesh/point.js';
import { compile } from '../../formula/compile.js';
import { withGradient } from '../../formula/differentiate.js';
import { badValue } from '../../formula/formula.js';
import { valueAt, type Expression } from '../../formula/tree.js';
import { sizeOfBox } from '../../meshing/queries/bounds.js';
import { outerBounds } from '../../meshing/queries/sizes.js';
import type { Boundary } from '../problem/boundary.js';
import { stationFinder, type Station } from '../problem/normals.js';
import { asWritten, type Condition } from '../problem/problem.js';

/** Two Dirichlet conditions that give one dof different values. The later holds. */
export interface Clash {
  readonly earlier: { readonly condition: Condition; readonly value: number };
  readonly later: { readonly condition: Condition; readonly value: number };
  readonly point: Point;
}

export interface DirichletData {
  /** The value of u at each dof that is a value or a mean on a Dirichlet edge, and the condition that gives it. */
  readonly fixed: ReadonlyMap<number, { readonly condition: Condition; readonly value: number }>;
  /** The other traces, such as the derivative along an edge. The one across it stays free. */
  readonly slopes: readonly { readonly trace: Trace; readonly terms: Terms; readonly value: number }[];
  readonly clashes: readonly Clash[];
  /** About how large the data's formulas get over the domain. Their round-off is a share of this, even where they vanish. */
  readonly reach: number;
}

/** Where the data is looked at along a facet, to judge its slope at the ends. */
const THIRDS = [0, 1 / 3, 2 / 3, 1];

/** In spreads of the secants; and as a share, for their round-off and for chords that are shorter than their arcs. */
const SLOPE_REACH = 9 / 4;
const CHORD_DOUBT = 0.01;

/** Applies to the Dirichlet data the functionals that decide the trace on each edge. */
export function dirichletData(space: ElementSpace, { parts }: Boundary): DirichletData {
  const { mesh } = space;
  const tracesOn = traceFinder(space);
  const thirdsOf = stationFinder(mesh, THIRDS);
  const isSecondOrder = elementsOf(space).some(({ skeleton }) =>
    skeleton.some(({ derivative }) => orderOf(derivative) > 1),
  );
  const fixed = new Map<number, { condition: Condition; value: number }>();
  const slopes: DirichletData['slopes'][number][] = [];
  const clashes: Clash[] = [];
  const extent = sizeOfBox(outerBounds(mesh));
  let reach = 0;
  for (const { condition, edges } of parts.toReversed()) {
    if (condition.kind !== 'dirichlet' || condition.value === 'exact') continue;
    const { expression, place } = condition.value;
    const formulas = isSecondOrder ? withHessian(expression) : withGradient(expression);
    const evaluate = compile(formulas);
    let jets: Float64Array = new Float64Array(0);
    for (const facet of edges.flatMap((edge) => edgesOf(mesh).facets(edge))) {
      for (const trace of tracesOn(facet, runsBackward(mesh, facet))) {
        const { points, factors, terms, order } = trace;
        evaluate(points, (jets = withCapacity(jets, formulas.length * factors.length)));
        // Where two conditions meet, the later one gives the value at the vertex to both edges.
        trace.ends?.forEach((dof, end) => {
          const k = end * formulas.length * (factors.length - 1);
          jets[k] = fixed.get(dof)?.value ?? jets[k];
        });
        let value = 0;
        for (let q = 0; q < factors.length; q++) {
          for (let k = 0; k < factors[q].length; k++) {
            value += factors[q][k] && factors[q][k] * jets[formulas.length * q + k];
          }
        }
        if (order === 0 && !Number.isFinite(value)) throw badValue(place, brief(value), points, 0, 'finite');
        if (!trace.takesLevel) {
          const resolved =
            order === 1 ? resolvedSlope(value, trace, thirdsOf(edgesOf(mesh).ofFacet[facet]), expression) : value;
          slopes.push({ trace, terms, value: Number.isFinite(resolved) ? resolved : 0 });
          continue;
        }
        const change = extent * Math.hypot(jets[1], jets[2]);
        reach = Math.max(reach, Math.abs(value), Number.isFinite(change) ? change : 0);
        const later = fixed.get(terms[0][0]);
        if (!later) fixed.set(terms[0][0], { condition, value });
        else if (asWritten(later.condition) !== asWritten(condition) && later.value !== value) {
          clashes.push({ earlier: { condition, value }, later, point: [points[0], points[1]] });
        }
      }
    }
  }
  return { fixed, slopes, clashes, reach };
}

/** Adds the equations for u − level. */
export function constrainToData(builder: ConstraintBuilder, { fixed, slopes }: DirichletData, level = 0): void {
  for (const [dof, { value }] of fixed) builder.add([[dof, 1]], value - level);
  addSlopes(builder, slopes);
}

/** The slope of the data at the end of an edge, if the `THIRDS` of the edge bear it out. */
function resolvedSlope(
  slope: number,
  { factors: [[, x, y]] }: Trace,
  thirds: readonly Station[],
  data: Expression,
): number {
  const places = thirds.map((station): Point => [station.x, station.y]);
  const sign = Math.sign(x * (places[3][0] - places[0][0]) + y * (places[3][1] - places[0][1]));
  const values = places.map((point) => valueAt(data, ...point));
  const secants = times(3, (k) => (sign * (values[k + 1] - values[k])) / distanceBetween(places[k], places[k + 1]));
  const chord = sumOf(secants, Number) / 3;
  const spread = Math.max(...secants) - Math.min(...secants);
  // A cubic's slope is this near its chord's. Where the data's is not, as that of √x at 0, the chord keeps u in bounds.
  return Math.abs(slope - chord) <= SLOPE_REACH * spread + CHORD_DOUBT * Math.abs(chord) ? slope : chord;
}
