import { groupBy, times } from '../../base/arrays.js';
import { cached } from '../../base/cache.js';
import { rootBetween } from '../../base/roots.js';
import { angleBetween, directionOf, distanceBetween, moved, type Point } from '../../core/mesh/point.js';
import { boxFinder } from '../geometry/boxes.js';
import { boxOf, nearestOn, partOf, pointAt, velocityAt, type Curve } from '../geometry/curve.js';
import { VOID, type Border, type Drawing } from '../geometry/drawing.js';
import { boundsOf } from '../queries/bounds.js';
import { parted } from './parting.js';
import { bendOfCurve, curveOfSegment, halvesOf, type Segment } from './segment.js';

/** Points, and segments between them whose chords are laid out as the borders are. */
export interface Skeleton {
  readonly points: readonly Point[];
  readonly segments: readonly Segment[];
}

/** The most that an arc turns within a segment, and the largest sagitta as a share of the chord. */
const MAX_SWEEP = Math.PI / 8;
const MAX_SAGITTA = 0.05;
/** Delaunay refinement may not end at a smaller angle between borders. It is just under 60°. */
const SHARP = 1.03;
/** The least angle that is promised where the outline forces no smaller one. */
export const PROMISED_ANGLE = (20 * Math.PI) / 180;
/** Of a wedge, for the sake of that promise. */
const MAX_HALVINGS = 8;
/** A wedge reaches this share of the way to whatever is nearest to its corner. */
const WEDGE_REACH = 1 / 3;
/** Lets a length that is a whole number of cells but for round-off have that many. */
const SLACK = 1 - 1e-9;
/** Lengths along an ellipse are summed over this many steps. */
const LENGTH_STEPS = 256;

function isGentle(curve: Curve): boolean {
  const [halfAngle, ...sagitta] = bendOfCurve(curve);
  return (
    2 * halfAngle * SLACK <= MAX_SWEEP && Math.hypot(...sagitta) <= MAX_SAGITTA * distanceBetween(curve.from, curve.to)
  );
}

/** One end of a border, as seen from its corner. */
interface Arm {
  readonly border: number;
  readonly end: number;
}

/**
 * Cuts borders into segments no longer than their sizes. The tip of each sharp angle becomes one isosceles cell, a wedge,
 * whose radius `shrink` scales.
 */
export function skeletonOf(drawing: Drawing, sizes: readonly number[], shrink: (corner: number) => number): Skeleton {
  const { borders } = drawing;
  const points: Point[] = [];
  const pointOf = cached((corner: number) => points.push(drawing.points[corner]) - 1);
  const stops = borders.map(({ ends }) => ends.map((corner, t) => ({ point: pointOf(corner), t })));
  const segments: Segment[] = [];
  const bordersNear = boxFinder(borders.map(({ curve }) => boxOf([curve])));
  const arms = borders.flatMap((_, border) => [0, 1].map((end): Arm => ({ border, end })));
  for (const [corner, own] of groupBy(arms, ({ border, end }) => borders[border].ends[end])) {
    const centre = drawing.points[corner];
    let reach = Math.min(
      ...own.map(({ border, end }) => Math.min(sizes[border], gentleReach(borders[border].curve, end))),
    );
    for (const other of bordersNear(boundsOf(centre), reach / WEDGE_REACH)) {
      if (!borders[other].ends.includes(corner)) {
        reach = Math.min(reach, WEDGE_REACH * nearestOn(borders[other].curve, centre).distance);
      }
    }
    const cutAt =
      (distance: number) =>
      (arm: Arm): Point =>
        directionOf(
          centre,
          pointAt(borders[arm.border].curve, parameterAtDistance(borders[arm.border].curve, arm.end, distance)),
        );
    const isPinched = ([a, b]: Arm[]): boolean =>
      angleBetween(tangentOf(borders, a), tangentOf(borders, b)) * SLACK > PROMISED_ANGLE &&
      angleBetween(cutAt(reach)(a), cutAt(reach)(b)) < PROMISED_ANGLE;
    // The chords of arcs meet at less than the arcs do, but come closer to it as they get shorter.
    for (let k = 0; k < MAX_HALVINGS && sharpPairs(borders, own, cutAt(reach)).some(isPinched); k++) reach /= 2;
    const cut = cached((arm: Arm) => {
      const t = parameterAtDistance(borders[arm.border].curve, arm.end, reach * shrink(corner));
      return { t, at: pointAt(borders[arm.border].curve, t) };
    });
    const shellPoint = cached((arm: Arm): number => {
      const { t, at } = cut(arm);
      const tip = stops[arm.border][arm.end];
      const shell = (stops[arm.border][arm.end] = { point: points.push(at) - 1, t });
      const [a, b] = arm.end === 0 ? [tip, shell] : [shell, tip];
      segments.push({ from: a.point, to: b.point, border: borders[arm.border], span: [a.t, b.t], wedge: corner });
      return shell.point;
    });
    for (const [first, second] of sharpPairs(borders, own, cutAt(reach * shrink(corner)))) {
      segments.push({ from: shellPoint(first), to: shellPoint(second), span: [0, 1], wedge: corner });
    }
  }

  const halves = (segment: Segment): Segment[] => {
    const t = (segment.span[0] + segment.span[1]) / 2;
    const middle = points.push(pointAt((segment.border as Border).curve, t)) - 1;
    return halvesOf(segment, middle, t);
  };
  const gentle = (segment: Segment): Segment[] =>
    isGentle(curveOfSegment(segment.border as Border, segment)) ? [segment] : halves(segment).flatMap(gentle);
  borders.forEach((border, k) => {
    const [first, last] = stops[k];
    let previous = first;
    for (const share of evenShares(partOf(border.curve, first.t, last.t), sizes[k])) {
      const t = first.t + share * (last.t - first.t);
      const next = share === 1 ? last : { point: points.push(pointAt(border.curve, t)) - 1, t };
      segments.push(...gentle({ from: previous.point, to: next.point, border, span: [previous.t, next.t] }));
      previous = next;
    }
  });
  return { points, segments: parted(segments, points, halves, drawing) };
}

