import { interfaceEdges } from '../../accuracy/singularities/vertex-patch.js';
import { sumOf, times } from '../../base/arrays.js';
import { brief } from '../../base/text.js';
import { edgesOf } from '../../core/mesh/edges.js';
import { ringAt } from '../../core/mesh/mesh.js';
import { directionOf, distanceBetween, moved, type Point } from '../../core/mesh/point.js';
import { compile } from '../../formula/compile.js';
import { withGradient } from '../../formula/differentiate.js';
import type { Level } from '../../formula/level-sets.js';
import type { Chords } from '../../meshing/queries/chords.js';
import { EdgeIndex } from '../../meshing/queries/edge-index.js';
import { locate } from '../../meshing/queries/locate.js';
import { dirichletEdges } from '../../poisson/problem/boundary.js';
import { NO_MESH_HELPS, type Candidate, type Misfit } from './candidate.js';

/** At a double zero Newton's method gains one bit with each step. */
const MAX_STEPS = 70;
/** Of the domain: a step that ends the search, and one that shows it has found a zero, which round-off may blur. */
const LAST_STEP = 1e-13;
const FOUND = 1e-7;
/** Of the domain: a zero is a point, and no line, if the search comes back to it from this far. */
const ASIDE = 1e-4;
/** The error of a normal that is taken from a gradient, in radians. */
const NORMAL_DOUBT = 1e-4;
/** The radii of two circles round a point, as shares of the domain, and the points on each. */
const RADII = [1e-4, 1e-5];
const ON_CIRCLE = 64;
/** What changes by less than this share from one circle to the other has a limit. r^0.01 changes by more. */
const STEADY = 0.02;
/** A formula with more is a long series, whose terms are alike. */
const MAX_LEVELS = 40;
const MAX_POINTS = 40;

interface Zero {
  readonly point: Point;
  /** Undefined for a point that lies on no line of zeros. */
  readonly normal?: Point;
}

/** Follows each level from points all over the domain to its zeros, and looks there for jumps and point sources. */
export function misfitsInCells(candidate: Candidate, levels: readonly Level[], chords: Chords | undefined): Misfit[] {
  const { setting, size, beside } = candidate;
  const { mesh, boundary } = setting;
  const zeros = levels.slice(0, MAX_LEVELS).flatMap((level) => zerosOf(level, candidate));
  zeros.unshift(...(setting.problem.pointSources ?? []).map(({ point }) => ({ point })));
  if (zeros.length === 0) return [];
  const held = dirichletEdges(boundary);
  const [tried, holding] = [
    [...edgesOf(mesh).onBoundary(), ...boundary.parts.flatMap(({ edges }) => edges), ...interfaceEdges(setting)],
    held,
  ].map((edges) => new EdgeIndex(mesh, edges));
  const isNear = (index: EdgeIndex, point: Point, reach: number): boolean => {
    const curve = chords?.nearest(point);
    const sagitta = curve ? Math.abs(Number(chords?.bulgeOf(curve.edge))) : 0;
    return Number(index.nearest(point)?.distance) <= reach + 2 * sagitta;
  };
  const lines = zeros.filter(({ normal }) => normal);
  const jumps = locate(
    mesh,
    lines.map(({ point }) => point),
  ).flatMap((location, k) => {
    const { point, normal } = lines[k];
    if (!location || !normal || isNear(tried, point, 4 * beside)) return [];
    return (
      candidate.jump(point, normal, [location.cell, location.cell], { distance: beside, angle: NORMAL_DOUBT }) ?? []
    );
  });
  const points: Point[] = [];
  for (const { point, normal } of zeros) {
    const isNew = !normal && points.every((other) => distanceBetween(point, other) > ASIDE * size);
    if (isNew && points.length < MAX_POINTS && !isNear(holding, point, RADII[0] * size)) points.push(point);
  }
  return [...candidate.misfitsOf(jumps), ...pointSources(candidate, points).slice(0, 1)];
}

