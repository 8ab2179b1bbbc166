import { largestMagnitude, times } from '../base/arrays.js';
import { InputError, type Warn } from '../base/errors.js';
import { brief, pointText } from '../base/text.js';
import { sumsToOne } from '../basis/element.js';
import { layoutOf } from '../basis/layout.js';
import { edgesOf } from '../mesh/edges.js';
import { cellCount, kindOf, vertexCount, vertexPoint, type Mesh } from '../mesh/mesh.js';
import { dirichletEdges } from './boundary.js';
import type { CellSystem } from './cell-system.js';
import { checkedKernel } from './coefficients.js';
import type { Setting } from './natural.js';
import { samplePoints } from './sample-points.js';

/** A connected part of the domain on which only fluxes are given, so that u is free by a constant. */
export interface FloatingPart {
  readonly cells: readonly number[];
  /** The coefficients that belong to nodes, and those that belong to bubbles. */
  readonly nodal: readonly number[];
  readonly bubbles: readonly number[];
}

/** Against all that flows in and out. Data that comes from an exact solution is off only through quadrature. */
const IMBALANCE = { noticed: 1e-7, refused: 1e-4, refusedWithExact: 2e-2 };

/**
 * Checks that the data of each floating part balances, and ties the part to 0 at one node by a spring, which
 * balanced data leaves unstretched. `traffic` is ∫|flux| on the sides of each cell.
 */
export function anchorFloatingParts(
  system: CellSystem,
  setting: Setting,
  traffic: Map<number, number>,
  warn: Warn,
): FloatingPart[] {
  const { space, load, volumes, matrices } = system;
  const { mesh } = space;
  const parts = floatingCells(system, setting).map((cells) => ({ cells, ...coefficientsOf(system, cells) }));
  for (const { cells, nodal } of parts) {
    const element = space.element(kindOf(mesh, cells[0]));
    const where =
      cells.length < cellCount(mesh)
        ? `the part of the domain at ${pointText(...vertexPoint(mesh, mesh.corners[4 * cells[0]]))}`
        : 'the domain';
    const subject = `${setting.place}: ${where} has only flux conditions`;
    if (!sumsToOne(element))
      throw new InputError(`${subject}, which needs a basis that reproduces constants; use another.`);
    const rim = nodal.filter((dof) => dof < space.shared);
    const total = (term: (dof: number) => number): number => rim.reduce((sum, dof) => sum + term(dof), 0);
    const imbalance = total((dof) => load[dof]);
    const weight = total((dof) => Math.abs(volumes[dof]));
    // Loads can all cancel, as that of cos 2πx does on one cell.
    const floor =
      1e-6 * (largestSource(setting) * weight + cells.reduce((sum, cell) => sum + (traffic.get(cell) ?? 0), 0));
    const share = Math.abs(imbalance) / (total((dof) => Math.abs(load[dof])) + floor) || 0;
    const finding = `∫f + ∫(K∇u)·n must be 0, but the imbalance is ${brief(imbalance)}, ${brief(100 * share, 2)} % of the flow`;
    if (share > (setting.exact ? IMBALANCE.refusedWithExact : IMBALANCE.refused)) {
      throw new InputError(
        `${subject}, so ${finding}. Make the data compatible, refine a mesh that does not resolve it, or give a side a dirichlet or robin condition.`,
      );
    }
    if (share > IMBALANCE.noticed) warn(`${subject}, so ${finding}; it is taken off the source evenly.`);
    for (const dof of rim) load[dof] -= (imbalance * Math.abs(volumes[dof])) / weight;
    // In the stiffest cell, or round-off in a stiff material would stretch a weak spring.
    const stiffness = (cell: number): number => matrices.store[matrices.offsetOf[cell]];
    const tied = cells.reduce((best, cell) => (stiffness(cell) > stiffness(best) ? cell : best));
    matrices.detach(tied, space.element(kindOf(mesh, tied)).size)[0] *= 2;
    system.anchored[tied] = 1;
  }
  return parts;
}

export function removeMeans({ volumes }: CellSystem, parts: readonly FloatingPart[], u: Float64Array): void {
  for (const { nodal, bubbles } of parts) {
    const area = nodal.reduce((sum, dof) => sum + volumes[dof], 0);
    const mean = [...nodal, ...bubbles].reduce((sum, dof) => sum + volumes[dof] * u[dof], 0) / area;
    for (const dof of nodal) u[dof] -= mean;
  }
}

function floatingCells({ anchored }: CellSystem, { mesh, boundary }: Setting): number[][] {
  const isNatural = ({ condition }: (typeof boundary.parts)[0]): boolean => condition.kind === 'natural';
  if (boundary.insulated.length === 0 && !boundary.parts.some(isNatural)) return [];
  const rootOf = connectedParts(mesh);
  const held = new Uint8Array(vertexCount(mesh));
  for (const edge of dirichletEdges(boundary)) held[rootOf(edgesOf(mesh).from(edge))] = 1;
  for (let cell = 0; cell < anchored.length; cell++) if (anchored[cell]) held[rootOf(mesh.corners[4 * cell])] = 1;
  const parts = new Map<number, number[]>();
  for (let cell = 0; cell < anchored.length; cell++) {
    const root = rootOf(mesh.corners[4 * cell]);
    if (!held[root] && !parts.get(root)?.push(cell)) parts.set(root, [cell]);
  }
  return [...parts.values()];
}

/** Union–find: gives one vertex to stand for each connected part. */
function connectedParts({ points, corners }: Mesh): (vertex: number) => number {
  const parent = new Int32Array(points.length / 2).map((_, vertex) => vertex);
  const rootOf = (start: number): number => {
    let vertex = start;
    while (parent[vertex] !== vertex) vertex = parent[vertex] = parent[parent[vertex]];
    return vertex;
  };
  for (let k = 0; k < corners.length; k++) if (corners[k] >= 0) parent[rootOf(corners[k])] = rootOf(corners[k & ~3]);
  return rootOf;
}

function coefficientsOf({ space }: CellSystem, cells: number[]): Pick<FloatingPart, 'nodal' | 'bubbles'> {
  const [nodal, bubbles] = [new Set<number>(), new Set<number>()];
  for (const cell of cells) {
    const element = space.element(kindOf(space.mesh, cell));
    const rim = layoutOf(element).rim.length;
    times(element.size, (i) =>
      (i < element.nodes.length ? nodal : bubbles).add(
        i < rim ? space.rimDofs[cell * space.rimStride + i] : space.shared + cell * space.innerStride + i - rim,
      ),
    );
  }
  return { nodal: [...nodal], bubbles: [...bubbles] };
}

function largestSource({ mesh, materials }: Setting): number {
  const sizes = samplePoints(mesh, materials).map(({ material, points }) => {
    const values = new Float64Array(points.length / 2);
    checkedKernel(material.source)(points, values);
    return largestMagnitude(values);
  });
  return Math.max(...sizes);
}
