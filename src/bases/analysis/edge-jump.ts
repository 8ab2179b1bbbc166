// Measures the jump of a finite-element space across an edge between two cells, and the order of convergence that it
// allows. By Strang's second lemma, jumps that are orthogonal to the polynomials of degree below k allow order k in H1,
// as in Crouzeix and Raviart's elements. Failing that, the patch test may still allow order 1, as in Wilson's element.

import { largestMagnitude, sumOf } from '../../base/arrays.js';
import { memoizePerObject } from '../../base/cache.js';
import { briefNumber } from '../../base/text.js';
import { CORNERS, sideTangent } from '../../core/mesh/reference-cell.js';
import { legendre } from '../../core/quadrature.js';
import { cardinalAt, isNodal, isSameSlot, type Dof } from '../dofs.js';
import { parentOf, type Element } from '../element.js';
import { pointsOnSide, valuesAt } from '../functions/sampling.js';
import { EDGE_RULE, type FunctionTrace, type SideTraces } from './side-traces.js';

/** How the functions of two cells differ along the edge between them. */
export interface EdgeJump {
  /** The cause, in words for the user. */
  readonly reason: string;
  /** The dofs whose functions the reason names. */
  readonly dofs: readonly Dof[];
  /** The jumps allow at least this order in H1, and one more in L2. With 0 the solution is not shown to converge. */
  readonly order: number;
  /** Whether the order rests on the patch test, in which the jumps round a cell cancel only if its map is affine. */
  readonly byPatchTest: boolean;
}

/** The search for the order stops here, which is the highest degree in the catalogue. */
const MAX_ORDER = 10;

/** The jump of one global function. */
interface FunctionJump {
  /** The function along the edge in one of the two cells, and that cell's side. */
  readonly trace: FunctionTrace;
  readonly side: SideTraces;
  /** The function of the same dof on the other side, if that cell has the dof. */
  readonly twin?: FunctionTrace;
  /** The jump, sampled as the traces are. */
  readonly values: Float64Array;
  /** The largest magnitude among the values. */
  readonly size: number;
}

/** Undefined if the space is continuous where these two sides meet. */
export function jumpBetween(left: SideTraces, right: SideTraces): EdgeJump | undefined {
  const tolerance = Math.max(left.element.tolerance, right.element.tolerance);
  const jumps = functionJumps(left, right).filter(({ size }) => size > tolerance);
  if (jumps.length === 0) return undefined;

  const isOrthogonalTo = (degree: number): boolean =>
    jumps.every(({ values }) => Math.abs(legendreMoment(values, degree)) <= tolerance);
  let order = 0;
  while (order < MAX_ORDER && isOrthogonalTo(order)) order++;
  const byPatchTest =
    order === 0 && !jumps.some(isUnmatched) && passesCellPatchTest(left.element) && passesCellPatchTest(right.element);
  return { ...explainJumps(jumps, left, right), order: byPatchTest ? 1 : order, byPatchTest };
}

function functionJumps(left: SideTraces, right: SideTraces): FunctionJump[] {
  const jumpOf = (trace: FunctionTrace, side: SideTraces, twin?: FunctionTrace): FunctionJump => {
    const values = twin ? trace.values.map((value, q) => value - twin.values[q]) : trace.values;
    return { trace, side, twin, values, size: largestMagnitude(values) };
  };
  const onlyOnRight = right.functions.filter((trace) => !twinOf(trace, left));
  return [
    ...left.functions.map((trace) => jumpOf(trace, left, twinOf(trace, right))),
    ...onlyOnRight.map((trace) => jumpOf(trace, right)),
  ];
}

/** The neighbour's function with the same slot, which is a dof's kind of functional and its position on the edge. */
function twinOf({ slot }: FunctionTrace, neighbour: SideTraces): FunctionTrace | undefined {
  if (!slot) return undefined;
  return neighbour.functions.find((candidate) => candidate.slot !== undefined && isSameSlot(candidate.slot, slot));
}

/** Whether the function's dof lies on the edge, but the neighbour has none like it there. */
function isUnmatched({ trace, twin }: FunctionJump): boolean {
  return trace.slot !== undefined && twin === undefined;
}

/** Names the plainest cause: a function whose dof is off the edge, dofs that do not match, or else the largest jump. */
function explainJumps(jumps: FunctionJump[], left: SideTraces, right: SideTraces): Pick<EdgeJump, 'reason' | 'dofs'> {
  const offEdge = jumps.find(({ trace }) => !trace.slot);
  if (offEdge) {
    const { trace, side, size } = offEdge;
    return {
      reason:
        `the function of ${trace.label} reaches ${briefNumber(size, 3)} on the ${side.label}, ` +
        'which does not hold that node',
      dofs: [trace.dof],
    };
  }
  const where = `where the ${left.label} meets a neighbour's ${right.label}`;
  if (jumps.some(isUnmatched)) return { reason: `the nodes do not coincide ${where}`, dofs: [] };
  const { trace, twin = trace, size } = jumps.reduce((largest, jump) => (jump.size > largest.size ? jump : largest));
  return {
    reason:
      `the function of ${trace.label} and the neighbour's function of ${twin.label} ` +
      `differ by ${briefNumber(size, 3)} ${where}`,
    dofs: [trace.dof, twin.dof],
  };
}

/**
 * The mean along the edge of a jump times a Legendre polynomial. Sample 0 is at the edge's start, and sample q + 1 at
 * point q of the rule.
 */
function legendreMoment(samples: Float64Array, degree: number): number {
  const { points, weights } = EDGE_RULE;
  return sumOf(weights.keys(), (q) => weights[q] * samples[q + 1] * legendre(degree, 2 * points[q] - 1)[0]);
}

/**
 * The conforming part of function i, at the share t of a side. It is the polynomial through the function's values at
 * the nodes on that side, and so is 0 unless dof i is one of those.
 */
export function conformingTraceAt({ onSide, skeleton }: Element, side: number, i: number, t: number): number {
  const nodes = onSide[side].filter((entry) => isNodal(skeleton[entry.i]));
  const k = nodes.findIndex((node) => node.i === i);
  const positions = nodes.map((node) => node.t);
  return k < 0 ? 0 : cardinalAt(positions, k, t);
}

/**
 * Whether ∮(N − its conforming part)·n = 0 round the reference cell for each function N. Each then has the mean
 * gradient of a continuous function, and the patch test holds on affine cells. That is a property of the span and of
 * the nodal values, so it is tested on the parent: the reference element whose mapped functions each cell combines into
 * its own. It then holds for any such combination.
 */
const passesCellPatchTest = memoizePerObject((element: Element): boolean => {
  const parent = parentOf(element);
  const { cell, size, tolerance } = parent;
  const keepsParentNodes = parent.skeleton.filter(isNodal).every((dof) => element.skeleton.includes(dof));
  if (!keepsParentNodes) return false;
  const { points, weights } = EDGE_RULE;
  const integrals = new Float64Array(2 * size);
  for (const side of CORNERS[cell].keys()) {
    const values = valuesAt(parent, pointsOnSide(cell, side, EDGE_RULE));
    const [dx, dy] = sideTangent(cell, side);
    for (let i = 0; i < size; i++) {
      const meanGap = sumOf(
        weights.keys(),
        (q) => weights[q] * (values[q][i] - conformingTraceAt(parent, side, i, points[q])),
      );
      // The outward normal times the side's length is (dy, −dx).
      integrals[2 * i] += meanGap * dy;
      integrals[2 * i + 1] -= meanGap * dx;
    }
  }
  return largestMagnitude(integrals) <= tolerance;
});
