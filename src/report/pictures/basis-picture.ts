import { contours } from 'd3-contour';
import { interpolateRdBu } from 'd3-scale-chromatic';
import { largestMagnitude, times } from '../../base/arrays.js';
import { brief } from '../../base/text.js';
import { distinctFunctions } from '../../bases/building/symmetry.js';
import { withWrittenFunctions } from '../../bases/building/written.js';
import { functionalText, isNodal, nameOfFunctional, orderOf, type FunctionalDof } from '../../bases/dofs.js';
import { functionalsOf, type Element } from '../../bases/element.js';
import { tabulate } from '../../core/element.js';
import { directionOf, type Point } from '../../core/mesh/point.js';
import { CORNERS, facetEnds, facetPoint, type CellKind } from '../../core/mesh/reference-cell.js';
import { lineRule } from '../../core/quadrature.js';
import { label, localId, pathThrough, tag, titledPicture, type Markup } from '../svg/markup.js';
import { wrapped } from '../svg/text-width.js';

const SIDE = 220;
const GAP = 36;
const TOP = 54;
const GRID = 90;
const MAX_IN_ROW = 3;
/** The largest x + y of a sample: just inside the triangle, beyond which a function need not be defined. */
const LAST_SAMPLE = 0.997;
/** Contours lie this far past their level, so that round-off draws none where a function is constant. */
const ABOVE_LEVEL = 1e-10;
const CELL_CLIP = localId('cell');
const HATCH = localId('negative');

/** The nodes, and each function that is not the image of another, with its zero-level lines and negative regions. */
export function basisPicture(name: string, given: Element, mostWidth = Infinity): Markup {
  const perRow = Math.max(1, Math.min(MAX_IN_ROW, Math.floor((mostWidth - GAP) / (SIDE + GAP))));
  const element = withWrittenFunctions(given);
  const { cell, nodes, size } = element;
  const low = cell === 'quad' ? -1 : 0;
  const pixel = ([x, y]: Point): number[] => [(SIDE * (x - low)) / (1 - low), (SIDE * (1 - y)) / (1 - low)];
  const outline = pathThrough(CORNERS[cell].map(pixel), true);
  // Beyond a triangle the samples repeat those just inside it, so that lines meet its side cleanly.
  const samples = times(GRID * GRID, (k): Point => {
    const x = low + ((1 - low) * ((k % GRID) + 0.5)) / GRID;
    const y = 1 - ((1 - low) * (Math.floor(k / GRID) + 0.5)) / GRID;
    const shrink = cell === 'triangle' ? Math.min(1, LAST_SAMPLE / (x + y)) : 1;
    return [x * shrink, y * shrink];
  });
  const table = tabulate(element, samples);
  const dots = (own: number): Markup[] => functionalsOf(element).map((dof, i) => symbolOf(dof, cell, pixel, i === own));
  const functionPanel = (i: number): Markup[] => {
    const values = samples.map((_, q) => table[3 * (q * size + i)]);
    const largest = largestMagnitude(values);
    const region = (sign: number, level: number): string =>
      contours()
        .size([GRID, GRID])
        .contour(
          values.map((value) => (sign * value) / largest),
          level,
        )
        .coordinates.flat()
        .map((ring) =>
          pathThrough(
            ring.map((point) => point.map((value) => (value * SIDE) / GRID)),
            true,
          ),
        )
        .join('');
    const bands = [1, -1].flatMap((sign) =>
      times(10, (k) => {
        const d = region(sign, k / 10 + ABOVE_LEVEL);
        return d && tag('path', { d, fill: interpolateRdBu(0.5 - sign * (0.08 + 0.038 * k)) });
      }),
    );
    const zeroSides = element.onFacet.flatMap((_, facet) =>
      showsOn(element, i, facet) ? [] : pathThrough(facetEnds(cell, facet).map(pixel)),
    );
    const negative = tag('path', {
      d: region(-1, ABOVE_LEVEL),
      fill: HATCH.url,
      stroke: '#000',
      'stroke-width': 1.6,
    });
    const range = `${brief(Math.min(0, ...values), 2)} to ${brief(Math.max(Number(isNodal(element.dofs[i])), ...values), 3)}`;
    return [
      label(
        0,
        -36,
        i < nodes.length ? `node ${functionalText(functionalsOf(element)[i])}` : `bubble ${i - nodes.length + 1}`,
      ),
      label(0, -20, range, { 'font-size': 12, fill: '#444' }),
      tag('g', { 'clip-path': CELL_CLIP.url, 'fill-rule': 'evenodd' }, bands, negative),
      tag('path', { d: outline, fill: 'none', stroke: '#888' }),
      tag('path', { d: zeroSides.join(''), stroke: '#000', 'stroke-width': 1.6 }),
      ...dots(i),
    ];
  };

  const nodePanel = [
    label(0, -36, `${nodes.length} ${functionalsOf(element).every(isNodal) ? 'nodes' : 'dofs'}`),
    tag('path', { d: outline, fill: '#f4f4f4', stroke: '#888' }),
  ];
  const panels = [[...nodePanel, ...dots(-1)], ...distinctFunctions(element).map(functionPanel)];
  const width = perRow * (SIDE + GAP) + GAP;
  const bottom = TOP + Math.ceil(panels.length / perRow) * (SIDE + 2.1 * GAP) - GAP;
  const caption = wrapped(
    'Black lines: zero level. Hatched blue: negative. Bands: tenths of the largest value.',
    width - 2 * GAP,
    13,
  );
  const hatch = { id: HATCH.id, width: 6, height: 6, patternUnits: 'userSpaceOnUse', patternTransform: 'rotate(45)' };
  return titledPicture(
    width,
    bottom + 18 * caption.length,
    name,
    tag('clipPath', { id: CELL_CLIP.id }, tag('path', { d: outline })),
    tag('pattern', hatch, tag('path', { d: 'M3 0V6', stroke: '#2166ac', 'stroke-width': 0.7 })),

    panels.map((panel, k) => {
      const x = GAP + (k % perRow) * (SIDE + GAP);
      const y = TOP + Math.floor(k / perRow) * (SIDE + 2.1 * GAP);
      return tag('g', { transform: `translate(${x} ${y})` }, panel);
    }),
    caption.map((line, k) => label(GAP, bottom + 18 * k, line)),
  );
}

