// Which figures converge at the places that the analysis of singularities does not cover.

import { sumOf } from '../../base/arrays.js';
import { perObject } from '../../base/cache.js';
import { cornerPoints } from '../../core/mesh/mesh.js';
import type { Point } from '../../core/mesh/point.js';
import { isIncidental } from '../../poisson/figures/names.js';
import type { Certified } from '../certificate/certified.js';
import type { Grading } from '../grading/grading.js';
import { singularityText, type Singularity } from '../singularities/singularity.js';
import type { Unknown } from '../singularities/verdicts.js';
import type { FigureSet } from './all-figures.js';

/** The cells at each place are first halved so many times. */
const FIRST_LAYERS = 4;
/** Those at a point are halved so many times between two solves; those along a line, which then multiply, less. */
const POINT_LAYERS = 4;
const LINE_LAYERS = 2;
/** With each halving, the error of a figure that converges must fall by this factor. */
const MIN_FALL = 1.15;
/** The energy and the load on the innermost cells must fall by this factor. One that goes as 1/log h falls by less. */
const MIN_CONTENT_FALL = 1.5;
/** An amount below this share of its total need not fall. */
const NEGLIGIBLE = 1e-13;

/**
 * Where a figure is infinite, the innermost cells keep their share of it, or of its error, however small they get. So
 * this solves twice with the same degree, the second time with smaller cells at each place, and compares those shares.
 */
export function unsettledFigures(
  names: readonly string[],
  places: readonly Singularity[],
  grading: Grading,
  figuresOf: (certified: Certified) => FigureSet,
): Unknown[] {
  if (places.length === 0) return [];
  const layers = places.some(({ isLine }) => isLine) ? LINE_LAYERS : POINT_LAYERS;
  const isAtPlace = (point: Point): boolean => places.some(({ covers }) => covers?.(point));
  const [coarse, fine] = [FIRST_LAYERS, FIRST_LAYERS + layers].map((count) => grading.gradedAt(isAtPlace, count));
  if (!coarse || !fine) {
    const reason = `no finer solve is within reach to show what happens at ${singularityText(places[0])}`;
    return names.map((name) => ({ name, reason }));
  }
  const innermost = perObject((certified: Certified) =>
    places.map(({ covers }) =>
      [...certified.certifier.cells.keys()].filter((cell) =>
        cornerPoints(certified.setting.mesh, cell).some((corner) => covers?.(corner)),
      ),
    ),
  );
  /** The first place at which an amount does not fall. */
  const stubbornPlace = (
    amountOn: (certified: Certified, cell: number) => number,
    scale: number,
    fall: number,
  ): string | undefined => {
    const place = places.find((_, k) => {
      const [before, after] = [coarse, fine].map((solve) =>
        sumOf(innermost(solve)[k], (cell) => amountOn(solve, cell)),
      );
      return !(after <= before / fall ** layers + NEGLIGIBLE * scale);
    });
    return place && singularityText(place);
  };
  const divergence = [energyOn, loadOn]
    .map((amountOn) =>
      stubbornPlace(
        amountOn,
        sumOf(fine.certifier.cells.keys(), (cell) => amountOn(fine, cell)),
        MIN_CONTENT_FALL,
      ),
    )
    .find(Boolean);
  if (divergence) {
    const reason = `the solution does not settle as the mesh is refined at ${divergence}`;
    return names.map((name) => ({ name, reason }));
  }
  // The extremes and the gradient are no sums over cells, and have their own rules at these places.
  return names
    .filter((name) => !isIncidental(name))
    .flatMap((name) => {
      const errorOn = (certified: Certified, cell: number): number => figuresOf(certified).figure(name).shares[cell];
      const place = stubbornPlace(errorOn, figuresOf(fine).figure(name).scale, MIN_FALL);
      return place ? { name, reason: `the estimated error does not fall as the mesh is refined at ${place}` } : [];
    });
}

const energyOn = ({ certificate }: Certified, cell: number): number => certificate.accounts[cell].energy;

/** About the integral of |f − c·v| over a cell, and of |g − α·v| over its sides. */
function loadOn({ certificate }: Certified, cell: number): number {
  const { net, sides } = certificate.accounts[cell];
  return net + sumOf(sides, ({ modes }) => Math.abs(modes[0]));
}
