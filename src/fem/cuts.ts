import type { Warn } from '../base/errors.js';
import { pointText } from '../base/text.js';
import { compile } from '../expression/compile.js';
import { folder, type Expression } from '../expression/tree.js';
import { CENTRE, CORNERS, packPoints, perKind } from '../mesh/cell.js';
import { CellMap } from '../mesh/mapping.js';
import { cellCount, kindOf, type Mesh } from '../mesh/mesh.js';
import type { Materials } from './groups.js';
import type { Problem } from './problem.js';

const STEPS = ['<', '<=', 'sign', 'floor', 'ceil', 'round'];
const MOST_CELLS = 50_000;
/** How far in from its corners a cell is tried, as a share of the way to its centre. */
export const JUST_INSIDE = 1e-3;

/** Warns of a region's border, or a jump in the data, that runs through cells and not along their edges. */
export function warnOfCuts(problem: Problem, mesh: Mesh, { list, ofCell }: Materials, warn: Warn): void {
  const remedy = 'put it on edges of the mesh, or expect errors that fall only as h';
  for (const { where } of problem.regions) {
    const point = where && cutCell([where.expression], mesh, () => true);
    if (point)
      warn(`${where.place}: its border crosses cells, as at ${point}, and each goes by its centre; ${remedy}.`);
  }
  list.forEach(({ diffusion, reaction, source }, material) => {
    const formulas = [
      diffusion,
      ...[reaction, source].map(({ expression, place }) => ({ entries: [expression], place })),
    ];
    for (const { entries, place } of formulas) {
      const point = cutCell(entries.flatMap(stepsIn), mesh, (cell) => ofCell[cell] === material);
      if (point) warn(`${place}: it switches inside cells, as at ${point}. If that is a jump, ${remedy}.`);
    }
  });
}

/** The parts of a formula that are constant but for jumps. */
function stepsIn(formula: Expression): Expression[] {
  const steps: Expression[] = [];
  folder((node) => node.kind === 'apply' && STEPS.includes(node.operator) && steps.push(node))(formula);
  return steps;
}

/** The centre of a cell in which one of the formulas takes two values. */
function cutCell(formulas: Expression[], mesh: Mesh, counts: (cell: number) => boolean): string | undefined {
  if (formulas.length === 0) return undefined;
  const evaluate = compile(formulas);
  const trials = perKind((kind) => {
    const [x, y] = CENTRE[kind];
    const inside = CORNERS[kind].map(([p, q]) => [p + JUST_INSIDE * (x - p), q + JUST_INSIDE * (y - q)] as const);
    return {
      map: new CellMap(mesh, kind, packPoints([[x, y], ...inside])),
      values: new Float64Array((inside.length + 1) * formulas.length),
    };
  });
  for (let cell = 0, stride = Math.ceil(cellCount(mesh) / MOST_CELLS) | 1; cell < cellCount(mesh); cell += stride) {
    if (!counts(cell)) continue;
    const { map, values } = trials(kindOf(mesh, cell));
    map.moveTo(cell);
    evaluate(map.points, values);
    for (let k = formulas.length; k < values.length; k++) {
      if (Math.abs(values[k] - values[k % formulas.length]) > 0) return pointText(map.points[0], map.points[1]);
    }
  }
  return undefined;
}
