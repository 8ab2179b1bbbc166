// The picture of a basis. Its first panel shows the dofs on the reference cell, and each further panel is a contour
// plot of one shape function. Lengths are in pixels.

import { contours } from 'd3-contour';
import { interpolateRdBu } from 'd3-scale-chromatic';
import { largestMagnitude } from '../../base/arrays.js';
import { briefNumber } from '../../base/text.js';
import { withWrittenFunctions } from '../../bases/building/as-written.js';
import { functionsUpToSymmetry } from '../../bases/building/symmetry.js';
import { functionalText, isNodal } from '../../bases/dofs.js';
import { functionalsOf, type Element } from '../../bases/element.js';
import { tabulate } from '../../core/element.js';
import type { Point } from '../../core/mesh/point.js';
import { CORNERS, sideEnds, pointOnSide, type CellKind } from '../../core/mesh/reference-cell.js';
import { lineRule } from '../../core/quadrature.js';
import { closedPathThrough, label, pathThrough, tag, type Content, type Markup } from '../svg/markup.js';
import { localId, titledPicture } from '../svg/picture.js';
import { wrapText } from '../svg/text-width.js';
import { dofSymbol } from './dof-symbols.js';

const PANEL_SIZE = 220;
const PANEL_GAP = 36;
const COLUMN_WIDTH = PANEL_SIZE + PANEL_GAP;
/** A row also has room for the two lines of text above each panel. */
const ROW_HEIGHT = PANEL_SIZE + 2.1 * PANEL_GAP;
const FIRST_ROW_TOP = 54;
const MAX_COLUMNS = 3;
// The baselines of those two lines, relative to the top of the panel.
const HEADING_BASELINE = -36;
const RANGE_BASELINE = -20;

const CAPTION = 'Black lines: zero level. Hatched blue: negative. Bands: tenths of the largest value.';
const CAPTION_FONT_SIZE = 13;
const CAPTION_LINE_HEIGHT = 18;

const SAMPLES_PER_SIDE = 90;
/** The largest x + y of a sample on a triangle. It is just inside, since a function need not be defined outside. */
const MAX_SAMPLE_SUM = 0.997;
/** The number of colour bands on each side of zero. */
const BAND_COUNT = 10;
/** Contours are traced this far above their level, so that round-off draws none where a function is constant. */
const CONTOUR_OFFSET = 1e-10;

const ZERO_LINE_STYLE = { stroke: '#000', 'stroke-width': 1.6 };
// The ids of the clip path in the shape of the cell, and of the hatching of negative values.
const CELL_CLIP = localId('cell');
const NEGATIVE_HATCH = localId('negative');

/**
 * The picture of an element's dofs and functions. Of functions that are images of one another under a symmetry of the
 * cell, it shows only one.
 */
export function basisPicture(name: string, solvedElement: Element, maxWidth = Infinity): Markup {
  // To lessen round-off, a solve may use another basis of the same space. The picture shows the one that was defined.
  const element = withWrittenFunctions(solvedElement);
  const samples = sampleGrid(element.cell);
  const table = tabulate(element, samples);
  const functionPanels = functionsUpToSymmetry(element).map((i) => {
    const values = samples.map((_, q) => valueIn(table, element, q, i));
    return functionPanel(element, i, values);
  });
  const panels = [dofPanel(element), ...functionPanels];

  const columns = Math.max(1, Math.min(MAX_COLUMNS, Math.floor((maxWidth - PANEL_GAP) / COLUMN_WIDTH)));
  const placedPanels = panels.map((panel, k) => {
    const x = PANEL_GAP + (k % columns) * COLUMN_WIDTH;
    const y = FIRST_ROW_TOP + Math.floor(k / columns) * ROW_HEIGHT;
    return tag('g', { transform: `translate(${x} ${y})` }, panel);
  });
  const width = columns * COLUMN_WIDTH + PANEL_GAP;
  const captionTop = FIRST_ROW_TOP + Math.ceil(panels.length / columns) * ROW_HEIGHT - PANEL_GAP;
  const captionLines = wrapText(CAPTION, width - 2 * PANEL_GAP, CAPTION_FONT_SIZE);
  return titledPicture(
    width,
    captionTop + CAPTION_LINE_HEIGHT * captionLines.length,
    name,
    tag('clipPath', { id: CELL_CLIP.id }, tag('path', { d: outlineOf(element.cell) })),
    hatchPattern(),
    placedPanels,
    captionLines.map((line, k) => label(PANEL_GAP, captionTop + CAPTION_LINE_HEIGHT * k, line)),
  );
}

/** The value of function i at point q, in a table that has a value and two derivatives for each point and function. */
function valueIn(table: Float64Array, element: Element, q: number, i: number): number {
  return table[3 * (q * element.size + i)];
}

/** Both coordinates of a reference cell run from this value to 1. */
function minCoordinate(cell: CellKind): number {
  return cell === 'quad' ? -1 : 0;
}

function pixelInPanel(cell: CellKind, [x, y]: Point): Point {
  const low = minCoordinate(cell);
  return [(PANEL_SIZE * (x - low)) / (1 - low), (PANEL_SIZE * (1 - y)) / (1 - low)];
}

function outlineOf(cell: CellKind): string {
  const corners = CORNERS[cell].map((corner) => pixelInPanel(cell, corner));
  return closedPathThrough(corners);
}

