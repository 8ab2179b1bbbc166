// The picture of a solution: u, |∇u| or the error in colours. Over these are drawn the flux −K∇u, the interfaces
// between materials, and the probes, which are the points at which u is reported. A frame maps the plane into a box of
// the picture, and a raster holds samples of a quantity on a grid over that box.

import { interpolateInferno, interpolateMagma } from 'd3-scale-chromatic';
import { times } from '../../base/arrays.js';
import { briefNumber } from '../../base/text.js';
import { specWithValues } from '../../bases/spec.js';
import type { PictureOptions } from '../../case/outputs/picture.js';
import type { Point } from '../../core/mesh/point.js';
import { MAX_GRADIENT, MAX_U, MIN_U, type FigureName } from '../../poisson/figures/catalogue.js';
import { errorBaselineOf } from '../../study/jobs/error-baseline.js';
import type { Outcome } from '../../study/jobs/job.js';
import { withMode } from '../../study/jobs/modes.js';
import { LISTED_EIGENVALUES } from '../../study/rows/eigenvalues.js';
import type { Row } from '../../study/rows/row.js';
import { linePlot } from '../charts/line-plot.js';
import { drawingInFrame, pictureOfDrawing, type Drawing } from '../svg/drawing.js';
import type { Frame } from '../svg/frame.js';
import { tag, type Content, type Markup } from '../svg/markup.js';
import { localId } from '../svg/picture.js';
import { isConstantRange } from '../svg/ticks.js';
import { rowName } from '../tables/numbers.js';
import { interfaceEdgesOf, lineMark, probeMarks } from './annotations.js';
import { clipToBox } from './clipping.js';
import { colourBar } from './colour-bar.js';
import { fluxArrows, fluxLines, fluxMarks } from './flux-marks.js';
import { MeshPaths } from './mesh-paths.js';
import { meshDrawing } from './mesh-picture.js';
import { errorAgainst, GRADIENT_NORM, SOLUTION_VALUE, withFlux } from './quantities.js';
import { rasterOf, type Quantity, type Raster } from './raster.js';
import { contourShading, modeShading, pixelShading, withoutPeaks, type Shading } from './shading.js';
import { croppingRemark, frameOnMesh } from './visible-part.js';

/** The outcome of a solve that has succeeded. Its `row` holds the figures, which are the reported quantities. */
export type Drawable = Outcome & Required<Pick<Outcome, 'model' | 'mesh' | 'setting' | 'solution'>>;

export const isDrawable = (outcome?: Outcome): outcome is Drawable => outcome?.solution !== undefined;

type FluxStyle = NonNullable<PictureOptions['flux']>;

/** What the colours of a picture show, and how. */
interface Colouring {
  /** The quantity's name in the caption. */
  readonly name: string;
  readonly quantity: Quantity;
  readonly solution: Drawable['solution'];
  /** The number of samples for each pixel of the picture, in each direction. */
  readonly sampleDensity: number;
  /** The reported figures that are the ends of the quantity's range. */
  readonly extremes: readonly { readonly figure: FigureName; readonly end: 'low' | 'high' }[];
  readonly defaultFlux: FluxStyle;
  /** A colour that stands out against the shading. */
  readonly interfaceColour: string;
  shade(raster: Raster, frame: Frame): Shading;
}

// Contours are smooth curves, and need fewer samples than an image does.
const CONTOUR_DENSITY = 0.75;
const IMAGE_DENSITY = 1.5;

/** The width and height in pixels that each of several modes gives the domain. */
const SIZE_IN_GALLERY: Point = [300, 280];
const TITLE_DIGITS = 6;

const FLUX_CAPTIONS: Record<FluxStyle, string> = {
  lines: 'Lines: the direction of −K∇u.',
  arrows: 'Arrows: −K∇u, the longest tenth cut short.',
  none: '',
};

/**
 * The name of an outcome for a title: its basis, with the values of its parameters, and its refinement level. A row
 * with `intervals`, or error bars, is from the `solve` command and has no level.
 */
