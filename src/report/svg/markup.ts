// Builds SVG and HTML as text. All text and all attribute values are escaped here and nowhere else, so that a name from
// a user's file can never become markup.

/** Text that is markup already, and is not escaped again. */
export class Markup {
  constructor(readonly text: string) {}
}

/** What an element can contain. A string is escaped, a list is joined, and false, null and undefined give nothing. */
export type Content = Markup | string | number | false | null | undefined | readonly Content[];

/** The attributes of an element. One that is undefined is left out. */
export type Attributes = Readonly<Record<string, Markup | string | number | undefined>>;

/** An element of SVG, HTML or XML. Without any content it closes itself. Numbers are rounded to two decimals. */
export function tag(name: string, attributes: Attributes = {}, ...content: Content[]): Markup {
  let opening = name;
  for (const [key, value] of Object.entries(attributes)) {
    if (value !== undefined) opening += ` ${key}="${render(value)}"`;
  }
  return new Markup(content.length > 0 ? `<${opening}>${render(content)}</${name}>` : `<${opening}/>`);
}

/** Control characters other than newline and tab, lone surrogates and two non-characters, which XML does not allow. */
const FORBIDDEN_IN_XML = /(?![\n\t])[\p{Cc}\p{Cs}\uFFFE\uFFFF]/gu;

function render(content: Content): string {
  if (content instanceof Markup) return content.text;
  if (Array.isArray(content)) return content.map(render).join('');
  if (typeof content === 'number') return String(roundCoordinate(content));
  const text = String(content || '').replace(FORBIDDEN_IN_XML, ' ');
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A hundredth of a pixel is finer than anyone sees, and keeps files small. */
function roundCoordinate(value: number): number {
  return Math.round(100 * value) / 100;
}

/** An SVG text element, whose baseline is at y. */
export function label(x: number, y: number, text: string, attributes: Attributes = {}): Markup {
  return tag('text', { x, y, ...attributes }, text);
}

/** The data of an SVG path that joins some points by straight lines. */
export function pathThrough(points: readonly (readonly number[])[]): string {
  const coordinates = points.map(([x, y]) => `${roundCoordinate(x)} ${roundCoordinate(y)}`);
  return `M${coordinates.join(' ')}`;
}

/** The data of an SVG path around the polygon with these corners. */
export function closedPathThrough(points: readonly (readonly number[])[]): string {
  return `${pathThrough(points)}Z`;
}
