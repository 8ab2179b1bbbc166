import { checksum } from '../../base/encoding.js';
import { wrapped } from './text-width.js';

/** Markup that is already escaped. Any other content is text. */
export class Markup {
  constructor(readonly text: string) {}
}

export type Content = Markup | string | number | false | null | undefined | readonly Content[];
export type Attributes = Readonly<Record<string, Markup | string | number | undefined>>;

/** An element of SVG, HTML or XML. All text and attribute values are escaped here, and nowhere else. */
export function tag(name: string, attributes: Attributes = {}, ...content: Content[]): Markup {
  const written = Object.entries(attributes)
    .flatMap(([key, value]) => (value === undefined ? [] : ` ${key}="${render(value)}"`))
    .join('');
  return new Markup(content.length > 0 ? `<${name}${written}>${render(content)}</${name}>` : `<${name}${written}/>`);
}

function render(content: Content): string {
  if (content instanceof Markup) return content.text;
  if (Array.isArray(content)) return content.map(render).join('');
  if (typeof content === 'number') return String(rounded(content));
  // XML allows neither control characters nor lone surrogates.
  const text = String(content || '').replace(/(?![\n\t])[\p{Cc}\p{Cs}\uFFFE\uFFFF]/gu, ' ');
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** To a hundredth of a pixel. */
export function rounded(value: number): number {
  return Math.round(100 * value) / 100;
}

/** It stands for the prefix of a picture's ids. No text holds it, since control characters are taken out. */
const ID_PREFIX = '\u0001';

/**
 * An id for a part of a picture, such as a clip path, and the value by which an attribute refers to it. All the ids of a
 * page share one name space, so `picture` gives each a prefix that is made from the picture itself.
 */
export function localId(name: string): { id: Markup; url: Markup } {
  return { id: new Markup(ID_PREFIX + name), url: new Markup(`url(#${ID_PREFIX}${name})`) };
}

/** A picture whose title is for screen readers alone. */
export function picture(width: number, height: number, title: string, ...content: Content[]): Markup {
  const attributes = {
    xmlns: 'http://www.w3.org/2000/svg',
    viewBox: `0 0 ${Math.ceil(width)} ${Math.ceil(height)}`,
    width: Math.ceil(width),
    height: Math.ceil(height),
    role: 'img',
    'font-family': 'Helvetica, Arial, "DejaVu Sans", sans-serif',
    'font-size': 13,
  };
  const { text } = tag(
    'svg',
    attributes,
    tag('title', {}, title),
    tag('rect', { width: Math.ceil(width), height: Math.ceil(height), fill: '#fff' }),
    content,
  );
  return new Markup(text.includes(ID_PREFIX) ? text.replaceAll(ID_PREFIX, `picture-${checksum(text)}-`) : text);
}

const HEADING = { size: 14, leading: 18, margin: 10, mostLines: 20 };
/** Bold letters are this much wider. */
const BOLD = 1.13;

/** The same under its title, in as many lines as that takes. */
export function titledPicture(width: number, height: number, title: string, ...content: Content[]): Markup {
  const { size, leading, margin, mostLines } = HEADING;
  const all = wrapped(title, width - 2 * margin, BOLD * size);
  const lines = all.length > mostLines ? [...all.slice(0, mostLines - 1), '…'] : all;
  const top = margin + leading * lines.length;
  return picture(
    width,
    top + height,
    title,
    lines.map((line, k) => label(margin, 20 + leading * k, line, { 'font-size': size, 'font-weight': 'bold' })),
    tag('g', { transform: `translate(0 ${top})` }, content),
  );
}

function sizeOfPicture({ text }: Markup): [width: number, height: number] {
  const [, width, height] = /viewBox="0 0 (\d+) (\d+)"/.exec(text) ?? [];
  return [Number(width), Number(height)];
}

/** Enough for print, but for a picture so large that it would have more pixels than this. */
const PNG_ZOOM = 2;
const MAX_PIXELS = 16e6;

export function zoomForPng(picture: Markup): number {
  const [width, height] = sizeOfPicture(picture);
  return Math.min(PNG_ZOOM, Math.sqrt(MAX_PIXELS / (width * height)));
}

/** Pictures as one, three to a row. */
export function sideBySide(title: string, pictures: readonly Markup[]): Markup {
  if (pictures.length === 1) return pictures[0];
  const [width, height] = [0, 1].map((axis) => Math.max(1, ...pictures.map((each) => sizeOfPicture(each)[axis])));
  const placed = pictures.map((each, k) =>
    tag('g', { transform: `translate(${(k % 3) * width} ${Math.floor(k / 3) * height})` }, each),
  );
  return picture(Math.min(3, pictures.length) * width, Math.ceil(pictures.length / 3) * height, title, placed);
}

export function label(x: number, y: number, text: string, attributes: Attributes = {}): Markup {
  return tag('text', { x, y, ...attributes }, text);
}

export function pathThrough(points: readonly (readonly number[])[], closed = false): string {
  return `M${points.map(([x, y]) => `${rounded(x)} ${rounded(y)}`).join(' ')}${closed ? 'Z' : ''}`;
}

export function svgFile(svg: Markup): string {
  return `<?xml version="1.0" encoding="UTF-8"?>\n${svg.text}\n`;
}