/**
 * The reference points at the centres of a square grid over the panel, row by row from the top. Those outside a
 * triangle are moved to just inside it, so that the contours meet its long side cleanly.
 */
function sampleGrid(cell: CellKind): Point[] {
  const low = minCoordinate(cell);
  const samples: Point[] = [];
  for (let row = 0; row < SAMPLES_PER_SIDE; row++) {
    for (let column = 0; column < SAMPLES_PER_SIDE; column++) {
      const x = low + ((1 - low) * (column + 0.5)) / SAMPLES_PER_SIDE;
      const y = 1 - ((1 - low) * (row + 0.5)) / SAMPLES_PER_SIDE;
      const shrink = cell === 'triangle' ? Math.min(1, MAX_SAMPLE_SUM / (x + y)) : 1;
      samples.push([x * shrink, y * shrink]);
    }
  }
  return samples;
}

function hatchPattern(): Markup {
  return tag(
    'pattern',
    { id: NEGATIVE_HATCH.id, width: 6, height: 6, patternUnits: 'userSpaceOnUse', patternTransform: 'rotate(45)' },
    tag('path', { d: 'M3 0V6', stroke: '#2166ac', 'stroke-width': 0.7 }),
  );
}

function dofSymbols(element: Element, highlightedDof?: number): Markup[] {
  const { cell } = element;
  return functionalsOf(element).map((dof, i) =>
    dofSymbol(dof, cell, pixelInPanel(cell, dof.point), i === highlightedDof),
  );
}

function dofPanel(element: Element): Content {
  const noun = functionalsOf(element).every(isNodal) ? 'nodes' : 'dofs';
  return [
    label(0, HEADING_BASELINE, `${element.nodes.length} ${noun}`),
    tag('path', { d: outlineOf(element.cell), fill: '#f4f4f4', stroke: '#888' }),
    dofSymbols(element),
  ];
}

/** The contour plot of function i, from its values at the points of `sampleGrid`. */
function functionPanel(element: Element, i: number, values: number[]): Content {
  const { cell, nodes } = element;
  // The functions that have a node come first. The rest are bubbles, which belong to the interior of the cell.
  const heading =
    i < nodes.length ? `node ${functionalText(functionalsOf(element)[i])}` : `bubble ${i - nodes.length + 1}`;
  // A nodal function is 1 at its node, which the samples may miss.
  const max = Math.max(isNodal(element.dofs[i]) ? 1 : 0, ...values);
  const min = Math.min(0, ...values);

  const largest = largestMagnitude(values);
  const normalised = values.map((value) => value / largest);
  const negated = normalised.map((value) => -value);
  const bands = [colourBands(normalised, 'red'), colourBands(negated, 'blue')];
  const negativeRegion = tag('path', { d: regionAbove(negated, 0), fill: NEGATIVE_HATCH.url, ...ZERO_LINE_STYLE });

  // Contours cannot find a zero line that runs along the boundary, so such sides are drawn separately.
  let zeroSides = '';
  for (let side = 0; side < CORNERS[cell].length; side++) {
    if (!vanishesOnSide(element, i, side)) continue;
    zeroSides += pathThrough(sideEnds(cell, side).map((end) => pixelInPanel(cell, end)));
  }
  return [
    label(0, HEADING_BASELINE, heading),
    label(0, RANGE_BASELINE, `${briefNumber(min, 2)} to ${briefNumber(max, 3)}`, { 'font-size': 12, fill: '#444' }),
    tag('g', { 'clip-path': CELL_CLIP.url, 'fill-rule': 'evenodd' }, bands, negativeRegion),
    tag('path', { d: outlineOf(cell), fill: 'none', stroke: '#888' }),
    tag('path', { d: zeroSides, ...ZERO_LINE_STYLE }),
    dofSymbols(element, i),
  ];
}

/** The regions where the values exceed 0, 0.1, 0.2 and so on, each darker than the one that it is drawn over. */
function colourBands(values: number[], hue: 'red' | 'blue'): Markup[] {
  const bands: Markup[] = [];
  for (let k = 0; k < BAND_COUNT; k++) {
    const d = regionAbove(values, k / BAND_COUNT);
    // The colour scale runs from red at 0 through white at 0.5 to blue at 1.
    const darkness = 0.08 + 0.038 * k;
    if (d) bands.push(tag('path', { d, fill: interpolateRdBu(hue === 'red' ? 0.5 - darkness : 0.5 + darkness) }));
  }
  return bands;
}

/** The path data of the region where the sampled values exceed a level, by marching squares. */
function regionAbove(values: number[], level: number): string {
  const tracer = contours().size([SAMPLES_PER_SIDE, SAMPLES_PER_SIDE]);
  const rings = tracer.contour(values, level + CONTOUR_OFFSET).coordinates.flat();
  const toPixel = (point: number[]): number[] => point.map((index) => (index * PANEL_SIZE) / SAMPLES_PER_SIDE);
  return rings.map((ring) => closedPathThrough(ring.map(toPixel))).join('');
}

/** Whether function i is zero at degree + 1 Gauss points of a side, which for a polynomial means on all of it. */
function vanishesOnSide(element: Element, i: number, side: number): boolean {
  const points = Array.from(lineRule(element.degree + 1).points, (t) => pointOnSide(element.cell, side, t));
  const table = tabulate(element, points);
  return !points.some((_, q) => Math.abs(valueIn(table, element, q, i)) > element.tolerance);
}
