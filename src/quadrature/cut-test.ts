import type { Kernel } from '../expression/compile.js';
import { CORNERS, lattice, packPoints, pulledInside, type CellKind } from '../mesh/cell.js';
import { CellMap } from '../mesh/mapping.js';
import type { Mesh } from '../mesh/mesh.js';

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
