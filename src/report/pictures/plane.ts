import { groupBy, times } from '../../base/arrays.js';
import { cached, perObject } from '../../base/cache.js';
import { InputError } from '../../base/errors.js';
import { pointText } from '../../base/text.js';
import { edgesOf } from '../../core/mesh/edges.js';
import { cellCount, cornerCount, endOfFacet, isCurved, vertexPoint, type Mesh } from '../../core/mesh/mesh.js';
import { between, distanceBetween, packPoints, type Point } from '../../core/mesh/point.js';
import { boundsOf, gapBetween, sizeOfBox, type Bounds } from '../../meshing/queries/bounds.js';
import { facetMapper } from '../../meshing/queries/place.js';
import { setBoxOfCells } from '../../meshing/queries/sizes.js';
import { frameOf, isInBox, pixelOf, type Frame } from '../svg/frame.js';
import { localId, pathThrough, tag, type Content, type Markup } from '../svg/markup.js';

/** Twice the area of three points, in square pixels: with less they lie on one line. */
const MIN_TURN = 1e-6;
/** A curved side is drawn in steps of about this many pixels, and in no fewer or more steps than these. */
const CURVE_STEP = 6;
const MIN_STEPS = 8;
const MAX_STEPS = 2048;
/** What is further than this from the box is cut off, since viewers fail on very large coordinates. */
const BEYOND = 20;

/** The box around a mesh, its curved sides included. */
export const boundsToDraw = perObject((mesh: Mesh): Bounds => {
  const edges = edgesOf(mesh);
  const pointsOn = facetSampler(mesh);
  return boundsOf(
    packPoints(
      edges
        .onBoundary()
        .flatMap((edge) =>
          pointsOn(edges.firstFacet[edge], isCurved(mesh, edges.firstFacet[edge] >> 2) ? 4 * MIN_STEPS : 1),
        ),
    ),
  );
});

function facetSampler(mesh: Mesh): (facet: number, steps: number) => Point[] {
  const mapperOf = cached((steps: number) =>
    facetMapper(
      mesh,
      times(steps + 1, (k) => k / steps),
    ),
  );
  return (facet, steps) => {
    const map = mapperOf(steps)(facet);
    return times(steps + 1, (k) => [map.points[2 * k], map.points[2 * k + 1]]);
  };
}

/** A mesh in a frame, with its edges as paths there. */
export class Plane {
  private readonly pointsOn;

  constructor(
    readonly mesh: Mesh,
    readonly frame: Frame,
  ) {
    this.pointsOn = facetSampler(mesh);
  }

  /** For a caption. */
  get remark(): string {
    const { left, right, bottom, top } = boundsToDraw(this.mesh);
    const isWhole =
      isInBox(this.frame, pixelOf(this.frame, [left, bottom]), 1) &&
      isInBox(this.frame, pixelOf(this.frame, [right, top]), 1);
    return isWhole ? '' : 'This is part of the domain.';
  }

  /** Cut off at the box. The inner group is what a viewer may move while it waits for a new picture. */
  withinBox(...content: Content[]): Markup[] {
    const { x, y, width, height } = this.frame.box;
    const clip = localId('box');
    return [
      tag('clipPath', { id: clip.id }, tag('rect', { x: x - 1.5, y: y - 1.5, width: width + 3, height: height + 3 })),
      tag('g', { 'clip-path': clip.url }, tag('g', { class: 'plane' }, content)),
    ];
  }

  /** Through points of the plane. */
  polyline(points: readonly Point[]): string {
    return this.clipped(points.map((point) => pixelOf(this.frame, point)));
  }

  /** Facets, joined end to end where they can be. Those around a set of cells give closed loops. */
  path(facets: readonly number[]): string {
    const { mesh } = this;
    const leaving = groupBy(facets, (facet) => mesh.corners[facet]);
    const runs: string[] = [];
    for (const start of leaving.keys()) {
      while (leaving.get(start)?.length) {
        const pixels: Point[] = [];
        let end = start;
        for (
          let facet = leaving.get(start)?.pop();
          facet !== undefined;
          facet = leaving.get((end = endOfFacet(mesh, facet)))?.pop()
        ) {
          for (const pixel of this.pixelsOn(facet).slice(pixels.length > 0 ? 1 : 0)) extendRun(pixels, pixel);
        }
        runs.push(this.clipped(pixels, end === start));
      }
    }
    return runs.join('');
  }

