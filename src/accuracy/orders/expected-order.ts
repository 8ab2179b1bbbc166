import { largestMagnitude, times } from '../../base/arrays.js';
import type { Remedy } from '../../base/wording.js';
import { completeDegree, harmonicDegree, orderOfDegree, type Placement } from '../../bases/analysis/degrees.js';
import { elementFor, type Basis } from '../../bases/element.js';
import { CellMap, determinantAt } from '../../core/mesh/mapping.js';
import { cellCount, kindOf, type Mesh } from '../../core/mesh/mesh.js';
import { packPoints, type Point } from '../../core/mesh/point.js';
import { CENTRE } from '../../core/mesh/reference-cell.js';
import { compile } from '../../formula/compile.js';
import { constantValue } from '../../formula/tree.js';
import { countByKind } from '../../meshing/queries/sizes.js';
import { sourceFor, type Material } from '../../poisson/problem/problem.js';
import type { Setting } from '../../poisson/problem/setting.js';
import { limitOfSharedDerivatives } from './shared-derivatives.js';

export interface ExpectedOrder {
  /** Of the error in L2. */
  readonly order: number | null;
  /** One sentence on why it is below the basis's best. */
  readonly note?: string;
  /** It ends that sentence. */
  readonly remedy?: Remedy;
}

/** How a sequence of meshes goes on from this one. */
export interface Refinement {
  /** Whether quadrilaterals stay trapezoids; halving any others brings them ever closer to parallelograms. */
  readonly distorted?: boolean;
  /** Whether the first level has too few rows of cells to show that. */
  readonly startsUndistorted?: boolean;
  /** Cells at the corner shrink as h^exponent. */
  readonly graded?: { readonly corner: Point; readonly exponent: number };
  readonly adaptive?: boolean;
}

/** The order is the least over this many cells, spread by an odd stride so that both triangles of a square are seen. */
const SAMPLED_CELLS = 23;
/** A derived source is round-off below the first share of one of its terms, plus the second of the largest anywhere. */
const NO_SOURCE = { local: 1e-8, overall: 1e-13 };
/** Long cells would make powers large, and their round-off with them, so they are shrunk to this radius. */
const MAX_REACH = 1.5;

/** The order that approximation theory gives a basis on this kind of problem and these cells. */
export function expectedOrder(basis: Basis, setting: Setting, refinement: Refinement): ExpectedOrder {
  const { mesh, materials } = setting;
  const counts = countByKind(mesh);
  const elements = basis.elements.filter(({ cell }) => counts[cell] > 0);
  const limit = limitOfSharedDerivatives(basis.name, elements, setting);
  if (limit) return limit;
  const complete = Math.min(...elements.map((element) => completeDegree(element)));
  const harmonic = Math.min(...elements.map((element) => harmonicDegree(element)));
  const departure = departureFromLaplace(setting);

  let degree = Infinity;
  const stride = Math.ceil(cellCount(mesh) / SAMPLED_CELLS) | 1;
  for (let cell = 0; cell < cellCount(mesh) && (degree > complete || refinement.distorted); cell += stride) {
    const element = elementFor(basis, kindOf(mesh, cell));
    // Functions that solve the equation on each cell reproduce the same polynomials on all.
    const place = element.fitting?.solving
      ? undefined
      : placement(mesh, cell, materials.list[materials.ofCell[cell]], !refinement.distorted);
    degree = Math.min(degree, departure ? completeDegree(element, place) : harmonicDegree(element, place));
  }

  const order = orderOfDegree(degree);
  const best = orderOfDegree(harmonic);
  const falls = `its order falls from ${best} to ${order}`;
  const quad = counts.quad > 0;
  let note: string | undefined;
  if (complete < 1) note = `${basis.name} does not reproduce linear functions, so it does not converge.`;
  else if (order === 0) {
    note = `${basis.name} does not reproduce linear functions on cells that are not parallelograms, so on cells that stay trapezoids it does not converge.`;
  } else if (degree < complete || (degree < harmonic && !departure && refinement.distorted && quad)) {
    note = `${basis.name} reproduces fewer polynomials on cells that are not parallelograms, so here ${falls}.`;
  } else if (degree < harmonic && departure) {
    const remedy =
      quad || elements[0].fitting?.solving ? `; add bubbles=${Math.max(0, harmonic - 2)} to restore it` : '';
    note = `${basis.name} is tuned for harmonic solutions, so with ${departure} ${falls}${remedy}.`;
  } else if (degree < harmonic) {
    const shape = quad ? 'squares' : 'right isosceles triangles';
    note = `${basis.name} is tuned for harmonic solutions on ${shape} with isotropic K, so on these cells ${falls}.`;
  }
  return { order, note };
}

/** What keeps the solution from being harmonic, if anything does. */
function departureFromLaplace({ problem: { exact, isAxisymmetric }, samples }: Setting): string | undefined {
  if (isAxisymmetric) return 'an axis of symmetry';
  for (const [material, { points }] of samples) {
    if (constantValue(material.reaction.expression) !== 0) return 'a reaction term';
    if (material.diffusion.entries.some((entry) => constantValue(entry) === undefined)) return 'a varying diffusion';
    const source = material.source.expression;
    if (constantValue(source) === 0) continue;
    if (!exact) return 'a source';
    // A source derived from a harmonic function is zero only in its values.
    const values = new Float64Array(2 * points.length);
    compile([source, ...sourceFor(material, exact.expression).terms])(points, values);
    const noise = NO_SOURCE.overall * largestMagnitude(values);
    const isSource = (q: number): boolean =>
      Math.abs(values[4 * q]) > NO_SOURCE.local * Math.abs(values[4 * q + 2]) + noise;
    if (times(points.length / 2, isSource).includes(true)) return 'a source';
  }
  return undefined;
}

/** The cell's shape at the size of the reference cell, in the coordinates in which a constant K is isotropic. */
function placement(mesh: Mesh, cell: number, { diffusion }: Material, straighten: boolean): Placement {
  const kind = kindOf(mesh, cell);
  const centre = new CellMap(mesh, kind, packPoints([CENTRE[kind]]));
  centre.reinit(cell);
  const constants = diffusion.entries.map(constantValue);
  const [xx, xy, yy] = constants.every((entry) => entry !== undefined) ? constants : [1, 0, 1];
  // L⁻¹, where K = L·Lᵀ, but for a factor.
  const shear = xy / xx;
  const stretch = xx / Math.sqrt(xx * yy - xy * xy);
  const scale = 1 / Math.sqrt(determinantAt(centre.jacobians, 0) * stretch);
  const [a, b, c, d] = centre.jacobians;
  return (reference) => {
    const map = new CellMap(mesh, kind, reference);
    map.reinit(cell);
    const placed = new Float64Array(reference.length);
    for (let k = 0; k < placed.length; k += 2) {
      const xi = reference[k] - CENTRE[kind][0];
      const eta = reference[k + 1] - CENTRE[kind][1];
      const x = straighten ? a * xi + b * eta : map.points[k] - centre.points[0];
      const y = straighten ? c * xi + d * eta : map.points[k + 1] - centre.points[1];
      placed[k] = scale * x;
      placed[k + 1] = scale * stretch * (y - shear * x);
    }
    const reach = Math.max(1, largestMagnitude(placed) / MAX_REACH);
    return placed.map((value) => value / reach);
  };
}