function zerosOf({ formula, repeats }: Level, { samples, size, beside }: Candidate): Zero[] {
  const kernel = compile(withGradient(formula));
  const place = new Float64Array(2);
  const values = new Float64Array(3);
  const project = (start: Point): Point | undefined => {
    let step = Infinity;
    place.set(start);
    for (let k = 0; k < MAX_STEPS && step > LAST_STEP * size; k++) {
      kernel(place, values);
      const rest = values[0] - (repeats ? Math.round(2 * values[0]) / 2 : 0);
      const factor = rest && rest / (values[1] * values[1] + values[2] * values[2]);
      step = factor && Math.abs(factor) * Math.hypot(values[1], values[2]);
      place[0] -= factor && factor * values[1];
      place[1] -= factor && factor * values[2];
    }
    return step < FOUND * size ? [place[0], place[1]] : undefined;
  };
  // At a double zero the gradient vanishes, so it is taken a little off.
  const normalNear = (point: Point, direction: Point): Point => {
    kernel(Float64Array.from(moved(point, direction, beside)), values);
    return directionOf([0, 0], [values[1], values[2]]);
  };
  return samples.flatMap((sample): Zero | [] => {
    const point = project(sample);
    if (!point) return [];
    const [nx, ny] = normalNear(point, directionOf(point, sample));
    const next = project(moved(point, [-ny, nx], ASIDE * size));
    const isLine = next && distanceBetween(point, next) > (ASIDE * size) / 2;
    return isLine ? { point: next, normal: normalNear(next, [nx, ny]) } : { point };
  });
}

/** The flow out of a small circle tends to 0 for a solution, and so does the flow through it in both directions. */
function pointSources(candidate: Candidate, centres: readonly Point[]): Misfit[] {
  const { setting, size, noticed, exact } = candidate;
  const sources = setting.problem.pointSources ?? [];
  const least = noticed.flux * size * (setting.mesh.isRevolved ? size : 1);
  const directions = times(ON_CIRCLE, (k): Point => {
    const angle = (2 * Math.PI * (k + 1 / 2)) / ON_CIRCLE;
    return [Math.cos(angle), Math.sin(angle)];
  });
  const points = centres.flatMap((centre) =>
    RADII.flatMap((radius) => directions.map((to) => moved(centre, to, radius * size))),
  );
  const locations = locate(setting.mesh, points);
  return centres.flatMap((centre, c) => {
    const [outer, inner] = RADII.map((radius, r) => {
      const flow = { net: 0, gross: 0 };
      directions.forEach(([dx, dy], k) => {
        const index = (c * RADII.length + r) * ON_CIRCLE + k;
        const location = locations[index];
        if (!location) return;
        const [, x, y] = candidate.at(points[index], location.cell);
        const arc = (2 * Math.PI * radius * size) / ON_CIRCLE;
        const ring = setting.mesh.isRevolved ? ringAt(points[index][0]) : 1;
        flow.net -= ring * arc * (x * dx + y * dy);
        flow.gross += ring * arc * Math.hypot(x, y);
      });
      return flow;
    });
    const given = sources.filter(({ point }) => distanceBetween(point, centre) <= ASIDE * size);
    const strength = sumOf(given, (source) => source.strength);
    if (given.length > 0) {
      const text = `"exact" needs a strength of ${brief(inner.net, 3)} at ${candidate.pointText(centre)}, where ${brief(strength)} is given. ${NO_MESH_HELPS}; correct one of them.`;
      return Math.abs(inner.net / strength - 1) < STEADY ? [] : { place: given[0].place, text };
    }
    const isSource = Math.abs(inner.net) > least && Math.abs(outer.net / inner.net - 1) < STEADY;
    if (!isSource && !(inner.gross > Math.max(least, (1 - STEADY) * outer.gross))) return [];
    const source = isSource ? `a point source of strength ${brief(inner.net, 3)}` : 'a point source, such as a dipole,';
    const text =
      `"exact" needs ${source} at ${candidate.pointText(centre)}, which the problem does not have. ${NO_MESH_HELPS}; ` +
      'add it under "point_sources", or leave that point out of the domain.';
    return { place: exact.place, text };
  });
}
