import { times } from '../../base/arrays.js';
import { cellCount, type Mesh } from '../../core/mesh/mesh.js';
import { Enclosure } from '../../formula/ranges/enclosure.js';
import { magnitudeOf, SINGULAR, STEEP } from '../../formula/ranges/ranges.js';
import { divide, folder, ONE, type Expression, type Variable } from '../../formula/tree.js';
import { boundsOf } from '../../meshing/queries/bounds.js';
import { cutAlongLine, type Line } from '../../meshing/refinement/split.js';
import { materialFormulas } from '../../poisson/problem/coefficients.js';
import type { Problem } from '../../poisson/problem/problem.js';

/** A layer gets cuts down to this share of the domain, below which thin cells lose digits, and this many at most. */
const THINNEST = 2 ** -24;
const MAX_CUTS = 120;
/** Halving cells follows a layer that is wider than this share of the domain as cheaply. */
const WIDEST_LAYER = 2 ** -7;
/** Past this many cells the mesh is the user's own fine one, and each cut would add too many. */
const MAX_CELLS_TO_CUT = 2000;

/** Cuts a mesh into strips where a part of the data that depends on x alone, or on y, is steep or singular. */
export function withLayers(given: Mesh, { material, regions }: Problem): Mesh {
  const formulas = [material, ...regions.map((region) => region.material)].flatMap((each) => [
    ...materialFormulas(each),
    ...[0, 2].map((k) => divide(ONE, each.diffusion.entries[k])),
  ]);
  const { left, right, bottom, top } = boundsOf(given.points);
  const lines = (['x', 'y'] as const).flatMap((name, axis) => {
    const [from, to] = axis ? [bottom, top] : [left, right];
    const enclosure = new Enclosure(partsInOneVariable(formulas, name));
    const sizes = enclosure
      .over([from, from, to, to])
      .map((range) => (magnitudeOf(range) < Infinity ? magnitudeOf(range) : 0));
    const isSteep = ([a, b]: number[]): boolean =>
      enclosure
        .over([a, a, b, b])
        .some(({ causes, hidden }, k) => causes & (STEEP | SINGULAR) && hidden > Number.EPSILON * sizes[k]);
    const cuts: number[] = [];
    let open = [[from, to]].filter(isSteep);
    let share = 1;
    for (; open.length > 0 && share > THINNEST && cuts.length + open.length <= MAX_CUTS; share /= 2) {
      cuts.push(...open.map(([a, b]) => (a + b) / 2));
      // A cell's survey looks at quarters, so a strip may be four times as wide as what is smooth.
      open = open
        .flatMap(([a, b]) => [
          [a, (a + b) / 2],
          [(a + b) / 2, b],
        ])
        .filter(([a, b]) => times(4, (k) => [a + (k * (b - a)) / 4, a + ((k + 1) * (b - a)) / 4]).some(isSteep));
    }
    return share < WIDEST_LAYER ? cuts.map((cut): Line => ({ point: [cut, cut], normal: axis ? [0, 1] : [1, 0] })) : [];
  });
  return cellCount(given) > MAX_CELLS_TO_CUT || given.curves ? given : lines.reduce(cutAlongLine, given);
}

/** The largest parts of some formulas that hold one variable and not the other. */
function partsInOneVariable(formulas: readonly Expression[], name: Variable): Expression[] {
  const OWN = 1;
  const OTHER = 2;
  const parts = new Set<Expression>();
  const variablesIn = folder<number>((node, operands) => {
    if (node.kind !== 'apply') return node.kind === 'number' ? 0 : node.name === name ? OWN : OTHER;
    const all = operands.reduce((a, b) => a | b);
    if (all !== OWN) node.operands.forEach((operand, k) => operands[k] === OWN && parts.add(operand));
    return all;
  });
  return [...formulas.filter((formula) => variablesIn(formula) === OWN), ...parts];
}
