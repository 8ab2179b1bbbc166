// Line smoothing for thin cells. Unknowns that lie across the short side of such a cell are coupled much more strongly
// than others, so Gauss–Seidel must solve for each chain of them at once. This file finds the chains, which are called
// lines.

import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { groupBy, largestMagnitude, sumOf } from '../../base/arrays.js';
import { memoizePerObject } from '../../base/cache.js';
import { integers } from '../../base/memory.js';
import { isNodal } from '../../bases/dofs.js';
import { sharedCountOf, type Element } from '../../bases/element.js';
import type { BasisSpace, SpaceBlock } from '../../bases/space.js';
import { cellValues } from '../../bases/values.js';
import { gradUGradV, mapCoefficients } from '../../core/form.js';
import { addLocalMatrix, packedIndex } from '../../core/local-assembly.js';
import { singleCell } from '../../core/mesh/mesh.js';
import type { Point } from '../../core/mesh/point.js';
import { CORNERS, pointOnSide, sideTangent } from '../../core/mesh/reference-cell.js';
import type { ConstrainedSystem } from '../assembly/cell-system.js';
import { unknownsOf } from '../assembly/constrained-vectors.js';
import { eliminateTrailing, packedSize } from '../kernels/portable/packed.js';

/** Reference coordinates that differ by less than this are on one line. */
const ALIGNMENT_TOLERANCE = 1e-6;
/** An energy below this fraction of the matrix's largest entry is round-off. */
const ZERO_ENERGY = 1e-9;
/**
 * The coarse level holds the functions that are linear along a thin cell, of which there are two. A null space of that
 * size needs no lines.
 */
const COARSE_FUNCTIONS = 2;

/**
 * Links the unknowns into lines, as kernels/portable/lines.ts takes them: entries 2i and 2i + 1 are 1 plus the
 * neighbours of unknown i in its line, or 0. `shortSides` has 1 plus the short side of each thin cell, and 0 for any
 * other.
 */
export function partnersAcross(
  { system: { space }, constraints }: ConstrainedSystem,
  shortSides: Uint8Array,
): Int32Array {
  const partners = integers(2 * constraints.unknowns);
  const unknownOf = unknownsOf(constraints);
  for (const block of space.blocks) linkInBlock(space, block, shortSides, unknownOf, partners);
  return partners;
}

function linkInBlock(
  { cellDofs, cellStart }: BasisSpace,
  { first, end, element }: SpaceBlock,
  shortSides: Uint8Array,
  unknownOf: Int32Array,
  partners: Int32Array,
): void {
  const pairsBySide = neighbourPairsOf(element);
  for (let cell = first; cell < end; cell++) {
    if (shortSides[cell] === 0) continue;
    const pairs = pairsBySide[shortSides[cell] - 1];
    for (let k = 0; k < pairs.length; k += 2) {
      const i = unknownOf[cellDofs[cellStart[cell] + pairs[k]]];
      const j = unknownOf[cellDofs[cellStart[cell] + pairs[k + 1]]];
      // A constrained dof is no unknown.
      if (i < 0 || j < 0) continue;
      const areLinked = partners[2 * i] === j + 1;
      // An unknown has two neighbours at most, so where lines meet, the first to come keeps it.
      const isEitherFull = partners[2 * i + 1] > 0 || partners[2 * j + 1] > 0;
      if (areLinked || isEitherFull) continue;
      partners[partners[2 * i] > 0 ? 2 * i + 1 : 2 * i] = j + 1;
      partners[partners[2 * j] > 0 ? 2 * j + 1 : 2 * j] = i + 1;
    }
  }
}

/**
 * For each side of an element, the lines parallel to it. A line lists its dofs of the skeleton (the vertices and edges)
 * in their order along it. The functions that one enrichment adds at the corners make lines of their own.
 */
function linesOf(element: Element): number[][][] {
  const { cell, skeleton, added = [] } = element;
  const firstAdded = sharedCountOf(element) - added.length;
  const atCorners = added.flatMap(({ enrichment, corner }, k) =>
    enrichment.disc ? { dof: firstAdded + k, point: CORNERS[cell][corner], enrichment } : [],
  );
  const families = [
    skeleton.map(({ side, t }, dof) => ({ dof, point: pointOnSide(cell, side, t) })),
    ...groupBy(atCorners, ({ enrichment }) => enrichment).values(),
  ];
  return CORNERS[cell].map((_, side) => families.flatMap((family) => linesAlong(sideTangent(cell, side), family)));
}

function linesAlong([dx, dy]: Point, dofs: readonly { dof: number; point: Point }[]): number[][] {
  const nodes = dofs.map(({ dof, point: [x, y] }) => ({ dof, along: x * dx + y * dy, across: x * dy - y * dx }));
  const lines = groupBy(nodes, ({ across }) =>
    nodes.findIndex((node) => Math.abs(node.across - across) < ALIGNMENT_TOLERANCE),
  );
  return Array.from(lines.values(), (line) => line.sort((a, b) => a.along - b.along).map(({ dof }) => dof));
}

/**
 * For each side of an element, the pairs of dofs that follow one another on the lines parallel to it, as one flat list.
 */
const neighbourPairsOf = memoizePerObject((element: Element): Int32Array[] =>
  linesOf(element).map((lines) =>
    Int32Array.from(lines.flatMap((line) => line.slice(1).flatMap((dof, k) => [line[k], dof]))),
  ),
);

/**
 * Whether line smoothing works for an element. The error that a point smoother leaves on a thin cell is constant in the
 * direction of its short side. Lines remove it if every such function is a sum of functions that each live on one line.
 * That holds for Lagrange elements and not for all others. So for each side this compares the dimension of the space of
 * such functions with the number of lines whose shape functions add up to one of them.
 */
export const suitsLines = memoizePerObject((element: Element): boolean => {
  if (element.original) return suitsLines(element.original);
  const { cell, size, skeleton, degree } = element;
  if (!skeleton.every(isNodal)) return false;
  const values = cellValues(singleCell(CORNERS[cell]), element, degree + 1);
  const onlyCell = 0;
  values.reinit(onlyCell);
  return linesOf(element).every((lines, side) => {
    // The matrix of ∫(t·∇u)·(t·∇v) for the tangent t of the side, with its interior dofs condensed. Its null space is
    // the functions that are constant in the direction t.
    const [dx, dy] = sideTangent(cell, side);
    const alongSide = mapCoefficients(gradUGradV([dx * dx, dx * dy, dy * dy]), (entry) =>
      values.weights.map(() => entry),
    );
    const matrix = new Float64Array(packedSize(size));
    addLocalMatrix(alongSide, values, matrix);
    const zeroEnergy = ZERO_ENERGY * largestMagnitude(matrix);
    const matrixStart = 0;
    const isCondensed = eliminateTrailing(matrix, matrixStart, size, skeleton.length);
    if (!isCondensed) return false;

    const condensed = new Matrix(skeleton.map((_, i) => skeleton.map((_, j) => matrix[packedIndex(i, j)])));
    const { realEigenvalues } = new EigenvalueDecomposition(condensed, { assumeSymmetric: true });
    const nullity = realEigenvalues.filter((energy) => energy < zeroEnergy).length;
    const energyOfLine = (line: number[]): number => sumOf(line, (i) => sumOf(line, (j) => matrix[packedIndex(i, j)]));
    const linesInNullSpace = lines.filter((line) => energyOfLine(line) < zeroEnergy).length;
    return nullity <= Math.max(COARSE_FUNCTIONS, linesInNullSpace);
  });
});
