// Shows the basis functions that the method OMSE has found. OMSE optimises the functions themselves for the problem, as
// well as their coefficients. Each node of its rectangular grid has the function h(x)·H(y), whose two factors start as
// hat functions.

import { pointText } from '../../base/text.js';
import type { OptimisedFunction } from '../../omse/sample-functions.js';
import { tableAsCsv } from '../formats/csv.js';
import type { Markup } from '../svg/markup.js';
import { sideBySide } from '../svg/picture.js';
import { chartPicture, type Series } from './chart.js';

const FACTORS = [
  { name: 'h', variable: 'x' },
  { name: 'H', variable: 'y' },
];
/** More functions than this are drawn as faint lines of one colour, with one entry in the legend. */
const MAX_NAMED_FUNCTIONS = 9;
/** Of more functions than this, an evenly spaced selection is drawn. */
const MAX_DRAWN_FUNCTIONS = 300;

/** The hat function. Style 4 of a chart is black. */
const HAT: Series = { name: 'hat', points: [[-1, 0], [0, 1], [1, 0]], style: 4, faint: true }; // prettier-ignore

/**
 * A line for each sample of each factor h or H. `coefficient` multiplies h·H in the solution, `offset` is the signed
 * distance of the sample from the node in cells, and `at` is its x or y.
 */
export function functionsAsCsv(functions: readonly OptimisedFunction[]): string {
  const lines = functions.flatMap(({ node, name, coefficient, samples }) =>
    samples.map(({ offset, at, value }) => [...node, coefficient, name, offset, at, value]),
  );
  return tableAsCsv([['node_x', 'node_y', 'coefficient', 'function', 'offset', 'at', 'value'], ...lines]);
}

/** One chart of all the factors h and another of all the factors H, each centred on its node and drawn over the hat. */
export function functionsPicture(title: string, functions: readonly OptimisedFunction[]): Markup {
  const charts = FACTORS.map(({ name, variable }) =>
    chartPicture({
      title: `${title}: ${name}(${variable})`,
      x: { title: 'distance from the node, in cells' },
      y: { title: name },
      series: [...seriesOfFactors(functions.filter((factor) => factor.name === name)), HAT],
    }),
  );
  return sideBySide(title, charts);
}

function seriesOfFactors(factors: readonly OptimisedFunction[]): Series[] {
  const stride = Math.ceil(factors.length / MAX_DRAWN_FUNCTIONS);
  const drawn = factors.filter((_, k) => k % stride === 0);
  return drawn.map(({ node, samples }, k) => {
    const points: Series['points'] = samples.map(({ offset, value }) => [offset, value]);
    if (drawn.length > MAX_NAMED_FUNCTIONS) {
      return { name: k === 0 ? `${drawn.length} of ${factors.length} nodes` : '', points, style: 0, faint: true };
    }
    // The numbering of the styles skips that of the hat.
    return { name: pointText(...node), points, style: k < HAT.style ? k : k + 1 };
  });
}
