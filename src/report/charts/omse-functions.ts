import { pointText } from '../../base/text.js';
import type { OptimisedFunction } from '../../omse/sample-functions.js';
import { tableAsCsv } from '../formats/csv.js';
import type { Markup } from '../svg/markup.js';
import { sideBySide } from '../svg/picture.js';
import { chartPicture, type Series } from './chart.js';

const MAX_NAMED = 9;
const MAX_DRAWN = 300;

export function functionsAsCsv(functions: readonly OptimisedFunction[]): string {
  const lines = functions.flatMap(({ node, name, coefficient, samples }) =>
    samples.map(({ offset, at, value }) => [...node, coefficient, name, offset, at, value]),
  );
  return tableAsCsv([['node_x', 'node_y', 'coefficient', 'function', 'offset', 'at', 'value'], ...lines]);
}

/** All h in one chart and all H in another, each moved to its node, beside the hat that they started from. */
export function functionsPicture(title: string, functions: readonly OptimisedFunction[]): Markup {
  const charts = ['h', 'H'].map((name) => {
    const all = functions.filter((each) => each.name === name);
    const shown = all.filter((_, k) => k % Math.ceil(all.length / MAX_DRAWN) === 0);
    const faint = shown.length > MAX_NAMED;
    const series = shown.map(({ node, samples }, k): Series => ({
      name: !faint ? pointText(...node) : k === 0 ? `${shown.length} of ${all.length} nodes` : '',
      points: samples.map(({ offset, value }) => [offset, value]),
      style: faint ? 0 : k + Number(k >= 4),
      faint,
    }));
    const hat: Series = { name: 'hat', points: [[-1, 0], [0, 1], [1, 0]], style: 4, faint: true }; // prettier-ignore
    return chartPicture({
      title: `${title}: ${name}(${name === 'h' ? 'x' : 'y'})`,
      x: { title: 'distance from the node, in cells' },
      y: { title: name },
      series: [...series, hat],
    });
  });
  return sideBySide(title, charts);
}
