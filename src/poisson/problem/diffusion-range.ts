import { perObject } from '../../base/cache.js';
import { ringAt } from '../../core/mesh/mesh.js';
import { compile } from '../../formula/compile.js';
import { switchesIn } from '../../formula/switches.js';
import { centreFinder } from '../../meshing/queries/place.js';
import type { Setting } from './setting.js';

export interface DiffusionRange {
  /** The greatest Kxx over the least, or the same of Kyy if that is more. */
  readonly contrast: number;
  /** The least Kxx or Kyy, times 2πr in a body of revolution: the scale of what a unit difference of u drives through it. */
  readonly leastConductance: number;
}

/** K is taken at the samples, and where it may jump at the centre of every cell too, since a thin layer can pass between them. */
export const diffusionRangeOf = perObject(({ mesh, materials, samples }: Setting): DiffusionRange => {
  const least = Float64Array.of(Infinity, Infinity);
  const most = Float64Array.of(0, 0);
  let leastConductance = Infinity;
  const include = (points: Float64Array, values: Float64Array): void => {
    for (let i = 0; i < values.length; i++) {
      if (!(values[i] > 0 && values[i] < Infinity)) continue;
      const axis = i % 2;
      least[axis] = Math.min(least[axis], values[i]);
      most[axis] = Math.max(most[axis], values[i]);
      leastConductance = Math.min(leastConductance, values[i] * (mesh.isRevolved ? ringAt(points[i - axis]) : 1));
    }
  };
  const centreOf = centreFinder(mesh);
  for (const [material, { points }] of samples) {
    const [xx, , yy] = material.diffusion.entries;
    const evaluate = compile([xx, yy]);
    const atSamples = new Float64Array(points.length);
    const atCentre = new Float64Array(2);
    evaluate(points, atSamples);
    include(points, atSamples);
    if (switchesIn([xx, yy]).length === 0) continue;
    for (let cell = 0; cell < materials.ofCell.length; cell++) {
      if (materials.list[materials.ofCell[cell]] !== material) continue;
      const centre = centreOf(cell);
      evaluate(centre, atCentre);
      include(centre, atCentre);
    }
  }
  return { contrast: Math.max(most[0] / least[0], most[1] / least[1]), leastConductance };
});
