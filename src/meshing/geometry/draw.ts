// The second step of the mesher lays the shapes over each other. Of the edges of their arrangement, it keeps as borders
// those that the mesh must follow, gives them their names, and collects the warnings about the drawing. The arrangement
// is all outlines cut where they meet, and a face of an edge is the solid that is seen on one side of it, or `VOID`.
// The names of a border are those by which a case can put a condition on it.

import type { Point } from '../../core/mesh/point.js';
import { arrange, type EdgeSource } from './arrangement.js';
import { pinchWarnings, shortSlitWarnings } from './contact-warnings.js';
import { crackWarnings } from './crack-warnings.js';
import { LEFT, RIGHT, sweptArea } from './curve.js';
import { isOnBoundary, VOID, type Border, type BorderGraph, type Drawing } from './drawing.js';
import { aboutShape, isArea, refuseShape, type DrawnShape } from './drawn-shape.js';
import { checkGaps } from './gaps.js';
import { cutSideWarnings, holeWallWarnings, lostNameWarnings } from './name-warnings.js';
import { findNearMisses } from './near-misses.js';
import { insideHandOf, Overlay, type OverlaidEdge } from './overlay.js';

const HIDDEN_LINE =
  'is outside the domain or under a later shape, so it does nothing; check its place, or list it later.';
const WHY_UNSEEN: Record<DrawnShape['role'], string> = {
  solid: 'is wholly covered by later shapes; list it after them.',
  hole: 'cuts nothing, being outside the domain or under a later shape; check its place, or list it later.',
  line: HIDDEN_LINE,
  slit: HIDDEN_LINE,
};

/**
 * Lays each shape over the earlier ones. A rectangle's sides have default names, such as "left". Such a name ends where
 * a hole has cut the rectangle away, unless it is in `keptNames`.
 */
export function draw(shapes: readonly DrawnShape[], keptNames: readonly string[] = []): Drawing {
  const firstArea = shapes.find(isArea);
  if (!firstArea) {
    refuseShape(shapes[0], 'has no area to lie in; put a rectangle, polygon, circle or ellipse before it.');
  }
  if (firstArea.role === 'hole') {
    refuseShape(
      firstArea,
      'is a hole in nothing, since each shape lies over the earlier ones; put it after the shape that it cuts.',
    );
  }
  const arrangement = arrange(shapes);
  const overlay = new Overlay(shapes);
  const edges = arrangement.edges.map((edge) => overlay.classify(edge));
  const edgesInDomain = edges.filter(({ faces }) => faces.some((face) => face !== VOID));
  if (edgesInDomain.length === 0) {
    const lastHole = shapes.findLast(({ role }) => role === 'hole');
    refuseShape(lastHole ?? firstArea, 'leaves nothing of the domain; check its place and size.');
  }

  const borderOf = new Map(
    edgesToFollow(shapes, edgesInDomain).map((edge) => [edge, toBorder(shapes, edge, keptNames)]),
  );
  const borders = [...borderOf.values()];
  const graph: BorderGraph = { shapes, points: arrangement.points, borders, tolerance: arrangement.tolerance };

  const gapWarnings = checkGaps(graph);
  const nearMisses = findNearMisses(
    shapes,
    edges.map((edge) => ({ ...edge, border: borderOf.get(edge) })),
    arrangement.tolerance,
  );
  // A pair of shapes gets one warning, and that of a gap replaces that of a crack.
  const jointWarnings = new Map([...crackWarnings(graph, nearMisses), ...gapWarnings]);
  return {
    ...graph,
    areas: visibleAreas(shapes, edgesInDomain),
    warnings: [
      ...unseenShapeWarnings(shapes, edgesInDomain),
      ...jointWarnings.values(),
      ...shortSlitWarnings(graph),
      ...pinchWarnings(graph),
    ],
    nameWarnings: [
      ...lostNameWarnings(shapes, nearMisses),
      ...holeWallWarnings(graph, overlay),
      ...cutSideWarnings(graph),
    ],
  };
}

