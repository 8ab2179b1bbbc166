// Checks an exact solution against the conditions that relate its values at different places or on two faces:
//
// - on a periodic pair of sides, u differs by the stated jump, and the outward fluxes cancel;
// - on a floating boundary, u is constant, and ∫(K∇u)·n is the stated flow;
// - on a line source, the outward fluxes of the two faces add up to the stated density.
//
// The formula under test is called the candidate, and a misfit is the message for a failure. A link is a pair of
// periodic edges, `edge` and `mate`. A flow is a flux integrated over edges, and the gross flow adds up magnitudes.

import { edgeLengthsOn } from '../../backends/integration/areas.js';
import { groupBy, sumOf } from '../../base/arrays.js';
import { briefNumber } from '../../base/text.js';
import { edgesOf, endsOfEdge } from '../../core/mesh/edges.js';
import { cellOfFacet } from '../../core/mesh/mesh.js';
import type { Point } from '../../core/mesh/point.js';
import { valueAt } from '../../formula/tree.js';
import { approximatesCurve } from '../../meshing/queries/bends.js';
import type { BoundaryPart } from '../../poisson/problem/boundary.js';
import { pointsAlongEdge } from '../../poisson/problem/edge-points.js';
import type { PeriodicLink } from '../../poisson/problem/periodic.js';
import { constantValueOfCondition, type Condition } from '../../poisson/problem/problem.js';
import { NO_MESH_HELPS, OFF_CENTRE, type Approximation, type Candidate, type Misfit, type Trace } from './candidate.js';

/** The most edges of one condition on which values are compared. */
const MAX_SAMPLED_EDGES = 100;
/** The points of the midpoint rule on each edge of a floating boundary. */
const POINTS_PER_EDGE = 16;
/** The share of the gross flow by which that rule, and chords in place of a curve, may miss the flow. */
const FLOW_ALLOWANCE = 0.02;

/** One side of an edge: that of its first cell or, for an inner edge, that of its second. */
type Face = 'first' | 'second';

/** A quantity at one point, as the candidate makes it and as a condition states it. */
interface Comparison {
  readonly point: Point;
  readonly actual: Approximation;
  readonly stated: number;
}

export function misfitsOnTies(candidate: Candidate): Misfit[] {
  const { ties, boundary } = candidate.setting;
  const linksByCondition = groupBy(ties.links, ({ condition }) => condition);
  return [
    ...[...linksByCondition].flatMap(([condition, links]) => checkPeriodicSides(candidate, condition, links)),
    ...ties.floating.flatMap((part) => checkFloatingBoundary(candidate, part)),
    ...boundary.parts.flatMap((part) => checkLineSource(candidate, part)),
  ];
}

function checkPeriodicSides(candidate: Candidate, condition: Condition, links: readonly PeriodicLink[]): Misfit[] {
  const valueJumps: Comparison[] = [];
  const fluxJumps: Comparison[] = [];
  for (const { edge, mate } of thinOut(links)) {
    // An edge and its mate run in opposite directions. Their middles are avoided, as a misfit may vanish by symmetry.
    const here = traceOnEdge(candidate, edge, OFF_CENTRE, 'first');
    const there = traceOnEdge(candidate, mate, 1 - OFF_CENTRE, 'first');
    const { point } = here;
    valueJumps.push({ point, actual: difference(here.u, there.u), stated: constantValueOfCondition(condition) });
    fluxJumps.push({ point, actual: sum(here.flux, there.flux), stated: 0 });
  }
  const { tolerance } = candidate;
  return [
    ...firstMismatch(candidate, condition, 'the jump', valueJumps, tolerance.u),
    ...firstMismatch(candidate, condition, 'the jump in the flux', fluxJumps, tolerance.flux),
  ];
}

