// The space of a basis for a problem. Most bases span the same space whatever the problem is. But splines must let the
// gradient jump where the solution's does, and the functions of a `harmonic` element solve the equation in each cell.

import { groupBy, largestMagnitude } from '../base/arrays.js';
import { memoize, memoizePerObject } from '../base/cache.js';
import type { Basis, Element } from '../bases/element.js';
import { BasisSpace } from '../bases/space.js';
import { createSpace } from '../bases/spaces/create-space.js';
import type { Kinks } from '../bases/splines/grid.js';
import { edgesOf } from '../core/mesh/edges.js';
import { CellMap } from '../core/mesh/mapping.js';
import { cellOfFacet, kindOf, sideOfFacet } from '../core/mesh/mesh.js';
import { packPoints } from '../core/mesh/point.js';
import { CORNERS, perKind, pointOnSide, pullInside } from '../core/mesh/reference-cell.js';
import { compile } from '../formula/compile.js';
import { angleSignsIn, switchesIn } from '../formula/switches.js';
import { constantValue } from '../formula/tree.js';
import type { Material } from './problem/problem.js';
import type { Setting } from './problem/setting.js';

/** K is compared across an edge at these fractions of its length, and at this share of the way into each cell. */
const FRACTIONS_ON_EDGE = [0.23, 0.77];
const DEPTH_IN_CELL = 1e-8;
/** Over that distance, no K that a mesh resolves changes by this share of itself. */
const MIN_RELATIVE_JUMP = 1e-6;

export function spaceFor(setting: Setting, basis: Basis): BasisSpace {
  const { mesh, materials } = setting;
  const kinks = (): Kinks => kinksOf(setting);
  if (basis.elements.every(({ fitting }) => !fitting?.solving)) return createSpace(mesh, basis, { kinks });
  // `fitting.solving` remakes an element for the K of its cell, where that K is constant.
  const anisotropies = materials.list.map(anisotropyKey);
  return createSpace(mesh, basis, {
    elementOn: (cell, element) => fittedTo(element)(anisotropies[materials.ofCell[cell]]),
  });
}

/** The entries of K/Kxx as text, which serves as a key. It is empty for a K that is a scalar or that varies. */
function anisotropyKey({ diffusion }: Material): string {
  const [xx = NaN, xy = NaN, yy = NaN] = diffusion.entries.map(constantValue);
  return Number.isNaN(xx + xy + yy) || (xy === 0 && xx === yy) ? '' : [1, xy / xx, yy / xx].join(',');
}

/** Gives the version of an element for an `anisotropyKey`. Each version is made once. */
const fittedTo = memoizePerObject((element: Element) =>
  memoize((anisotropy: string) => {
    const solving = element.fitting?.solving;
    return solving && anisotropy !== '' ? solving({ diffusion: anisotropy.split(',').map(Number) }) : element;
  }),
);

/** The edges across which K jumps or that have a condition, and the vertices at which a constraint on u ends. */
function kinksOf(setting: Setting): Kinks {
  const { mesh, boundary } = setting;
  const meshEdges = edgesOf(mesh);
  const vertices = boundary.parts.flatMap(({ condition, edges }) => {
    if (condition.kind === 'natural') return [];
    const ends = groupBy(
      edges.flatMap((edge) => meshEdges.ends(edge)),
      (vertex) => vertex,
    );
    return [...ends].filter(([, repeats]) => repeats.length === 1).map(([vertex]) => vertex);
  });
  return { edges: [...boundary.parts.flatMap(({ edges }) => edges), ...edgesWithJumpOfK(setting)], vertices };
}

function edgesWithJumpOfK({ mesh, materials: { list, ofCell } }: Setting): number[] {
  const formulas = list.flatMap(({ diffusion }) => diffusion.entries);
  if (list.length === 1 && switchesIn([...formulas, ...angleSignsIn(formulas)]).length === 0) return [];
  const kernels = list.map(({ diffusion }) => compile(diffusion.entries));
  /** Gives a function that evaluates K beside a facet. The two cells of an edge run along it in opposite directions. */
  const samplerAt = (fractions: readonly number[]): ((facet: number) => Float64Array) => {
    const mapOf = perKind((kind) =>
      memoize((side: number) => {
        const points = fractions.map((t) => pointOnSide(kind, side, t));
        return new CellMap(mesh, kind, packPoints(pullInside(CORNERS[kind], points, DEPTH_IN_CELL)));
      }),
    );
    const entries = new Float64Array(3 * fractions.length);
    return (facet) => {
      const cell = cellOfFacet(facet);
      const map = mapOf(kindOf(mesh, cell))(sideOfFacet(facet));
      map.reinit(cell);
      kernels[ofCell[cell]](map.points, entries);
      return entries;
    };
  };
  const besideFirst = samplerAt(FRACTIONS_ON_EDGE);
  const besideSecond = samplerAt(FRACTIONS_ON_EDGE.toReversed());
  const { count, firstFacet, secondFacet } = edgesOf(mesh);
  const edges: number[] = [];
  for (let edge = 0; edge < count; edge++) {
    if (secondFacet[edge] < 0) continue;
    const first = besideFirst(firstFacet[edge]);
    const second = besideSecond(secondFacet[edge]);
    const minJump = MIN_RELATIVE_JUMP * largestMagnitude(first);
    if (first.some((entry, k) => Math.abs(entry - second[k]) > minJump)) edges.push(edge);
  }
  return edges;
}
