// The order of convergence in L2 that approximation theory predicts for a smooth solution.
//
// If a basis reproduces all polynomials up to degree p on the cells of the mesh, the order is p + 1 (the
// Bramble–Hilbert lemma, with Aubin–Nitsche duality). Two things refine that rule here. A harmonic solution needs only
// the harmonic polynomials, of which some bases reproduce more. And on quadrilaterals that are not parallelograms, a
// mapped basis may reproduce fewer polynomials than on the reference cell (Arnold, Boffi and Falk, 2002). So the degree
// is measured on actual cells: those of the `Setting`, which is a problem laid on a mesh. `singular-order.ts` then
// lowers the order for a solution that is not smooth.

import { largestMagnitude } from '../../base/arrays.js';
import type { Remedy } from '../../base/wording.js';
import { completeDegree, harmonicDegree, l2OrderOfDegree, type ReferenceMap } from '../../bases/analysis/degrees.js';
import { elementFor, type Basis, type Element } from '../../bases/element.js';
import { elementOnCell } from '../../bases/on-cells.js';
import { CellMap, determinantAt } from '../../core/mesh/mapping.js';
import { cellCount, cornerPoints, kindOf, singleCell, type Mesh } from '../../core/mesh/mesh.js';
import { packPoints, type Point } from '../../core/mesh/point.js';
import { CENTRE, CORNERS } from '../../core/mesh/reference-cell.js';
import { compile } from '../../formula/compile.js';
import { constantValue, type Expression } from '../../formula/tree.js';
import { countByKind } from '../../meshing/queries/sizes.js';
import { manufacturedSource, type Material } from '../../poisson/problem/problem.js';
import type { Setting } from '../../poisson/problem/setting.js';
import { limitOfSharedDerivatives } from './shared-derivatives.js';

export interface ExpectedOrder {
  /** The order of the error in L2. It is 0 if the method does not converge, and null if no order is promised. */
  readonly order: number | null;
  /** One sentence on why the order is below the best of the basis, or is not promised. */
  readonly note?: string;
  /** Advice that completes the note, in the words of the command, the library or the page. */
  readonly remedy?: Remedy;
}

/** How the meshes of a convergence study are refined. */
export interface Refinement {
  /** Whether quadrilaterals stay trapezoids on every level. Plain halving brings them ever closer to parallelograms. */
  readonly distorted?: boolean;
  /** Whether the first level has too few rows of cells to show that distortion. */
  readonly startsUndistorted?: boolean;
  /** For a graded mesh, whose cells at `corner` shrink as h^exponent. */
  readonly graded?: { readonly corner: Point; readonly exponent: number };
  /** Whether an error estimate decides which cells are refined. */
  readonly adaptive?: boolean;
}

/** The degree is measured on at most this many cells. */
const MAX_SAMPLED_CELLS = 23;
/**
 * A source f that is derived from the exact solution is round-off at a point if |f| is at most `LOCAL_SOURCE_NOISE`
 * times its term |∂(K∇u)ₓ/∂x| there, plus `GLOBAL_SOURCE_NOISE` times the largest of its terms at any point.
 */
const LOCAL_SOURCE_NOISE = 1e-8;
const GLOBAL_SOURCE_NOISE = 1e-13;
/** A long cell is shrunk to this radius, since powers of large coordinates would have large round-off. */
const MAX_CELL_RADIUS = 1.5;

/** The degrees up to which a basis reproduces polynomials. */
interface Degrees {
  /** Of all polynomials, on the reference cell. */
  readonly complete: number;
  /** Of the harmonic polynomials, on the reference cell. */
  readonly harmonic: number;
  /** Of the polynomials that this problem needs, on the cells of this mesh. */
  readonly actual: number;
}

/** The order of a basis on a problem and its meshes, if the solution is smooth within each material. */
export function expectedOrder(basis: Basis, setting: Setting, refinement: Refinement): ExpectedOrder {
  const counts = countByKind(setting.mesh);
  const elements = basis.elements.filter(({ cell }) => counts[cell] > 0);
  const limit = limitOfSharedDerivatives(basis.name, elements, setting);
  if (limit) return limit;

  const staysDistorted = refinement.distorted === true;
  const nonHarmonicCause = whyNotHarmonic(setting);
  const complete = Math.min(...elements.map((element) => completeDegree(element)));
  const harmonic = Math.min(...elements.map((element) => harmonicDegree(element)));
  const actual = degreeOnMesh(basis, setting, { isHarmonic: !nonHarmonicCause, staysDistorted, complete });
  const note = explainLostOrder(
    basis.name,
    { complete, harmonic, actual },
    {
      nonHarmonicCause,
      staysDistorted,
      hasQuads: counts.quad > 0,
      acceptsBubbles: counts.quad > 0 || solvesEquationInCells(elements[0]),
    },
  );
  return { order: l2OrderOfDegree(actual), note };
}

