import { interpolateInferno, interpolateMagma } from 'd3-scale-chromatic';
import { specWithValues } from '../../bases/spec.js';
import type { PictureOptions } from '../../case/outputs/picture.js';
import type { Point } from '../../core/mesh/point.js';
import type { Outcome } from '../../study/jobs/job.js';
import { truthOf } from '../../study/jobs/truth.js';
import { linePlot } from '../charts/line-plot.js';
import { framed, titled, type Drawing } from '../svg/drawing.js';
import type { Frame } from '../svg/frame.js';
import { localId, tag, type Markup } from '../svg/markup.js';
import { isFlat } from '../svg/ticks.js';
import { rowName } from '../tables/numbers.js';
import { innerEdgesOf, lineMark, probeMarks } from './annotations.js';
import { fluxArrows, fluxLines, fluxMarks } from './flux-marks.js';
import { meshDrawing } from './mesh-picture.js';
import { frameOnMesh, Plane } from './plane.js';
import { errorFrom, GRADIENT, VALUE, withFlux } from './quantities.js';
import { rasterOf } from './raster.js';
import { BAR_HEIGHT, colourBar, inBands, inShades, withoutPeaks } from './shading.js';

/** An outcome that has a solution. */
export type Drawable = Outcome & Required<Pick<Outcome, 'model' | 'mesh' | 'setting' | 'solution'>>;

export const isDrawable = (outcome?: Outcome): outcome is Drawable => outcome?.solution !== undefined;

/** Pixels of a raster for each of the picture. Bands are smooth curves, and need fewer. */
const DENSITY = { bands: 0.75, shades: 1.5 };

/** The figures that are the ends of each quantity's range. */
const PEAKS = {
  u: [
    { name: 'min_u', end: 'low' },
    { name: 'max_u', end: 'high' },
  ],
  gradient: [{ name: 'max_gradient', end: 'high' }],
  error: [],
} as const;

const FLUX_CAPTIONS = {
  lines: 'Lines: the direction of −K∇u.',
  arrows: 'Arrows: −K∇u, the longest tenth cut short.',
  none: '',
};

/** The basis and level of an outcome, with the values of its parameters. */
export function nameOf({ row, model }: Drawable): string {
  return row.intervals ? row.basis : rowName({ ...row, basis: specWithValues(row.basis, model.parameters) });
}

/** The picture that the options ask for and, if they give a line, the plot along that. */
export function solutionPictures(title: string, outcome: Drawable, options: PictureOptions, room?: Point): Markup[] {
  const frame = frameOnMesh(outcome.mesh, options.window, room);
  return [
    titled(title, solutionDrawing(outcome, options, frame)),
    ...(options.line ? [linePlot(outcome.solution, options.line)] : []),
  ];
}

export function solutionDrawing(
  outcome: Drawable,
  { show = 'u', flux: given, line }: PictureOptions,
  frame: Frame,
): Drawing {
  const { row, model, setting } = outcome;
  if (show === 'mesh') return meshDrawing(outcome.mesh, frame, model.probes, line);

  const truth = show === 'error' ? truthOf(outcome) : undefined;
  const isConstant = isFlat(row.min_u ?? NaN, row.max_u ?? NaN);
  const flux = isConstant ? 'none' : (given ?? (truth ? 'none' : 'lines'));
  const quantity = truth ? errorFrom(truth.valuesAt) : show === 'u' ? VALUE : GRADIENT;
  const density = show === 'u' ? DENSITY.bands : DENSITY.shades;
  const [width, height] = [frame.box.width, frame.box.height].map((length) => Math.round(density * length));
  const solution = truth?.solution ?? outcome.solution;
  const raster = rasterOf(
    solution,
    frame.bounds,
    width,
    height,
    flux === 'none' ? quantity : withFlux(quantity, setting.materials),
  );
  const peaks = PEAKS[show].filter(
    ({ name }) => row.no_limit?.includes(name) || (row.intervals && !row.intervals[name]),
  );
  const coloured = withoutPeaks(
    raster,
    peaks.map(({ end }) => end),
  );
  const shading =
    show === 'u'
      ? inBands(coloured, frame)
      : inShades(coloured, frame, truth ? (share) => interpolateMagma(1 - share) : interpolateInferno);

  const plane = new Plane(setting.mesh, frame);
  const outline = plane.outline();
  const clip = localId('domain');
  const content = [
    plane.withinBox(
      tag('clipPath', { id: clip.id }, tag('path', { d: outline })),
      tag(
        'g',
        { 'clip-path': clip.url },
        shading.content,
        flux !== 'none' && fluxMarks((flux === 'lines' ? fluxLines : fluxArrows)(raster, frame)),
      ),
      tag('path', {
        class: 'regions',
        d: plane.edges(innerEdgesOf(setting)),
        fill: 'none',
        stroke: show === 'gradient' ? '#8cf' : '#111',
        'stroke-width': 1.1,
      }),
      tag('path', { d: outline, fill: 'none', stroke: '#111', 'stroke-width': 1.2 }),
      line && lineMark(plane, line),
    ),
    probeMarks(frame, model.probes),
  ];
  const names = {
    u: 'u',
    gradient: '|∇u|',
    error: `|u − uₕ|${truth?.isExact ? '' : ', against a reference solution'}`,
  };
  const verdict = peaks.some(({ name }) => row.no_limit?.includes(name)) ? 'has no limit' : 'is not known';
  const caption = [
    `Colours: ${names[show]}.`,
    peaks.length > 0 && `Its peak ${verdict}${coloured === raster ? '' : ', and lies beyond the scale'}.`,
    FLUX_CAPTIONS[flux],
    plane.remark,
  ];
  return framed(
    frame,
    content,
    (x, y, length) => ({ content: colourBar(shading, x, y, length), height: BAR_HEIGHT }),
    caption.filter(Boolean).join(' '),
  );
}
