import { times } from '../base/arrays.js';
import { brief } from '../base/text.js';
import { CORNERS, packPoints, perKind, facetPoint, type Point } from '../mesh/cell.js';
import { edgesOf } from '../mesh/edges.js';
import { CellMap } from '../mesh/mapping.js';
import { boundsOf, cellCount, cornerCount, isCurved, kindOf, type Bounds, type Mesh } from '../mesh/mesh.js';
import { label, pathThrough, type Markup } from './markup.js';

const [LEFT, TOP, MOST_WIDTH, MOST_HEIGHT] = [64, 40, 400, 400];
/** Keeps the label of a small domain far from the origin short. */
const MOST_DIGITS = 12;
/** Of the domain's span: a smaller coordinate is below the three digits of a label, and is written 0. */
const ZERO_LABEL = 1e-4;
/** Twice the area of three points, in square pixels: with less they lie on one line. */
const LEAST_TURN = 1e-6;
const CURVE_STEPS = 6;
/** A domain more slender than this is stretched, or it would be a line. */
const MOST_SLENDER = 12;

/** A mesh's place in a picture, and its edges as paths there. */
export class Plane {
  readonly bounds: Bounds;
  readonly box: { readonly x: number; readonly y: number; readonly width: number; readonly height: number };
  private readonly stretched: boolean;
  private readonly maps;

  constructor(readonly mesh: Mesh) {
    this.maps = perKind((kind) =>
      CORNERS[kind].map(
        (_, facet) =>
          new CellMap(mesh, kind, packPoints(times(CURVE_STEPS + 1, (k) => facetPoint(kind, facet, k / CURVE_STEPS)))),
      ),
    );
    const edges = edgesOf(mesh);
    this.bounds = boundsOf(packPoints(edges.onBoundary().flatMap((edge) => this.pointsOn(edges.firstFacet[edge]))));
    const { left, right, bottom, top } = this.bounds;
    const ratio = Math.min(MOST_SLENDER, Math.max(1 / MOST_SLENDER, (top - bottom) / (right - left)));
    this.stretched = ratio !== (top - bottom) / (right - left);
    const width = Math.min(MOST_WIDTH, MOST_HEIGHT / ratio);
    this.box = { x: LEFT, y: TOP, width, height: width * ratio };
  }

  pixel([x, y]: Point): Point {
    const { bounds, box } = this;
    return [
      box.x + (box.width * (x - bounds.left)) / (bounds.right - bounds.left),
      box.y + (box.height * (bounds.top - y)) / (bounds.top - bounds.bottom),
    ];
  }

  /** Sides (4·cell + s), joined end to end where they can be. The sides around a set of cells give closed loops. */
  path(facets: readonly number[]): string {
    const { mesh } = this;
    const leaving = new Map<number, number[]>();
    for (const facet of facets)
      if (!leaving.get(mesh.corners[facet])?.push(facet)) leaving.set(mesh.corners[facet], [facet]);
    const runs: string[] = [];
    for (const start of leaving.keys()) {
      while (leaving.get(start)?.length) {
        const points: Point[] = [];
        for (let facet = leaving.get(start)?.pop(); facet !== undefined;) {
          for (const point of this.pointsOn(facet).slice(points.length > 0 ? 1 : 0))
            extendRun(points, this.pixel(point));
          facet = leaving.get(mesh.corners[(facet & ~3) + (((facet & 3) + 1) % cornerCount(mesh, facet >> 2))])?.pop();
        }
        runs.push(pathThrough(points));
      }
    }
    return runs.join('');
  }

  /** Around the given cells; by default, around all. */
  outline(cells?: ArrayLike<number> & Iterable<number>): string {
    const { ofFacet, firstFacet, secondFacet } = edgesOf(this.mesh);
    if (!cells)
      return this.path(
        edgesOf(this.mesh)
          .onBoundary()
          .map((edge) => firstFacet[edge]),
      );
    const inside = new Uint8Array(cellCount(this.mesh));
    for (const cell of cells) inside[cell] = 1;
    const facets: number[] = [];
    for (const cell of cells) {
      for (let facet = 4 * cell; facet < 4 * cell + cornerCount(this.mesh, cell); facet++) {
        if (!inside[(firstFacet[ofFacet[facet]] + secondFacet[ofFacet[facet]] - facet) >> 2]) facets.push(facet);
      }
    }
    return this.path(facets);
  }

  /** The coordinates of the bounding box, at its corners. */
  coordinates(): Markup[] {
    const { x, y, width, height } = this.box;
    const { left, right, bottom, top } = this.bounds;
    const text = (value: number, span: number): string => {
      const digits = Math.min(MOST_DIGITS, 3 + Math.max(0, Math.ceil(Math.log10(Math.abs(value) / span))));
      return brief(Math.abs(value) < ZERO_LABEL * span ? 0 : value, digits);
    };
    const small = { 'font-size': 11, fill: '#444' };
    const end = { ...small, 'text-anchor': 'end' };
    return [
      label(x, y + height + 16, text(left, right - left), width < 90 ? end : small),
      label(x + width, y + height + 16, text(right, right - left), width < 90 ? small : end),
      label(x - 6, y + height, text(bottom, top - bottom), end),
      label(x - 6, y + 9, text(top, top - bottom), end),
      ...(this.stretched ? [label(x, y + height + 30, 'not to scale', small)] : []),
    ];
  }

  private pointsOn(facet: number): Point[] {
    const map = this.maps(kindOf(this.mesh, facet >> 2))[facet & 3];
    map.reinit(facet >> 2);
    const steps = isCurved(this.mesh, facet >> 2) ? times(CURVE_STEPS + 1, (k) => k) : [0, CURVE_STEPS];
    return steps.map((k) => [map.points[2 * k], map.points[2 * k + 1]]);
  }
}

/** Adds a point, in place of the last one if that lies on the way to it. */
function extendRun(points: Point[], [x, y]: Point): void {
  const [a, b] = points.slice(-2);
  const turns = b && Math.abs((b[0] - a[0]) * (y - b[1]) - (b[1] - a[1]) * (x - b[0])) > LEAST_TURN;
  if (b && !turns && (b[0] - a[0]) * (x - b[0]) + (b[1] - a[1]) * (y - b[1]) > 0) points.pop();
  points.push([x, y]);
}
