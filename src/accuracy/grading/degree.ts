// The p in hp-refinement: the choice of one polynomial degree for all cells of a certified solve, which is one that
// comes with an error bound. The rules are our own heuristics. A high degree is the cheapest way to many digits where u
// is smooth, and is wasted on cells in which the data jumps.
//
// `digits` is the number of correct digits wanted in the energy, and `budget` is the most dofs that a solve may have. A
// cell is marked if its error is too large.

import { edgesOf } from '../../core/mesh/edges.js';
import { cellCount, vertexCount, type Mesh } from '../../core/mesh/mesh.js';

export const MIN_DEGREE = 2;
/** The best degree for few digits, and the highest that pays where many cells hold a jump or a singular line. */
export const MODERATE_DEGREE = 4;
/** Higher degrees cost more than they gain, even for the last digits. */
const MAX_DEGREE = 10;
/** A solve with at most this many dofs is cheap. The first solve lowers its degree to stay cheap. */
export const MAX_CHEAP_DOFS = 25_000;

/** The best degree for d digits is about `BASE_DEGREE` + `DEGREES_PER_DIGIT`·d. */
const BASE_DEGREE = 2;
const DEGREES_PER_DIGIT = 0.6;
/** On a large mesh, the degree rises by `DEGREE_STEP` if more than this share of the cells is marked. */
const WIDESPREAD_SHARE = 0.3;
const LARGE_MESH_CELLS = 200;
const DEGREE_STEP = 2;
/** With more marked cells than this that hold a jump or a singular line, the degree is kept moderate. */
const MAX_ROUGH_CELLS = 100;

/** The number of dofs of Lagrange elements of a degree on a mesh of triangles. */
export function dofsOn(mesh: Mesh, degree: number): number {
  const onEdges = (degree - 1) * edgesOf(mesh).count;
  const inCells = (cellCount(mesh) * (degree - 1) * (degree - 2)) / 2;
  return vertexCount(mesh) + onEdges + inCells;
}

/** About the degree that needs the least work for so many digits of the energy, on a well graded mesh. */
function bestDegreeFor(digits: number): number {
  return Math.min(MAX_DEGREE, Math.max(MODERATE_DEGREE, Math.round(BASE_DEGREE + DEGREES_PER_DIGIT * digits)));
}

/** The degree of the first solve: the best one that is cheap and leaves half of the budget of dofs. */
export function firstDegree(mesh: Mesh, digits: number, budget: number): number {
  let degree = bestDegreeFor(digits);
  while (degree > MIN_DEGREE && dofsOn(mesh, degree) > Math.min(MAX_CHEAP_DOFS, budget / 2)) degree--;
  return degree;
}

/** How many cells have too large an error: those with smooth data, and those that hold a jump or a singular line. */
export interface MarkedCounts {
  readonly smooth: number;
  readonly rough: number;
}

/**
 * The degree that follows a solve of `lastDegree` on a mesh. It falls only for many rough cells, and rises only as far
 * as the budget of dofs allows.
 */
export function nextDegree(
  mesh: Mesh,
  lastDegree: number,
  marked: MarkedCounts,
  digits: number,
  budget: number,
): number {
  if (marked.rough > MAX_ROUGH_CELLS) return Math.min(lastDegree, MODERATE_DEGREE);
  const bestDegree = bestDegreeFor(digits);
  const cells = cellCount(mesh);
  let degree = lastDegree;
  if (lastDegree < bestDegree && dofsOn(mesh, bestDegree) <= MAX_CHEAP_DOFS) {
    degree = bestDegree;
  } else if (marked.smooth > WIDESPREAD_SHARE * cells && cells > LARGE_MESH_CELLS) {
    degree = Math.min(MAX_DEGREE, lastDegree + DEGREE_STEP);
  }
  while (degree > lastDegree && dofsOn(mesh, degree) > budget) degree--;
  return degree;
}
