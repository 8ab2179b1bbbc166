// Anisotropic refinement for layers that are parallel to an axis. Where a subformula of the data depends on x alone, or
// on y alone, and is steep or singular, the mesh is cut right across into strips that get thinner toward the layer.
// Long thin cells resolve it with far fewer dofs than bisection would need. Interval arithmetic finds the layers, with
// no solve.

import { cellCount, type Mesh } from '../../core/mesh/mesh.js';
import { Enclosure } from '../../formula/ranges/enclosure.js';
import { magnitudeOf, SINGULAR, STEEP, type ValueRange } from '../../formula/ranges/ranges.js';
import { divide, createFold, ONE, type Expression, type Variable } from '../../formula/tree.js';
import { boundsOf } from '../../meshing/queries/bounds.js';
import { cutAlongLine, type Line } from '../../meshing/refinement/split.js';
import { materialFormulas } from '../../poisson/problem/coefficients.js';
import type { Material, Problem } from '../../poisson/problem/problem.js';

/** The thinnest strip, as a share of the domain. Thinner cells lose too many digits. */
const MIN_STRIP_WIDTH = 2 ** -24;
const MAX_CUTS_PER_AXIS = 120;
/** A layer that is wider than this share of the domain gets no strips, since bisection follows it as cheaply. */
const MAX_LAYER_WIDTH = 2 ** -7;
/** A mesh with more cells than this is a fine one from the user, to which each cut would add too many. */
const MAX_CELLS_TO_CUT = 2000;
/**
 * The error bound encloses the data on quarters of a cell's width, so it is enough that the data be smooth on those.
 */
const PARTS_PER_STRIP = 4;

/** An interval of x or of y. */
interface Strip {
  readonly from: number;
  readonly to: number;
}

/** Cuts a mesh along the layers of a problem's coefficients. If there are none, it gives the same mesh object. */
export function cutAlongLayers(mesh: Mesh, { material, regions }: Problem): Mesh {
  if (cellCount(mesh) > MAX_CELLS_TO_CUT || mesh.curves) return mesh;
  const formulas = [material, ...regions.map((region) => region.material)].flatMap(formulasToResolve);
  const { left, right, bottom, top } = boundsOf(mesh.points);
  const cutsInX = findCuts(subformulasIn(formulas, 'x'), { from: left, to: right });
  const cutsInY = findCuts(subformulasIn(formulas, 'y'), { from: bottom, to: top });
  // Only the coordinate along the normal matters in the point of a line.
  const lines = [
    ...cutsInX.map((x): Line => ({ point: [x, x], normal: [1, 0] })),
    ...cutsInY.map((y): Line => ({ point: [y, y], normal: [0, 1] })),
  ];
  return lines.reduce(cutAlongLine, mesh);
}

/** K, c and f, and also 1/Kxx and 1/Kyy, since the error bound integrates K⁻¹. */
function formulasToResolve(material: Material): Expression[] {
  const [kxx, , kyy] = material.diffusion.entries;
  return [...materialFormulas(material), divide(ONE, kxx), divide(ONE, kyy)];
}

/** Bisects the domain's range until some formulas in one variable are smooth on each strip, and gives the cuts. */
function findCuts(formulas: readonly Expression[], domain: Strip): number[] {
  const enclosure = new Enclosure(formulas);
  // The formulas have only one variable, so a strip is passed as the range of both.
  const rangesOn = ({ from, to }: Strip): readonly ValueRange[] => enclosure.over([from, from, to, to]);
  const sizes = rangesOn(domain).map((range) => (magnitudeOf(range) < Infinity ? magnitudeOf(range) : 0));
  // `unresolved` bounds the variation that sampling on the strip could miss. It must exceed round-off to count.
  const isSteep = (strip: Strip): boolean =>
    rangesOn(strip).some(
      (range, k) => (range.causes & (STEEP | SINGULAR)) !== 0 && range.unresolved > Number.EPSILON * sizes[k],
    );

  const cuts: number[] = [];
  let steepStrips = [domain].filter(isSteep);
  let relativeWidth = 1;
  while (steepStrips.length > 0 && relativeWidth > MIN_STRIP_WIDTH) {
    if (cuts.length + steepStrips.length > MAX_CUTS_PER_AXIS) break;
    const halves: Strip[] = [];
    for (const { from, to } of steepStrips) {
      const middle = (from + to) / 2;
      cuts.push(middle);
      halves.push({ from, to: middle }, { from: middle, to });
    }
    steepStrips = halves.filter((strip) => partsOf(strip).some(isSteep));
    relativeWidth /= 2;
  }
  return relativeWidth < MAX_LAYER_WIDTH ? cuts : [];
}

function partsOf({ from, to }: Strip): Strip[] {
  const borderAt = (k: number): number => from + (k * (to - from)) / PARTS_PER_STRIP;
  return Array.from({ length: PARTS_PER_STRIP }, (_, k) => ({ from: borderAt(k), to: borderAt(k + 1) }));
}

/** Bit flags for the variables on which a formula depends. */
const NO_VARIABLE = 0;
const THIS_VARIABLE = 1;
const OTHER_VARIABLE = 2;

/** The largest subformulas that depend on one variable and not on the other, such as exp(−x/ε) in y·exp(−x/ε). */
function subformulasIn(formulas: readonly Expression[], variable: Variable): Expression[] {
  const subformulas = new Set<Expression>();
  const variablesIn = createFold<number>((node, variablesOfOperands) => {
    if (node.kind === 'number') return NO_VARIABLE;
    if (node.kind === 'variable') return node.name === variable ? THIS_VARIABLE : OTHER_VARIABLE;
    const variables = variablesOfOperands.reduce((a, b) => a | b);
    if (variables !== THIS_VARIABLE) {
      node.operands.forEach((operand, k) => {
        if (variablesOfOperands[k] === THIS_VARIABLE) subformulas.add(operand);
      });
    }
    return variables;
  });
  // Folding the formulas also collects their subformulas.
  const wholeFormulas = formulas.filter((formula) => variablesIn(formula) === THIS_VARIABLE);
  return [...wholeFormulas, ...subformulas];
}
