import { largestMagnitude } from '../../base/arrays.js';
import { distanceBetween, moved, packPoints } from '../../core/mesh/point.js';
import { intoCell, lattice } from '../../core/mesh/reference-cell.js';
import { placeOf } from '../../meshing/queries/place.js';
import { DEGENERATE } from '../../solution/extremes/largest-gradient.js';
import { SolutionValues } from '../../solution/solution.js';
import type { Certified } from '../certificate/certified.js';
import { estimateBetween, type Figure } from '../intervals/figure.js';
import { latticeOf, samplesOf } from './samples.js';

/** The search looks at this many points each way, and narrows to the best one's neighbours so many times. */
const DIVISIONS = 4;
const NARROWINGS = 22;
/** It is made in this many cells; the others keep a margin for what lies between their points. */
const MAX_SEARCHED = 100;

/** The error of the gradient on a cell is taken to be within p² times its root mean square, as that of a polynomial is. */
export function gradientError({ certificate, certifier, degree }: Certified, cell: number): number {
  const { leastDiffusion } = certifier.cells[cell];
  return (degree ** 2 * certificate.indicators[cell]) / Math.sqrt(leastDiffusion * certifier.areaOf(cell));
}

/** An estimate of the largest ‖∇u‖, where that is finite. */
export function steepestGradient(certified: Certified): Figure {
  const { certifier, degree } = certified;
  const {
    mesh,
    blocks: [{ element }],
  } = certified.solved.solution;
  const points = latticeOf(degree);
  const sampled = samplesOf(certified);
  /** 0 where the map is singular. */
  const slopesOf = (own: SolutionValues, cell: number): Float64Array => {
    sampled.reinit(cell);
    if (own !== sampled) own.reinit(cell);
    const least = DEGENERATE * largestMagnitude(sampled.determinants);
    return own.determinants.map((determinant, q) =>
      determinant > least ? Math.hypot(own.values[3 * q + 1], own.values[3 * q + 2]) : 0,
    );
  };
  const cells = certifier.cells.map((_, cell) => {
    const slopes = slopesOf(sampled, cell);
    const least = Math.min(...slopes.filter(Boolean), Math.max(...slopes));
    const most = Math.max(...slopes);
    const error = gradientError(certified, cell);
    // Between these points a polynomial passes its largest value by at most half its range.
    return { cell, most, error, between: (most - least) / 2, at: points[slopes.indexOf(most)] };
  });
  const reach = ({ most, between, error }: (typeof cells)[0]): number => most + between + error;
  for (const own of cells.sort((a, b) => b.most + b.between - (a.most + a.between)).slice(0, MAX_SEARCHED)) {
    if (own.most + own.between < cells[0].most) break;
    for (let step = 0, radius = 1 / degree; step < NARROWINGS; step++, radius *= 2 / DIVISIONS) {
      const around = lattice('quad', DIVISIONS).map((offset) => intoCell('triangle', moved(own.at, offset, radius)));
      const slopes = slopesOf(new SolutionValues(mesh, element, packPoints(around)), own.cell);
      own.most = Math.max(...slopes);
      own.at = around[slopes.indexOf(own.most)];
    }
    own.between /= 2 ** NARROWINGS;
  }
  const lower = cells.reduce((best, { most, error }) => Math.max(best, most - error), 0);
  const upper = cells.reduce((best, own) => Math.max(best, reach(own)), 0);
  // The cells that might be the steepest widen the interval. So do the errors of those around, as dipoles would.
  const shares = new Float64Array(cells.length);
  const worst = cells.reduce((a, b) => (reach(b) > reach(a) ? b : a));
  const peak = placeOf(mesh, worst.cell, worst.at);
  for (const own of cells) {
    const area = certifier.areaOf(own.cell);
    const felt = area / (area + distanceBetween(peak, placeOf(mesh, own.cell)) ** 2);
    shares[own.cell] = reach(own) > lower ? own.error + own.between : felt * own.error;
  }
  return estimateBetween({ name: 'max_gradient', scale: upper, ofCoordinates: 0 }, lower, upper, shares);
}
