import { largestMagnitude, times } from '../../base/arrays.js';
import { rootBetween } from '../../base/roots.js';
import { edgesOf, endsOfEdge, lengthOfEdge } from '../../core/mesh/edges.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import { between, type Point } from '../../core/mesh/point.js';
import { SAME_POINT } from '../../core/mesh/reference-cell.js';
import { compile, type Kernel } from '../../formula/compile.js';
import { withGradient } from '../../formula/differentiate.js';
import { Enclosure } from '../../formula/ranges/enclosure.js';
import { switchesIn, type Switch } from '../../formula/switches.js';
import { ONE, valueAt, valueWith, type Expression } from '../../formula/tree.js';
import { extentOf } from '../../meshing/queries/sizes.js';
import { bisect } from '../../meshing/refinement/bisect.js';
import { cutAlongLine, distanceToLine, ON_THE_LINE, splitEdges, type Line } from '../../meshing/refinement/split.js';
import { largestAngleFirst, type Split } from '../../meshing/refinement/subdivide.js';
import { hasNormal, isCurvedEdge, stationsAlong, type Station } from './normals.js';

/** Halvings that bring a piece of an edge down to round-off. */
const MAX_HALVINGS = 52;
/** Pieces of one edge that are looked at: enough for twenty switches, and an end where a formula only nearly has one. */
const MAX_PIECES = 2000;
/** Each line is a pass over the mesh. More than this are left to refinement. */
const MAX_LINES = 100;
/** A switch is straight if it stays within the second share of an edge's length, over the first. */
const TRIAL_LENGTH = 1e-3;
const TRIAL_WIDTH = 1e-10;

/** An edge is split within this share of its middle. */
const MIDDLE = 0.3;
/** A curved edge is sampled at this many steps, from this share off its ends. */
const SAMPLES = 64;
const OFF_THE_END = 1e-8;
/** Of the edge's length: a curved edge that stays this near to a switch stands for it. */
const ALONG_THE_SWITCH = 1e-3;

/** Finds where a switch changes along straight edges. No change is too narrow for it, since it goes by intervals. */
export class SwitchFinder {
  private readonly enclosure: Enclosure;
  private readonly kernel: Kernel;

  constructor(private readonly own: Switch) {
    this.enclosure = new Enclosure([own.step]);
    this.kernel = compile(withGradient(own.argument));
  }

  /** Away from the ends, which are vertices already. */
  along(mesh: Mesh, edge: number): Split[] {
    const [from, to] = endsOfEdge(mesh, edge);
    const found: Split[] = [];
    let before = NaN;
    let pieces = 0;
    const search = (start: number, end: number, depth: number): void => {
      const [{ least, most }] = this.enclosure.over([...between(from, to, start), ...between(from, to, end)]);
      if (least === most) {
        if (Math.abs(least - before) > 0) found.push(this.polished(from, to, start));
        before = least;
      } else if (depth < MAX_HALVINGS && pieces++ < MAX_PIECES) {
        search(start, (start + end) / 2, depth + 1);
        search((start + end) / 2, end, depth + 1);
      }
    };
    search(0, 1, 0);
    return found;
  }

  /** The line that the switch follows at a point, if it is straight there. `size` is that of a cell. */
  lineAt(point: Point, size: number): Line | undefined {
    const [, dx, dy] = this.argumentAt(point);
    const [nx, ny] = [dx, dy].map((slope) => slope / Math.hypot(dx, dy));
    const width = TRIAL_WIDTH * size + 4 * Number.EPSILON * largestMagnitude(point);
    const stepAt = (along: number, across: number): number =>
      valueAt(this.own.step, point[0] - along * ny + across * nx, point[1] + along * nx + across * ny);
    const isFollowed = (along: number): boolean => Math.abs(stepAt(along, width) - stepAt(along, -width)) > 0;
    return [-1, 1].every((sign) => isFollowed(sign * TRIAL_LENGTH * size)) ? { point, normal: [nx, ny] } : undefined;
  }

  /** One step of Newton's method gives the last digits, which intervals leave open. */
  private polished(from: Point, to: Point, share: number): Split {
    const rough = between(from, to, share);
    const [value, dx, dy] = this.argumentAt(rough);
    const ex = to[0] - from[0];
    const ey = to[1] - from[1];
    const step = ((this.own.level ? 0 : Math.round(2 * value) / 2) - value) / (dx * ex + dy * ey);
    return { share, point: Math.abs(step) < SAME_POINT ? [rough[0] + step * ex, rough[1] + step * ey] : rough };
  }

