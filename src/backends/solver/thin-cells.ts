import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { groupBy, largestMagnitude, sumOf, times } from '../../base/arrays.js';
import { perObject } from '../../base/cache.js';
import { integers } from '../../base/memory.js';
import { isNodal } from '../../bases/dofs.js';
import type { Element } from '../../bases/element.js';
import type { ElementSpace, SpaceBlock } from '../../bases/space.js';
import { cellValues } from '../../bases/values.js';
import { gradUGradV, mapCoefficients } from '../../core/form.js';
import { addLocalMatrix, packedIndex } from '../../core/local-assembly.js';
import { singleCell } from '../../core/mesh/mesh.js';
import { CORNERS, facetPoint, facetTangent } from '../../core/mesh/reference-cell.js';
import type { ConstrainedSystem } from '../assembly/cell-system.js';
import { unknownsOf } from '../assembly/constrained-vectors.js';
import { eliminateTrailing, packedSize } from '../kernels/portable/packed.js';

/** Reference coordinates that differ by less than this are one. */
const ALIGNED = 1e-6;
/** An energy below this share of the largest entry is round-off. */
const NO_SLOPE = 1e-9;
/** The coarse level holds the linear functions across a cell, of which there are two. */
const LINEAR = 2;

/**
 * The lines (see kernels/portable/lines.ts) of the unknowns, which cross each thin cell along its short side. `shortSides`
 * has one more than that facet for each such cell, and else 0.
 */
export function partnersAcross(
  { system: { space }, constraints }: ConstrainedSystem,
  shortSides: Uint8Array,
): Int32Array {
  const partners = integers(2 * constraints.unknowns);
  const unknowns = unknownsOf(constraints);
  for (const block of space.blocks) linkInBlock(space, block, shortSides, unknowns, partners);
  return partners;
}

function linkInBlock(
  { cellDofs, cellStart }: ElementSpace,
  { first, end, element }: SpaceBlock,
  shortSides: Uint8Array,
  unknowns: Int32Array,
  partners: Int32Array,
): void {
  const links = linksOf(element);
  for (let cell = first; cell < end; cell++) {
    if (shortSides[cell] === 0) continue;
    const pairs = links[shortSides[cell] - 1];
    for (let k = 0; k < pairs.length; k += 2) {
      const i = unknowns[cellDofs[cellStart[cell] + pairs[k]]];
      const j = unknowns[cellDofs[cellStart[cell] + pairs[k + 1]]];
      // Where lines meet, the first to come has the node.
      if (i < 0 || j < 0 || partners[2 * i] === j + 1 || partners[2 * i + 1] > 0 || partners[2 * j + 1] > 0) continue;
      partners[partners[2 * i] > 0 ? 2 * i + 1 : 2 * i] = j + 1;
      partners[partners[2 * j] > 0 ? 2 * j + 1 : 2 * j] = i + 1;
    }
  }
}

/** For each facet, the skeleton dofs on each parallel to it, in order. */
function linesOf({ cell, skeleton }: Element): number[][][] {
  const points = skeleton.map(({ facet, t }) => facetPoint(cell, facet, t));
  return CORNERS[cell].map((_, facet) => {
    const [dx, dy] = facetTangent(cell, facet);
    const nodes = points.map(([x, y], i) => ({ i, along: x * dx + y * dy, across: x * dy - y * dx }));
    const lines = groupBy(nodes, ({ across }) => nodes.findIndex((other) => Math.abs(other.across - across) < ALIGNED));
    return [...lines.values()].map((line) => line.sort((a, b) => a.along - b.along).map(({ i }) => i));
  });
}

const linksOf = perObject((element: Element): Int32Array[] =>
  linesOf(element).map((lines) =>
    Int32Array.from(lines.flatMap((line) => line.slice(1).flatMap((i, k) => [line[k], i]))),
  ),
);

/**
 * What a sweep of single dofs leaves on thin cells hardly varies along their short sides. Lines remove it if each such
 * function is a sum of some that keep to one line, as it is for Lagrange elements and not for all others.
 */
export const suitsLines = perObject((element: Element): boolean => {
  const { cell, size, skeleton, degree } = element;
  if (!skeleton.every(isNodal)) return false;
  const values = cellValues(singleCell(CORNERS[cell]), element, degree + 1);
  values.reinit(0);
  return linesOf(element).every((lines, facet) => {
    const [dx, dy] = facetTangent(cell, facet);
    const matrix = new Float64Array(packedSize(size));
    // The integrand (t·∇u)·(t·∇v), for the tangent t of the side.
    const alongSide = gradUGradV([dx * dx, dx * dy, dy * dy]);
    addLocalMatrix(
      mapCoefficients(alongSide, (entry) => values.weights.map(() => entry)),
      values,
      matrix,
    );
    const allowed = NO_SLOPE * largestMagnitude(matrix);
    if (!eliminateTrailing(matrix, 0, size, skeleton.length)) return false;
    const n = skeleton.length;
    const energies = new EigenvalueDecomposition(
      new Matrix(times(n, (i) => times(n, (j) => matrix[packedIndex(i, j)]))),
      { assumeSymmetric: true },
    ).realEigenvalues;
    const isLevel = (line: number[]): boolean =>
      sumOf(line, (i) => sumOf(line, (j) => matrix[packedIndex(i, j)])) < allowed;
    const level = energies.filter((energy) => energy < allowed).length;
    return level <= Math.max(LINEAR, lines.filter(isLevel).length);
  });
});
