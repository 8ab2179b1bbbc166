import { groupBy } from '../base/arrays.js';
import { VERSION } from '../base/version.js';
import type { Case } from '../case/case.js';
import type { BasisProperties } from '../element/analysis.js';
import type { Outcome } from '../study/job.js';
import type { Row } from '../study/row.js';
import { accuracyOf } from './accuracy.js';
import { basisList } from './basis-tables.js';
import { convergenceChart, integralChart, sweepCharts } from './convergence.js';
import { errorPicture, solutionPicture } from './field-picture.js';
import { findingsOf } from './findings.js';
import { Markup, tag, type Content } from './markup.js';
import { meshPicture } from './mesh-picture.js';
import { rowName } from './numbers.js';
import { sectionsOf } from './sections.js';
import type { Section, Table } from './table.js';

/** What a report shows of a case beyond its rows. */
export interface Exhibits {
  readonly case: Case;
  readonly bases: readonly BasisProperties[];
  /** One solve to draw. */
  readonly outcome?: Outcome;
}

const STYLE = `
body { font: 16px/1.45 system-ui, sans-serif; color: #1a1a1a; background: #fff; max-width: 66rem; margin: 0 auto; padding: 1rem; overflow-wrap: anywhere; }
h1 { font-size: 1.6rem; margin: 1rem 0; } h2 { font-size: 1.15rem; margin: 2rem 0 .6rem; border-bottom: 1px solid #ccc; break-after: avoid; }
.grid { display: grid; gap: 1rem; grid-template-columns: repeat(auto-fill, minmax(min(100%, 26rem), 1fr)); align-items: start; }
.finding { border-left: 4px solid #0072b2; background: #f3f7fa; padding: .6rem .9rem; align-self: stretch; } .finding p { margin: .15rem 0; }
.finding strong { font-size: 1.3rem; } .alert { border-left: 4px solid #d55e00; background: #fdf3ec; padding: .6rem .9rem; }
figure { margin: 0; break-inside: avoid; } svg { max-width: 100%; height: auto; }
.wide { overflow-x: auto; margin: .8rem 0; } table { border-collapse: collapse; font-size: .85rem; font-variant-numeric: tabular-nums; }
caption { text-align: left; } th, td { padding: .15rem .55rem; text-align: left; white-space: nowrap; } .n { text-align: right; }
tbody { border-top: 1px solid #bbb; } pre { background: #f5f5f5; padding: .8rem; white-space: pre-wrap; font-size: .85rem; }
.note, footer { font-size: .85rem; color: #444; } article + article { border-top: 3px solid #444; margin-top: 3rem; break-before: page; }
@media print { body { font-size: 11pt; max-width: none; } .grid { grid-template-columns: 1fr 1fr; } .wide { overflow: visible; }
  table { font-size: 7.5pt; } th, td { padding: 1px 4px; } tr, .finding { break-inside: avoid; } }`;

/** One page that needs nothing else: no script, and no request. */
export function htmlReport(
  rows: readonly Row[],
  exhibitsOf: (path: string) => Exhibits | undefined,
  command: string,
): string {
  const articles = [...groupBy(rows, (row) => row.case)].map(([path, ofCase]) =>
    article(path, ofCase, exhibitsOf(path)),
  );
  const head = [
    tag('meta', { charset: 'utf-8' }),
    tag('meta', { name: 'viewport', content: 'width=device-width, initial-scale=1' }),
    tag('meta', {
      'http-equiv': 'Content-Security-Policy',
      content: "default-src 'none'; img-src data:; style-src 'unsafe-inline'",
    }),
    tag('link', { rel: 'icon', href: 'data:,' }),
    tag('title', {}, articles.length === 1 ? articles[0].title : `Study of ${articles.length} cases`),
    tag('style', {}, new Markup(STYLE)),
  ];
  const overview = articles.length > 1 && [
    tag('h1', {}, `Study of ${articles.length} cases`),
    tag(
      'ul',
      {},
      articles.map(({ title, summary }, k) =>
        tag('li', {}, tag('a', { href: `#case-${k + 1}` }, title), `. ${summary}`),
      ),
    ),
  ];
  const body = [
    overview,
    articles.map(({ content }, k) => tag('article', { id: `case-${k + 1}` }, content)),
    tag('footer', {}, tag('p', {}, `Made by ritzlab ${VERSION} with `, tag('code', {}, command))),
  ];
  return `<!doctype html>\n${tag('html', { lang: 'en' }, tag('head', {}, head), tag('body', {}, body)).text}\n`;
}

