// Refines a mesh until it resolves the data. A narrow peak in a source can lie between all the quadrature points, where
// neither the solve nor its error indicators would see it. Interval arithmetic bounds this data oscillation on each
// cell and each boundary edge, with no solve, and the cells where it matters are split in four.
//
// The oscillation is the `unresolved` member of a range: how much of a formula's variation sampling could miss. Its
// `causes` say whether the formula is steep, is switched (has a jump or a kink), or may be singular. The coarse problem
// is the problem on the coarsest mesh that fits it.

import { twiceArea } from '../../backends/kernels/portable/corners.js';
import { sumOf } from '../../base/arrays.js';
import { edgesOf } from '../../core/mesh/edges.js';
import { cellOfFacet, cornerVertices, sideOfFacet, type Mesh } from '../../core/mesh/mesh.js';
import { Enclosure } from '../../formula/ranges/enclosure.js';
import { distanceFrom, SINGULAR, STEEP, SWITCHED } from '../../formula/ranges/ranges.js';
import { CellHulls } from '../../meshing/queries/hulls.js';
import { extentOf } from '../../meshing/queries/sizes.js';
import { bisect } from '../../meshing/refinement/bisect.js';
import { materialFormulas } from '../../poisson/problem/coefficients.js';
import { conditionFormulas, type Material } from '../../poisson/problem/problem.js';
import { materialRangesOn, rangesOver, REACTION, SOURCE, type MaterialRanges } from '../certificate/data-ranges.js';
import type { CoarseProblem } from '../singularities/coarse-problem.js';
import type { CellTest } from './finest-cells.js';

export interface ResolutionLimits {
  /** The data oscillation that one cell may have, as a share of the datum's integral, or on an edge of its size. */
  readonly tolerance: number;
  /** On the first mesh, data that seems unbounded is refined a little too, in case intervals only overestimate it. */
  readonly isFirstMesh: boolean;
  /** Tests whether a cell is too small to be split. */
  readonly isFinest: CellTest;
  /** Tests whether a mesh is small enough to solve on. */
  isAffordable(mesh: Mesh): boolean;
}

/** The most rounds of splitting for steep data, and for data that seems unbounded. */
const MAX_ROUNDS = 40;
const MAX_ROUNDS_IF_UNBOUNDED = 2;
/** A jump in more cells than this runs along a curve, and is left to the error indicators. */
const MAX_CELLS_WITH_JUMP = 200;

/** Refines a mesh that descends from a coarse problem's: first for the boundary data, and then for the coefficients. */
export function refineToResolveData(coarse: CoarseProblem, mesh: Mesh, limits: ResolutionLimits): Mesh {
  let refined = mesh;
  for (let index = 0; index < coarse.setting.boundary.parts.length; index++) {
    refined = resolveCondition(coarse, index, refined, limits);
  }
  return resolveCoefficients(coarse, refined, limits);
}

/** Splits some cells in four; undefined if there are none, or if the mesh would become too large. */
function quarterCells(mesh: Mesh, cells: readonly number[], { isAffordable }: ResolutionLimits): Mesh | undefined {
  if (cells.length === 0) return undefined;
  const refined = bisect(mesh, [], cells);
  return isAffordable(refined) ? refined : undefined;
}

/** Splits the cells along the edges of one boundary condition, for as long as its data is steep on them. */
function resolveCondition(
  coarse: CoarseProblem,
  conditionIndex: number,
  initial: Mesh,
  limits: ResolutionLimits,
): Mesh {
  const { problem } = coarse;
  const { condition } = coarse.setting.boundary.parts[conditionIndex];
  const allFormulas = conditionFormulas(condition, problem.material, problem);
  // Of a Dirichlet condition only the value counts, and not its gradient.
  const formulas = condition.kind === 'dirichlet' ? allFormulas.slice(0, 1) : allFormulas;
  // Only a formula that applies an operation can be steep; the others are numbers or single variables.
  if (!formulas.some(({ kind }) => kind === 'apply')) return initial;

  const enclosure = new Enclosure(formulas);
  let mesh = initial;
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const cells = cellsWithSteepEdges(mesh, coarse.edgesOfCondition(conditionIndex, mesh), enclosure, limits);
    const refined = quarterCells(mesh, cells, limits);
    if (!refined) break;
    mesh = refined;
  }
  return mesh;
}

