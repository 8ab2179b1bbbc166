import { sumOf, times } from '../../base/arrays.js';
import { InputError } from '../../base/errors.js';
import { brief } from '../../base/text.js';
import { between, distanceBetween, type Point } from '../../core/mesh/point.js';
import { locate } from '../../meshing/queries/locate.js';
import { valuesAt } from '../../solution/measures.js';
import type { Solution } from '../../solution/solution.js';
import type { Markup } from '../svg/markup.js';
import { chartPicture } from './chart.js';

const SAMPLES = 500;
/** Enough for a small domain far from the origin. */
const PLACE_DIGITS = 12;

/** u along a line, as runs of [distance from its start, u]. The line may leave the domain between runs. */
export function valuesAlong(solution: Solution, line: readonly Point[]): Point[][] {
  const lengths = line.slice(1).map((point, k) => distanceBetween(line[k], point));
  const total = sumOf(lengths, Number);
  const stations = lengths.flatMap((length, k) => {
    const steps = Math.max(1, Math.round((SAMPLES * length) / total));
    const before = sumOf(lengths.slice(0, k), Number);
    return times(steps + Number(k === lengths.length - 1), (i) => ({
      point: between(line[k], line[k + 1], i / steps),
      distance: before + (length * i) / steps,
    }));
  });
  const runs: Point[][] = [[]];
  locate(
    solution.mesh,
    stations.map(({ point }) => point),
  ).forEach((location, k) => {
    if (location) runs[runs.length - 1].push([stations[k].distance, valuesAt(solution, location)[0]]);
    else runs.push([]);
  });
  return runs.filter((run) => run.length > 0);
}

export function linePlot(solution: Solution, line: readonly Point[]): Markup {
  const runs = valuesAlong(solution, line);
  const [from, to] = [line[0], line[line.length - 1]].map(
    ([x, y]) => `(${brief(x, PLACE_DIGITS)}, ${brief(y, PLACE_DIGITS)})`,
  );
  if (runs.length === 0) throw new InputError(`the line from ${from} to ${to} misses the domain; move it inside.`);
  return chartPicture({
    title: `u along the line from ${from} to ${to}`,
    x: { title: 'distance' },
    y: { title: 'u' },
    series: runs.map((points) => ({ name: '', points, style: 0, unmarked: true })),
  });
}