export function drawableName({ row, model }: Drawable): string {
  return row.intervals ? row.basis : rowName({ ...row, basis: specWithValues(row.basis, model.parameters) });
}

/**
 * The picture that the options ask for, in a box of at most `maxSize` pixels, and the plot along their line, if any.
 */
export function solutionPictures(title: string, outcome: Drawable, options: PictureOptions, maxSize?: Point): Markup[] {
  const modes = options.show === 'mesh' ? [] : modesToShow(outcome, options);
  const frame = frameOnMesh(outcome.mesh, options.window, maxSize ?? (modes.length > 1 ? SIZE_IN_GALLERY : undefined));
  const shown = modes.length > 0 ? modes.map((mode) => drawableOfMode(outcome, mode)) : [outcome];
  const pictures = shown.map((drawable) => {
    let heading = modes.length > 1 ? modeTitle(drawable.row) : title;
    if (modes.length === 1) heading += `. ${modeTitle(drawable.row)}`;
    return pictureOfDrawing(heading, solutionDrawing(drawable, options, frame));
  });
  if (options.line) pictures.push(linePlot(shown[0].solution, options.line));
  return pictures;
}

/** The numbers of the eigenfunctions to draw: the chosen one, or else the lowest. A source problem has none. */
function modesToShow({ modes }: Drawable, { mode, line }: PictureOptions): number[] {
  if (!modes) return [];
  // A plot along a line is of one function.
  if (mode !== undefined || line) return [Math.min(mode ?? 1, modes.count)];
  return times(Math.min(modes.count, LISTED_EIGENVALUES), (index) => index + 1);
}

/** The outcome of an eigenvalue problem with another of its modes as the solution. Any other outcome stays as it is. */
export function drawableOfMode(outcome: Drawable, mode: number): Drawable {
  const { modes, row } = outcome;
  return modes && row.mode !== mode ? withMode({ ...outcome, modes }, Math.min(mode, modes.count)) : outcome;
}

function modeTitle({ mode, eigenvalues }: Row): string {
  return `Mode ${mode}, λ = ${briefNumber(Number(eigenvalues?.[Number(mode) - 1]), TITLE_DIGITS)}`;
}

/** Draws what the options ask for in a frame, with its axes, colour bar and caption. */
export function solutionDrawing(outcome: Drawable, options: PictureOptions, frame: Frame): Drawing {
  const { show = 'u', line } = options;
  const { row, model, setting } = outcome;
  if (show === 'mesh') return meshDrawing(outcome.mesh, frame, model.probes, line);

  const colouring = colouringOf(outcome, show);
  // The flux of a constant solution is round-off. A range that is not known is NaN, and does not count as constant.
  const isConstant =
    isConstantRange(row.min_u ?? NaN, row.max_u ?? NaN) || row.eigenvalues?.[Number(row.mode) - 1] === 0;
  const fluxStyle = isConstant ? 'none' : (options.flux ?? colouring.defaultFlux);
  const quantity = fluxStyle === 'none' ? colouring.quantity : withFlux(colouring.quantity, setting.materials);
  const width = Math.round(colouring.sampleDensity * frame.box.width);
  const height = Math.round(colouring.sampleDensity * frame.box.height);
  const raster = rasterOf(colouring.solution, frame.bounds, width, height, quantity);

  const { rasterToShade, peakRemark } = excludeSingularPeaks(raster, colouring, row);
  const shading = colouring.shade(rasterToShade, frame);

  const paths = new MeshPaths(setting.mesh, frame);
  const outline = paths.aroundDomain();
  const interfaces = paths.alongEdges(interfaceEdgesOf(setting));
  const domainClip = localId('domain');
  const layers = clipToBox(
    frame,
    tag('clipPath', { id: domainClip.id }, tag('path', { d: outline })),
    tag('g', { 'clip-path': domainClip.url }, shading.content, drawFlux(fluxStyle, raster, frame)),
    tag('path', {
      class: 'regions',
      d: interfaces,
      fill: 'none',
      stroke: colouring.interfaceColour,
      'stroke-width': 1.1,
    }),
    tag('path', { d: outline, fill: 'none', stroke: '#111', 'stroke-width': 1.2 }),
    line && lineMark(frame, line),
  );
  const sentences = [
    `Colours: ${colouring.name}.`,
    peakRemark,
    FLUX_CAPTIONS[fluxStyle],
    croppingRemark(setting.mesh, frame),
  ];
  return drawingInFrame(
    frame,
    [layers, probeMarks(frame, model.probes)],
    (x, y, barWidth) => colourBar(shading, x, y, barWidth),
    sentences.filter((sentence) => sentence !== '').join(' '),
  );
}

