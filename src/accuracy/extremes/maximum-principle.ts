// What the signs of the data say of the extremes of u, on each connected part of the domain.

import { groupBy, times } from '../../base/arrays.js';
import { cached } from '../../base/cache.js';
import { edgesOf } from '../../core/mesh/edges.js';
import { cellCount } from '../../core/mesh/mesh.js';
import { Enclosure } from '../../formula/ranges/enclosure.js';
import type { ValueRange } from '../../formula/ranges/ranges.js';
import { divide, ZERO, type Expression } from '../../formula/tree.js';
import { Joined } from '../../meshing/queries/joined-vertices.js';
import { locate } from '../../meshing/queries/locate.js';
import { CellPatches } from '../../meshing/queries/patches.js';
import { amountOf, sideFormulas, type Condition, type Material } from '../../poisson/problem/problem.js';
import type { Certified } from '../certificate/certified.js';
import { rangesOver } from '../certificate/survey.js';

/** A connected part of a domain. Its bounds are for −u (index 0) and for u (index 1). */
export interface Part {
  readonly cells: readonly number[];
  /**
   * The weak maximum principle: ±u is at most the greater of this and its greatest Dirichlet value. It is ∞ where
   * something flows in that no reaction or Robin term limits.
   */
  readonly ceilings: readonly [number, number];
  /** The value of u, where the data make it constant. */
  readonly constant?: number;
}

/** The one of a part's `ceilings` that is for sign·u. */
export const ceilingOf = ({ ceilings }: Part, sign: number): number => ceilings[sign > 0 ? 1 : 0];

/** Bounds that differ by this share differ by the round-off in a value times α over α. */
const SAME_VALUE = 16 * Number.EPSILON;

/** The bounds of one part while they are gathered. */
class Bounds {
  readonly ceilings: [number, number] = [-Infinity, -Infinity];
  readonly dirichlet: [number, number] = [-Infinity, -Infinity];

  /** For a term factor·u = load, which is c·u = f or α·u = g: a level M is a ceiling if load − factor·M ≤ 0. */
  addTerm(factor: ValueRange, load: ValueRange, ratio: ValueRange): void {
    const loads = [-load.least, load.most];
    const ratios = [-ratio.least, ratio.most];
    for (const side of [0, 1]) {
      let ceiling = loads[side] > 0 ? Infinity : 0;
      if (factor.least > 0) ceiling = ratios[side];
      else if (factor.most === 0 && loads[side] <= 0) ceiling = -Infinity;
      this.ceilings[side] = Math.max(this.ceilings[side], ceiling);
    }
  }

  /** A flow into the part, or out of it if negative. */
  addFlow(flow: number): void {
    if (flow !== 0) this.ceilings[flow > 0 ? 1 : 0] = Infinity;
  }

  addDirichlet({ least, most }: ValueRange): void {
    this.dirichlet[0] = Math.max(this.dirichlet[0], -least);
    this.dirichlet[1] = Math.max(this.dirichlet[1], most);
  }

  /** `freeValue` is that of a part on which no condition and no source acts. */
  constant(freeValue: number): number | undefined {
    const [below, above] = [0, 1].map((side) => Math.max(this.ceilings[side], this.dirichlet[side]));
    if (below === -Infinity && above === -Infinity) return freeValue;
    const isConstant = Number.isFinite(above + below) && Math.abs(above + below) <= SAME_VALUE * Math.abs(above);
    if (!isConstant) return undefined;
    return Number.isFinite(this.dirichlet[1]) ? this.dirichlet[1] + 0 : Number(above.toPrecision(15));
  }
}

/**
 * The range of load/factor. Interval arithmetic overestimates that where both vary, so the samples of smooth data are
 * taken instead if they all give one value.
 */
function narrowed(ratio: ValueRange, factors: Float64Array, loads: Float64Array, hidden: number): ValueRange {
  if (ratio.least === ratio.most || hidden > 0) return ratio;
  const ratios = loads.map((load, q) => load / factors[q]);
  const least = Math.min(...ratios);
  const most = Math.max(...ratios);
  return most - least <= SAME_VALUE * Math.abs(most) ? { ...ratio, least, most } : ratio;
}