  private argumentAt(point: Point): Float64Array {
    const values = new Float64Array(3);
    this.kernel(Float64Array.from(point), values);
    return values;
  }
}

/** A mesh of triangles with edges along every straight line on which one of the formulas switches. */
export function cutAtSwitches(mesh: Mesh, formulas: readonly Expression[]): Mesh {
  const edges = edgesOf(mesh);
  const near = ON_THE_LINE * extentOf(mesh);
  const lines: Line[] = [];
  for (const finder of switchesIn(formulas).map((own) => new SwitchFinder(own))) {
    for (let edge = 0; edge < edges.count && lines.length < MAX_LINES; edge++) {
      for (const { point } of finder.along(mesh, edge)) {
        const line = finder.lineAt(point, lengthOfEdge(mesh, edge));
        const isSame = (other: Line): boolean =>
          Math.abs(distanceToLine(other, ...point)) <= near &&
          Math.abs(other.normal[0] * Number(line?.normal[1]) - other.normal[1] * Number(line?.normal[0])) <= SAME_POINT;
        if (line && !lines.some(isSame)) lines.push(line);
      }
    }
  }
  return lines.reduce(cutAlongLine, mesh);
}

/** Where a step changes between samples along an edge, for what intervals cannot follow: a curve, or its normal. */
function sampledSwitches(mesh: Mesh, edge: number, { step, level = ONE }: Switch): Split[] {
  const stationAt = (share: number): Station => stationsAlong(mesh, edge, [share])[0];
  const shares = times(SAMPLES + 1, (k) => OFF_THE_END + (k / SAMPLES) * (1 - 2 * OFF_THE_END));
  const stations = stationsAlong(mesh, edge, shares);
  const [values, argument] = [step, level].map((formula) => stations.map((station) => valueWith(formula, station)));
  const { x, y, nx, ny } = stations[0];
  const length = lengthOfEdge(mesh, edge);
  const scale = Math.abs(valueWith(level, { x: x + length * nx, y: y + length * ny, nx: -ny, ny: nx }) - argument[0]);
  // An edge that runs along the switch has only round-off to show.
  if (argument.every((value) => Math.abs(value) <= ALONG_THE_SWITCH * scale)) return [];
  return times(SAMPLES, Number).flatMap((k) => {
    if (!(Math.abs(values[k] - values[k + 1]) > 0)) return [];
    const share = rootBetween((t) => (valueWith(step, stationAt(t)) === values[k] ? -1 : 1), shares[k], shares[k + 1]);
    const { x, y } = stationAt(share);
    return { share, point: [x, y] as const };
  });
}

/** A mesh of triangles with a vertex wherever one of the formulas switches along these edges. */
export function splitAtSwitches(
  given: Mesh,
  formulas: readonly Expression[],
  edgesIn: (mesh: Mesh) => readonly number[],
): Mesh {
  let mesh = given;
  for (const own of switchesIn(formulas)) {
    const finder = hasNormal(own.step) ? undefined : new SwitchFinder(own);
    const splitsOn = (edge: number): Split[] =>
      finder && !isCurvedEdge(mesh, edge) ? finder.along(mesh, edge) : sampledSwitches(mesh, edge, own);
    for (let round = 0, last; round < MAX_LINES && mesh !== last; round++) {
      last = mesh;
      const found = edgesIn(mesh).map((edge) => ({
        edge,
        inner: splitsOn(edge).filter(({ share }) => Math.min(share, 1 - share) > SAME_POINT),
      }));
      // A split near a vertex, or near another, would leave a needle. Halving the edge first moves it toward a middle.
      const crowded = found.filter(({ inner }) => inner.length > 1 || Math.abs(inner[0]?.share - 1 / 2) > MIDDLE);
      const { firstFacet } = edgesOf(mesh);
      mesh =
        crowded.length > 0
          ? bisect(
              mesh,
              [],
              crowded.map(({ edge }) => firstFacet[edge] >> 2),
            )
          : largestAngleFirst(
              splitEdges(
                mesh,
                new Map(found.flatMap(({ edge, inner }) => inner.map((split) => [edge, split] as const))),
              ),
            );
    }
  }
  return mesh;
}
