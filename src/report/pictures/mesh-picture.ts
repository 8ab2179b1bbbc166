// The picture of a mesh: its cells, its regions (named sets of cells) in tints and its named sets of edges in colours,
// with a legend of those names. A frame maps the plane into a box of the picture. Lengths are in pixels.

import { countWithNoun } from '../../base/text.js';
import type { ProbePoint } from '../../case/outputs/outputs.js';
import { edgesOf, edgesOfSet } from '../../core/mesh/edges.js';
import { cellCount, cornerCount, facetOf, type Mesh } from '../../core/mesh/mesh.js';
import type { Point } from '../../core/mesh/point.js';
import type { Bounds } from '../../meshing/queries/bounds.js';
import { COLOURS } from '../charts/chart.js';
import { drawingInFrame, pictureOfDrawing, type Drawing, type Legend } from '../svg/drawing.js';
import type { Frame } from '../svg/frame.js';
import { label, pathThrough, tag, type Attributes, type Markup } from '../svg/markup.js';
import { textWidth, truncateText } from '../svg/text-width.js';
import { lineMark, probeMarks } from './annotations.js';
import { clipToBox } from './clipping.js';
import { MeshPaths } from './mesh-paths.js';
import { croppingRemark, frameOnMesh, visibilityTest } from './visible-part.js';

/** More cells than this would make a grey blot and a large file, so their edges are not drawn. */
const MAX_DRAWN_CELLS = 20_000;
/** With more cells than this, their edges are drawn thinner. */
const MAX_CELLS_FOR_THICK_EDGES = 3000;
/**
 * At most this many regions, and as many sets of edges, are marked and named, which keeps the legend short. The exact
 * number is a free choice. The caption counts the names that are left out.
 */
const MAX_NAMED_GROUPS = 22;
/** Once the colours are used up, they are repeated with the next of these patterns of dashes. */
const DASH_PATTERNS = [undefined, '8 3', '2 3'];

const LEGEND_FONT_SIZE = 12;
const LEGEND_LINE_HEIGHT = 18;
const MAX_NAME_LENGTH = 28;
/** The width of an entry of the legend apart from its name. */
const LEGEND_KEY_WIDTH = 40;
// The keys in the legend, as path data relative to the middle of their left side.
const LINE_KEY = 'h22';
const REGION_KEY = 'v-6h22v12h-22z';

/** A region or a set of edges, as it is drawn. */
interface NamedGroup {
  readonly name: string;
  /** Its path data in the picture. */
  readonly d: string;
  /** The path data of its key in the legend. */
  readonly key: string;
  readonly style: Attributes;
}

/** The picture of the part of a mesh that lies in a window, by default all of it. */
export function meshPicture(title: string, mesh: Mesh, window?: Bounds, probes?: readonly ProbePoint[]): Markup {
  return pictureOfDrawing(title, meshDrawing(mesh, frameOnMesh(mesh, window), probes));
}

/**
 * Draws a mesh in a frame, and marks on it the probes, at which u is reported, and the line along which u is plotted.
 */
