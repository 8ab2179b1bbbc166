// The parts of a report, which the page shows too.

import { sumOf } from '../../base/arrays.js';
import type { Row } from '../../study/rows/row.js';
import { convergenceChart, integralChart, sweepCharts } from '../charts/convergence.js';
import { tag, type Content, type Markup } from '../svg/markup.js';
import { accuracyOf } from '../tables/accuracy.js';
import { findingsOf, type Finding } from '../tables/findings.js';
import { orderFindings } from '../tables/order-findings.js';
import { sectionsOf } from '../tables/sections.js';
import type { Section, Table } from '../tables/table.js';

export const PARTS_STYLE = `
.grid { display: grid; gap: 1rem; grid-template-columns: repeat(auto-fill, minmax(min(100%, 23rem), 1fr)); align-items: start; }
.finding { border-left: 4px solid #0072b2; background: #f3f7fa; padding: .6rem .9rem; align-self: stretch; } .finding p { margin: .15rem 0; }
.finding strong { font-size: 1.3rem; } .alert { border-left: 4px solid #d55e00; background: #fdf3ec; padding: .6rem .9rem; }
figure { margin: 0; break-inside: avoid; } figure svg { max-width: 100%; height: auto; } .note { font-size: .85rem; color: #444; }
.wide { overflow-x: auto; margin: .8rem 0; background: linear-gradient(to left, #fff 50%, #fff0) right / 32px 100% no-repeat local, linear-gradient(to left, #0005, #0000) right / 12px 100% no-repeat; }
 table { border-collapse: collapse; font-size: .85rem; font-variant-numeric: tabular-nums; }
caption { text-align: left; } th, td { padding: .15rem .45rem; text-align: left; vertical-align: top; overflow-wrap: normal; }
.n { text-align: right; white-space: nowrap; } td:not(.long) { white-space: nowrap; } .long { overflow-wrap: anywhere; min-width: 6em; } tbody { border-top: 1px solid #bbb; }
@media screen and (max-width: 44rem) {
  table { font-size: .8rem; } th, td { padding: .15rem .25rem; } .cards, .cards tbody, .cards caption, .few thead { display: block; }
  .cards tr { display: grid; grid-template-columns: repeat(auto-fill, minmax(6.7rem, 1fr)); padding: .3rem 0; border-top: 1px solid #e2e2e2; }
  .cards.few tr { grid-template-columns: 1.3fr 1fr 1fr; } .cards :is(th, td) { text-align: left; } .cards .key { font-weight: 600; }
  .cards .full, .few .long:last-child { grid-column: 1 / -1; } .cards:not(.few) thead, .cards .full:is(th, :empty) { display: none; }
  td[data-heading]:not(:empty)::before { content: attr(data-heading); display: block; font-size: .7rem; font-weight: 400; color: #555; }
}
@media print { .grid { grid-template-columns: 1fr 1fr; } .wide { overflow: visible; }
  table { font-size: 7.5pt; } th, td { padding: 1px 4px; } tr, .finding { break-inside: avoid; } }`;

/** In characters. A wider table does not fit a phone, where each of its rows then becomes a card. */
const PHONE_WIDTH = 44;
/** The cards of so few have the first on a line of its own, and share one line of headings. */
const FEW_COLUMNS = 4;
/** Text of more characters than the first takes a card's whole width, and of more than the second may be broken. */
const SHORT_TEXT = 15;
const LONG_TEXT = 26;

interface Overview {
  readonly findings: readonly Finding[];
  readonly content: Content;
}

/** What the rows of one case say, and their plots. */
export function overviewOf(rows: readonly Row[]): Overview {
  const accuracy = accuracyOf(rows);
  const [mainFinding, ...otherFindings] = findingsOf(rows, accuracy);
  const findings = [mainFinding, ...orderFindings(rows), ...otherFindings];
  const hasLevels = accuracy.curves.some(({ points }) => points.length > 1);
  const costs = (['h', 'dofs', 'seconds'] as const).filter(
    (cost) => cost !== 'h' || (hasLevels && rows.every(({ estimate }) => estimate === null)),
  );
  const converging =
    accuracy.curves.length > 0 ? costs.map((cost) => convergenceChart(accuracy, cost)) : [integralChart(rows)];
  const failed = rows.filter(({ status }) => status === 'failed');
  const missed = rows.filter(({ missed }) => missed);
  const alerts = [
    failed.length > 0 && `${failed.length} of ${rows.length} solves failed; the causes are under the tables.`,
    missed.length > 0 && `Expectations were missed in ${missed.length} of ${rows.length} rows; see under the tables.`,
  ];
  const content = [
    tag('div', { class: 'grid' }, findings.map(findingContent)),
    alerts.map((text) => text && tag('p', { class: 'alert' }, text)),
    figures('Convergence', rows.length > 1 ? [...converging, ...sweepCharts(rows, accuracy)] : []),
    tag('h2', {}, 'Results'),
    sectionContent(sectionsOf(rows)[0]),
  ];
  return { findings, content };
}

