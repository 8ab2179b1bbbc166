// The parts that the HTML report and the browser app have in common: the findings of a case, its charts and its tables.
// A row holds the results of one solve, a figure is a reported quantity such as a flux, and a finding is a conclusion
// drawn from the rows. Only a row from the `solve` command has `intervals`, which are the error bars of its figures.

import { isAdaptiveStep } from '../../study/rows/rates.js';
import type { Row } from '../../study/rows/row.js';
import { convergenceChart, mainFigureChart, spectrumCharts, sweepCharts, type Cost } from '../charts/convergence.js';
import { tag, type Content, type Markup } from '../svg/markup.js';
import { errorCurvesOf, type ErrorCurves } from '../tables/error-curves.js';
import type { Finding } from '../tables/finding.js';
import { findingsOf } from '../tables/findings.js';
import { orderFindings } from '../tables/order-findings.js';
import { sectionsOf } from '../tables/sections.js';
import type { Section } from '../tables/table.js';
import { tableAsHtml } from './html-table.js';

/**
 * The style sheet of these parts, for a wide screen, a phone and print. html-table.ts explains the classes of tables.
 * Both host pages set `overflow-wrap: anywhere`, which table cells reset so that words and numbers stay whole. The two
 * gradients of `.wide` make a shadow at its right edge while there is more to scroll to.
 */
export const PARTS_STYLE = `
.grid {
  display: grid;
  gap: 1rem;
  grid-template-columns: repeat(auto-fill, minmax(min(100%, 23rem), 1fr));
  align-items: start;
}
.finding { border-left: 4px solid #0072b2; background: #f3f7fa; padding: .6rem .9rem; align-self: stretch; }
.finding p { margin: .15rem 0; }
.finding strong { font-size: 1.3rem; }
.alert { border-left: 4px solid #d55e00; background: #fdf3ec; padding: .6rem .9rem; }
figure { margin: 0; break-inside: avoid; }
figure svg { max-width: 100%; height: auto; }
.note { font-size: .85rem; color: #444; }
.wide {
  overflow-x: auto;
  margin: .8rem 0;
  background: linear-gradient(to left, #fff 50%, #fff0) right / 32px 100% no-repeat local,
    linear-gradient(to left, #0005, #0000) right / 12px 100% no-repeat;
}
table { border-collapse: collapse; font-size: .85rem; font-variant-numeric: tabular-nums; }
caption { text-align: left; }
th, td { padding: .15rem .45rem; text-align: left; vertical-align: top; overflow-wrap: normal; }
.n { text-align: right; white-space: nowrap; }
td:not(.long) { white-space: nowrap; }
.long { overflow-wrap: anywhere; min-width: 6em; }
tbody { border-top: 1px solid #bbb; }
@media screen and (max-width: 44rem) {
  table { font-size: .8rem; }
  th, td { padding: .15rem .25rem; }
  .cards, .cards tbody, .cards caption, .few thead { display: block; }
  .cards tr {
    display: grid;
    grid-template-columns: repeat(auto-fill, minmax(6.7rem, 1fr));
    padding: .3rem 0;
    border-top: 1px solid #e2e2e2;
  }
  .cards.few tr { grid-template-columns: 1.3fr 1fr 1fr; }
  .cards :is(th, td) { text-align: left; }
  .cards .key { font-weight: 600; }
  .cards .full, .few .long:last-child { grid-column: 1 / -1; }
  .cards:not(.few) thead, .cards .full:is(th, :empty) { display: none; }
  td[data-heading]:not(:empty)::before {
    content: attr(data-heading);
    display: block;
    font-size: .7rem;
    font-weight: 400;
    color: #555;
  }
}
@media print {
  .grid { grid-template-columns: 1fr 1fr; }
  .wide { overflow: visible; }
  table { font-size: 7.5pt; }
  th, td { padding: 1px 4px; }
  tr, .finding { break-inside: avoid; }
}
`;

/** The main part of the report on one case. */
interface Overview {
  /** The conclusions, which `content` shows too. */
  readonly findings: readonly Finding[];
  readonly content: Content;
}