export function meshDrawing(
  mesh: Mesh,
  frame: Frame,
  probes: readonly ProbePoint[] = [],
  line?: readonly Point[],
): Drawing {
  const paths = new MeshPaths(mesh, frame);
  const edgeSets = namedEdgeSets(mesh, paths);
  const regions = namedRegions(mesh, paths);
  const cells = visibleCells(mesh, frame.bounds);
  const areCellsDrawn = cells.length <= MAX_DRAWN_CELLS;
  const drawGroup = ({ d, style }: NamedGroup): Markup => tag('path', { d, ...style });
  const layers = clipToBox(
    frame,
    tag('path', { d: paths.aroundDomain(), fill: '#f6f6f6', stroke: '#222' }),
    regions.map(drawGroup),
    tag('path', {
      d: areCellsDrawn ? paths.alongEdges(edgesOfCells(mesh, cells)) : '',
      fill: 'none',
      stroke: '#444',
      'stroke-width': cells.length > MAX_CELLS_FOR_THICK_EDGES ? 0.25 : 0.5,
      'stroke-linejoin': 'round',
    }),
    edgeSets.map(drawGroup),
    line && lineMark(frame, line),
  );

  const cellsText = countWithNoun(cellCount(mesh), 'cell');
  const sentences = [areCellsDrawn ? `${cellsText}.` : `${cellsText}, too many to draw.`];
  const unlistedCount = mesh.facetSets.length + mesh.regions.length - edgeSets.length - regions.length;
  if (unlistedCount > 0) sentences.push(`${countWithNoun(unlistedCount, 'further name')}.`);
  sentences.push(croppingRemark(mesh, frame));
  return drawingInFrame(
    frame,
    [layers, probeMarks(frame, probes)],
    (x, y, width) => legendOf([...edgeSets, ...regions], x, y, width),
    sentences.join(' '),
  );
}

function namedEdgeSets(mesh: Mesh, paths: MeshPaths): NamedGroup[] {
  return mesh.facetSets.slice(0, MAX_NAMED_GROUPS).map((set, k) => ({
    name: set.name,
    d: paths.alongEdges(edgesOfSet(mesh, set)),
    key: LINE_KEY,
    style: {
      fill: 'none',
      stroke: COLOURS[k % COLOURS.length],
      'stroke-width': 3,
      'stroke-dasharray': DASH_PATTERNS[Math.floor(k / COLOURS.length) % DASH_PATTERNS.length],
    },
  }));
}

function namedRegions(mesh: Mesh, paths: MeshPaths): NamedGroup[] {
  // Regions take the colours in reverse, so that the first few differ from those of the first sets of edges.
  const colours = COLOURS.toReversed();
  return mesh.regions.slice(0, MAX_NAMED_GROUPS).map((region, k) => ({
    name: region.name,
    d: paths.aroundCells(region.members),
    key: REGION_KEY,
    style: {
      fill: colours[k % colours.length],
      'fill-opacity': k < colours.length ? 0.25 : 0.5,
      stroke: '#555',
      'stroke-width': 0.8,
    },
  }));
}

function visibleCells(mesh: Mesh, bounds: Bounds): Int32Array {
  const allCells = new Int32Array(cellCount(mesh)).map((_, cell) => cell);
  return allCells.filter(visibilityTest(mesh, bounds));
}

/** The edges of some cells, each listed once. */
function edgesOfCells(mesh: Mesh, cells: Int32Array): number[] {
  const { ofFacet } = edgesOf(mesh);
  const edges = new Set<number>();
  for (const cell of cells) {
    for (let side = 0; side < cornerCount(mesh, cell); side++) edges.add(ofFacet[facetOf(cell, side)]);
  }
  return [...edges];
}

/** Lists the groups row by row, in as many columns as fit the width. */
function legendOf(groups: readonly NamedGroup[], left: number, top: number, width: number): Legend {
  const names = groups.map(({ name }) => truncateText(name, MAX_NAME_LENGTH));
  const maxNameWidth = Math.max(0, ...names.map((name) => textWidth(name, LEGEND_FONT_SIZE)));
  const columns = Math.max(1, Math.floor(width / (LEGEND_KEY_WIDTH + maxNameWidth)));
  const content = groups.map(({ key, style }, k) => {
    const x = left + ((k % columns) * width) / columns;
    const y = top + 8 + LEGEND_LINE_HEIGHT * Math.floor(k / columns);
    return [
      tag('path', { d: pathThrough([[x, y]]) + key, ...style }),
      label(x + 28, y + 4, names[k], { 'font-size': LEGEND_FONT_SIZE }),
    ];
  });
  return { content, height: LEGEND_LINE_HEIGHT * Math.ceil(groups.length / columns) + 4 };
}
