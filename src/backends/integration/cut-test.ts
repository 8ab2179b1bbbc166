// Finds cells that are cut by a jump or a kink of the data. No Gauss rule converges fast on such a cell, and the finite
// element solution loses order there too.
//
// The search is made on an indicator: a piecewise constant formula that changes its value across the lines in question.

import { CellMap } from '../../core/mesh/mapping.js';
import { blocksOf, type Mesh } from '../../core/mesh/mesh.js';
import { packPoints } from '../../core/mesh/point.js';
import { CORNERS, lattice, perKind, pullInside, type CellKind } from '../../core/mesh/reference-cell.js';
import { compile, type Kernel } from '../../formula/compile.js';
import { valuesOf } from '../../formula/formula.js';
import { branchIndicator, switchesIn } from '../../formula/switches.js';
import type { Expression } from '../../formula/tree.js';
import { pointInCell } from '../../meshing/queries/cell-points.js';
import { CounterexampleSearch } from './counterexample.js';

/**
 * A quick test for the cells of one kind. It compares an indicator at the nodes of a quadratic element, which are moved
 * slightly inward so that a jump along a side does not count. It misses a region that fits between those points.
 */
export class CutTest {
  private readonly map: CellMap;
  private readonly values: Float64Array;

  constructor(
    mesh: Mesh,
    kind: CellKind,
    private readonly indicator: Kernel,
  ) {
    this.map = new CellMap(mesh, kind, packPoints(pullInside(CORNERS[kind], lattice(kind, 2))));
    this.values = new Float64Array(this.map.count);
  }

  isCut(cell: number): boolean {
    const { map, values } = this;
    map.reinit(cell);
    this.indicator(map.points, values);
    // Unlike !==, this comparison does not take NaN for a jump.
    for (let q = 1; q < values.length; q++) if (Math.abs(values[q] - values[0]) > 0) return true;
    return false;
  }
}

/**
 * Some cell that passes `isCandidate` and inside which an indicator takes two values, or undefined if none is found.
 * Where the quick test finds none, interval arithmetic looks for narrow regions, such as a thin film.
 */
export function findCutCell(
  indicator: Expression,
  mesh: Mesh,
  isCandidate: (cell: number) => boolean,
): number | undefined {
  const testOf = perKind((kind) => new CutTest(mesh, kind, compile([indicator])));
  for (const { kind, first, end } of blocksOf(mesh)) {
    for (let cell = first; cell < end; cell++) if (isCandidate(cell) && testOf(kind).isCut(cell)) return cell;
  }
  const search = new CounterexampleSearch(mesh, indicator);
  // Any change of the indicator counts, however small.
  const threshold = 0;
  return search.suspectCells(threshold, isCandidate).find((cell) => {
    const [valueInside] = valuesOf({ expression: indicator }, Float64Array.from(pointInCell(mesh, cell)));
    // A point outside the range [valueInside, valueInside] has a second value.
    return search.findPointOutside(cell, valueInside, valueInside) !== undefined;
  });
}

/**
 * `findCutCell` for the switches of some formulas, which are the operations that change branch along a line, such as a
 * comparison or abs. It looks for kinks if `seeksKinks`, and otherwise for jumps.
 */
export function findCellWithSwitch(
  formulas: readonly Expression[],
  seeksKinks: boolean,
  mesh: Mesh,
  isCandidate: (cell: number) => boolean,
): number | undefined {
  const indicator = branchIndicator(switchesIn(formulas).filter(({ isKink }) => isKink === seeksKinks));
  return indicator ? findCutCell(indicator, mesh, isCandidate) : undefined;
}
