// The conventional symbols for the degrees of freedom of an element, in a diagram of its reference cell. Lengths are in
// pixels.

import { isNodal, nameOfFunctional, orderOf, type FunctionalDof } from '../../../bases/dofs.js';
import type { Point } from '../../../core/mesh/point.js';
import { sideEnds, type CellKind } from '../../../core/mesh/reference-cell.js';
import { tag, type Markup } from '../../svg/markup.js';

/** An arrow along y, as path data. */
const NORMAL_ARROW = 'M0 0v14m-4 -6l4 6l4 -6';

/**
 * The symbol of a dof, in a diagram that has each reference point at some pixel:
 *
 * - a dot for a value;
 * - a ring for a first derivative, and a larger one for a second;
 * - a square for a moment over the cell;
 * - a bar along the edge for a moment over it, further inside the cell for each further moment of that edge;
 * - the same square or bar for the coefficient of a modal function;
 * - an outward arrow for a normal derivative, together with the bar if a moment of it is taken.
 */
export function dofSymbol(
  dof: FunctionalDof,
  cell: CellKind,
  toPixel: (point: Point) => Point,
  isHighlighted: boolean,
): Markup {
  const [x, y] = toPixel(dof.point);
  if (isNodal(dof)) {
    const dot = isHighlighted ? { r: 5.5, fill: '#000' } : { r: 3.5, fill: '#fff' };
    return tag('circle', { cx: x, cy: y, ...dot, stroke: '#000', class: 'value' });
  }

  const { derivative, moment } = dof;
  const style = { stroke: '#000', 'stroke-width': isHighlighted ? 2.4 : 1, fill: 'none' };
  if (derivative !== 'normal' && !moment) {
    const order = orderOf(derivative);
    const className = order > 1 ? 'second-derivative' : 'derivative';
    return tag('circle', { cx: x, cy: y, r: 3 + 5 * order, ...style, class: className });
  }
  if (dof.entity === 'cell') {
    return tag('rect', { x: x - 6, y: y - 6, width: 12, height: 12, ...style, class: 'moment' });
  }

  // The path is drawn in coordinates whose x runs along the edge, and whose y points out of the cell.
  const [from, to] = sideEnds(cell, dof.side).map(toPixel);
  const transform = `translate(${x} ${y}) rotate(${(180 / Math.PI) * Math.atan2(to[1] - from[1], to[0] - from[0])})`;
  const bar = moment ? `M-22 ${-4 - 4 * moment.rank}h44` : '';
  const arrow = derivative === 'normal' ? NORMAL_ARROW : '';
  return tag('path', { d: bar + arrow, transform, ...style, class: nameOfFunctional(dof) });
}
