// The horizontal bar under a picture that says which colour stands for which value. Lengths are in pixels.

import { scalePow } from 'd3-scale';
import { MAX_DIGITS } from '../../base/limits.js';
import { briefNumber } from '../../base/text.js';
import type { Legend } from '../svg/drawing.js';
import { label, pathThrough, tag } from '../svg/markup.js';
import { textWidth } from '../svg/text-width.js';
import { withoutOverlaps } from '../svg/ticks.js';
import type { Shading } from './shading.js';

const BAR_HEIGHT = 12;
/** The height of the bar together with its labels. */
const LEGEND_HEIGHT = 34;
const TICK_LENGTH = 4;
const LABEL_BASELINE = 27;
const LABEL_FONT_SIZE = 11;
/** The free space on each side of a label. */
const LABEL_PADDING = 4;
const APPROXIMATE_TICK_COUNT = 6;
/** A value below this fraction of the range is round-off, and is written as 0. */
const ZERO_LABEL_TOLERANCE = 1e-9;
/** The number of digits in the one label of a constant. */
const CONSTANT_DIGITS = 9;

/** A label, with the x of its tick and of its centre, and the span that it keeps free. */
interface BarLabel {
  readonly text: string;
  readonly tick: number;
  readonly centre: number;
  readonly from: number;
  readonly to: number;
}

/**
 * The colour bar of a shading, with its top left corner at (x, y). Colour k stands for the values from `levels[k]` up
 * to the next level, and the position of a value along the bar goes as its power `exponent`.
 */
export function colourBar(shading: Shading, x: number, y: number, width: number): Legend {
  const { low, high, levels, colours, exponent } = shading;
  const isConstant = !(high > low);
  const positionOf = scalePow([low, high], [x, x + width]).exponent(exponent);
  const digits = isConstant ? CONSTANT_DIGITS : digitsForRange(low, high);

  /** `fractionLeft` is the fraction of the label that lies to the left of its tick. */
  const labelOf = (value: number, fractionLeft: number): BarLabel => {
    const text = briefNumber(Math.abs(value) < ZERO_LABEL_TOLERANCE * (high - low) ? 0 : value, digits);
    const tick = positionOf(value);
    const length = textWidth(text, LABEL_FONT_SIZE);
    const start = tick - fractionLeft * length;
    return { text, tick, centre: start + length / 2, from: start - LABEL_PADDING, to: start + length + LABEL_PADDING };
  };
  // The labels of the ends stay within the bar. They come first, so that they are kept where labels overlap.
  const roundLabels = isConstant ? [] : positionOf.ticks(APPROXIMATE_TICK_COUNT).map((value) => labelOf(value, 1 / 2));
  const endLabels = isConstant ? [labelOf(low, 1 / 2)] : [labelOf(low, 0), labelOf(high, 1)];
  const labels = withoutOverlaps([...endLabels, ...roundLabels]);

  // Each colour runs to the right end, and the next is drawn over it, so that no seams show between them.
  const swatches = levels.map((level, k) => {
    const start = isConstant ? x : positionOf(level);
    return tag('rect', { x: start, width: x + width - start, y, height: BAR_HEIGHT, fill: colours[k] });
  });
  const tickMarks = labels.map(({ tick }) => `${pathThrough([[tick, y + BAR_HEIGHT]])}v${TICK_LENGTH}`);
  const labelStyle = { 'font-size': LABEL_FONT_SIZE, 'text-anchor': 'middle' };
  const content = [
    swatches,
    tag('rect', { x, width, y, height: BAR_HEIGHT, fill: 'none', stroke: '#444', 'stroke-width': 0.6 }),
    tag('path', { d: tickMarks.join(''), stroke: '#444' }),
    labels.map(({ centre, text }) => label(centre, y + LABEL_BASELINE, text, labelStyle)),
  ];
  return { content, height: LEGEND_HEIGHT };
}

/** Three significant digits, plus the leading ones that all values of a narrow range have in common. */
function digitsForRange(low: number, high: number): number {
  // The count is log₁₀ of the largest magnitude over the width of the range. The factor 1.01 keeps a range that starts
  // just above 0 from getting a further digit.
  const commonDigits = Math.ceil(Math.log10(Math.max(-low, high) / (high - low) / 1.01));
  return Math.min(MAX_DIGITS, 3 + Math.max(0, commonDigits));
}
