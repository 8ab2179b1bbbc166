// Checks an exact solution against the Dirichlet, Neumann and Robin conditions, and checks that u and its normal flux
// are continuous across the interfaces between materials.
//
// The edges of a mesh file may be chords of a curve for which the formula was made. So where a test fails on such an
// edge, it is repeated with an allowance for the distance to the curve. A formula that passes only then gets a message
// of its own.
//
// The formula under test is called the candidate, and a misfit is the message for a failure. Its trace is the limit of
// u and of the normal flux on one side of an edge, each with an allowance for its error.

import { interfaceEdges } from '../../accuracy/singularities/interfaces.js';
import { memoize } from '../../base/cache.js';
import { briefNumber } from '../../base/text.js';
import { edgesOf } from '../../core/mesh/edges.js';
import { cellOfFacet } from '../../core/mesh/mesh.js';
import { addScaledVector, packPoints, type Point } from '../../core/mesh/point.js';
import { compile } from '../../formula/compile.js';
import { ONE, ZERO, type Expression } from '../../formula/tree.js';
import { Chords } from '../../meshing/queries/chords.js';
import {
  isTie,
  conditionFormulas,
  type Condition,
  type Material,
  type Problem,
} from '../../poisson/problem/problem.js';
import { NO_MESH_HELPS, type Candidate, type LineUncertainty, type Misfit } from './candidate.js';
import { sampleFacets, type EdgeSample } from './edge-samples.js';

/** Two values that look the same in a message are printed with this many digits. */
const DIGITS_TO_TELL_APART = 12;
/** A flux has the wrong sign if reversing it would make the mismatch this many times smaller. */
const SIGN_ERROR_RATIO = 10;

/** Tests the candidate at one point, and gives the failure if there is one. */
type Test<Failure> = (sample: EdgeSample, uncertainty: LineUncertainty) => Failure | undefined;

/** The result of a check on some edges. */
interface Outcome<Failure> {
  readonly failures: Failure[];
  /** The first point at which the test failed on the edge, but passed for the curve that the edge stands for. */
  readonly fitsOnlyCurveAt?: Point;
}

/** A boundary condition at a point: its left side as the candidate makes it, and its right side as it is stated. */
interface Mismatch {
  readonly actual: number;
  readonly stated: number;
  readonly point: Point;
}

/**
 * For a mesh file, `chords` are the curves that its edges stand for. `mayJump` says whether the candidate or K has any
 * switch or singularity; if not, conditions that are derived from the candidate need no test.
 */
export function misfitsOnEdges(candidate: Candidate, chords: Chords | undefined, mayJump: boolean): Misfit[] {
  const { mesh, boundary } = candidate.setting;
  // Ties, which are the periodic and floating conditions, are left to `on-ties.ts`.
  const parts = boundary.parts.filter(
    ({ condition }) => !isTie(condition) && (mayJump || !isDerivedFromExact(condition, candidate)),
  );
  const outcomes = [
    ...parts.map(({ condition, edges }) => checkCondition(candidate, condition, edges, chords)),
    // The edges with no condition are insulated.
    checkCondition(candidate, undefined, boundary.insulated, chords),
    checkInterfaces(candidate, chords),
  ];
  const misfits = outcomes.flatMap(({ failures }) => failures);
  const pointOnChord = outcomes.find(({ fitsOnlyCurveAt }) => fitsOnlyCurveAt)?.fitsOnlyCurveAt;
  if (misfits.length > 0 || !pointOnChord || mesh.curves) return misfits;
  const text =
    `"exact" fits the data on a curve but not on its chords, as at ${candidate.pointText(pointOnChord)}. Refinement ` +
    "converges to the polygon's solution, so the errors do not fall to 0; mesh with gmsh -order 2, or give the " +
    'conditions as exact.';
  return [{ place: candidate.exact.place, text }];
}

function isDerivedFromExact({ value }: Condition, { exact }: Candidate): boolean {
  return value === 'exact' || value === exact;
}

function runTest<Failure>(test: Test<Failure>, samples: readonly EdgeSample[]): Outcome<Failure> {
  const failures: Failure[] = [];
  let fitsOnlyCurveAt: Point | undefined;
  for (const sample of samples) {
    const failure = test(sample, sample.asEdge);
    if (!failure) continue;
    if (sample.asCurve && !test(sample, sample.asCurve)) fitsOnlyCurveAt ??= sample.point;
    else failures.push(failure);
  }
  return { failures, fitsOnlyCurveAt };
}

/** Checks continuity across the interfaces that have no condition on them. */
function checkInterfaces(candidate: Candidate, chords: Chords | undefined): Outcome<Misfit> {
  const { mesh, boundary } = candidate.setting;
  const { firstFacet, secondFacet } = edgesOf(mesh);
  const edgesWithCondition = new Set(boundary.parts.flatMap(({ edges }) => edges));
  const interfaces = [...interfaceEdges(candidate.setting)];
  const facets = interfaces.filter((edge) => !edgesWithCondition.has(edge)).map((edge) => firstFacet[edge]);
  // The chords of a file cover only its boundary, named lines and named regions. They miss the border of a
  // region that a predicate selects. On a curved mesh the cells' maps give the curves of that border too. On a straight
  // mesh they could only be guessed from its turns, which mean nothing where it zigzags between the cells.
  const interfaceChords = mesh.curves && chords ? new Chords(mesh, interfaces) : chords;
  const { failures, fitsOnlyCurveAt } = runTest(
    (sample, uncertainty) =>
      candidate.jumpAcross(sample, sample.cell, cellOfFacet(secondFacet[sample.edge]), uncertainty),
    sampleFacets(facets, candidate, interfaceChords),
  );
  return { failures: candidate.describeJumps(failures), fitsOnlyCurveAt };
}

