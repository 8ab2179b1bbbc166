// Which figures converge at the places that the analysis of singularities does not cover.

import { sumOf } from '../base/arrays.js';
import { cornerPoints } from '../mesh/mesh.js';
import type { FigureSet } from './all-figures.js';
import type { Certified } from './certificate/certified.js';
import type { Grading } from './grading.js';
import { singularityText, type Singularity } from './singularity.js';
import type { Unknown } from './verdicts.js';

/** The cells at each place are first halved so many times. */
const FIRST_LAYERS = 4;
/** Those at a point are halved so many times between two solves; those along a line, which then multiply, less. */
const POINT_LAYERS = 4;
const LINE_LAYERS = 2;
/** With each halving, the error of a figure that converges must fall by this factor, unless it is this share of its terms. */
const MIN_FALL = 1.15;
const NEGLIGIBLE = 1e-13;

/**
 * Where a figure is infinite, the error on the innermost cells stays as large however small they get. So this solves
 * twice with the same degree, the second time with smaller cells at each place, and compares that error.
 */
export function unsettledFigures(
  names: readonly string[],
  places: readonly Singularity[],
  grading: Grading,
  figuresOf: (certified: Certified) => FigureSet,
): Unknown[] {
  if (places.length === 0) return [];
  const layers = places.some(({ isLine }) => isLine) ? LINE_LAYERS : POINT_LAYERS;
  const isAtPlace = (point: readonly [number, number]): boolean => places.some(({ covers }) => covers?.(point));
  const [coarse, fine] = [FIRST_LAYERS, FIRST_LAYERS + layers].map((count) => grading.gradedAt(isAtPlace, count));
  if (!coarse || !fine) {
    const reason = `no finer solve is within reach to show what happens at ${singularityText(places[0])}`;
    return names.map((name) => ({ name, reason }));
  }
  const [before, after] = [coarse, fine].map((certified) => {
    const { mesh } = certified.setting;
    const cells = [...certified.certifier.cells.keys()];
    const cellsAt = places.map(({ covers }) =>
      cells.filter((cell) => cornerPoints(mesh, cell).some((corner) => covers?.(corner))),
    );
    return { figures: figuresOf(certified), cellsAt };
  });
  return names.flatMap((name) => {
    const errorAt = ({ figures, cellsAt }: typeof before, k: number): number =>
      sumOf(cellsAt[k], (cell) => figures.figure(name).shares[cell]);
    const negligible = NEGLIGIBLE * after.figures.figure(name).scale;
    const place = places.find((_, k) => !(errorAt(after, k) <= errorAt(before, k) / MIN_FALL ** layers + negligible));
    return place
      ? { name, reason: `the estimated error does not fall as the mesh is refined at ${singularityText(place)}` }
      : [];
  });
}