/** The cells of the edges on which a formula is steep. Jumps and singular points are vertices, and are graded apart. */
function cellsWithSteepEdges(
  mesh: Mesh,
  edges: readonly number[],
  enclosure: Enclosure,
  { tolerance, isFinest }: ResolutionLimits,
): number[] {
  const hulls = new CellHulls(mesh);
  const { firstFacet } = edgesOf(mesh);
  // Each formula's oscillation is the largest on any piece of the edge, and not a mean over the pieces.
  const takesMaximum = (): boolean => true;
  const sides = edges.map((edge) => {
    const cell = cellOfFacet(firstFacet[edge]);
    return { cell, ranges: rangesOver(enclosure, hulls.ofParts(cell, sideOfFacet(firstFacet[edge])), takesMaximum) };
  });
  // For each formula, this is a lower bound on its largest magnitude.
  const sizes = enclosure.ranges.map((_, k) =>
    sides.reduce((size, { ranges }) => Math.max(size, distanceFrom(ranges[k], 0)), 0),
  );
  return sides
    .filter(({ ranges }) =>
      ranges.some((range, k) => range.causes === STEEP && range.unresolved > tolerance * sizes[k]),
    )
    .map(({ cell }) => cell)
    .filter((cell) => !isFinest(cell, mesh));
}

/** What interval arithmetic shows of the coefficients on one cell. */
interface ExaminedCell {
  readonly cell: number;
  readonly material: Material;
  /** Twice the cell's area. */
  readonly weight: number;
  readonly coefficients: MaterialRanges;
}

/** Splits the cells in which K, c or f oscillates too much. Each round examines only the children of the last. */
function resolveCoefficients(coarse: CoarseProblem, initial: Mesh, limits: ResolutionLimits): Mesh {
  const { list, ofCell } = coarse.materialsOn(initial);
  if (list.flatMap(materialFormulas).every(({ kind }) => kind === 'number')) return initial;

  const squaredDomainSize = extentOf(initial) ** 2;
  // These are lower bounds on 2·∫|c| and 2·∫|f|. They grow as refinement uncovers the peaks.
  let reactionIntegral = 0;
  let sourceIntegral = 0;
  let mesh = initial;
  let materialOfPending = new Map(Array.from(ofCell, (index, cell) => [cell, list[index]]));
  for (let round = 0; round < MAX_ROUNDS && materialOfPending.size > 0; round++) {
    const examined = examineCells(mesh, materialOfPending);
    reactionIntegral = Math.max(reactionIntegral, lowerIntegral(examined, REACTION));
    sourceIntegral = Math.max(sourceIntegral, lowerIntegral(examined, SOURCE));

    const unresolved = examined.filter(({ cell, weight, coefficients }) => {
      if (limits.isFinest(cell, mesh)) return false;
      if (coefficients.causes & SINGULAR) return limits.isFirstMesh && round < MAX_ROUNDS_IF_UNBOUNDED;
      // `unresolvedDiffusion` is already relative to the size of K, so its integral is compared with an area.
      return (
        weight * coefficients.unresolvedDiffusion > limits.tolerance * squaredDomainSize ||
        weight * coefficients.ranges[REACTION].unresolved > limits.tolerance * reactionIntegral ||
        weight * coefficients.ranges[SOURCE].unresolved > limits.tolerance * sourceIntegral
      );
    });
    const withoutJump = unresolved.filter(({ coefficients }) => !(coefficients.causes & SWITCHED));
    const toSplit = unresolved.length - withoutJump.length > MAX_CELLS_WITH_JUMP ? withoutJump : unresolved;

    const materialOfSplit = new Map(toSplit.map(({ cell, material }) => [cell, material]));
    const refined = quarterCells(mesh, [...materialOfSplit.keys()], limits);
    if (!refined) break;
    mesh = refined;
    materialOfPending = materialsOfChildren(refined, materialOfSplit);
  }
  return mesh;
}

function examineCells(mesh: Mesh, materialOfCell: ReadonlyMap<number, Material>): ExaminedCell[] {
  const hulls = new CellHulls(mesh);
  return Array.from(materialOfCell, ([cell, material]) => {
    const [a, b, c] = cornerVertices(mesh, cell);
    return {
      cell,
      material,
      weight: twiceArea(mesh.points, a, b, c),
      coefficients: materialRangesOn(material, hulls, cell),
    };
  });
}

/** A lower bound on twice the integral of the magnitude of one coefficient over some cells. */
function lowerIntegral(cells: readonly ExaminedCell[], coefficient: number): number {
  return sumOf(cells, ({ weight, coefficients }) => weight * distanceFrom(coefficients.ranges[coefficient], 0));
}

/** The children in a refined mesh of some cells of the mesh before it, each with the material of its parent. */
function materialsOfChildren(refined: Mesh, materialOfParent: ReadonlyMap<number, Material>): Map<number, Material> {
  const materialOfChild = new Map<number, Material>();
  refined.parents?.forEach((parent, child) => {
    const material = materialOfParent.get(parent);
    if (material) materialOfChild.set(child, material);
  });
  return materialOfChild;
}
