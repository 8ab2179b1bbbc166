// What is drawn over a picture of a mesh or a solution to show where things are: interfaces, probe points, and the line
// along which u is plotted. A probe is a point at which u is reported. A frame maps the plane into a box of the
// picture. Lengths are in pixels.

import { memoizePerObject } from '../../base/cache.js';
import type { ProbePoint } from '../../case/outputs/outputs.js';
import { edgesOf } from '../../core/mesh/edges.js';
import { cellOfFacet } from '../../core/mesh/mesh.js';
import type { Point } from '../../core/mesh/point.js';
import { gapBetween, type Bounds } from '../../meshing/queries/bounds.js';
import { innerLines } from '../../meshing/queries/inner-lines.js';
import type { Setting } from '../../poisson/problem/setting.js';
import { isInBox, pixelOf, type Frame } from '../svg/frame.js';
import { label, tag, type Content } from '../svg/markup.js';
import { truncateText, textWidth } from '../svg/text-width.js';
import { clippedPath } from './clipping.js';

const FONT_SIZE = 12;
const MAX_NAME_LENGTH = 20;
/** A label keeps this far from the centre of every probe. */
const PROBE_CLEARANCE = 3;
/** A point counts as visible up to this far outside the box, so that round-off hides none on the boundary. */
const VISIBLE_MARGIN = 1;
const PROBE_STYLE = { r: 3.5, fill: '#d55e00', stroke: '#fff', 'stroke-width': 1.2 };
/** A white outline under the letters makes them legible on any colour. */
const HALO_STYLE = { stroke: '#fff', 'stroke-width': 3, 'stroke-linejoin': 'round', 'paint-order': 'stroke' };

/** The edges between regions or between materials, and the named edges inside the domain. */
export const interfaceEdgesOf = memoizePerObject(({ mesh, materials }: Setting): number[] => {
  const { firstFacet, secondFacet, count } = edgesOf(mesh);
  const edges = new Set(innerLines(mesh));
  if (materials.list.length > 1) {
    // A facet is one side of one cell. An edge has two, except on the boundary, where the second is negative.
    const materialAt = (facet: number): number => materials.ofCell[cellOfFacet(facet)];
    for (let edge = 0; edge < count; edge++) {
      if (secondFacet[edge] >= 0 && materialAt(firstFacet[edge]) !== materialAt(secondFacet[edge])) edges.add(edge);
    }
  }
  return [...edges];
});

/** A dot for each probe in the frame, labelled with its name or number where there is room. */
export function probeMarks(frame: Frame, probes: readonly ProbePoint[]): Content {
  const marks = probes
    .map(({ name, point }, k) => ({ name: name ?? String(k + 1), pixel: pixelOf(frame, point) }))
    .filter(({ pixel }) => isInBox(frame, pixel, VISIBLE_MARGIN));
  const occupied = marks.map(({ pixel: [x, y] }) =>
    rectangle(x - PROBE_CLEARANCE, y - PROBE_CLEARANCE, 2 * PROBE_CLEARANCE, 2 * PROBE_CLEARANCE),
  );

  const content: Content[] = [];
  for (const { name, pixel } of marks) {
    content.push(tag('circle', { class: 'probe', cx: pixel[0], cy: pixel[1], ...PROBE_STYLE }));
    const text = truncateText(name, MAX_NAME_LENGTH);
    const place = freePlaceBeside(frame, pixel, textWidth(text, FONT_SIZE), occupied);
    if (!place) continue;
    occupied.push(place);
    content.push(label(place.left, place.top - 1, text, { 'font-size': FONT_SIZE, ...HALO_STYLE }));
  }
  return tag('g', { class: 'probes' }, content);
}

/** A rectangle of pixels as `Bounds`. Its `top` is the larger y, which in the picture is the lower side. */
function rectangle(x: number, y: number, width: number, height: number): Bounds {
  return { left: x, right: x + width, bottom: y, top: y + height };
}

/** The first of the four places diagonally beside a pixel at which a label lies in the box and covers nothing. */
function freePlaceBeside(frame: Frame, [x, y]: Point, width: number, occupied: readonly Bounds[]): Bounds | undefined {
  const above = y - 5 - FONT_SIZE;
  const below = y + 4;
  const right = x + 5;
  const left = x - 5 - width;
  const places = [
    rectangle(right, above, width, FONT_SIZE),
    rectangle(left, above, width, FONT_SIZE),
    rectangle(right, below, width, FONT_SIZE),
    rectangle(left, below, width, FONT_SIZE),
  ];
  return places.find((place) => {
    const fitsInBox = isInBox(frame, [place.left, place.bottom]) && isInBox(frame, [place.right, place.top]);
    // The gap between two rectangles is negative if they overlap.
    return fitsInBox && !occupied.some((obstacle) => gapBetween(place, obstacle) < 0);
  });
}

/** The line along which u is plotted, dashed in red on white, with a square at its start. */
export function lineMark(frame: Frame, line: readonly Point[]): Content {
  const pixels = line.map((point) => pixelOf(frame, point));
  const d = clippedPath(frame, pixels);
  const content = [
    tag('path', { d, fill: 'none', stroke: '#fff', 'stroke-width': 3.5 }),
    tag('path', { d, fill: 'none', stroke: '#c00', 'stroke-width': 1.8, 'stroke-dasharray': '7 4' }),
  ];
  if (isInBox(frame, pixels[0], VISIBLE_MARGIN)) {
    const [x, y] = pixels[0];
    content.push(tag('rect', { x: x - 4, y: y - 4, width: 8, height: 8, fill: '#c00', stroke: '#fff' }));
  }
  return content;
}
