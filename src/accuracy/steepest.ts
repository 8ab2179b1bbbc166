import { times } from '../base/arrays.js';
import { CORNERS, packPoints, type Point } from '../mesh/cell.js';
import { SolutionValues } from '../post/solution.js';
import { lobattoLattice } from '../quadrature/rules.js';
import type { Certified } from './certificate/certified.js';

/** The search looks at this many points each way, and narrows to the best one's neighbours so many times. */
const [DIVISIONS, NARROWINGS] = [4, 12];
/** It is made in this many cells; the others keep a margin for what lies between their points. */
const MOST_SEARCHED = 100;

/**
 * An estimate of the largest ‖∇u‖, where that is finite. On each cell, the error of the gradient is taken to be within
 * p² times its root mean square, as that of a polynomial of degree p is.
 */
export function steepestGradient({ solved: { solution }, certificate, certifier, degree }: Certified): {
  lower: number;
  upper: number;
} {
  const {
    mesh,
    blocks: [{ element }],
  } = solution;
  const lattice = lobattoLattice(CORNERS.triangle, 2 * degree, false);
  const slopesOf = (sampled: SolutionValues, cell: number): Float64Array => {
    sampled.reinit(cell);
    return sampled.determinants.map((_, q) =>
      Math.sqrt(sampled.values[3 * q + 1] ** 2 + sampled.values[3 * q + 2] ** 2),
    );
  };
  const sampled = new SolutionValues(mesh, element, packPoints(lattice));
  const cells = certifier.cells.map(({ leastDiffusion }, cell) => {
    const slopes = slopesOf(sampled, cell);
    const [least, most] = [Math.min(...slopes), Math.max(...slopes)];
    const error = (degree ** 2 * certificate.indicators[cell]) / Math.sqrt(leastDiffusion * certifier.areaOf(cell));
    // Between these points a polynomial passes its largest value by at most half its range.
    return { cell, most, error, between: (most - least) / 2, at: lattice[slopes.indexOf(most)] };
  });
  const reach = ({ most, between, error }: (typeof cells)[0]): number => most + between + error;
  for (const own of cells.sort((a, b) => b.most + b.between - (a.most + a.between)).slice(0, MOST_SEARCHED)) {
    if (own.most + own.between < cells[0].most) break;
    for (let step = 0, radius = 1 / degree; step < NARROWINGS; step++, radius *= 2 / DIVISIONS) {
      const around = times((DIVISIONS + 1) ** 2, (k) =>
        intoTriangle(
          [k % (DIVISIONS + 1), Math.floor(k / (DIVISIONS + 1))].map(
            (i, axis) => own.at[axis] + radius * ((2 * i) / DIVISIONS - 1),
          ),
        ),
      );
      const slopes = slopesOf(new SolutionValues(mesh, element, packPoints(around)), own.cell);
      own.most = Math.max(...slopes);
      own.at = around[slopes.indexOf(own.most)];
    }
    own.between /= 2 ** NARROWINGS;
  }
  return {
    lower: cells.reduce((best, { most, error }) => Math.max(best, most - error), 0),
    upper: cells.reduce((best, own) => Math.max(best, reach(own)), 0),
  };
}

function intoTriangle([x, y]: number[]): Point {
  const [xi, eta] = [Math.max(0, x), Math.max(0, y)];
  return [xi / Math.max(1, xi + eta), eta / Math.max(1, xi + eta)];
}
