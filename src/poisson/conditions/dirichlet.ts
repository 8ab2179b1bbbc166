// Dirichlet conditions u = g, imposed strongly by interpolation. The dofs on an edge decide some functionals of the
// trace of u: values, moments and tangential derivatives. Each of these is set to the same functional of g.
//
// A facet is one side of one cell, and the skeleton of an element is its dofs on vertices and edges. The `order` of a
// functional is how often it differentiates along the edge, and its `terms` are the pairs [dof, factor] that make it.

import { sumOf, times } from '../../base/arrays.js';
import { withCapacity } from '../../base/memory.js';
import { briefNumber } from '../../base/text.js';
import { orderOf, runsBackward } from '../../bases/dofs.js';
import { withHessian } from '../../bases/functions/functions.js';
import { elementsOf, type BasisSpace } from '../../bases/space.js';
import { addShapeEquations, type TraceEquation, type TraceFunctional } from '../../bases/traces.js';
import type { ConstraintBuilder } from '../../core/constraints.js';
import { edgesOf } from '../../core/mesh/edges.js';
import { distanceBetween, type Point } from '../../core/mesh/point.js';
import { compile } from '../../formula/compile.js';
import { withGradient } from '../../formula/differentiate.js';
import { badValue } from '../../formula/formula.js';
import { valueAt, type Expression } from '../../formula/tree.js';
import { sizeOfBox } from '../../meshing/queries/bounds.js';
import { outerBounds } from '../../meshing/queries/sizes.js';
import type { Boundary } from '../problem/boundary.js';
import { edgePointFinder, type EdgePoint } from '../problem/edge-points.js';
import { asWritten, type Condition } from '../problem/problem.js';

/** A value of u, and the Dirichlet condition that gives it. */
interface DirichletValue {
  readonly condition: Condition;
  readonly value: number;
}

/** Two Dirichlet conditions that give different values to one dof, as at a corner. The later one applies. */
export interface Clash {
  readonly earlier: DirichletValue;
  readonly later: DirichletValue;
  readonly point: Point;
}

/** The Dirichlet conditions of a problem, interpolated in a space. */
export interface DirichletData {
  /** By dof, the prescribed value of each one that is a value or a mean on a Dirichlet edge. */
  readonly fixed: ReadonlyMap<number, DirichletValue>;
  /** The equations for tangential derivatives and higher moments, which a constant added to u does not change. */
  readonly shapeEquations: readonly TraceEquation[];
  readonly clashes: readonly Clash[];
  /** About how large the formulas g get over the domain. Their round-off scales with this, even where they vanish. */
  readonly dataScale: number;
}

/** The fractions along an edge at which g is sampled, to check its derivative at the ends. */
const THIRDS = [0, 1 / 3, 2 / 3, 1];
/** The end derivative of a cubic differs from its mean derivative by at most this many spreads of its three secants. */
const MAX_SPREADS = 9 / 4;
/** A further allowance, relative to the mean derivative, for round-off and for chords being shorter than arcs. */
const SECANT_ALLOWANCE = 0.01;

/** Interpolates the data of all Dirichlet conditions. */
export function dirichletData(space: BasisSpace, { parts }: Boundary): DirichletData {
  const { mesh } = space;
  const meshEdges = edgesOf(mesh);
  const tracesOn = space.traceFinder();
  const thirdsOf = edgePointFinder(mesh, THIRDS);
  const needsHessian = elementsOf(space).some(({ skeleton }) =>
    skeleton.some(({ derivative }) => orderOf(derivative) > 1),
  );
  const meshSize = sizeOfBox(outerBounds(mesh));
  const fixed = new Map<number, DirichletValue>();
  const shapeEquations: TraceEquation[] = [];
  const clashes: Clash[] = [];
  let dataScale = 0;

  const fixDof = ({ terms, points }: TraceFunctional, prescribed: DirichletValue): void => {
    // A value or a mean is a single dof.
    const [[dof]] = terms;
    const later = fixed.get(dof);
    if (!later) {
      fixed.set(dof, prescribed);
    } else if (asWritten(later.condition) !== asWritten(prescribed.condition) && later.value !== prescribed.value) {
      clashes.push({ earlier: prescribed, later, point: [points[0], points[1]] });
    }
  };

  // The last condition comes first, since the first value that a dof gets is the one that it keeps.
  for (const { condition, edges } of parts.toReversed()) {
    // Only a flux condition has the value 'exact', so the second test just narrows the type.
    if (condition.kind !== 'dirichlet' || condition.value === 'exact') continue;
    const { expression, place } = condition.value;
    const interpolate = interpolator(needsHessian ? withHessian(expression) : withGradient(expression), fixed);
    for (const facet of edges.flatMap((edge) => meshEdges.facets(edge))) {
      for (const trace of tracesOn(facet, runsBackward(mesh, facet))) {
        // Neighbouring facets have dofs in common.
        if (trace.isValueOrMean && fixed.get(trace.terms[0][0])?.condition === condition) continue;
        const { value, gradientNorm } = interpolate(trace);
        if (trace.order === 0 && !Number.isFinite(value)) {
          throw badValue(place, briefNumber(value), trace.points, /* first point */ 0, 'finite');
        }
        if (trace.isValueOrMean) {
          dataScale = Math.max(dataScale, Math.abs(value), finiteOrZero(meshSize * gradientNorm));
          fixDof(trace, { condition, value });
        } else {
          // A derivative of g that is not finite, as at a singular point, is replaced by the limiter or by 0.
          const safeValue =
            trace.order === 1 ? limitDerivative(value, trace, thirdsOf(meshEdges.ofFacet[facet]), expression) : value;
          shapeEquations.push({ trace, terms: trace.terms, value: finiteOrZero(safeValue) });
        }
      }
    }
  }
  return { fixed, shapeEquations, clashes, dataScale };
}

