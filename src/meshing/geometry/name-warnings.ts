// Warns of boundary names that cover more or less of a drawing than its author is likely to expect, so that a condition
// would act in the wrong place. A default name is one that a rectangle's side gets unasked, such as "left". A border is
// a curve that the mesh must follow, and its `sources` are the sides of shapes that run along it.

import { groupBy, sumOf } from '../../base/arrays.js';
import { countWithNoun, pointText } from '../../base/text.js';
import { pointAt, RIGHT, sweptArea } from './curve.js';
import {
  bordersByEnd,
  isOnBoundary,
  topShapeOf,
  VOID,
  type Border,
  type BorderGraph,
  type NameWarning,
} from './drawing.js';
import { aboutShape, isArea, type DrawnShape } from './drawn-shape.js';
import type { NearMiss } from './near-misses.js';
import type { Overlay } from './overlay.js';
import { describeStrips } from './strips.js';

/** A border on which a name from a shape lies unexpectedly, or from which it is missing. */
interface Finding {
  readonly name: string;
  readonly shape: number;
  readonly border: Border;
}

function groupByShapeAndName<F extends Finding>(findings: readonly F[]): F[][] {
  return [...groupBy(findings, ({ shape, name }) => `${shape} ${name}`).values()];
}

/**
 * Warns of names that would be on a border, had their side not strayed just outside the domain or under a shape. Each
 * near miss is a pair of edges that were probably meant to coincide, and a hidden edge has no border.
 */
export function lostNameWarnings(shapes: readonly DrawnShape[], nearMisses: readonly NearMiss[]): NameWarning[] {
  const findings: (Finding & { nearMiss: NearMiss })[] = [];
  for (const nearMiss of nearMisses) {
    const border = nearMiss.edges[0].border ?? nearMiss.edges[1].border;
    const hiddenEdge = nearMiss.edges.find((edge) => !edge.border);
    if (!border || !hiddenEdge) continue;
    for (const { shape, side } of hiddenEdge.sources) {
      // Inside the domain, only a line or a named side is drawn to carry a name.
      const shapeName = isOnBoundary(border) || !isArea(shapes[shape]) ? shapes[shape].name : undefined;
      const sideName = isOnBoundary(border) || !side.isDefault ? side.name : undefined;
      for (const name of [shapeName, sideName]) {
        if (name !== undefined && !border.names.includes(name)) findings.push({ name, shape, border, nearMiss });
      }
    }
  }
  return groupByShapeAndName(findings).map((group) => {
    const { name, shape, border } = group[0];
    const strips = [...new Set(group.map(({ nearMiss }) => nearMiss))];
    const text =
      `runs almost along ${shapes[topShapeOf(border)].label} but misses it, so "${name}" leaves out ` +
      `${describeStrips(strips, 'a stretch', 'stretches', 'away')}. If it should name that too, ` +
      'give both the same corners there, or compute the coordinates by formulas instead of rounding them.';
    return { name, curves: group.map((finding) => finding.border.curve), text: aboutShape(shapes[shape], text) };
  });
}

/**
 * Warns of default names that lie on the wall of a hole or a cavity, and not only on the outside of the domain. A hole
 * is a shape that is drawn as one, and a cavity is any void that the domain encloses.
 */
export function holeWallWarnings({ shapes, borders }: BorderGraph, overlay: Overlay): NameWarning[] {
  const boundary = borders.filter(isOnBoundary);
  const cavityWalls = wallsOfCavities(boundary);
  const findings: (Finding & { hole?: number })[] = [];
  for (const border of boundary) {
    for (const { shape, side } of border.sources) {
      const { name } = side;
      if (!side.isDefault || name === undefined || border.cutNames.includes(name)) continue;
      const isAlsoExplicit = border.sources.some(
        (source) => shapes[source.shape].name === name || (source.side.name === name && !source.side.isDefault),
      );
      if (isAlsoExplicit) continue;
      const hole = overlay.holeBeside(border);
      const isBesideLaterHole = hole !== undefined && hole > shape;
      if (isBesideLaterHole || cavityWalls.has(border)) findings.push({ name, shape, border, hole });
    }
  }
  return groupByShapeAndName(findings).map((group) => {
    const { name, shape, border, hole } = group[0];
    const { place, label } = shapes[shape];
    const cavity = hole === undefined ? 'a cavity' : `a hole, ${shapes[hole].label},`;
    const text =
      `${place}: "${name}" also names the wall of ${cavity} at ${pointText(...pointAt(border.curve, 1 / 2))}, ` +
      `since that is the ${name} side of ${label}. To choose what it names, give the rectangle "sides".`;
    return { name, curves: group.map((finding) => finding.border.curve), text };
  });
}

/**
 * Where a hole has cut a rectangle away, its side may remain as the wall of a neighbour. This gives one warning for
 * each default name of such a side, which says whether the name includes that wall.
 */
export function cutSideWarnings({ shapes, borders }: BorderGraph): NameWarning[] {
  const findings = borders.flatMap((border) => border.cutNames.map((name) => ({ name, border })));
  return [...groupBy(findings, ({ name }) => name)].map(([name, group]) => {
    const { border } = group[0];
    const [source] = border.sources.filter(({ side }) => side.name === name);
    const { place, label } = shapes[source.shape];
    const otherWalls = group.length > 1 ? `, and ${countWithNoun(group.length - 1, 'more such part')}` : '';
    const wall =
      `the wall from ${pointText(...border.curve.from)} to ${pointText(...border.curve.to)}, ` +
      `where a hole has cut away the ${name} side of ${label}${otherWalls}`;
    if (border.names.includes(name)) {
      const text =
        `${place}: "${name}" is taken to include ${wall}, since the case could not use the name otherwise. ` +
        `If that is meant, draw a line named "${name}" along it; if not, name the side that is meant with "sides".`;
      return { name, text };
    }
    const text =
      `${place}: "${name}" does not include ${wall}. To include it, draw a line named "${name}" along it; ` +
      'to confirm that it is left out, give the rectangle "sides".';
    return { name, curves: group.map((finding) => finding.border.curve), text };
  });
}

/** The borders round the voids that the domain encloses. With the domain on its left, such a loop has negative area. */
function wallsOfCavities(boundary: readonly Border[]): Set<Border> {
  const bordersAt = bordersByEnd(boundary);
  const visited = new Set<Border>();
  const walls = new Set<Border>();
  for (const start of boundary) {
    if (visited.has(start)) continue;
    // The iteration over a set also reaches the members that are added during it.
    const loop = new Set([start]);
    for (const border of loop) {
      visited.add(border);
      for (const next of border.ends.flatMap((end) => bordersAt.get(end) ?? [])) loop.add(next);
    }
    const area = sumOf(loop, ({ curve, faces }) => {
      const swept = sweptArea(start.curve.from, curve);
      return faces[RIGHT] === VOID ? swept : -swept;
    });
    if (area < 0) for (const border of loop) walls.add(border);
  }
  return walls;
}