  edges(edges: readonly number[]): string {
    const { firstFacet } = edgesOf(this.mesh);
    return this.path(edges.map((edge) => firstFacet[edge]));
  }

  /** Around the given cells; by default, around all. */
  outline(cells?: ArrayLike<number> & Iterable<number>): string {
    if (!cells) return this.edges(edgesOf(this.mesh).onBoundary());
    const { ofFacet, firstFacet, secondFacet } = edgesOf(this.mesh);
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

  private pixelsOn(facet: number): Point[] {
    const { mesh, frame } = this;
    const ends = [mesh.corners[facet], endOfFacet(mesh, facet)].map((vertex) =>
      pixelOf(frame, vertexPoint(mesh, vertex)),
    );
    if (!isCurved(mesh, facet >> 2)) return ends;
    const length = distanceBetween(ends[0], ends[1]);
    const steps = isInBox(frame, ends[0], 2 * length) ? 2 ** Math.ceil(Math.log2(length / CURVE_STEP)) : 0;
    return this.pointsOn(facet, Math.min(MAX_STEPS, Math.max(MIN_STEPS, steps))).map((point) => pixelOf(frame, point));
  }

  /** What lies outside is replaced by a way along the border, out of sight, so that a loop encloses what it did. */
  private clipped(pixels: readonly Point[], isLoop = false): string {
    const { x, y, width, height } = this.frame.box;
    const depths: ((pixel: Point) => number)[] = [
      (pixel) => pixel[0] - x,
      (pixel) => pixel[1] - y,
      (pixel) => x + width - pixel[0],
      (pixel) => y + height - pixel[1],
    ];
    const kept = depths.reduce((rest, depthOf) => {
      const inside = rest.flatMap((pixel, k) => {
        const [before, own] = [rest[k - 1] ?? pixel, pixel].map((each) => depthOf(each) + BEYOND);
        return [
          ...(before < 0 !== own < 0 ? [between(rest[k - 1], pixel, before / (before - own))] : []),
          ...(own >= 0 ? [pixel] : []),
        ];
      });
      return isLoop && inside[0] !== rest[0] ? [...inside, ...inside.slice(0, 1)] : inside;
    }, pixels);
    return kept.length > 1 ? pathThrough(kept) : '';
  }
}

/** Adds a point, in place of the last one if that lies on the way to it. */
function extendRun(points: Point[], [x, y]: Point): void {
  const [a, b] = points.slice(-2);
  const turns = b && Math.abs((b[0] - a[0]) * (y - b[1]) - (b[1] - a[1]) * (x - b[0])) > MIN_TURN;
  if (b && !turns && (b[0] - a[0]) * (x - b[0]) + (b[1] - a[1]) * (y - b[1]) > 0) points.pop();
  points.push([x, y]);
}

/** Whether some of a cell may lie within bounds. A curved one may bulge by half its size. */
export function mayShow(mesh: Mesh, bounds: Bounds): (cell: number) => boolean {
  const own = new Float64Array(4);
  return (cell) => {
    setBoxOfCells(mesh, cell, cell + 1, own);
    const box = { left: own[0], bottom: own[1], right: own[2], top: own[3] };
    return gapBetween(box, bounds) < (isCurved(mesh, cell) ? sizeOfBox(box) / 2 : 0);
  };
}

/** The frame of a window, or of the whole mesh. */
export function frameOnMesh(mesh: Mesh, window = boundsToDraw(mesh), room?: Point): Frame {
  const isSeen = mayShow(mesh, window);
  for (let cell = 0; cell < cellCount(mesh); cell++) if (isSeen(cell)) return frameOf(window, room);
  const { left, right, bottom, top } = boundsToDraw(mesh);
  throw new InputError(
    `the window holds none of the domain, which lies between ${pointText(left, bottom)} and ${pointText(right, top)}; move it there.`,
  );
}
