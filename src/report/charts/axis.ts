// The axis of a chart: maps values to pixels, linearly or logarithmically, and chooses the ticks.

import { scaleLinear, scaleLog } from 'd3-scale';
import { briefNumber } from '../../base/text.js';
import { tag, type Content } from '../svg/markup.js';
import { isConstantRange, linearTicks } from '../svg/ticks.js';

export interface Axis {
  readonly title: string;
  /** Whether the axis is logarithmic. */
  readonly log?: boolean;
}

export interface Scale {
  /** The title of the axis. It gives the origin too, if the ticks count from one that is not 0. */
  readonly title: string;
  pixelOf(value: number): number;
  readonly ticks: readonly { readonly pixel: number; readonly text: Content }[];
}

/** The pixels at which an axis starts and ends. */
type PixelRange = [start: number, end: number];

/** An axis extends beyond its values by this fraction of their range, at each end. */
const MARGIN = 0.05;
/**
 * The margin if all values are the same: in decades on a logarithmic axis, and otherwise as a fraction of the value, or
 * of 1 if the value is 0.
 */
const MARGIN_OF_CONSTANT = 0.3;
const LINEAR_TICK_COUNT = 6;
/** On an axis of more decades than this, only every second or third decade gets a tick, and so on. */
const MAX_LABELLED_DECADES = 9;

/** A scale that holds all the values. They must be finite and, on a logarithmic axis, positive. */
export function scaleFor(values: readonly number[], { title, log }: Axis, pixels: PixelRange): Scale {
  // A chart with no points still gets an axis, around 1.
  const first = values[0] ?? 1;
  const min = values.reduce((a, b) => Math.min(a, b), first);
  const max = values.reduce((a, b) => Math.max(a, b), first);
  return log ? logScale(title, Math.log10(min), Math.log10(max), pixels) : linearScale(title, min, max, pixels);
}

function linearScale(name: string, min: number, max: number, pixels: PixelRange): Scale {
  const margin = isConstantRange(min, max) ? MARGIN_OF_CONSTANT * (Math.abs(min) || 1) : MARGIN * (max - min);
  const pixelOf = scaleLinear([min - margin, max + margin], pixels);
  const { title, ticks } = linearTicks(name, min - margin, max + margin, LINEAR_TICK_COUNT);
  return { title, pixelOf, ticks: ticks.map(({ value, text }) => ({ pixel: Math.round(pixelOf(value)), text })) };
}

/** The values run from 10^logMin to 10^logMax. */
function logScale(title: string, logMin: number, logMax: number, pixels: PixelRange): Scale {
  const decades = logMax - logMin;
  const margin = isConstantRange(logMin, logMax) ? MARGIN_OF_CONSTANT : MARGIN * decades;
  const start = 10 ** (logMin - margin);
  const end = 10 ** (logMax + margin);
  const pixelOf = scaleLog([start, end], pixels);

  const mantissas = tickMantissas(decades);
  const powerStep = Math.max(1, Math.ceil(decades / MAX_LABELLED_DECADES));
  const ticks: Scale['ticks'][number][] = [];
  for (let power = Math.floor(logMin - margin); power <= Math.ceil(logMax + margin); power++) {
    if (power % powerStep !== 0) continue;
    for (const mantissa of mantissas) {
      const value = mantissa * 10 ** power;
      if (value < start || value > end) continue;
      // A short axis has plain numbers such as 0.02, unless they would have many zeros.
      const isPlain = mantissas.length > 1 && power >= -3 && power <= 4;
      ticks.push({
        pixel: Math.round(pixelOf(value)),
        text: isPlain ? briefNumber(value) : powerOfTen(mantissa, power),
      });
    }
  }
  return { title, pixelOf, ticks };
}

/** The ticks within each decade. The fewer decades an axis spans, the more there are. */
function tickMantissas(decades: number): number[] {
  if (decades > 2.2) return [1];
  if (decades > 0.7) return [1, 2, 5];
  return [1, 1.5, 2, 3, 4, 5, 7];
}

/** A label such as 10⁻³ or 2·10⁻³. */
function powerOfTen(mantissa: number, power: number): Content {
  const exponent = tag('tspan', { dy: -5, 'font-size': 10 }, String(power).replace('-', '−'));
  return [mantissa > 1 ? `${mantissa}·10` : '10', exponent];
}
