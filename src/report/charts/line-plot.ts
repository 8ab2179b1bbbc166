// Plots the solution along a polyline through the domain, against the distance from the start of that line.

import { sumOf } from '../../base/arrays.js';
import { InputError } from '../../base/errors.js';
import { briefNumber } from '../../base/text.js';
import { between, distanceBetween, type Point } from '../../core/mesh/point.js';
import { locate } from '../../meshing/queries/locate.js';
import { valuesAt, type Solution } from '../../solution/solution.js';
import type { Markup } from '../svg/markup.js';
import { chartPicture } from './chart.js';

/** About how many samples are taken along the whole line. */
const SAMPLE_COUNT = 500;
/** The ends of the line are printed with enough digits for a small domain that is far from the origin. */
const COORDINATE_DIGITS = 12;

interface Sample {
  readonly point: Point;
  /** The distance along the line from its start. */
  readonly distance: number;
}

/**
 * Pairs of the distance along the line and u there. There is a list of them for each stretch of the line that is inside
 * the domain.
 */
export function valuesAlong(solution: Solution, line: readonly Point[]): Point[][] {
  const samples = samplesAlong(line);
  const points = samples.map(({ point }) => point);
  const stretches: Point[][] = [[]];
  for (const [k, location] of locate(solution.mesh, points).entries()) {
    if (location) {
      const [u] = valuesAt(solution, location);
      stretches[stretches.length - 1].push([samples[k].distance, u]);
    } else {
      // The sample is outside the domain, which ends the stretch.
      stretches.push([]);
    }
  }
  return stretches.filter((stretch) => stretch.length > 0);
}

/** Points at about equal distances along a polyline, among which are all its vertices. */
function samplesAlong(line: readonly Point[]): Sample[] {
  const lengths = line.slice(1).map((end, k) => distanceBetween(line[k], end));
  const totalLength = sumOf(lengths, (length) => length);
  const samples: Sample[] = [];
  let distanceToSegment = 0;
  for (const [k, length] of lengths.entries()) {
    const steps = Math.max(1, Math.round((SAMPLE_COUNT * length) / totalLength));
    // The end of a segment is the start of the next, so only the last segment samples it.
    const lastStep = k === lengths.length - 1 ? steps : steps - 1;
    for (let step = 0; step <= lastStep; step++) {
      const point = between(line[k], line[k + 1], step / steps);
      samples.push({ point, distance: distanceToSegment + (length * step) / steps });
    }
    distanceToSegment += length;
  }
  return samples;
}

export function linePlot(solution: Solution, line: readonly Point[]): Markup {
  const stretches = valuesAlong(solution, line);
  const textOf = ([x, y]: Point): string =>
    `(${briefNumber(x, COORDINATE_DIGITS)}, ${briefNumber(y, COORDINATE_DIGITS)})`;
  const lineName = `the line from ${textOf(line[0])} to ${textOf(line[line.length - 1])}`;
  if (stretches.length === 0) throw new InputError(`${lineName} misses the domain; move it inside.`);
  return chartPicture({
    title: `u along ${lineName}`,
    x: { title: 'distance' },
    y: { title: 'u' },
    series: stretches.map((points) => ({ name: '', points, style: 0, unmarked: true })),
  });
}
