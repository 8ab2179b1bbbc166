import type { Warn } from '../base/errors.js';
import { compile } from '../expression/compile.js';
import { branchOf, switchesIn } from '../expression/switches.js';
import type { Expression } from '../expression/tree.js';
import { perKind } from '../mesh/cell.js';
import { blocksOf, type Mesh } from '../mesh/mesh.js';
import type { Setting } from '../problem/setting.js';
import { CutTest } from '../quadrature/cut-test.js';
import { placeText } from './place.js';

/** Warns of a region's border, or a jump in the data, that runs through cells and not along their edges. */
export function warnOfCuts({ problem, mesh, materials: { list, ofCell } }: Setting, warn: Warn): void {
  const remedy = 'put it on edges of the mesh, or expect errors that fall only as h';
  for (const { where } of problem.regions) {
    const point = where && cutCell(where.expression, mesh, () => true);
    if (point)
      warn(`${where.place}: its border crosses cells, as at ${point}, and each goes by its centre; ${remedy}.`);
  }
  list.forEach(({ diffusion, reaction, source }, material) => {
    const formulas = [
      diffusion,
      ...[reaction, source].map(({ expression, place }) => ({ entries: [expression], place })),
    ];
    for (const { entries, place } of formulas) {
      const branch = branchOf(switchesIn(entries).filter(({ isKink }) => !isKink));
      const point = branch && cutCell(branch, mesh, (cell) => ofCell[cell] === material);
      if (point) warn(`${place}: it switches inside cells, as at ${point}. If that is a jump, ${remedy}.`);
    }
  });
}

/** The centre of a cell in which the formula takes two values. */
function cutCell(formula: Expression, mesh: Mesh, counts: (cell: number) => boolean): string | undefined {
  const testOf = perKind((kind) => new CutTest(mesh, kind, compile([formula])));
  for (const { kind, first, end } of blocksOf(mesh)) {
    for (let cell = first; cell < end; cell++) {
      if (counts(cell) && testOf(kind).isCut(cell)) return placeText(mesh, cell);
    }
  }
  return undefined;
}