/** Whether the functions of an element solve the homogeneous equation inside each cell, as harmonic ones do. */
function solvesEquationInCells({ fitting }: Element): boolean {
  return fitting?.solving !== undefined;
}

/** The lowest degree that a basis reproduces on a sample of the cells. */
function degreeOnMesh(
  basis: Basis,
  { mesh, materials }: Setting,
  { isHarmonic, staysDistorted, complete }: { isHarmonic: boolean; staysDistorted: boolean; complete: number },
): number {
  const degreeOf = isHarmonic ? harmonicDegree : completeDegree;
  // The stride is odd, so that both triangles of a split square are seen.
  const stride = Math.ceil(cellCount(mesh) / MAX_SAMPLED_CELLS) | 1;
  let degree = Infinity;
  for (let cell = 0; cell < cellCount(mesh); cell += stride) {
    const element = elementFor(basis, kindOf(mesh, cell));
    const material = materials.list[materials.ofCell[cell]];
    // An element whose functions solve the equation on each cell reproduces the same polynomials on every shape.
    const placement = solvesEquationInCells(element) ? undefined : placementOf(mesh, cell, material, staysDistorted);
    degree = Math.min(
      degree,
      degreeOf(element.onCells ? unmappedOn(mesh, cell, element, staysDistorted) : element, placement),
    );
    // An affine map keeps the complete degree of a mapped element, so no further cell can be worse.
    if (degree <= complete && !staysDistorted && !element.onCells) break;
  }
  return degree;
}

/**
 * The functions of an unmapped element on a cell or, unless cells stay distorted, on the one that its children tend to.
 */
function unmappedOn(mesh: Mesh, cell: number, element: Element, staysDistorted: boolean): Element {
  if (staysDistorted || element.cell === 'triangle') return elementOnCell(element, mesh, cell);
  const [a, b, c, d] = cornerPoints(mesh, cell);
  const parallelogram = CORNERS.quad.map(([xi, eta]): Point => {
    const coordinate = (k: number): number => xi * (b[k] - a[k] + c[k] - d[k]) + eta * (d[k] - a[k] + c[k] - b[k]);
    return [coordinate(0) / 4, coordinate(1) / 4];
  });
  return elementOnCell(element, singleCell(parallelogram));
}

/** What a note on a lost order depends on, beside the degrees. */
interface Circumstances {
  readonly nonHarmonicCause?: string;
  readonly staysDistorted: boolean;
  readonly hasQuads: boolean;
  /**
   * Whether the option `bubbles`, which adds functions that vanish on the cell's sides, can complete the polynomials of
   * the basis.
   */
  readonly acceptsBubbles: boolean;
}

/** A sentence on why a basis falls short of its best order; undefined if it does not. */
function explainLostOrder(
  name: string,
  { complete, harmonic, actual }: Degrees,
  { nonHarmonicCause, staysDistorted, hasQuads, acceptsBubbles }: Circumstances,
): string | undefined {
  if (complete < 1) return `${name} does not reproduce linear functions, so it does not converge.`;
  if (l2OrderOfDegree(actual) === 0) {
    return (
      `${name} does not reproduce linear functions on cells that are not parallelograms, so on cells that stay ` +
      'trapezoids it does not converge.'
    );
  }
  const falls = `its order falls from ${l2OrderOfDegree(harmonic)} to ${l2OrderOfDegree(actual)}`;
  const losesHarmonics = actual < harmonic;
  if (actual < complete || (losesHarmonics && !nonHarmonicCause && staysDistorted && hasQuads)) {
    return `${name} reproduces fewer polynomials on cells that are not parallelograms, so here ${falls}.`;
  }
  if (!losesHarmonics) return undefined;
  if (nonHarmonicCause) {
    const remedy = acceptsBubbles ? `; add bubbles=${Math.max(0, harmonic - 2)} to restore it` : '';
    return `${name} is tuned for harmonic solutions, so with ${nonHarmonicCause} ${falls}${remedy}.`;
  }
  const shape = hasQuads ? 'squares' : 'right isosceles triangles';
  return `${name} is tuned for harmonic solutions on ${shape} with isotropic K, so on these cells ${falls}.`;
}

