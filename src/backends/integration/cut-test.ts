import { CellMap } from '../../core/mesh/mapping.js';
import { blocksOf, type Mesh } from '../../core/mesh/mesh.js';
import { packPoints } from '../../core/mesh/point.js';
import { CORNERS, lattice, perKind, pulledInside, type CellKind } from '../../core/mesh/reference-cell.js';
import { compile, type Kernel } from '../../formula/compile.js';
import { valuesOf } from '../../formula/formula.js';
import { branchOf, switchesIn } from '../../formula/switches.js';
import type { Expression } from '../../formula/tree.js';
import { placeOf } from '../../meshing/queries/place.js';
import { WitnessSearch } from './witness.js';

/** Tells whether a function that is constant but for jumps has one inside a cell, as far as a few points show. */
export class CutTest {
  private readonly map: CellMap;
  private readonly values: Float64Array;

  constructor(
    mesh: Mesh,
    kind: CellKind,
    private readonly branch: Kernel,
  ) {
    this.map = new CellMap(mesh, kind, packPoints(pulledInside(CORNERS[kind], lattice(kind, 2))));
    this.values = new Float64Array(this.map.count);
  }

  isCut(cell: number): boolean {
    const { map, values } = this;
    map.reinit(cell);
    this.branch(map.points, values);
    for (let q = 1; q < values.length; q++) if (Math.abs(values[q] - values[0]) > 0) return true;
    return false;
  }
}

/** One of the cells that count in which a formula takes two values, however narrow the second's part of it. */
export function cutCell(formula: Expression, mesh: Mesh, counts: (cell: number) => boolean): number | undefined {
  const testOf = perKind((kind) => new CutTest(mesh, kind, compile([formula])));
  for (const { kind, first, end } of blocksOf(mesh)) {
    for (let cell = first; cell < end; cell++) if (counts(cell) && testOf(kind).isCut(cell)) return cell;
  }
  const search = new WitnessSearch(mesh, formula);
  return search.suspects(0, counts).find((cell) => {
    const usual = valuesOf({ expression: formula }, Float64Array.from(placeOf(mesh, cell)))[0];
    return search.outside(cell, usual, usual);
  });
}

/** The same for the jumps of some formulas, or for their `kinks`. */
export function cellWithSwitch(
  formulas: readonly Expression[],
  kinks: boolean,
  mesh: Mesh,
  counts: (cell: number) => boolean,
): number | undefined {
  const branch = branchOf(switchesIn(formulas).filter(({ isKink }) => isKink === kinks));
  return branch && cutCell(branch, mesh, counts);
}
