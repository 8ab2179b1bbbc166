/** Markup that is already escaped. Any other content is text. */
export class Markup {
  constructor(readonly text: string) {}
}

export type Content = Markup | string | number | false | null | undefined | readonly Content[];
export type Attributes = Readonly<Record<string, string | number | undefined>>;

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
  return tag(
    'svg',
    attributes,
    tag('title', {}, title),
    tag('rect', { width: '100%', height: '100%', fill: '#fff' }),
    content,
  );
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
