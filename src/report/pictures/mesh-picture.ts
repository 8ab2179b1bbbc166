import { counted } from '../../base/text.js';
import type { ProbePoint } from '../../case/outputs/outputs.js';
import { edgesOf, edgesOfSet } from '../../core/mesh/edges.js';
import { cellCount, cornerCount, type Mesh } from '../../core/mesh/mesh.js';
import type { Point } from '../../core/mesh/point.js';
import type { Bounds } from '../../meshing/queries/bounds.js';
import { COLOURS } from '../charts/chart.js';
import { framed, titled, type Drawing } from '../svg/drawing.js';
import type { Frame } from '../svg/frame.js';
import { label, pathThrough, tag, type Attributes, type Content, type Markup } from '../svg/markup.js';
import { shortened, textWidth } from '../svg/text-width.js';
import { lineMark, probeMarks } from './annotations.js';
import { frameOnMesh, mayShow, Plane } from './plane.js';

/** More cells than this would be a grey blot, and a large file. */
const MAX_DRAWN = 20_000;
const MAX_NAMED = 22;
const DASHES = [undefined, '8 3', '2 3'];
const FONT = 12;
const LEADING = 18;

interface Named {
  readonly name: string;
  readonly d: string;
  /** The path of its key in the legend. */
  readonly sample: string;
  readonly style: Attributes;
}

export function meshPicture(title: string, mesh: Mesh, window?: Bounds, probes?: readonly ProbePoint[]): Markup {
  return titled(title, meshDrawing(mesh, frameOnMesh(mesh, window), probes));
}

/** The cells, the regions in tints and the named lines in colours. */
export function meshDrawing(
  mesh: Mesh,
  frame: Frame,
  probes: readonly ProbePoint[] = [],
  line?: readonly Point[],
): Drawing {
  const plane = new Plane(mesh, frame);
  const lines = mesh.facetSets.slice(0, MAX_NAMED).map((set, k): Named => ({
    name: set.name,
    d: plane.edges(edgesOfSet(mesh, set)),
    sample: 'h22',
    style: {
      fill: 'none',
      stroke: COLOURS[k % COLOURS.length],
      'stroke-width': 3,
      'stroke-dasharray': DASHES[Math.floor(k / COLOURS.length) % 3],
    },
  }));
  const regions = mesh.regions.slice(0, MAX_NAMED).map((region, k): Named => ({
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
  const shown = new Int32Array(cellCount(mesh)).map((_, cell) => cell).filter(mayShow(mesh, frame.bounds));
  const isDrawn = shown.length <= MAX_DRAWN;
  const { ofFacet } = edgesOf(mesh);
  const edges = isDrawn
    ? new Set([...shown].flatMap((cell) => [...ofFacet.subarray(4 * cell, 4 * cell + cornerCount(mesh, cell))]))
    : [];
  const content = plane.withinBox(
    tag('path', { d: plane.outline(), fill: '#f6f6f6', stroke: '#222' }),
    regions.map(({ d, style }) => tag('path', { d, ...style })),
    tag('path', {
      d: plane.edges([...edges]),
      fill: 'none',
      stroke: '#444',
      'stroke-width': shown.length > 3000 ? 0.25 : 0.5,
      'stroke-linejoin': 'round',
    }),
    lines.map(({ d, style }) => tag('path', { d, ...style })),
    line && lineMark(plane, line),
  );
  const unlisted = mesh.facetSets.length + mesh.regions.length - lines.length - regions.length;
  const caption = `${counted(cellCount(mesh), 'cell')}${isDrawn ? '' : ', too many to draw'}.${unlisted > 0 ? ` ${counted(unlisted, 'further name')}.` : ''} ${plane.remark}`;
  return framed(
    frame,
    [content, probeMarks(frame, probes)],
    (x, y, width) => legendOf([...lines, ...regions], x, y, width),
    caption,
  );
}

function legendOf(
  named: readonly Named[],
  left: number,
  top: number,
  width: number,
): { content: Content; height: number } {
  const names = named.map(({ name }) => shortened(name, 28));
  const columns = Math.max(1, Math.floor(width / (40 + Math.max(0, ...names.map((name) => textWidth(name, FONT))))));
  const content = named.map(({ sample, style }, k) => {
    const x = left + ((k % columns) * width) / columns;
    const y = top + 8 + LEADING * Math.floor(k / columns);
    return [
      tag('path', { d: pathThrough([[x, y]]) + sample, ...style }),
      label(x + 28, y + 4, names[k], { 'font-size': FONT }),
    ];
  });
  return { content, height: LEADING * Math.ceil(named.length / columns) + 4 };
}