/** The data is enclosed by interval arithmetic on each cell and each edge. */
export function partsOf({ setting, certifier }: Certified): Part[] {
  const { problem, mesh, materials, boundary, ties } = setting;
  const joined = new Joined(mesh, ties.vertices);
  mesh.corners.forEach((vertex, facet) => vertex >= 0 && joined.join(vertex, mesh.corners[facet & ~3]));
  const rootOf = (cell: number): number => joined.rootOf(mesh.corners[4 * cell]);
  const boundsOfRoot = cached<number, Bounds>(() => new Bounds());
  const boundsOn = (cell: number): Bounds => boundsOfRoot(rootOf(cell));
  const materialOf = (cell: number): Material => materials.list[materials.ofCell[cell]];
  const patches = new CellPatches(mesh);
  const termOf = (factor: Expression, load: Expression): Enclosure =>
    new Enclosure([factor, load, load === ZERO ? ZERO : divide(load, factor)]);

  const inCells = cached(({ reaction, source }: Material) => termOf(reaction.expression, source.expression));
  for (let cell = 0; cell < cellCount(mesh); cell++) {
    const [factor, load, ratio] = inCells(materialOf(cell)).over(patches.whole(cell));
    const { samples, hiddenReaction, hiddenSource } = certifier.cells[cell];
    const [{ reaction, source }] = samples;
    boundsOn(cell).addTerm(factor, load, narrowed(ratio, reaction, source, hiddenReaction + hiddenSource));
  }
  const onSides = cached((condition: Condition) =>
    cached((material: Material) => {
      const [first, second] = sideFormulas(condition, material, problem);
      return condition.kind === 'dirichlet' ? new Enclosure([first]) : termOf(first, second);
    }),
  );
  for (const { condition, edges } of boundary.parts) {
    for (const edge of edges) {
      const facet = edgesOf(mesh).firstFacet[edge];
      const bounds = boundsOn(facet >> 2);
      if (condition.kind === 'floating') bounds.addFlow(amountOf(condition));
      // A periodic jump may drive u either way. So may the flux of `exact`, whose sign depends on the normal.
      else if (condition.value === 'exact' || (condition.kind === 'periodic' && amountOf(condition) !== 0)) {
        bounds.ceilings.fill(Infinity);
      } else if (condition.kind !== 'periodic') {
        const enclosure = onSides(condition)(materialOf(facet >> 2));
        const [first, load, ratio] = rangesOver(enclosure, patches.parts(facet >> 2, facet & 3), () => true);
        const side = certifier.cells[facet >> 2].natural.find((natural) => natural.edge === edge);
        if (side) {
          const [{ alpha, value }] = side.samples;
          bounds.addTerm(first, load, narrowed(ratio, alpha, value, side.hiddenAlpha + side.hiddenValue));
        } else bounds.addDirichlet(first);
      }
    }
  }
  const { pointSources = [], pins = [] } = problem;
  const cellsAt = (places: readonly { point: readonly [number, number] }[]): (number | undefined)[] =>
    locate(
      mesh,
      places.map(({ point }) => point),
    ).map((location) => location?.cell);
  cellsAt(pointSources).forEach((cell, k) => cell !== undefined && boundsOn(cell).addFlow(pointSources[k].strength));
  const pinnedRoots = cellsAt(pins).map((cell) => cell !== undefined && rootOf(cell));

  return [...groupBy(times(cellCount(mesh), Number), rootOf)].map(([root, cells]) => {
    const bounds = boundsOfRoot(root);
    const constant = bounds.constant(pins[pinnedRoots.indexOf(root)]?.value ?? 0);
    // With nothing to fix its level, a part has no ceiling.
    const [below, above] = bounds.ceilings.map((ceiling, side) =>
      Math.max(ceiling, bounds.dirichlet[side]) === -Infinity ? Infinity : ceiling,
    );
    return { cells, constant, ceilings: [below, above] };
  });
}