/** Checks one condition on its edges, and reports its largest mismatch. Edges with no condition are insulated. */
function checkCondition(
  candidate: Candidate,
  condition: Condition | undefined,
  edges: readonly number[],
  chords: Chords | undefined,
): Outcome<Misfit> {
  const { mesh, problem } = candidate.setting;
  const meshEdges = edgesOf(mesh);
  // A flux condition on an inner edge is a line source, which `on-ties.ts` checks.
  const isLineSource = (edge: number): boolean => condition?.kind === 'natural' && meshEdges.secondFacet[edge] >= 0;
  const facets = edges.filter((edge) => !isLineSource(edge)).flatMap((edge) => meshEdges.facets(edge));
  const test = conditionTest(candidate, condition);
  const { failures, fitsOnlyCurveAt } = runTest(test, sampleFacets(facets, candidate, chords));
  if (failures.length === 0) return { failures: [], fitsOnlyCurveAt };

  const sizeOf = ({ actual, stated }: Mismatch): number => Math.abs(actual - stated);
  const worst = failures.reduce((a, b) => (sizeOf(b) > sizeOf(a) ? b : a));
  const misfit = { place: condition?.place ?? problem.place, text: describeMismatch(candidate, condition, worst) };
  return { failures: [misfit], fitsOnlyCurveAt };
}

/**
 * The formulas α, g₀, gₓ and gᵧ of a condition in the form (K∇u)·n + α·u = g₀ + gₓ·nx + gᵧ·ny. A Dirichlet condition
 * has α = 1, and lacks the flux term.
 */
function robinFormulasOf(condition: Condition | undefined, material: Material, problem: Problem): Expression[] {
  if (!condition) return [ZERO, ZERO, ZERO, ZERO];
  const formulas = conditionFormulas(condition, material, problem);
  return condition.kind === 'dirichlet' ? [ONE, formulas[0], ZERO, ZERO] : formulas;
}

function conditionTest(candidate: Candidate, condition: Condition | undefined): Test<Mismatch> {
  const { tolerance, setting } = candidate;
  const kernelOf = memoize((material: Material) => compile(robinFormulasOf(condition, material, setting.problem)));
  const output = new Float64Array(4);
  const dataAt = (point: Point, { cell, normal }: EdgeSample): { alpha: number; g: number } => {
    kernelOf(candidate.materialOf(cell))(packPoints([point]), output);
    return { alpha: output[0], g: output[1] + output[2] * normal[0] + output[3] * normal[1] };
  };

  return (sample, uncertainty) => {
    const { point, normal, cell } = sample;
    // The normal points out of the cell, so the cell is at the back of the edge.
    const { u, flux } = candidate.trace(sample, 'back', cell, uncertainty);
    const { alpha, g } = dataAt(point, sample);
    let actual = alpha * u.value;
    let allowance = Math.abs(alpha) * (u.allowance + tolerance.u);
    if (condition?.kind !== 'dirichlet') {
      actual += flux.value;
      allowance += flux.allowance + tolerance.flux;
    }
    if (uncertainty === sample.asCurve) {
      // The data too may differ between the edge and the curve, by about as much as it does over that distance inward.
      const inside = dataAt(addScaledVector(point, normal, -uncertainty.distance), sample);
      allowance += Math.abs(inside.g - g) + Math.abs((inside.alpha - alpha) * u.value);
    }
    return Math.abs(actual - g) > allowance ? { actual, stated: g, point } : undefined;
  };
}

function describeMismatch(candidate: Candidate, condition: Condition | undefined, mismatch: Mismatch): string {
  const { actual, stated } = mismatch;
  const isDirichlet = condition?.kind === 'dirichlet';
  const tolerance = isDirichlet ? candidate.tolerance.u : candidate.tolerance.flux;
  const digits = briefNumber(actual) === briefNumber(stated) ? DIGITS_TO_TELL_APART : undefined;
  const valueText = (value: number): string => briefNumber(Math.abs(value) < tolerance ? 0 : value, digits);
  const quantity = leftSideText(condition);
  const where = candidate.pointText(mismatch.point);

  if (!condition) {
    return (
      `"exact" disagrees with the boundary: no condition names the edge at ${where}, so it is insulated, but there ` +
      `${quantity} is ${valueText(actual)}. ${NO_MESH_HELPS}; add a condition, such as all: { dirichlet: exact }.`
    );
  }
  if (isDerivedFromExact(condition, candidate)) {
    return (
      `"exact" jumps on the boundary: at ${where} it makes ${quantity} ${valueText(stated)}, but ` +
      `${valueText(actual)} just inside. ${NO_MESH_HELPS}; move the jump or branch cut off the boundary.`
    );
  }
  const hasWrongSign = !isDirichlet && Math.abs(actual + stated) < Math.abs(actual - stated) / SIGN_ERROR_RATIO;
  const advice = hasWrongSign ? 'mind that n points outward' : 'correct one of them';
  return (
    `"exact" disagrees with the condition "${condition.name}": at ${where} it makes ${quantity} ` +
    `${valueText(actual)}, where ${valueText(stated)} is given. ${NO_MESH_HELPS}; ${advice}, or give the value ` +
    'as exact.'
  );
}

function leftSideText(condition: Condition | undefined): string {
  if (condition?.kind === 'dirichlet') return 'u';
  return condition?.alpha ? '(K∇u)·n + alpha·u' : 'the flux (K∇u)·n';
}
