// Finds where the data of a problem jumps between cells: where the material changes, or a formula its branch.

import { groupBy, largestMagnitude } from '../../base/arrays.js';
import { memoize } from '../../base/cache.js';
import { edgesOf } from '../../core/mesh/edges.js';
import { CellMap } from '../../core/mesh/mapping.js';
import { cellOfFacet, kindOf, sideOfFacet, type Mesh } from '../../core/mesh/mesh.js';
import { packPoints } from '../../core/mesh/point.js';
import { CORNERS, perKind, pointOnSide, pullInside } from '../../core/mesh/reference-cell.js';
import { compile } from '../../formula/compile.js';
import { angleSignsIn, branchIndicator, switchesIn } from '../../formula/switches.js';
import { valueAt, ZERO, type Expression } from '../../formula/tree.js';
import { edgePointFinder } from './edge-points.js';
import type { Material } from './problem.js';
import type { Setting } from './setting.js';

/** Coefficients are compared at these fractions of an edge's length, and at this share of the way into each cell. */
const FRACTIONS_ON_EDGE = [0.23, 0.77];
const DEPTH_IN_CELL = 1e-8;
/**
 * A jump is more than this share of the coefficient, and more than the coefficient changes down to the further depth.
 */
const MIN_RELATIVE_JUMP = 1e-6;
const FURTHER_DEPTH = 1e-6;

/** The inner edges across which any of the formulas that `formulasOf` gives for each material has a jump. */
export function edgesWithJump(
  { mesh, materials: { list, ofCell } }: Setting,
  formulasOf: (material: Material) => readonly Expression[],
): number[] {
  const formulasByMaterial = list.map(formulasOf);
  const indicators = formulasByMaterial.map((formulas) =>
    branchIndicator(switchesIn([...formulas, ...angleSignsIn(formulas)])),
  );
  if (list.length === 1 && !indicators[0]) return [];
  // Each kernel gives a number that tells the branches apart, and then the formulas.
  const kernels = formulasByMaterial.map((formulas, k) => compile([indicators[k] ?? ZERO, ...formulas]));
  const width = 1 + formulasByMaterial[0].length;

  /** Gives a function that evaluates the kernel at some fractions along any facet, just inside its cell. */
  const samplerAt = (fractions: readonly number[], depth = DEPTH_IN_CELL): ((facet: number) => Float64Array) => {
    const mapOf = perKind((kind) =>
      memoize((side: number) => {
        const points = fractions.map((t) => pointOnSide(kind, side, t));
        return new CellMap(mesh, kind, packPoints(pullInside(CORNERS[kind], points, depth)));
      }),
    );
    const values = new Float64Array(width * fractions.length);
    return (facet) => {
      const cell = cellOfFacet(facet);
      const map = mapOf(kindOf(mesh, cell))(sideOfFacet(facet));
      map.reinit(cell);
      kernels[ofCell[cell]](map.points, values);
      return values;
    };
  };
  // The two cells of an edge run along it in opposite directions.
  const besideFirst = samplerAt(FRACTIONS_ON_EDGE);
  const besideSecond = samplerAt(FRACTIONS_ON_EDGE.toReversed());
  const insideFirst = samplerAt(FRACTIONS_ON_EDGE, FURTHER_DEPTH);
  const insideSecond = samplerAt(FRACTIONS_ON_EDGE.toReversed(), FURTHER_DEPTH);
  const { count, firstFacet, secondFacet } = edgesOf(mesh);
  const edges: number[] = [];
  for (let edge = 0; edge < count; edge++) {
    if (secondFacet[edge] < 0) continue;
    const first = besideFirst(firstFacet[edge]);
    const second = besideSecond(secondFacet[edge]);
    const isSameMaterial = ofCell[cellOfFacet(firstFacet[edge])] === ofCell[cellOfFacet(secondFacet[edge])];
    if (isSameMaterial && first[0] === second[0] && first[width] === second[width]) continue;
    const deeperFirst = insideFirst(firstFacet[edge]);
    const deeperSecond = insideSecond(secondFacet[edge]);
    const minJump = MIN_RELATIVE_JUMP * largestMagnitude(first.filter((_, k) => k % width > 0));
    const jumps = (value: number, k: number): boolean =>
      k % width > 0 &&
      Math.abs(value - second[k]) > minJump + Math.abs(value - deeperFirst[k]) + Math.abs(second[k] - deeperSecond[k]);
    if (first.some(jumps)) edges.push(edge);
  }
  return edges;
}

/** The vertices between some edges at which a formula of their boundary condition jumps. */
export function verticesWithJump(mesh: Mesh, edges: readonly number[], formula: Expression): number[] {
  if (switchesIn([formula]).length === 0) return [];
  const meshEdges = edgesOf(mesh);
  const pointsOn = edgePointFinder(mesh, [DEPTH_IN_CELL, 1 - DEPTH_IN_CELL, FURTHER_DEPTH, 1 - FURTHER_DEPTH]);
  const limits = edges.flatMap((edge) => {
    const values = pointsOn(edge).map(({ x, y }) => valueAt(formula, x, y));
    return meshEdges
      .ends(edge)
      .map((vertex, k) => ({ vertex, value: values[k], change: Math.abs(values[k] - values[k + 2]) }));
  });
  const minJump = MIN_RELATIVE_JUMP * largestMagnitude(limits.map(({ value }) => value));
  return [...groupBy(limits, ({ vertex }) => vertex)]
    .filter(([, [a, b = a]]) => Math.abs(a.value - b.value) > minJump + a.change + b.change)
    .map(([vertex]) => vertex);
}
