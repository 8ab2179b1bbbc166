// The picture of a basis. Its first panel shows the dofs, and each further panel one function, by its contours or as a
// surface. Lengths are in pixels.

import type { Basis, Element } from '../../../bases/element.js';
import { label, Markup, tag } from '../../svg/markup.js';
import { titledPicture } from '../../svg/picture.js';
import { wrapText } from '../../svg/text-width.js';
import { CONTOUR_CAPTION, contourDefinitions, contourPanel } from './contour-panel.js';
import { PANEL_SIZE } from './plot.js';
import { subjectOf } from './subjects.js';
import { SURFACE_CAPTION, surfacePanel } from './surface-panel.js';

const PANEL_GAP = 36;
const COLUMN_WIDTH = PANEL_SIZE + PANEL_GAP;
/** A row also has room for the two lines of text above each panel. */
const ROW_HEIGHT = PANEL_SIZE + 2.1 * PANEL_GAP;
const FIRST_ROW_TOP = 54;
const MAX_COLUMNS = 3;
const CAPTION_FONT_SIZE = 13;
const CAPTION_LINE_HEIGHT = 18;

export interface BasisPictureOptions {
  /** Whether to draw surfaces in place of contours. */
  readonly surfaces?: boolean;
  /**
   * The indices of the functions to draw. By default, of those that are images of one another under a symmetry of the
   * cell, only one is drawn.
   */
  readonly functions?: readonly number[];
  readonly maxWidth?: number;
}

/** The picture of one element of a basis, as `chooseElement` gives it. */
export function basisPicture(
  title: string,
  basis: Basis,
  element: Element,
  { surfaces, functions: indices, maxWidth = Infinity }: BasisPictureOptions = {},
): Markup {
  const { firstPanel, functions } = subjectOf(basis, element, indices);
  const panels = [firstPanel, ...functions.map(surfaces ? surfacePanel : contourPanel)];

  const columns = Math.max(1, Math.min(MAX_COLUMNS, Math.floor((maxWidth - PANEL_GAP) / COLUMN_WIDTH)));
  const placedPanels = panels.map((panel, k) => {
    const x = PANEL_GAP + (k % columns) * COLUMN_WIDTH;
    const y = FIRST_ROW_TOP + Math.floor(k / columns) * ROW_HEIGHT;
    return tag('g', { transform: `translate(${x} ${y})` }, panel);
  });
  const width = columns * COLUMN_WIDTH + PANEL_GAP;
  const captionTop = FIRST_ROW_TOP + Math.ceil(panels.length / columns) * ROW_HEIGHT - PANEL_GAP;
  const captionLines = wrapText(surfaces ? SURFACE_CAPTION : CONTOUR_CAPTION, width - 2 * PANEL_GAP, CAPTION_FONT_SIZE);
  return titledPicture(
    width,
    captionTop + CAPTION_LINE_HEIGHT * captionLines.length,
    title,
    !surfaces && contourDefinitions(),
    placedPanels,
    captionLines.map((line, k) => label(PANEL_GAP, captionTop + CAPTION_LINE_HEIGHT * k, line)),
  );
}
