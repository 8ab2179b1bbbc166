// Lays out a picture of the plane: the frame, whose `box` is the rectangle in which the plane is drawn, with its axes,
// and under those a legend and a caption. Lengths are in pixels.

import { axesOf } from './axes.js';
import { MARGINS, type Frame } from './frame.js';
import { label, type Content, type Markup } from './markup.js';
import { titledPicture } from './picture.js';
import { wrapText } from './text-width.js';

/** The content of a picture that has no title or root element yet, and its size. */
export interface Drawing {
  readonly width: number;
  readonly height: number;
  readonly content: Content;
}

/** A colour bar or a key, and the height that it takes. */
export interface Legend {
  readonly content: Content;
  readonly height: number;
}

/** This leaves room for a title, a legend and a colour bar. */
const MIN_WIDTH = 300;
const CAPTION_FONT_SIZE = 11;
const CAPTION_LINE_HEIGHT = 15;

/** Surrounds the content of a frame. `drawLegend` is given the top left corner and the width of the legend's place. */
export function drawingInFrame(
  frame: Frame,
  content: Content,
  drawLegend: (x: number, y: number, width: number) => Legend,
  caption: string,
): Drawing {
  const { box } = frame;
  const width = Math.max(MIN_WIDTH, box.x + box.width + MARGINS.right);
  const legendTop = box.y + box.height + MARGINS.bottom;
  const legend = drawLegend(box.x, legendTop + 2, width - box.x - MARGINS.right);

  const captionTop = legendTop + legend.height;
  const lines = caption ? wrapText(caption, width - box.x - 4, CAPTION_FONT_SIZE) : [];
  const captionLabels = lines.map((line, k) => {
    const baseline = captionTop + CAPTION_LINE_HEIGHT * (k + 1) - 3;
    return label(box.x, baseline, line, { 'font-size': CAPTION_FONT_SIZE, fill: '#333' });
  });
  return {
    width,
    height: captionTop + CAPTION_LINE_HEIGHT * lines.length + 6,
    content: [axesOf(frame), content, legend.content, captionLabels],
  };
}

/** A whole picture, with the drawing under a title. */
export function pictureOfDrawing(title: string, { width, height, content }: Drawing): Markup {
  return titledPicture(width, height, title, content);
}
