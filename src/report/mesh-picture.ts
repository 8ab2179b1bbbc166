import { counted } from '../base/text.js';
import { edgesOf, edgesOfSet } from '../mesh/edges.js';
import { cellCount, type Mesh } from '../mesh/mesh.js';
import { COLOURS, shortened } from './chart.js';
import { label, picture, tag, type Markup } from './markup.js';
import { Plane } from './plane.js';

/** More cells than this would be a grey blot, and a large file. */
const MOST_DRAWN = 20_000;
const MOST_NAMED = 22;
const DASHES = [undefined, '8 3', '2 3'];

/** The cells, the regions in tints and the named lines in colours. */
export function meshPicture(title: string, mesh: Mesh): Markup {
  const plane = new Plane(mesh);
  const { firstFacet, count } = edgesOf(mesh);
  const cells = cellCount(mesh);
  const lines = mesh.facetSets.slice(0, MOST_NAMED).map((line, k) => ({
    name: line.name,
    d: plane.path(edgesOfSet(mesh, line).map((edge) => firstFacet[edge])),
    sample: 'h22',
    style: {
      fill: 'none',
      stroke: COLOURS[k % COLOURS.length],
      'stroke-width': 3,
      'stroke-dasharray': DASHES[Math.floor(k / COLOURS.length) % 3],
    },
  }));
  const regions = mesh.regions.slice(0, MOST_NAMED).map((region, k) => ({
    name: region.name,
    d: plane.outline(region.members),
    sample: 'v-6h22v12h-22z',
    style: {
      fill: COLOURS[(6 * k + 6) % COLOURS.length],
      'fill-opacity': k < COLOURS.length ? 0.25 : 0.5,
      stroke: '#555',
      'stroke-width': 0.8,
    },
  }));
  const named = [...lines, ...regions];
  const { x, y, width, height } = plane.box;
  const legendX = x + width + 24;
  const drawn = cells <= MOST_DRAWN;
  const caption = counted(cells, 'cell') + (drawn ? '' : ', too many to draw');
  const unlisted = mesh.facetSets.length + mesh.regions.length - named.length;
  return picture(
    Math.max(
      400,
      legendX + (named.length > 0 ? 36 + 7.6 * Math.max(...named.map(({ name }) => Math.min(name.length, 28))) : 0),
    ),
    y + Math.max(height + 36, 18 * named.length + 28),
    title,
    label(10, 20, `${shortened(title, 36)}: ${caption}`, { 'font-size': 14, 'font-weight': 'bold' }),
    tag('path', { d: plane.outline(), fill: regions.length > 0 ? 'none' : '#f2f2f2', stroke: '#222' }),
    regions.map(({ d, style }) => tag('path', { d, ...style })),
    drawn &&
      tag('path', {
        d: plane.path([...firstFacet.subarray(0, count)]),
        fill: 'none',
        stroke: '#444',
        'stroke-width': cells > 3000 ? 0.25 : 0.5,
        'stroke-linejoin': 'round',
      }),
    lines.map(({ d, style }) => tag('path', { d, ...style })),
    plane.coordinates(),
    named.map(({ name, sample, style }, k) => [
      tag('path', { d: `M${Math.round(legendX)} ${y + 8 + 18 * k}${sample}`, ...style }),
      label(legendX + 28, y + 12 + 18 * k, shortened(name, 28), { 'font-size': 12 }),
    ]),
    unlisted > 0 && label(legendX, y + 14 + 18 * named.length, `${unlisted} more`, { 'font-size': 12 }),
  );
}