function checkFloatingBoundary(candidate: Candidate, { condition, edges }: BoundaryPart): Misfit[] {
  const { mesh } = candidate.setting;
  // The values are taken at vertices, which lie on the true curve even if the edges between them do not.
  const values = thinOut(edges).map((edge) => valueAt(candidate.exact.expression, ...endsOfEdge(mesh, edge)[0]));
  const variation = Math.max(...values) - Math.min(...values);
  if (variation > candidate.tolerance.u) {
    return [disagreement(condition, `it varies by ${briefNumber(variation, 3)} there`)];
  }

  const lengthOf = edgeLengthsOn(mesh);
  let netFlow = 0;
  let grossFlow = 0;
  for (const edge of edges) {
    const faces: Face[] = edgesOf(mesh).secondFacet[edge] < 0 ? ['first'] : ['first', 'second'];
    for (const face of faces) {
      let sumOfFluxes = 0;
      for (let k = 0; k < POINTS_PER_EDGE; k++) {
        sumOfFluxes += traceOnEdge(candidate, edge, (k + 1 / 2) / POINTS_PER_EDGE, face).flux.value;
      }
      const flow = (lengthOf(edge) * sumOfFluxes) / POINTS_PER_EDGE;
      netFlow += flow;
      grossFlow += Math.abs(flow);
    }
  }
  const statedFlow = constantValueOfCondition(condition);
  const allowance = FLOW_ALLOWANCE * grossFlow + candidate.tolerance.flux * sumOf(edges, lengthOf);
  if (Math.abs(netFlow - statedFlow) > allowance) {
    return [
      disagreement(
        condition,
        `its flow there is ${briefNumber(netFlow, 3)}, where ${briefNumber(statedFlow)} is given`,
      ),
    ];
  }
  return [];
}

/**
 * Checks a flux condition on inner edges, where a Robin term α·u is not allowed. Polynomially curved edges are skipped,
 * since they are off the true line.
 */
function checkLineSource(candidate: Candidate, { condition, edges }: BoundaryPart): Misfit[] {
  const { kind, value } = condition;
  if (kind !== 'natural' || value === 'exact') return [];
  const { mesh } = candidate.setting;
  const { firstFacet, secondFacet } = edgesOf(mesh);
  const innerEdges = edges.filter(
    (edge) => secondFacet[edge] >= 0 && !approximatesCurve(mesh, cellOfFacet(firstFacet[edge])),
  );
  const densities = thinOut(innerEdges).map((edge): Comparison => {
    const first = traceOnEdge(candidate, edge, OFF_CENTRE, 'first');
    const second = traceOnEdge(candidate, edge, OFF_CENTRE, 'second');
    const { point } = first;
    return { point, actual: sum(first.flux, second.flux), stated: valueAt(value.expression, ...point) };
  });
  return firstMismatch(candidate, condition, 'the source on the line', densities, candidate.tolerance.flux);
}

/** The limits of u and of the outward flux on one face of an edge, at a share of the way along the edge. */
function traceOnEdge(candidate: Candidate, edge: number, share: number, face: Face): Trace & { point: Point } {
  const { mesh } = candidate.setting;
  const { firstFacet, secondFacet } = edgesOf(mesh);
  const [{ x, y, nx, ny }] = pointsAlongEdge(mesh, edge, [share]);
  const point: Point = [x, y];
  const normal: Point = face === 'first' ? [nx, ny] : [-nx, -ny];
  const cell = cellOfFacet(face === 'first' ? firstFacet[edge] : secondFacet[edge]);
  // The limits are extrapolated from samples that start at this distance from the edge. Its normal is taken as exact.
  const uncertainty = { distance: candidate.sampleDistance, angle: 0 };
  // The normal points out of the cell, so the cell is at the back of the edge.
  return { point, ...candidate.trace({ point, normal }, 'back', cell, uncertainty) };
}

/** A list with the misfit for the first comparison that fails, if any does. `quantity` names what is compared. */
function firstMismatch(
  candidate: Candidate,
  condition: Condition,
  quantity: string,
  comparisons: readonly Comparison[],
  tolerance: number,
): Misfit[] {
  const failed = comparisons.find(
    ({ actual, stated }) => Math.abs(actual.value - stated) > actual.allowance + tolerance,
  );
  if (!failed) return [];
  const { point, actual, stated } = failed;
  const finding = `at ${candidate.pointText(point)} it makes ${quantity} ${briefNumber(actual.value)}`;
  return [disagreement(condition, `${finding}, where ${briefNumber(stated)} is given`)];
}

function disagreement({ name, place }: Condition, finding: string): Misfit {
  const text = `"exact" disagrees with the condition "${name}": ${finding}. ${NO_MESH_HELPS}; correct one of them.`;
  return { place, text };
}

function sum(a: Approximation, b: Approximation): Approximation {
  return { value: a.value + b.value, allowance: a.allowance + b.allowance };
}

function difference(a: Approximation, b: Approximation): Approximation {
  return { value: a.value - b.value, allowance: a.allowance + b.allowance };
}

/** At most `MAX_SAMPLED_EDGES` of the items, at even steps. */
function thinOut<T>(items: readonly T[]): T[] {
  const stride = Math.ceil(items.length / MAX_SAMPLED_EDGES);
  return items.filter((_, k) => k % stride === 0);
}
