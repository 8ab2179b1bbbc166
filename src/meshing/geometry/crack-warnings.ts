// Warns of the cracks and slivers that remain in a drawing where the sides of two shapes nearly coincide. A crack is
// empty, so nothing flows across it. A sliver is a strip of a third solid that shows between the two. A border is a
// curve that the mesh must follow, and its two faces are the solids on its left and right, or `VOID` for none. A near
// miss is a thin strip between two sides that were probably meant to coincide.

import { groupBy } from '../../base/arrays.js';
import { boxFinder } from './boxes.js';
import { boxOf } from './curve.js';
import { shapePairOf, topShapeOf, VOID, type Border, type BorderGraph } from './drawing.js';
import { aboutShape, JOINT_REMEDY } from './drawn-shape.js';
import type { NearMiss } from './near-misses.js';
import { stretchesBeside } from './stretches.js';
import { describeStrips, stripAlong, totalLength, widestOf, type Strip } from './strips.js';

/** A strip up to this many times as wide as the widest near miss of two shapes is a part of the same fault. */
const MAX_WIDENING = 4;
/** This limit on width over length admits short pieces of a crack, but not the sides of a corner at its end. */
const MAX_STRIP_ASPECT = 0.5;

/** One warning for each pair of shapes, under the key that `shapePairOf` gives the pair. An overlap gets none. */
export function crackWarnings({ shapes, borders }: BorderGraph, nearMisses: readonly NearMiss[]): Map<string, string> {
  const findings = nearMisses.flatMap((nearMiss) => {
    // An edge that is hidden, or outside the domain, has no border.
    const [first, second] = nearMiss.edges.map(({ border }) => border);
    if (!first || !second) return [];
    const face = faceIn(nearMiss, first, second);
    return face === undefined ? [] : [{ nearMiss, face, ...shapePairOf(first, second) }];
  });
  const bordersByShape = groupBy(borders, topShapeOf);
  const warnings = new Map<string, string>();
  for (const [key, findingsOfPair] of groupBy(findings, (finding) => finding.key)) {
    // If a pair has both a crack and a sliver, the crack is reported, since it does more harm.
    const { face, earlier, later } = findingsOfPair.find((finding) => finding.face === VOID) ?? findingsOfPair[0];
    const misses = findingsOfPair.filter((finding) => finding.face === face).map(({ nearMiss }) => nearMiss);
    // A crack may go on where it is too wide to be a near miss, and the message gives its whole length.
    const widerStrips = stripsBetween(
      bordersByShape.get(earlier) ?? [],
      bordersByShape.get(later) ?? [],
      face,
      MAX_WIDENING * widestOf(misses).maxWidth,
    );
    const strips = totalLength(widerStrips) > totalLength(misses) ? widerStrips : misses;
    const effect =
      face === VOID
        ? `${describeStrips(strips, 'a crack', 'cracks')}, across which nothing flows`
        : describeStrips(strips, `a sliver of ${shapes[face].label}`, `slivers of ${shapes[face].label}`);
    const text =
      `runs almost along ${shapes[earlier].label}, which leaves ${effect}. If they should meet, ${JOINT_REMEDY}; ` +
      `if it is meant, draw it as ${face === VOID ? 'a hole' : 'a shape of its own'}.`;
    warnings.set(key, aboutShape(shapes[later], text));
  }
  return warnings;
}

/**
 * The solid, or `VOID`, that fills the strip between two borders. Undefined if they see different ones there. A strip's
 * `hands` say on which side of each it lies.
 */
function faceIn({ hands }: Strip, first: Border, second: Border): number | undefined {
  const face = first.faces[hands[0]];
  return face === second.faces[hands[1]] ? face : undefined;
}

/** All strips of one face, up to a width, between two sets of borders, whether they are near misses or not. */
function stripsBetween(firsts: readonly Border[], seconds: readonly Border[], face: number, maxWidth: number): Strip[] {
  const secondsNear = boxFinder(seconds.map(({ curve }) => boxOf([curve])));
  const strips: Strip[] = [];
  for (const first of firsts) {
    for (const k of secondsNear(boxOf([first.curve]), maxWidth)) {
      const second = seconds[k];
      for (const stretch of stretchesBeside(first.curve, second.curve, MAX_STRIP_ASPECT, maxWidth)) {
        const strip = stripAlong(first.curve, second.curve, stretch);
        if (strip.maxWidth <= maxWidth && faceIn(strip, first, second) === face) strips.push(strip);
      }
    }
  }
  return strips;
}