/** How far from one end a wedge may reach along a curve. */
function gentleReach(curve: Curve, end: number): number {
  let share = WEDGE_REACH;
  while (!isGentle(partOf(curve, end, Math.abs(end - share)))) share *= 3 / 4;
  return distanceBetween(pointAt(curve, end), pointAt(curve, Math.abs(end - share)));
}

function parameterAtDistance(curve: Curve, end: number, distance: number): number {
  const excess = (share: number): number =>
    distanceBetween(pointAt(curve, end), pointAt(curve, Math.abs(end - share))) - distance;
  let share = WEDGE_REACH;
  while (excess(share / 2) > 0) share /= 2;
  return Math.abs(end - rootBetween(excess, 0, share));
}

const tangentOf = (borders: readonly Border[], { border, end }: Arm): Point =>
  moved([0, 0], velocityAt(borders[border].curve, end), 1 - 2 * end);

/** The neighbouring arms at a corner between which there is a sharp angle that matters, each pair anticlockwise. */
function sharpPairs(borders: readonly Border[], arms: readonly Arm[], chordOf: (arm: Arm) => Point): [Arm, Arm][] {
  if (arms.length < 2) return [];
  const tangent = (arm: Arm): Point => tangentOf(borders, arm);
  if (arms.length === 2 && Math.abs(angleBetween(tangent(arms[0]), tangent(arms[1]))) > Math.PI / 2) return [];
  const around = arms.toSorted((a, b) => angleBetween([1, 0], chordOf(a)) - angleBetween([1, 0], chordOf(b)));
  return around
    .map((arm, k): [Arm, Arm] => [arm, around[(k + 1) % around.length]])
    .filter(([a, b]) => {
      const [ofChords, ofTangents] = [chordOf, tangent].map((direction) => angleBetween(direction(a), direction(b)));
      const matters = borders[a.border].faces[a.end] !== VOID || [a, b].some(({ border }) => borders[border].curve.arc);
      return matters && ofChords > 0 && Math.min(ofChords, Math.abs(ofTangents)) < SHARP;
    });
}

/** The ends of the fewest segments, spread evenly, that are short enough and turn little enough. The last is 1. */
function evenShares(curve: Curve, size: number): number[] {
  const steps = curve.arc && curve.arc.radii[0] !== curve.arc.radii[1] ? LENGTH_STEPS : 1;
  const totals = [0];
  for (let k = 0; k < steps; k++) {
    const need = Math.max(
      Math.hypot(...velocityAt(curve, (k + 1 / 2) / steps)) / size,
      Math.abs(curve.arc?.sweep ?? 0) / MAX_SWEEP,
    );
    totals.push(totals[k] + need / steps);
  }
  const count = Math.max(1, Math.ceil(totals[steps] * SLACK));
  let step = 0;
  return times(count, (k) => {
    if (k === count - 1) return 1;
    if (steps === 1) return (k + 1) / count;
    const total = (totals[steps] * (k + 1)) / count;
    while (totals[step + 1] < total) step++;
    return (step + (total - totals[step]) / (totals[step + 1] - totals[step])) / steps;
  });
}
