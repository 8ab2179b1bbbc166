// Writes a table as HTML. On a phone, a table that is too wide turns each of its rows into a card, in which the cells
// wrap onto several lines. The style sheet in html-parts.ts does that, by these classes:
//
//     wide    a box in which the table can scroll sideways
//     cards   a table whose rows become cards on a phone
//     few     such a table of few columns, whose cards share one line of headings
//     n       a cell that holds a number
//     long    a cell whose text may be broken
//     key     a cell that is bold on a card
//     full    a cell that takes the whole width of a card

import { sumOf } from '../../base/arrays.js';
import { tag, type Attributes, type Markup } from '../svg/markup.js';
import { hasLongGroups, longestCellLengths, type Table, type TableRow } from '../tables/table.js';

/** How many characters fit across a phone. */
const PHONE_WIDTH = 44;
const MAX_FEW_COLUMNS = 4;
/** Text of up to this many characters fits beside other cells on a card. */
const MAX_SHORT_TEXT = 15;
/** Text of more characters than this may be broken in any table. */
const MAX_UNBROKEN_TEXT = 26;

type PhoneLayout = 'table' | 'cards with shared headings' | 'cards with their own headings';

const TABLE_CLASSES: Record<PhoneLayout, string | undefined> = {
  table: undefined,
  'cards with shared headings': 'cards few',
  'cards with their own headings': 'cards',
};

export function tableAsHtml(table: Table): Markup {
  const { caption, columns, groups } = table;
  const lengths = longestCellLengths(table);
  const layout = phoneLayoutOf(table, lengths);
  const attributes = columns.map((_, c) => columnAttributes(table, c, lengths[c], layout));
  const rowOf = (cellTag: 'th' | 'td', row: TableRow): Markup => {
    const cells = row.map((text, c) => tag(cellTag, attributes[c], text));
    return tag('tr', {}, cells);
  };

  const headings = columns.map(({ heading }) => heading);
  const content = caption ? [tag('caption', {}, caption)] : [];
  content.push(tag('thead', {}, rowOf('th', headings)));
  // A rule is drawn above each tbody.
  for (const group of hasLongGroups(table) ? groups : [groups.flat()]) {
    const rows = group.map((row) => rowOf('td', row));
    content.push(tag('tbody', {}, rows));
  }
  return tag('div', { class: 'wide' }, tag('table', { class: TABLE_CLASSES[layout] }, content));
}

/** `lengths` holds the characters in the longest cell of each column. */
function phoneLayoutOf({ columns }: Table, lengths: readonly number[]): PhoneLayout {
  const widths = columns.map(({ heading }, c) => Math.max(heading.length, Math.min(lengths[c], MAX_UNBROKEN_TEXT)));
  const tableWidth = sumOf(widths, (width) => width + 1);
  if (tableWidth <= PHONE_WIDTH || columns.length <= 2) return 'table';
  return columns.length <= MAX_FEW_COLUMNS ? 'cards with shared headings' : 'cards with their own headings';
}

/** The attributes of the cells in column c, the longest of which has `length` characters. */
function columnAttributes({ columns }: Table, c: number, length: number, layout: PhoneLayout): Attributes {
  const { heading, numeric, isKey } = columns[c];
  const isFirst = c === 0;
  const maxUnbroken = columns.length <= MAX_FEW_COLUMNS ? MAX_SHORT_TEXT : MAX_UNBROKEN_TEXT;
  const classes: string[] = [];
  if (numeric) classes.push('n');
  else if (length > maxUnbroken) classes.push('long');

  if (layout !== 'table' && (isKey || isFirst)) classes.push('key');
  if (layout === 'cards with shared headings' && isFirst) classes.push('full');
  const hasOwnHeading = layout === 'cards with their own headings';
  if (hasOwnHeading && (isFirst ? !numeric : length > MAX_SHORT_TEXT)) classes.push('full');
  return { class: classes.join(' ') || undefined, 'data-heading': hasOwnHeading ? heading : undefined };
}
