// Checks an exact solution inside the cells. A source that is derived from the formula makes the equation hold wherever
// the formula is smooth. What remains is to look where it is not smooth: for jumps of u or of the flux across curves,
// and for point sources that the problem does not state.
//
// The candidate is the formula that the user gives as the exact solution, and a misfit is a way in which it fails. It
// can be non-smooth only on the zeros of some level set functions, such as a divisor or the argument of `abs`.

import { interfaceEdges } from '../../accuracy/singularities/interfaces.js';
import { edgesOf } from '../../core/mesh/edges.js';
import { distanceBetween, type Point } from '../../core/mesh/point.js';
import type { NonSmoothSet } from '../../formula/level-sets.js';
import type { Chords } from '../../meshing/queries/chords.js';
import { EdgeIndex } from '../../meshing/queries/edge-index.js';
import { locate } from '../../meshing/queries/locate.js';
import { dirichletEdges } from '../../poisson/problem/boundary.js';
import type { Candidate, Jump, LinePoint, Misfit } from './candidate.js';
import { findPointSourceMisfit, OUTER_RADIUS, sourcesStatedAt } from './point-sources.js';
import { findZeros, ZERO_SEPARATION, type Zero } from './zeros.js';

/**
 * A formula with more level sets than this, beside those of the stated sources, is a long series whose further terms
 * are like the first.
 */
const MAX_LEVEL_SETS = 40;
/** The most points that are tested for a source, beside the sources that the problem states. */
const MAX_ISOLATED_POINTS = 40;
/** The error of a normal that is taken from a gradient beside the curve, in radians. */
const NORMAL_ERROR = 1e-4;
/**
 * A one-sided limit on a curve is extrapolated from samples at up to this many times `candidate.sampleDistance` from
 * the curve. They must not reach across an edge at which the data changes.
 */
const SAMPLE_REACH = 4;

/**
 * `levelSets` are those on which the candidate or K may fail to be smooth. For a mesh file, `chords` are the curves
 * that its edges stand for.
 */
export function misfitsInCells(
  candidate: Candidate,
  levelSets: readonly NonSmoothSet[],
  chords: Chords | undefined,
): Misfit[] {
  const zeros = zerosToTest(candidate, levelSets);
  if (zeros.length === 0) return [];
  const onCurves = zeros.flatMap(({ point, normal }) => (normal ? [{ point, normal }] : []));
  const isolated = zeros.filter(({ normal }) => !normal).map(({ point }) => point);

  const misfits = candidate.describeJumps(jumpsAcrossCurves(candidate, onCurves, chords));
  const sourceMisfit = findPointSourceMisfit(candidate, possibleSourcePoints(candidate, isolated, chords));
  return sourceMisfit ? [...misfits, sourceMisfit] : misfits;
}

/** The point sources that the problem states, and points on the level sets. */
function zerosToTest(candidate: Candidate, levelSets: readonly NonSmoothSet[]): Zero[] {
  const { pointSources = [] } = candidate.setting.problem;
  const isStatedSource = ({ point, normal }: Zero): boolean => !normal && sourcesStatedAt(candidate, point).length > 0;
  const zerosOfLevelSets: Zero[][] = [];
  for (const levelSet of levelSets) {
    if (zerosOfLevelSets.length === MAX_LEVEL_SETS) break;
    const zeros = findZeros(levelSet, candidate);
    const belongsToStatedSource = zeros.length > 0 && zeros.every(isStatedSource);
    if (!belongsToStatedSource) zerosOfLevelSets.push(zeros);
  }
  return [...pointSources.map(({ point }) => ({ point })), ...zerosOfLevelSets.flat()];
}

/** The jumps at some points of curves. Boundaries and interfaces are skipped, since they have their own tests. */
function jumpsAcrossCurves(candidate: Candidate, onCurves: readonly LinePoint[], chords: Chords | undefined): Jump[] {
  const { setting, sampleDistance } = candidate;
  const { mesh, boundary } = setting;
  const testedElsewhere = new EdgeIndex(mesh, [
    ...edgesOf(mesh).onBoundary(),
    ...boundary.parts.flatMap(({ edges }) => edges),
    ...interfaceEdges(setting),
  ]);
  const uncertainty = { distance: sampleDistance, angle: NORMAL_ERROR };
  const locations = locate(
    mesh,
    onCurves.map(({ point }) => point),
  );
  return onCurves.flatMap((onCurve, k) => {
    const cell = locations[k]?.cell;
    if (cell === undefined) return [];
    if (isNearEdges(testedElsewhere, onCurve.point, SAMPLE_REACH * sampleDistance, chords)) return [];
    // The curve runs inside one material, so the same cell gives K on both of its sides.
    return candidate.jumpAcross(onCurve, cell, cell, uncertainty) ?? [];
  });
}

/**
 * The distinct points among some isolated ones, but for those on Dirichlet edges, which can take up any flow. A point
 * counts as on such an edge if the circle of `OUTER_RADIUS` round it, through which its flow is measured, reaches the
 * edge.
 */
function possibleSourcePoints(candidate: Candidate, isolated: readonly Point[], chords: Chords | undefined): Point[] {
  const { setting, domainSize } = candidate;
  const dirichlet = new EdgeIndex(setting.mesh, dirichletEdges(setting.boundary));
  const maxCount = MAX_ISOLATED_POINTS + (setting.problem.pointSources?.length ?? 0);
  const distinct: Point[] = [];
  for (const point of isolated) {
    if (distinct.length === maxCount) break;
    const isNew = distinct.every((earlier) => distanceBetween(point, earlier) > ZERO_SEPARATION * domainSize);
    if (isNew && !isNearEdges(dirichlet, point, OUTER_RADIUS * domainSize, chords)) distinct.push(point);
  }
  return distinct;
}

/** Whether a point is within a distance of some edges, or of the curves that they stand for. */
function isNearEdges(edges: EdgeIndex, point: Point, distance: number, chords: Chords | undefined): boolean {
  const nearestEdge = edges.nearest(point);
  if (!nearestEdge) return false;
  // The sagitta is how far the curve is from the middle of its edge. It is only estimated, so twice that is allowed.
  const nearestChord = chords?.nearest(point);
  const sagitta = chords && nearestChord ? Math.abs(chords.sagittaOf(nearestChord.edge)) : 0;
  return nearestEdge.distance <= distance + 2 * sagitta;
}