/** Words for what keeps u from being harmonic, once K is mapped to the identity; undefined if nothing does. */
function whyNotHarmonic({ problem: { exact, isAxisymmetric, eigenvalues }, samples }: Setting): string | undefined {
  if (eigenvalues) return 'an eigenfunction';
  if (isAxisymmetric) return 'an axis of symmetry';
  for (const [material, { points }] of samples) {
    if (constantValue(material.reaction.expression) !== 0) return 'a reaction term';
    if (material.diffusion.entries.some((entry) => constantValue(entry) === undefined)) return 'a varying diffusion';
    if (constantValue(material.source.expression) === 0) continue;
    if (!exact || exceedsRoundOff(material, exact.expression, points)) return 'a source';
  }
  return undefined;
}

/**
 * Whether a material's source is more than round-off at some of the points. A source that has been derived from a
 * harmonic `exact` is a formula whose terms cancel, so only its values show that it is 0.
 */
function exceedsRoundOff(material: Material, exact: Expression, points: Float64Array): boolean {
  // At each point these are f, and then its terms c·u, ∂(K∇u)ₓ/∂x and ∂(K∇u)ᵧ/∂y.
  const formulas = [material.source.expression, ...manufacturedSource(material, exact).terms];
  const values = new Float64Array((formulas.length * points.length) / 2);
  compile(formulas)(points, values);
  const globalNoise = GLOBAL_SOURCE_NOISE * largestMagnitude(values);
  for (let first = 0; first < values.length; first += formulas.length) {
    if (Math.abs(values[first]) > LOCAL_SOURCE_NOISE * Math.abs(values[first + 2]) + globalNoise) return true;
  }
  return false;
}

/**
 * Maps the reference cell to a copy of a cell that is centred on the origin and has about the same size as the
 * reference cell, in the coordinates in which a constant K is isotropic. Unless the cells stay distorted, the copy is
 * the affine cell to which the cell's children tend under refinement.
 */
function placementOf(mesh: Mesh, cell: number, { diffusion }: Material, staysDistorted: boolean): ReferenceMap {
  const kind = kindOf(mesh, cell);
  const atCentre = new CellMap(mesh, kind, packPoints([CENTRE[kind]]));
  atCentre.reinit(cell);
  const [dxDxi, dxDeta, dyDxi, dyDeta] = atCentre.jacobians;

  // With K = L·Lᵀ, the map (x, y) ↦ (x, stretch·(y − shear·x)) is a multiple of L⁻¹.
  const constants = diffusion.entries.map(constantValue);
  const [kxx, kxy, kyy] = constants.every((entry) => entry !== undefined) ? constants : [1, 0, 1];
  const shear = kxy / kxx;
  const stretch = kxx / Math.sqrt(kxx * kyy - kxy * kxy);
  // This scale gives the copy the area of the reference cell, as judged by the Jacobian at the centre.
  const scale = 1 / Math.sqrt(determinantAt(atCentre.jacobians, 0) * stretch);

  return (referencePoints) => {
    const map = new CellMap(mesh, kind, referencePoints);
    map.reinit(cell);
    const placed = new Float64Array(referencePoints.length);
    for (let k = 0; k < placed.length; k += 2) {
      const xi = referencePoints[k] - CENTRE[kind][0];
      const eta = referencePoints[k + 1] - CENTRE[kind][1];
      const x = staysDistorted ? map.points[k] - atCentre.points[0] : dxDxi * xi + dxDeta * eta;
      const y = staysDistorted ? map.points[k + 1] - atCentre.points[1] : dyDxi * xi + dyDeta * eta;
      placed[k] = scale * x;
      placed[k + 1] = scale * stretch * (y - shear * x);
    }
    const shrinkage = Math.max(1, largestMagnitude(placed) / MAX_CELL_RADIUS);
    return placed.map((coordinate) => coordinate / shrinkage);
  };
}

/**
 * The order of the eigenvalues, from that of a smooth solution in L2. The error of an eigenvalue goes as the square of
 * its eigenfunction's error in energy (Babuška and Osborn, 1991). That has the order s for which s + min(s, 1) is the
 * order in L2.
 */
export function orderOfEigenvalues(inL2: ExpectedOrder): ExpectedOrder {
  if (!inL2.order) return inL2;
  const order = Math.max(inL2.order, 2 * (inL2.order - 1));
  return { order, note: inL2.note && `${inL2.note} Those are orders in L2; the eigenvalues have order ${order}.` };
}