/** Of single solves of one case, as the page's Solve view shows them: that with the error bars, and then that of a basis. */
export function overviewOfSolves(rows: readonly Row[]): Overview {
  const ordered = [...rows.filter((row) => row.intervals), ...rows.filter((row) => !row.intervals)];
  const findings = findingsOf([ordered[0]], accuracyOf([ordered[0]]));
  const content = [
    tag('div', { class: 'grid' }, findings.map(findingContent)),
    ordered.map((row) => [tag('h2', {}, headingOfSolve(row)), figuresOfSolve(row)]),
  ];
  return { findings, content };
}

export const headingOfSolve = ({ intervals, basis }: Row): string =>
  intervals ? 'Figures with error bars' : `Figures of ${basis}`;

/** Of a row with intervals, those alone are shown. */
export function figuresOfSolve(row: Row): Markup {
  const [{ tables, notes }] = sectionsOf([row]);
  return tag('div', {}, sectionContent({ tables: row.intervals ? tables.slice(0, 1) : tables, notes }));
}

export function findingContent({ heading, answer, detail }: Finding): Markup {
  return tag(
    'div',
    { class: 'finding' },
    tag('p', {}, heading),
    tag('p', {}, tag('strong', {}, answer)),
    tag('p', {}, detail),
  );
}

export function figures(heading: string, list: Markup[]): Content {
  return (
    list.length > 0 && [
      tag('h2', {}, heading),
      tag(
        'div',
        { class: 'grid' },
        list.map((svg) => tag('figure', {}, svg)),
      ),
    ]
  );
}

export function sectionContent({ tables, notes }: Pick<Section, 'tables' | 'notes'>): Content {
  return [tables.map(tableContent), notes.map((note) => tag('p', { class: 'note' }, note))];
}

function tableContent({ caption, columns, groups }: Table): Markup {
  const widths = columns.map((_, c) => groups.flat().reduce((most, cells) => Math.max(most, cells[c].length), 0));
  const whole = sumOf(
    columns.entries(),
    ([c, { heading }]) => Math.max(heading.length, Math.min(widths[c], LONG_TEXT)) + 1,
  );
  const hasCards = whole > PHONE_WIDTH && columns.length > 2;
  const hasFew = columns.length <= FEW_COLUMNS;
  const attributes = columns.map(({ heading, numeric, isKey }, c) => {
    const isFull = hasCards && (c === 0 ? hasFew || !numeric : !hasFew && widths[c] > SHORT_TEXT);
    const isLong = widths[c] > (hasFew ? SHORT_TEXT : LONG_TEXT);
    return {
      class:
        [numeric ? 'n' : isLong && 'long', hasCards && (isKey || c === 0) && 'key', isFull && 'full']
          .filter(Boolean)
          .join(' ') || undefined,
      'data-heading': hasCards && !hasFew ? heading : undefined,
    };
  });
  const line = (name: string, cells: readonly string[]): Markup =>
    tag(
      'tr',
      {},
      cells.map((cell, c) => tag(name, attributes[c], cell)),
    );
  const bodies = groups.some((group) => group.length > 1) ? groups : [groups.flat()];
  return tag(
    'div',
    { class: 'wide' },
    tag(
      'table',
      { class: hasCards ? `cards${hasFew ? ' few' : ''}` : undefined },
      caption && tag('caption', {}, caption),
      tag(
        'thead',
        {},
        line(
          'th',
          columns.map(({ heading }) => heading),
        ),
      ),
      bodies.map((group) =>
        tag(
          'tbody',
          {},
          group.map((cells) => line('td', cells)),
        ),
      ),
    ),
  );
}
