import { perObject } from '../../base/cache.js';
import { Enclosure } from '../../formula/ranges/enclosure.js';
import { SWITCHED, type ValueRange } from '../../formula/ranges/ranges.js';
import { add, constantValue, divide, multiply, ONE, subtract, type Expression } from '../../formula/tree.js';
import type { CellPatches } from '../../meshing/queries/patches.js';
import { materialFormulas } from '../../poisson/problem/coefficients.js';
import type { Material } from '../../poisson/problem/problem.js';
import { arcIn, type Arc } from './arcs.js';

/** What intervals show of a material on one cell. */
export interface Survey {
  /** Kxx, Kxy, Kyy, c and f. */
  readonly ranges: readonly ValueRange[];
  /** A lower bound on K's eigenvalues. */
  readonly leastDiffusion: number;
  /** The share by which K may differ from what samples show. */
  readonly hiddenDiffusion: number;
  readonly causes: number;
  readonly arc?: Arc;
}

/** The ranges over some patches together. Unless `isWorst`, the hidden part is its root mean square over them. */
export function rangesOver(
  enclosure: Enclosure,
  patches: readonly ArrayLike<number>[],
  isWorst: (formula: number) => boolean,
  signs: readonly number[] = [0],
): ValueRange[] {
  const all = enclosure.ranges.map((): ValueRange => ({ least: Infinity, most: -Infinity, hidden: 0, causes: 0 }));
  for (const [patch, sign] of signs.flatMap((each) => patches.map((own) => [own, each] as const))) {
    enclosure.over(patch, sign).forEach(({ least, most, hidden, causes }, k) => {
      const own = all[k];
      own.least = Math.min(own.least, least);
      own.most = Math.max(own.most, most);
      own.hidden = isWorst(k)
        ? Math.max(own.hidden, hidden)
        : Math.hypot(own.hidden, hidden / Math.sqrt(patches.length));
      if (hidden > 0) own.causes |= causes;
    });
  }
  return all;
}

/** A formula that is at least 1 over K's least eigenvalue. */
export const resistanceOf = perObject((material: Material): Expression => {
  const [xx, xy, yy] = material.diffusion.entries;
  if (constantValue(xy) !== 0) return divide(add(xx, yy), subtract(multiply(xx, yy), multiply(xy, xy)));
  if (JSON.stringify(xx) === JSON.stringify(yy)) return divide(ONE, xx);
  return add(divide(ONE, xx), divide(ONE, yy));
});

const enclosureOf = perObject(
  (material: Material) => new Enclosure([...materialFormulas(material), resistanceOf(material)]),
);

export function surveyCell(material: Material, patches: CellPatches, cell: number): Survey {
  const enclosure = enclosureOf(material);
  const isWorst = (formula: number): boolean => formula !== 3 && formula !== 4;
  let ranges = rangesOver(enclosure, [patches.whole(cell)], isWorst);
  const arc = ranges.some(({ causes }) => causes & SWITCHED) ? arcIn(material, patches.whole(cell)) : undefined;
  if (arc) ranges = rangesOver(enclosure, [patches.whole(cell)], isWorst, arc.signs);
  const mayVanish = ranges[3].least <= 0 && ranges[3].most > 0;
  if (mayVanish || ranges.some(({ hidden }) => hidden > 0)) {
    ranges = rangesOver(enclosure, patches.parts(cell), isWorst, arc?.signs);
  }
  const [xx, xy, yy, , , inverse] = ranges;
  const hidden = Math.max(xx.hidden, yy.hidden) + xy.hidden;
  return {
    ranges: ranges.slice(0, 5),
    leastDiffusion: 1 / inverse.most,
    hiddenDiffusion:
      inverse.least > 0 ? Math.max(hidden && hidden * inverse.most, inverse.hidden / inverse.least) : Infinity,
    causes: ranges.reduce((all, { causes }) => all | causes, arc?.rule ? SWITCHED : 0),
    arc,
  };
}
