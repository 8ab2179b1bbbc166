import { cellWithSwitch, cutCell } from '../../backends/integration/cut-test.js';
import { brief } from '../../base/text.js';
import { placeOf } from '../../meshing/queries/place.js';
import { extentOf } from '../../meshing/queries/sizes.js';
import type { Material } from '../../poisson/problem/problem.js';
import type { Setting } from '../../poisson/problem/setting.js';
import { isNear, simplest } from '../singularities/powers.js';
import { hasInfiniteEnergy, roughnessOf, singularityText, type Singularity } from '../singularities/singularity.js';
import { notAnalysed } from '../singularities/verdicts.js';
import type { ExpectedOrder, Refinement } from './expected-order.js';

/**
 * With r^λ in the solution the H1 order is λ at most, and duality adds the fan's own exponent in L2, up to 1. A switch
 * inside cells is a singularity along a line.
 */
export function withSingularities(
  smooth: ExpectedOrder,
  setting: Setting,
  singularities: readonly Singularity[],
  { graded, adaptive }: Refinement,
): ExpectedOrder {
  if (!smooth.order) return smooth;
  const limits = [...singularities, ...(adaptive ? [] : switchesInCells(setting))].flatMap((singularity) => {
    const { point, dualGain, isLine, unknown } = singularity;
    const isGraded =
      graded &&
      (isLine
        ? point.some((value, axis) => value === graded.corner[axis])
        : graded.exponent > 1 && isNear(point, graded.corner, extentOf(setting.mesh)));
    const grading = isGraded ? graded.exponent : 1;
    const roughness = roughnessOf(singularity);
    if (adaptive && roughness > 0 && unknown !== 'solution') return [];
    if (unknown && unknown !== 'order') return { singularity, order: -Infinity };
    return { singularity, order: simplest(Math.max(0, grading * (roughness + dualGain))) };
  });
  const { singularity, order = Infinity } = limits.sort((a, b) => a.order - b.order || 0)[0] ?? {};
  if (!singularity || order >= smooth.order) return smooth;
  if (singularity.unknown) return { order: null, note: `No order is promised, since ${notAnalysed(singularity)}.` };
  if (singularity.isOfPolygon) {
    return { order, note: `On the way to the polygon's solution every basis is held to order ${brief(order, 3)}.` };
  }
  const finding = `The solution is singular at ${singularityText(singularity)}, which holds every basis to order ${brief(order, 3)} on these meshes`;
  if (singularity.isLine || hasInfiniteEnergy(singularity)) return { order, note: `${finding}.` };
  return { order, note: `${finding};`, remedy: 'refineAdaptively' };
}

/** A jump in K puts a kink in u, and each step smoother in the data is one smoother in u. */
function switchesInCells({ problem, mesh, materials: { list, ofCell } }: Setting): Singularity[] {
  const found = (cell: number | undefined, exponent: number): Singularity[] =>
    cell === undefined
      ? []
      : [
          {
            point: placeOf(mesh, cell),
            exponent,
            dualGain: Math.min(1, exponent - 1 / 2),
            isLine: true,
            cause: 'the switch inside the cell at',
          },
        ];
  const textOf = ({ diffusion }: Material): string => JSON.stringify(diffusion.entries);
  return [
    ...problem.regions.flatMap(({ where, material }) =>
      found(
        where && cutCell(where.expression, mesh, () => true),
        list.every((other) => textOf(other) === textOf(material)) ? 2 : 1,
      ),
    ),
    ...list.flatMap(({ diffusion, reaction, source }, material) =>
      [diffusion.entries, [reaction.expression, source.expression]].flatMap((formulas, k) =>
        [false, true].flatMap((kinks) =>
          found(
            cellWithSwitch(formulas, kinks, mesh, (cell) => ofCell[cell] === material),
            1 + k + Number(kinks),
          ),
        ),
      ),
    ),
  ];
}