function showsOn(element: Element, i: number, facet: number): boolean {
  const table = tabulate(
    element,
    Array.from(lineRule(element.degree + 1).points, (t) => facetPoint(element.cell, facet, t)),
  );
  return table.some((value, k) => k % (3 * element.size) === 3 * i && Math.abs(value) > element.tolerance);
}

/** A dot for a value; a ring for a gradient, and a second for the next derivatives; an arrow for a normal; a bar for a moment. */
function symbolOf(dof: FunctionalDof, kind: CellKind, pixel: (point: Point) => number[], isOwn: boolean): Markup {
  const { derivative, moment } = dof;
  const [x, y] = pixel(dof.point);
  const style = { stroke: '#000', 'stroke-width': isOwn ? 2.4 : 1, fill: 'none' };
  if (isNodal(dof)) {
    return tag('circle', {
      cx: x,
      cy: y,
      r: isOwn ? 5.5 : 3.5,
      fill: isOwn ? '#000' : '#fff',
      stroke: '#000',
      class: 'value',
    });
  }
  if (derivative !== 'normal' && !moment) {
    return tag('circle', {
      cx: x,
      cy: y,
      r: 3 + 5 * orderOf(derivative),
      ...style,
      class: orderOf(derivative) > 1 ? 'second-derivative' : 'derivative',
    });
  }
  if (dof.entity === 'cell') {
    return tag('rect', { x: x - 6, y: y - 6, width: 12, height: 12, ...style, class: 'moment' });
  }
  const [dx, dy] = directionOf(...facetEnds(kind, dof.facet));
  // In the frame of the edge, whose y points out of the cell.
  const transform = `translate(${x} ${y}) rotate(${(-180 / Math.PI) * Math.atan2(dy, dx)})`;
  const bar = moment ? `M-22 ${-4 - 4 * moment.rank}h44` : '';
  return tag('path', {
    d: bar + (derivative === 'normal' ? 'M0 0v14m-4 -6l4 6l4 -6' : ''),
    transform,
    ...style,
    class: nameOfFunctional(dof),
  });
}
