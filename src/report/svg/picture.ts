// Whole SVG pictures: their root element, title and ids, and how several are combined or saved. Lengths are in pixels.

import { checksum } from '../../base/encoding.js';
import { label, Markup, tag, type Content } from './markup.js';
import { wrapText } from './text-width.js';

/** A placeholder for the prefix of a picture's ids. No text can hold it, since `tag` takes control characters out. */
const ID_PREFIX_PLACEHOLDER = '\u0001';

/**
 * An id for a part of a picture, such as a clip path, and the value by which an attribute refers to that part. All
 * pictures of a page share one name space, so `picture` prefixes each id with a checksum of its picture.
 */
export function localId(name: string): { id: Markup; url: Markup } {
  const id = ID_PREFIX_PLACEHOLDER + name;
  return { id: new Markup(id), url: new Markup(`url(#${id})`) };
}

/** An SVG picture with a white background. Its title is not drawn, and serves screen readers. */
export function picture(width: number, height: number, title: string, ...content: Content[]): Markup {
  const size = { width: Math.ceil(width), height: Math.ceil(height) };
  const attributes = {
    xmlns: 'http://www.w3.org/2000/svg',
    viewBox: `0 0 ${size.width} ${size.height}`,
    ...size,
    role: 'img',
    'font-family': 'Helvetica, Arial, "DejaVu Sans", sans-serif',
    'font-size': 13,
  };
  const svg = tag('svg', attributes, tag('title', {}, title), tag('rect', { ...size, fill: '#fff' }), content);
  if (!svg.text.includes(ID_PREFIX_PLACEHOLDER)) return svg;
  return new Markup(svg.text.replaceAll(ID_PREFIX_PLACEHOLDER, `picture-${checksum(svg.text)}-`));
}

const HEADING = { fontSize: 14, lineHeight: 18, firstBaseline: 20, margin: 10, maxLines: 20 };
/** Bold letters are this much wider than regular ones. */
const BOLD_WIDTH_FACTOR = 1.13;

/** A picture with its title drawn above the content. The title is wrapped, and adds to `height`. */
export function titledPicture(width: number, height: number, title: string, ...content: Content[]): Markup {
  const { fontSize, lineHeight, firstBaseline, margin, maxLines } = HEADING;
  let lines = wrapText(title, width - 2 * margin, BOLD_WIDTH_FACTOR * fontSize);
  if (lines.length > maxLines) lines = [...lines.slice(0, maxLines - 1), '…'];
  const style = { 'font-size': fontSize, 'font-weight': 'bold' };
  const heading = lines.map((line, k) => label(margin, firstBaseline + lineHeight * k, line, style));
  const headingHeight = margin + lineHeight * lines.length;
  const body = tag('g', { transform: `translate(0 ${headingHeight})` }, content);
  return picture(width, headingHeight + height, title, heading, body);
}

/** Reads back the size that `picture` has written. */
function sizeOfPicture({ text }: Markup): { width: number; height: number } {
  const [, width, height] = /viewBox="0 0 (\d+) (\d+)"/.exec(text) ?? [];
  return { width: Number(width), height: Number(height) };
}

/** This magnification is sharp enough for print. */
const PNG_ZOOM = 2;
const MAX_PNG_PIXELS = 16e6;

/** The magnification at which to turn a picture into a PNG file. */
export function zoomForPng(svg: Markup): number {
  const { width, height } = sizeOfPicture(svg);
  return Math.min(PNG_ZOOM, Math.sqrt(MAX_PNG_PIXELS / (width * height)));
}

const PICTURES_IN_ROW = 3;

/** Combines pictures into one, on a grid whose places all have room for the largest. */
export function sideBySide(title: string, pictures: readonly Markup[]): Markup {
  if (pictures.length === 1) return pictures[0];
  const sizes = pictures.map(sizeOfPicture);
  const width = Math.max(1, ...sizes.map((size) => size.width));
  const height = Math.max(1, ...sizes.map((size) => size.height));
  const placed = pictures.map((svg, k) => {
    const x = (k % PICTURES_IN_ROW) * width;
    const y = Math.floor(k / PICTURES_IN_ROW) * height;
    return tag('g', { transform: `translate(${x} ${y})` }, svg);
  });
  const columns = Math.min(PICTURES_IN_ROW, pictures.length);
  const rows = Math.ceil(pictures.length / PICTURES_IN_ROW);
  return picture(columns * width, rows * height, title, placed);
}

/** The text of a file that holds a picture. */
export function svgFile(svg: Markup): string {
  return `<?xml version="1.0" encoding="UTF-8"?>\n${svg.text}\n`;
}