function article(
  path: string,
  rows: Row[],
  exhibits: Exhibits | undefined,
): { title: string; summary: string; content: Content } {
  const title = exhibits?.case.title || path;
  const accuracy = accuracyOf(rows);
  const findings = findingsOf(rows, accuracy);
  const [section] = sectionsOf(rows);
  const hasLevels = accuracy.curves.some(({ points }) => points.length > 1);
  const costs = (['h', 'dofs', 'seconds'] as const).filter(
    (cost) => cost !== 'h' || (hasLevels && rows.every(({ estimate }) => estimate === null)),
  );
  const converging =
    accuracy.curves.length > 0 ? costs.map((cost) => convergenceChart(accuracy, cost)) : [integralChart(rows)];
  const charts = rows.length > 1 ? [...converging, ...sweepCharts(rows, accuracy)] : [];
  const [failed, missed] = [rows.filter(({ status }) => status === 'failed'), rows.filter(({ missed }) => missed)];
  const content = [
    tag('h1', {}, title),
    tag(
      'div',
      { class: 'grid' },
      '',
      findings.map(({ heading, answer, detail }) =>
        tag(
          'div',
          { class: 'finding' },
          tag('p', {}, heading),
          tag('p', {}, tag('strong', {}, answer)),
          tag('p', {}, detail),
        ),
      ),
    ),
    failed.length > 0 &&
      tag(
        'p',
        { class: 'alert' },
        `${failed.length} of ${rows.length} solves failed; the causes are under the tables.`,
      ),
    missed.length > 0 &&
      tag(
        'p',
        { class: 'alert' },
        `Expectations were missed in ${missed.length} of ${rows.length} rows; see under the tables.`,
      ),
    figures('Convergence', charts),
    tag('h2', {}, 'Results'),
    sectionContent(section),
    figures('Solution and mesh', exhibits?.outcome ? pictures(exhibits.outcome) : []),
    !!exhibits?.bases.length && [tag('h2', {}, 'Bases'), sectionContent(basisList(exhibits.bases, 'figures'))],
    exhibits && [tag('h2', {}, 'Case'), tag('p', {}, tag('code', {}, path)), tag('pre', {}, exhibits.case.text)],
  ];
  return { title, summary: findings.map(({ heading, answer }) => `${heading}: ${answer}.`).join(' '), content };
}

function pictures({ row, solution, mesh, comparison }: Outcome): Markup[] {
  if (!solution || !mesh) return [];
  const which = rowName(row);
  const error = comparison && errorPicture(`Error |u − uₕ|: ${which}`, comparison.solution, comparison.exact);
  return [
    solutionPicture(`Solution: ${which}`, solution),
    ...(error ? [error] : []),
    meshPicture(`Mesh at level ${row.level}`, mesh),
  ];
}

function figures(heading: string, list: Markup[]): Content {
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

function sectionContent({ tables, notes }: Section): Content {
  return [tables.map(tableContent), notes.map((note) => tag('p', { class: 'note' }, note))];
}

function tableContent({ caption, columns, groups }: Table): Markup {
  const line = (name: string, cells: readonly string[]): Markup =>
    tag(
      'tr',
      {},
      cells.map((cell, c) => tag(name, { class: columns[c].numeric ? 'n' : undefined }, cell)),
    );
  const bodies = groups.some((group) => group.length > 1) ? groups : [groups.flat()];
  return tag(
    'div',
    { class: 'wide' },
    tag(
      'table',
      {},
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
