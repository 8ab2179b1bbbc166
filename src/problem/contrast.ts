import { perObject } from '../base/cache.js';
import { compile } from '../expression/compile.js';
import { switchesIn } from '../expression/switches.js';
import { CENTRE, perKind } from '../mesh/cell.js';
import { CellMap } from '../mesh/mapping.js';
import { kindOf } from '../mesh/mesh.js';
import { packPoints } from '../mesh/point.js';
import type { Setting } from './setting.js';

/**
 * The greatest Kxx over the least, or the same of Kyy if that is more. K is taken at the samples, and where it may jump at the
 * centre of every cell too, since a thin layer can pass between the samples.
 */
export const contrastOf = perObject(({ mesh, materials, samples }: Setting): number => {
  const [least, most] = [Float64Array.of(Infinity, Infinity), Float64Array.of(0, 0)];
  const include = (values: Float64Array): void => {
    for (let i = 0; i < values.length; i++) {
      if (!(values[i] > 0 && values[i] < Infinity)) continue;
      least[i & 1] = Math.min(least[i & 1], values[i]);
      most[i & 1] = Math.max(most[i & 1], values[i]);
    }
  };
  const centres = perKind((kind) => new CellMap(mesh, kind, packPoints([CENTRE[kind]])));
  for (const [material, { points }] of samples) {
    const [xx, , yy] = material.diffusion.entries;
    const [evaluate, atSamples, atCentre] = [compile([xx, yy]), new Float64Array(points.length), new Float64Array(2)];
    evaluate(points, atSamples);
    include(atSamples);
    if (switchesIn([xx, yy]).length === 0) continue;
    for (let cell = 0; cell < materials.ofCell.length; cell++) {
      if (materials.list[materials.ofCell[cell]] !== material) continue;
      const centre = centres(kindOf(mesh, cell));
      centre.reinit(cell);
      evaluate(centre.points, atCentre);
      include(atCentre);
    }
  }
  return Math.max(most[0] / least[0], most[1] / least[1]);
});
