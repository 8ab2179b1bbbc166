// What is drawn over a field to say where things are.

import { perObject } from '../../base/cache.js';
import type { ProbePoint } from '../../case/outputs/outputs.js';
import { edgesOf } from '../../core/mesh/edges.js';
import type { Point } from '../../core/mesh/point.js';
import { gapBetween, type Bounds } from '../../meshing/queries/bounds.js';
import { innerLines } from '../../meshing/queries/chords.js';
import type { Setting } from '../../poisson/problem/setting.js';
import { isInBox, pixelOf, type Frame } from '../svg/frame.js';
import { label, tag, type Content } from '../svg/markup.js';
import { shortened, textWidth } from '../svg/text-width.js';
import type { Plane } from './plane.js';

const FONT = 12;
const HALO = { stroke: '#fff', 'stroke-width': 3, 'stroke-linejoin': 'round', 'paint-order': 'stroke' };

/** The edges between regions or materials, and the named ones inside the domain. */
export const innerEdgesOf = perObject(({ mesh, materials: { list, ofCell } }: Setting): number[] => {
  const { firstFacet, secondFacet, count } = edgesOf(mesh);
  const found = new Set(innerLines(mesh));
  for (let edge = 0; edge < count && list.length > 1; edge++) {
    if (secondFacet[edge] >= 0 && ofCell[firstFacet[edge] >> 2] !== ofCell[secondFacet[edge] >> 2]) found.add(edge);
  }
  return [...found];
});

/** Each with its name or number, where there is room for that. */
export function probeMarks(frame: Frame, probes: readonly ProbePoint[]): Content {
  const marks = probes
    .map(({ name, point }, k) => ({ text: shortened(name ?? String(k + 1), 20), pixel: pixelOf(frame, point) }))
    .filter(({ pixel }) => isInBox(frame, pixel, 1));
  const taken = marks.map(({ pixel: [x, y] }): Bounds => ({ left: x - 3, right: x + 3, bottom: y - 3, top: y + 3 }));
  const drawn = marks.map(({ text, pixel: [x, y] }) => {
    const width = textWidth(text, FONT);
    const place = [y - 5 - FONT, y + 4]
      .flatMap((bottom) =>
        [x + 5, x - 5 - width].map((left): Bounds => ({ left, right: left + width, bottom, top: bottom + FONT })),
      )
      .find(
        (own) =>
          isInBox(frame, [own.left, own.bottom]) &&
          isInBox(frame, [own.right, own.top]) &&
          !taken.some((other) => gapBetween(own, other) < 0),
      );
    if (place) taken.push(place);
    return [
      tag('circle', { class: 'probe', cx: x, cy: y, r: 3.5, fill: '#d55e00', stroke: '#fff', 'stroke-width': 1.2 }),
      place && label(place.left, place.top - 1, text, { 'font-size': FONT, ...HALO }),
    ];
  });
  return tag('g', { class: 'probes' }, drawn);
}

/** The line along which u is plotted, with a square at its start. */
export function lineMark(plane: Plane, line: readonly Point[]): Content {
  const d = plane.polyline(line);
  const start = pixelOf(plane.frame, line[0]);
  return [
    tag('path', { d, fill: 'none', stroke: '#fff', 'stroke-width': 3.5 }),
    tag('path', { d, fill: 'none', stroke: '#c00', 'stroke-width': 1.8, 'stroke-dasharray': '7 4' }),
    isInBox(plane.frame, start, 1) &&
      tag('rect', { x: start[0] - 4, y: start[1] - 4, width: 8, height: 8, fill: '#c00', stroke: '#fff' }),
  ];
}