function colouringOf(outcome: Drawable, show: 'u' | 'gradient' | 'error'): Colouring {
  if (show === 'u' && outcome.modes) {
    const caveat = outcome.modes.isRepeated(Number(outcome.row.mode)) ? ', one of many for this λ' : '';
    return {
      name: `u with ∫ρu² = 1${caveat}. Black: its nodal lines`,
      quantity: SOLUTION_VALUE,
      solution: outcome.solution,
      sampleDensity: CONTOUR_DENSITY,
      extremes: [],
      defaultFlux: 'none',
      interfaceColour: '#777',
      shade: modeShading,
    };
  }
  if (show === 'u') {
    return {
      name: 'u',
      quantity: SOLUTION_VALUE,
      solution: outcome.solution,
      sampleDensity: CONTOUR_DENSITY,
      extremes: [
        { figure: MIN_U.name, end: 'low' },
        { figure: MAX_U.name, end: 'high' },
      ],
      defaultFlux: 'lines',
      interfaceColour: '#111',
      shade: contourShading,
    };
  }
  if (show === 'gradient') {
    return {
      name: '|∇u|',
      quantity: GRADIENT_NORM,
      solution: outcome.solution,
      sampleDensity: IMAGE_DENSITY,
      extremes: [{ figure: MAX_GRADIENT.name, end: 'high' }],
      defaultFlux: 'lines',
      interfaceColour: '#8cf',
      shade: (raster, frame) => pixelShading(raster, frame, interpolateInferno),
    };
  }
  // The error is measured against the exact solution, or else against a much more accurate computed one.
  const baseline = errorBaselineOf(outcome);
  return {
    name: baseline.isExact ? '|u − uₕ|' : '|u − uₕ|, against a reference solution',
    quantity: errorAgainst(baseline.valuesAt),
    solution: baseline.solution,
    sampleDensity: IMAGE_DENSITY,
    extremes: [],
    defaultFlux: 'none',
    interfaceColour: '#111',
    shade: (raster, frame) => pixelShading(raster, frame, (fraction) => interpolateMagma(1 - fraction)),
  };
}

/**
 * An extreme that is unbounded, or for which error bars were sought but none found, depends on the mesh and not on the
 * problem. This narrows the range of the colours to leave it out, and gives a sentence that says so, or an empty one.
 */
function excludeSingularPeaks(
  raster: Raster,
  { extremes }: Colouring,
  row: Drawable['row'],
): { rasterToShade: Raster; peakRemark: string } {
  const isUnbounded = (figure: string): boolean => row.no_limit?.includes(figure) ?? false;
  const lacksInterval = (figure: string): boolean => (row.intervals ? !row.intervals[figure] : false);
  const peaks = extremes.filter(({ figure }) => isUnbounded(figure) || lacksInterval(figure));
  if (peaks.length === 0) return { rasterToShade: raster, peakRemark: '' };

  const ends = peaks.map(({ end }) => end);
  const narrowed = withoutPeaks(raster, ends);
  const verdict = peaks.some(({ figure }) => isUnbounded(figure)) ? 'has no limit' : 'is not known';
  const peakRemark = narrowed ? `Its peak ${verdict}, and lies beyond the scale.` : `Its peak ${verdict}.`;
  return { rasterToShade: narrowed ?? raster, peakRemark };
}

function drawFlux(style: FluxStyle, raster: Raster, frame: Frame): Content {
  if (style === 'none') return undefined;
  return fluxMarks(style === 'lines' ? fluxLines(raster, frame) : fluxArrows(raster, frame));
}
