// The HTML report: one page that needs no script and makes no request. It has an article for each case, with its
// findings, charts and tables, pictures of one solution, the properties of its bases, and the text of the case file. A
// row holds the results of one solve, and a finding is a conclusion drawn from the rows.

import { groupBy } from '../../base/arrays.js';
import { InputError } from '../../base/errors.js';
import { VERSION } from '../../base/version.js';
import type { BasisProperties } from '../../bases/analysis/properties.js';
import type { Case } from '../../case/case.js';
import { QUANTITIES, type PictureOptions } from '../../case/outputs/picture.js';
import type { Point } from '../../core/mesh/point.js';
import type { Outcome } from '../../study/jobs/job.js';
import type { Row } from '../../study/rows/row.js';
import { isDrawable, drawableName, solutionPictures, type Drawable } from '../pictures/field-picture.js';
import { Markup, tag, type Content } from '../svg/markup.js';
import { basisList } from '../tables/basis-tables.js';
import { overviewOf, overviewOfSolves, PARTS_STYLE, pictureGrid, sectionContent } from './html-parts.js';

/** What a report shows of a case besides its rows. */
export interface CaseDetails {
  readonly case: Case;
  readonly bases: readonly BasisProperties[];
  /** The solve that the pictures show. */
  readonly outcome?: Outcome;
  /** Options for the pictures, which override those of the case. */
  readonly picture?: PictureOptions;
  /**
   * The browser app solves a case twice: with the chosen basis, and for error bars. This is the row of the solve that
   * is not drawn, whose results are listed too.
   */
  readonly beside?: Row;
}

/** The part of a report on one case. */
interface Article {
  readonly title: string;
  /** Its findings in one line, for the list of contents. */
  readonly summary: string;
  readonly content: Content;
}

type Quantity = (typeof QUANTITIES)[number];

/** The width and height in pixels that a picture gives the domain. It is then as wide as a chart, and fits a phone. */
const DOMAIN_SIZE: Point = [370, 340];

const STYLE = `
body {
  font: 16px/1.45 system-ui, sans-serif;
  color: #1a1a1a;
  background: #fff;
  max-width: 66rem;
  margin: 0 auto;
  padding: 1rem;
  overflow-wrap: anywhere;
}
h1 { font-size: 1.6rem; margin: 1rem 0; }
h2 { font-size: 1.15rem; margin: 2rem 0 .6rem; border-bottom: 1px solid #ccc; break-after: avoid; }
pre { background: #f5f5f5; padding: .8rem; white-space: pre-wrap; font-size: .85rem; }
footer { font-size: .85rem; color: #444; }
article + article { border-top: 3px solid #444; margin-top: 3rem; break-before: page; }
@media print {
  body { font-size: 11pt; max-width: none; }
}
${PARTS_STYLE}`;

/** `detailsOf` is asked for each case by its path. `command` says in the footer how the results were made. */
export function htmlReport(
  rows: readonly Row[],
  detailsOf: (path: string) => CaseDetails | undefined,
  command: string,
): string {
  const rowsByCase = groupBy(rows, (row) => row.case);
  const articles = [...rowsByCase].map(([path, rowsOfCase]) => articleOn(path, rowsOfCase, detailsOf(path)));
  const title = articles.length === 1 ? articles[0].title : `Study of ${articles.length} cases`;
  const body = [
    articles.length > 1 ? listOfContents(title, articles) : [],
    articles.map(({ content }, index) => tag('article', { id: articleId(index) }, content)),
    tag('footer', {}, tag('p', {}, `Made by ritzlab ${VERSION} with `, tag('code', {}, command))),
  ];
  const page = tag('html', { lang: 'en' }, headOfPage(title), tag('body', {}, body));
  return `<!doctype html>\n${page.text}\n`;
}

const articleId = (index: number): string => `case-${index + 1}`;

function headOfPage(title: string): Markup {
  return tag('head', {}, [
    tag('meta', { charset: 'utf-8' }),
    tag('meta', { name: 'viewport', content: 'width=device-width, initial-scale=1' }),
    tag('meta', {
      'http-equiv': 'Content-Security-Policy',
      content: "default-src 'none'; img-src data:; style-src 'unsafe-inline'",
    }),
    // An empty icon keeps the browser from requesting one.
    tag('link', { rel: 'icon', href: 'data:,' }),
    tag('title', {}, title),
    tag('style', {}, new Markup(STYLE)),
  ]);
}

function listOfContents(heading: string, articles: readonly Article[]): Content {
  const items = articles.map(({ title, summary }, index) =>
    tag('li', {}, tag('a', { href: `#${articleId(index)}` }, title), `. ${summary}`),
  );
  return [tag('h1', {}, heading), tag('ul', {}, items)];
}

/** Rows that were read from files, as those of `merge` are, come with no details. */
function articleOn(path: string, rows: Row[], details: CaseDetails | undefined): Article {
  const title = details?.case.title || path;
  const overview = details?.beside ? overviewOfSolves([...rows, details.beside]) : overviewOf(rows);
  const summary = overview.findings.map(({ heading, answer }) => `${heading}: ${answer}.`).join(' ');
  const content: Content[] = [tag('h1', {}, title), overview.content];
  if (details) {
    const { outcome, picture, bases } = details;
    if (isDrawable(outcome)) content.push(pictureSection(outcome, { ...outcome.model.picture, ...picture }));
    if (bases.length > 0) content.push(tag('h2', {}, 'Bases'), sectionContent(basisList(bases, 'figures')));
    content.push(tag('h2', {}, 'Case'), tag('p', {}, tag('code', {}, path)), tag('pre', {}, details.case.text));
  }
  return { title, summary, content };
}

/** Pictures of u and the mesh, of the error if there is an exact solution, and of whatever else the options ask for. */
function pictureSection(outcome: Drawable, { window, line, flux, mode, show = 'u' }: PictureOptions): Content {
  const shown = new Set<Quantity>(['u', 'mesh', show]);
  // An outcome has a `comparison` if the case states its exact solution.
  if (outcome.comparison) shown.add('error');

  const pictures: Markup[] = [];
  const faults = new Set<string>();
  for (const quantity of QUANTITIES) {
    if (!shown.has(quantity)) continue;
    const options: PictureOptions = {
      show: quantity,
      window,
      // Only u is drawn for each of several modes.
      mode: quantity === 'u' ? mode : (mode ?? 1),
      line: quantity === 'u' ? line : undefined,
      flux: quantity === show ? flux : undefined,
    };
    try {
      pictures.push(...solutionPictures(pictureTitle(quantity, outcome), outcome, options, DOMAIN_SIZE));
    } catch (error) {
      // The rest of the report is still worth having.
      if (!(error instanceof InputError)) throw error;
      faults.add(error.message);
    }
  }
  const alerts = [...faults].map((fault) => tag('p', { class: 'alert' }, `A picture is left out, since ${fault}`));
  return [
    pictureGrid(outcome.modes ? `Modes and mesh: ${drawableName(outcome)}` : 'Solution and mesh', pictures),
    alerts,
  ];
}

function pictureTitle(quantity: Quantity, outcome: Drawable): string {
  const { intervals, level } = outcome.row;
  // A row with `intervals` is from the `solve` command, whose mesh belongs to no refinement level.
  if (quantity === 'mesh') return intervals ? 'Mesh' : `Mesh at level ${level}`;
  const subjects = { u: 'Solution', gradient: 'Gradient', error: 'Error' };
  return `${subjects[quantity]}: ${drawableName(outcome)}`;
}
