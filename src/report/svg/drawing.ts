import { axesOf } from './axes.js';
import { MARGINS, type Frame } from './frame.js';
import { label, titledPicture, type Content, type Markup } from './markup.js';
import { wrapped } from './text-width.js';

/** A picture that has no title yet. */
export interface Drawing {
  readonly width: number;
  readonly height: number;
  readonly content: Content;
}

/** The least that leaves room for a title, a legend and a colour bar. */
const MIN_WIDTH = 300;
const CAPTION = { size: 11, leading: 15 };

/** What is in a frame, with its axes; under those, something of the height that it gives, and a caption. */
export function framed(
  frame: Frame,
  content: Content,
  legend: (x: number, y: number, width: number) => { content: Content; height: number },
  caption: string,
): Drawing {
  const { box } = frame;
  const width = Math.max(MIN_WIDTH, box.x + box.width + MARGINS.right);
  const top = box.y + box.height + MARGINS.bottom;
  const inner = width - box.x - MARGINS.right;
  const below = legend(box.x, top + 2, inner);
  const lines = caption ? wrapped(caption, width - box.x - 4, CAPTION.size) : [];
  return {
    width,
    height: top + below.height + CAPTION.leading * lines.length + 6,
    content: [
      axesOf(frame),
      content,
      below.content,
      lines.map((line, k) =>
        label(box.x, top + below.height + CAPTION.leading * (k + 1) - 3, line, {
          'font-size': CAPTION.size,
          fill: '#333',
        }),
      ),
    ],
  };
}

export const titled = (title: string, { width, height, content }: Drawing): Markup =>
  titledPicture(width, height, title, content);