/** Whether an edge is on the boundary, or lies between solids that differ in their name or in their cell size. */
function separates(shapes: readonly DrawnShape[], edge: OverlaidEdge, property: 'name' | 'size'): boolean {
  return isOnBoundary(edge) || shapes[edge.faces[LEFT]][property] !== shapes[edge.faces[RIGHT]][property];
}

/**
 * The mesh follows the boundary, the lines, and the interfaces at which the name or the cell size changes. It also
 * follows the outline of a solid that touches none of those, since there is no other reason to have drawn that solid.
 */
function edgesToFollow(shapes: readonly DrawnShape[], edges: readonly OverlaidEdge[]): OverlaidEdge[] {
  const isNeeded = (edge: OverlaidEdge): boolean =>
    separates(shapes, edge, 'name') || separates(shapes, edge, 'size') || edge.visibleLines.length > 0;
  const solidsWithBorder = new Set(edges.filter(isNeeded).flatMap(({ faces }) => faces));
  // Of two faces, the one with the larger index lies on top, so the edge is a part of its outline.
  const outlinesUnmarkedSolid = ({ faces }: OverlaidEdge): boolean =>
    faces[LEFT] !== faces[RIGHT] && !solidsWithBorder.has(Math.max(...faces));
  return edges.filter((edge) => isNeeded(edge) || outlinesUnmarkedSolid(edge));
}

/** A border takes the names of the shapes and of the sides that are seen along it. */
function toBorder(shapes: readonly DrawnShape[], edge: OverlaidEdge, keptNames: readonly string[]): Border {
  const { curve, ends, faces, visibleLines } = edge;
  const sources = edge.sources.filter((source) =>
    isArea(shapes[source.shape]) ? faces[LEFT] !== faces[RIGHT] : visibleLines.includes(source),
  );
  // Inside a region of one name, only a line gives a name to a border.
  const namingSources = sources.filter((source) => separates(shapes, edge, 'name') || visibleLines.includes(source));
  const collectNames = (keepsDefaultName: (source: EdgeSource) => boolean): string[] => {
    const names = namingSources.flatMap((source) => {
      const hasSideName = !source.side.isDefault || (isOnBoundary(edge) && keepsDefaultName(source));
      return [shapes[source.shape].name, hasSideName ? source.side.name : undefined];
    });
    return [...new Set(names.filter((name) => name !== undefined))];
  };
  // The first list has every default name. The second has only those whose rectangle's inside is still in the domain.
  const possibleNames = collectNames(() => true);
  const uncutNames = collectNames((source) => faces[insideHandOf(shapes, source)] !== VOID);
  return {
    curve,
    ends,
    sources,
    faces,
    isSlit: !isOnBoundary(edge) && visibleLines.some(({ shape }) => shapes[shape].role === 'slit'),
    names: possibleNames.filter((name) => uncutNames.includes(name) || keptNames.includes(name)),
    cutNames: possibleNames.filter((name) => !uncutNames.includes(name)),
  };
}

/** The area in which each shape is seen, by Green's theorem. It is taken about a point of the shape, to keep digits. */
function visibleAreas(shapes: readonly DrawnShape[], edges: readonly OverlaidEdge[]): number[] {
  const areas = shapes.map(() => 0);
  const originOf = (shape: number): Point => shapes[shape].sides[0].curve.from;
  for (const { curve, faces } of edges) {
    const [left, right] = faces;
    if (left !== VOID) areas[left] += sweptArea(originOf(left), curve);
    if (right !== VOID) areas[right] -= sweptArea(originOf(right), curve);
  }
  return areas;
}

/** A shape has an effect if it is the topmost solid or hole beside some edge, or is a line that shows along one. */
function unseenShapeWarnings(shapes: readonly DrawnShape[], edges: readonly OverlaidEdge[]): string[] {
  const seenShapes = new Set(
    edges.flatMap(({ covers, visibleLines }) => [...covers, ...visibleLines.map(({ shape }) => shape)]),
  );
  return shapes.filter((_, k) => !seenShapes.has(k)).map((shape) => aboutShape(shape, WHY_UNSEEN[shape.role]));
}
