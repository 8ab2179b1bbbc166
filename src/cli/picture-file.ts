import type { Markup } from '../report/svg/markup.js';
import { svgFile } from '../report/svg/picture.js';
import type { Content } from './outputs.js';

export const PICTURE_KINDS = ['svg', 'png'];

export async function pictureFile(kind: string, picture: Markup): Promise<Content> {
  return kind === 'svg' ? svgFile(picture) : [(await import('../node/png.js')).pngOf(picture)];
}
