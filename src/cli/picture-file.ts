import type { Markup } from '../report/svg/markup.js';
import { svgFile } from '../report/svg/picture.js';
import type { Content } from './outputs.js';

export const PICTURE_KINDS = ['svg', 'png'];

/** The content of an SVG or PNG file with a picture. The PNG renderer is loaded only if it is needed. */
export async function pictureFile(kind: string, picture: Markup): Promise<Content> {
  if (kind === 'svg') return svgFile(picture);
  const { pngOf } = await import('../node/png.js');
  return [pngOf(picture)];
}
