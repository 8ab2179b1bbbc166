import { groupBy } from '../../base/arrays.js';
import { InputError } from '../../base/errors.js';
import { VERSION } from '../../base/version.js';
import type { BasisProperties } from '../../bases/analysis/analysis.js';
import type { Case } from '../../case/case.js';
import { QUANTITIES, type PictureOptions } from '../../case/outputs/picture.js';
import type { Point } from '../../core/mesh/point.js';
import type { Outcome } from '../../study/jobs/job.js';
import type { Row } from '../../study/rows/row.js';
import { isDrawable, nameOf, solutionPictures, type Drawable } from '../pictures/field-picture.js';
import { Markup, tag, type Content } from '../svg/markup.js';
import { basisList } from '../tables/basis-tables.js';
import { figures, overviewOf, overviewOfSolves, PARTS_STYLE, sectionContent } from './html-parts.js';

/** What a report shows of a case beyond its rows. */
export interface Exhibits {
  readonly case: Case;
  readonly bases: readonly BasisProperties[];
  /** One solve to draw. */
  readonly outcome?: Outcome;
  /** In place of what the case says. */
  readonly picture?: PictureOptions;
  /** See `Results`. */
  readonly beside?: Row;
}

/** For the field in a picture, which is then as wide as a plot, and can be read on a phone. */
const ROOM: Point = [370, 340];

const STYLE = `
body { font: 16px/1.45 system-ui, sans-serif; color: #1a1a1a; background: #fff; max-width: 66rem; margin: 0 auto; padding: 1rem; overflow-wrap: anywhere; }
h1 { font-size: 1.6rem; margin: 1rem 0; } h2 { font-size: 1.15rem; margin: 2rem 0 .6rem; border-bottom: 1px solid #ccc; break-after: avoid; }
pre { background: #f5f5f5; padding: .8rem; white-space: pre-wrap; font-size: .85rem; } footer { font-size: .85rem; color: #444; }
article + article { border-top: 3px solid #444; margin-top: 3rem; break-before: page; }
@media print { body { font-size: 11pt; max-width: none; } }${PARTS_STYLE}`;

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
  const { findings, content: overview } = exhibits?.beside
    ? overviewOfSolves([...rows, exhibits.beside])
    : overviewOf(rows);
  const content = [
    tag('h1', {}, title),
    overview,
    isDrawable(exhibits?.outcome) &&
      pictures(exhibits.outcome, { ...exhibits.outcome.model.picture, ...exhibits.picture }),
    !!exhibits?.bases.length && [tag('h2', {}, 'Bases'), sectionContent(basisList(exhibits.bases, 'figures'))],
    exhibits && [tag('h2', {}, 'Case'), tag('p', {}, tag('code', {}, path)), tag('pre', {}, exhibits.case.text)],
  ];
  return { title, summary: findings.map(({ heading, answer }) => `${heading}: ${answer}.`).join(' '), content };
}

function pictures(outcome: Drawable, options: PictureOptions): Content {
  const { window, line, flux, show = 'u' } = options;
  const which = nameOf(outcome);
  const titles = {
    u: `Solution: ${which}`,
    gradient: `Gradient: ${which}`,
    error: `Error: ${which}`,
    mesh: outcome.row.intervals ? 'Mesh' : `Mesh at level ${outcome.row.level}`,
  };
  const isWanted = (each: keyof typeof titles): boolean =>
    each === show || each === 'u' || each === 'mesh' || (each === 'error' && !!outcome.comparison);
  const faults = new Set<string>();
  const drawn = QUANTITIES.filter(isWanted).flatMap((each) => {
    try {
      return solutionPictures(
        titles[each],
        outcome,
        {
          show: each,
          window,
          ...(each === 'u' && { line }),
          ...(each === show && { flux }),
        },
        ROOM,
      );
    } catch (error) {
      // A picture that cannot be drawn does not cost the report.
      if (!(error instanceof InputError)) throw error;
      faults.add(error.message);
      return [];
    }
  });
  return [
    figures('Solution and mesh', drawn),
    [...faults].map((fault) => tag('p', { class: 'alert' }, `A picture is left out, since ${fault}`)),
  ];
}