const finiteOrZero = (value: number): number => (Number.isFinite(value) ? value : 0);

/**
 * Makes a function that applies a trace functional to g, and also gives |∇g| at the functional's first point.
 * `derivatives` lists g and its derivatives, and `fixed` has the values that dofs have been given so far.
 */
function interpolator(
  derivatives: readonly Expression[],
  fixed: ReadonlyMap<number, DirichletValue>,
): (trace: TraceFunctional) => { value: number; gradientNorm: number } {
  const evaluate = compile(derivatives);
  const stride = derivatives.length;
  // Derivative k of g at point q is at stride·q + k.
  let data: Float64Array = new Float64Array(0);
  return ({ points, factors, ends }) => {
    data = withCapacity(data, stride * factors.length);
    evaluate(points, data);
    // Where two conditions meet, the later one gives the value at the vertex to both edges.
    ends?.forEach((dof, end) => {
      const q = end === 0 ? 0 : factors.length - 1;
      data[stride * q] = fixed.get(dof)?.value ?? data[stride * q];
    });
    let value = 0;
    for (let q = 0; q < factors.length; q++) {
      for (let k = 0; k < factors[q].length; k++) {
        // A derivative that is not needed may be infinite.
        if (factors[q][k] !== 0) value += factors[q][k] * data[stride * q + k];
      }
    }
    return { value, gradientNorm: Math.hypot(data[1], data[2]) };
  };
}

/**
 * A limiter of our own for the tangential derivative of g at an end of an edge. The derivative is kept if a cubic with
 * the secants of g over the thirds of the edge could have it. Otherwise, as for √x at 0, the mesh does not resolve it,
 * and the interpolant would overshoot, so the mean of the secants takes its place.
 */
function limitDerivative(
  derivative: number,
  trace: TraceFunctional,
  thirds: readonly EdgePoint[],
  g: Expression,
): number {
  // A tangential derivative has the factors 0, tx and ty for g, ∂g/∂x and ∂g/∂y.
  const [, tangentX, tangentY] = trace.factors[0];
  const points = thirds.map(({ x, y }): Point => [x, y]);
  const direction = Math.sign(tangentX * (points[3][0] - points[0][0]) + tangentY * (points[3][1] - points[0][1]));
  const values = points.map((point) => valueAt(g, ...point));
  const secants = times(
    3,
    (k) => (direction * (values[k + 1] - values[k])) / distanceBetween(points[k], points[k + 1]),
  );
  const meanSecant = sumOf(secants, (secant) => secant) / 3;
  const spread = Math.max(...secants) - Math.min(...secants);
  const maxDeviation = MAX_SPREADS * spread + SECANT_ALLOWANCE * Math.abs(meanSecant);
  return Math.abs(derivative - meanSecant) <= maxDeviation ? derivative : meanSecant;
}

/**
 * Adds the Dirichlet constraints on the dofs of u − offset, where the offset is a constant taken off u for the solve.
 */
export function constrainToData(
  builder: ConstraintBuilder,
  { fixed, shapeEquations }: DirichletData,
  offset = 0,
): void {
  for (const [dof, { value }] of fixed) builder.add([[dof, 1]], value - offset);
  addShapeEquations(builder, shapeEquations);
}