/** The findings of the rows of one case, alerts of any failures, the charts, and then the tables. */
export function overviewOf(rows: readonly Row[]): Overview {
  const errorCurves = errorCurvesOf(rows);
  const [mainFinding, ...otherFindings] = findingsOf(rows, errorCurves);
  const findings = [mainFinding, ...orderFindings(rows), ...otherFindings];
  const content = [
    findingGrid(findings),
    alertsOf(rows).map((text) => tag('p', { class: 'alert' }, text)),
    pictureGrid('Convergence', chartsOf(rows, errorCurves)),
    tag('h2', {}, 'Results'),
    // There is one section for each case, and so only one here.
    sectionContent(sectionsOf(rows)[0]),
  ];
  return { findings, content };
}

/** An expectation is a condition that the case file sets on the results. `missed` names those that a row fails. */
function alertsOf(rows: readonly Row[]): string[] {
  const failedCount = rows.filter(({ status }) => status === 'failed').length;
  const missedCount = rows.filter(({ missed }) => missed).length;
  const alerts: string[] = [];
  if (failedCount > 0) alerts.push(`${failedCount} of ${rows.length} solves failed; the causes are under the tables.`);
  if (missedCount > 0) {
    alerts.push(`Expectations were missed in ${missedCount} of ${rows.length} rows; see under the tables.`);
  }
  return alerts;
}

function chartsOf(rows: readonly Row[], errorCurves: ErrorCurves): Markup[] {
  if (rows.length <= 1) return spectrumCharts(rows);
  const { curves } = errorCurves;
  // A plot against h needs several levels, and meshes that are refined uniformly.
  const isUniformSeries = curves.some(({ points }) => points.length > 1) && !rows.some(isAdaptiveStep);
  const costs: Cost[] = isUniformSeries ? ['h', 'dofs', 'seconds'] : ['dofs', 'seconds'];
  const againstCost =
    curves.length > 0 ? costs.map((cost) => convergenceChart(errorCurves, cost)) : [mainFigureChart(rows)];
  return [...spectrumCharts(rows), ...againstCost, ...sweepCharts(rows, errorCurves)];
}

/** Separate solves of one case, as the Solve view of the app shows them. The one that has error bars comes first. */
export function overviewOfSolves(rows: readonly Row[]): Overview {
  const ordered = [...rows.filter((row) => row.intervals), ...rows.filter((row) => !row.intervals)];
  const mainRows = ordered.slice(0, 1);
  const findings = findingsOf(mainRows, errorCurvesOf(mainRows));
  const content = [
    findingGrid(findings),
    ordered.map((row) => [tag('h2', {}, headingOfSolve(row)), figuresOfSolve(row)]),
  ];
  return { findings, content };
}

export function headingOfSolve({ intervals, basis }: Row): string {
  return intervals ? 'Figures with error bars' : `Figures of ${basis}`;
}

/** The tables and notes of one solve. Of a row with error bars, the second table, its summary, is left out. */
export function figuresOfSolve(row: Row): Markup {
  const [{ tables, notes }] = sectionsOf([row]);
  return tag('div', {}, sectionContent({ tables: row.intervals ? tables.toSpliced(1, 1) : tables, notes }));
}

function findingGrid(findings: readonly Finding[]): Markup {
  return tag('div', { class: 'grid' }, findings.map(findingContent));
}

export function findingContent({ heading, answer, detail }: Finding): Markup {
  const paragraphs = [tag('p', {}, heading), tag('p', {}, tag('strong', {}, answer)), tag('p', {}, detail)];
  return tag('div', { class: 'finding' }, paragraphs);
}

/** SVG pictures side by side under a heading. With no pictures, the heading is left out too. */
export function pictureGrid(heading: string, pictures: readonly Markup[]): Content {
  if (pictures.length === 0) return [];
  const figureElements = pictures.map((picture) => tag('figure', {}, picture));
  return [tag('h2', {}, heading), tag('div', { class: 'grid' }, figureElements)];
}

export function sectionContent({ tables, notes }: Pick<Section, 'tables' | 'notes'>): Content {
  return [tables.map(tableAsHtml), notes.map((note) => tag('p', { class: 'note' }, note))];
}
