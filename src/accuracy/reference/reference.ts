import Flatbush from 'flatbush';
import { setDenseProduct } from '../../backends/algebra/dense.js';
import { sumOf, times } from '../../base/arrays.js';
import { slices } from '../../base/memory.js';
import { modeCount } from '../../bases/functions/modes.js';
import { isCurved, vertexPoint, type Mesh } from '../../core/mesh/mesh.js';
import { packPoints } from '../../core/mesh/point.js';
import { lattice } from '../../core/mesh/reference-cell.js';
import { compile, type Kernel } from '../../formula/compile.js';
import { SWITCHED } from '../../formula/ranges/ranges.js';
import { branchOf, switchesIn } from '../../formula/switches.js';
import { valueAt } from '../../formula/tree.js';
import { hasArcs } from '../../meshing/queries/bends.js';
import { boundsOf } from '../../meshing/queries/bounds.js';
import { CellPatches } from '../../meshing/queries/patches.js';
import { placeOf } from '../../meshing/queries/place.js';
import { mapFromCorner } from '../../meshing/queries/sizes.js';
import { materialFormulas } from '../../poisson/problem/coefficients.js';
import type { Setting } from '../../poisson/problem/setting.js';
import type { PulledCell } from '../certificate/cells.js';
import type { Certified } from '../certificate/certified.js';
import type { Lifting } from '../certificate/lifting.js';
import { evaluatePolynomial, powersOfLattice, powersOfModes } from './polynomials.js';

/** How far a reference solution is from the true one. */
export interface Doubts {
  /** Bounds, in energy and in H1, if `isProof`. */
  readonly energy: number;
  readonly h1Bound: number;
  /** Estimates. */
  readonly l2: number;
  readonly h1: number;
}

/** A patch that reaches into a straight cell by no more than this, in its reference coordinates, only touches it. */
const TOUCHING = 1e-9;
/** A curved cell stays this near to the straight one with its corners. */
const CURVED_REACH = 0.3;
/** Newton's method doubles the digits of a place in a curved cell with each step. */
const NEWTON_STEPS = 5;
/** A polynomial of this degree follows the map of a cell on an arc to 1e-13 of its size. */
const ARC_DEGREE = 8;

/** A certified solution, in a form that is quick to evaluate at any point. */
export class Reference {
  readonly setting: Setting;
  readonly degree: number;
  readonly dofs: number;
  readonly doubts: Doubts;
  readonly isProof: boolean;
  /** For each cell: its least height, and a label that is the same where the data is one smooth formula. */
  readonly widths: Float64Array;
  readonly labels: Float64Array;
  /** After `evaluate`: the reference point; u and its gradient; Kxx, Kxy, Kyy and c. */
  readonly place = new Float64Array(2);
  readonly values = new Float64Array(3);
  readonly coefficients = new Float64Array(4);
  private readonly polynomials: readonly Float64Array[];
  /** For each cell: its first corner, and the inverse Jacobian of the straight triangle. */
  private readonly affine: Float64Array;
  private readonly curves: readonly (readonly Float64Array[] | undefined)[];
  private readonly kernels: readonly Kernel[];
  private readonly index: Flatbush;
  private readonly inverse = new Float64Array(4);
  private readonly point = new Float64Array(2);
  private readonly mapped = [new Float64Array(3), new Float64Array(3)];

  constructor(certified: Certified, hasFiniteEnergy: boolean) {
    const { setting, degree, certificate, certifier, solved } = certified;
    const { mesh, materials } = setting;
    const { cells } = certifier;
    this.setting = setting;
    this.degree = degree;
    this.dofs = solved.dofs;
    this.isProof = certified.isProof && hasFiniteEnergy;
    this.polynomials = slices(cells.length, modeCount(degree));
    this.polynomials.forEach((powers, cell) =>
      setDenseProduct(powersOfModes(degree), certificate.accounts[cell].modes, powers),
    );
    this.kernels = materials.list.map((material) => compile(materialFormulas(material).slice(0, 4)));
    this.curves = cells.map((_, cell) => curveOf(mesh, cell));
    [this.affine, this.widths, this.index] = [
      new Float64Array(6 * cells.length),
      new Float64Array(cells.length),
      new Flatbush(cells.length),
    ];
    const patches = new CellPatches(mesh);
    cells.forEach((_, cell) => {
      const [[x, y], [x1, y1], [x2, y2]] = times(3, (k) => vertexPoint(mesh, mesh.corners[4 * cell + k]));
      const a = x1 - x;
      const b = x2 - x;
      const c = y1 - y;
      const d = y2 - y;
      const determinant = a * d - b * c;
      this.affine.set([x, y, d / determinant, -b / determinant, -c / determinant, a / determinant], 6 * cell);
      this.widths[cell] = determinant / Math.max(Math.hypot(a, c), Math.hypot(b, d), Math.hypot(a - b, c - d));
      const { left, right, bottom, top } = boundsOf(patches.whole(cell));
      this.index.add(left, bottom, right, top);
    });
    this.index.finish();
    const branches = materials.list.map((material) => branchOf(switchesIn(materialFormulas(material))));
    this.labels = Float64Array.from(materials.ofCell, (material, cell) => {
      const branch = branches[material];
      return cells[cell].causes & SWITCHED
        ? NaN
        : material + (branch ? Math.PI * valueAt(branch, ...placeOf(mesh, cell)) : 0);
    });

    const norm = (term: (cell: number) => number): number => Math.sqrt(sumOf(cells.keys(), (cell) => term(cell) ** 2));
    const { indicators, shares, errors, bound } = certificate;
    const energy = bound + norm((cell) => liftingEnergy(cells[cell], certified.liftings[cell]));
    this.doubts = {
      energy,
      h1Bound:
        energy / Math.sqrt(cells.reduce((least, { leastDiffusion }) => Math.min(least, leastDiffusion), Infinity)),
      h1: norm((cell) => shares[cell] / Math.sqrt(cells[cell].leastDiffusion)),
      // The mixed method sees the error up to degree p − 1. The rest is that of degree p, about a p-th of its gradient.
      l2: norm(
        (cell) =>
          Math.sqrt(2 * certifier.areaOf(cell)) *
          (errors[cell] + indicators[cell] / (degree * Math.sqrt(cells[cell].leastStiffness))),
      ),
    };
  }

  /** Between its chords and its curved sides, a point may be in a neighbour. */
  isCurved(cell: number): boolean {
    return this.curves[cell] !== undefined;
  }

  /** Whether a straight cell holds all of a convex patch. */
  holds(cell: number, patch: readonly number[]): boolean {
    if (this.curves[cell]) return false;
    for (let k = 0; k < patch.length; k += 2) {
      if (this.straightDepth(cell, patch[k], patch[k + 1]) < -TOUCHING) return false;
    }
    return true;
  }

  /** The cells that may overlap a convex patch. */
  cellsOver(patch: readonly number[]): number[] {
    const { left, right, bottom, top } = boundsOf(patch);
    return this.index.search(left, bottom, right, top, (cell) => {
      let xi = -Infinity;
      let eta = -Infinity;
      let rest = -Infinity;
      for (let k = 0; k < patch.length; k += 2) {
        this.straightDepth(cell, patch[k], patch[k + 1]);
        xi = Math.max(xi, this.place[0]);
        eta = Math.max(eta, this.place[1]);
        rest = Math.max(rest, 1 - this.place[0] - this.place[1]);
      }
      return Math.min(xi, eta, rest) > (this.curves[cell] ? -CURVED_REACH : 0);
    });
  }

  /** At point q, in the one of some cells that it is deepest in. Gives that cell. */
  evaluate(cells: readonly number[], points: Float64Array, q: number): number {
    const { point, place, values, inverse } = this;
    point[0] = points[2 * q];
    point[1] = points[2 * q + 1];
    let best = cells[0];
    let deepest = -Infinity;
    let last = -1;
    for (let k = 0; k < cells.length && deepest < 0; k++) {
      const depth = this.locate((last = cells[k]));
      if (depth > deepest) {
        best = last;
        deepest = depth;
      }
    }
    if (best !== last) this.locate(best);
    evaluatePolynomial(this.polynomials[best], this.degree, place, values);
    const alongXi = values[1];
    values[1] = inverse[0] * alongXi + inverse[2] * values[2];
    values[2] = inverse[1] * alongXi + inverse[3] * values[2];
    this.kernels[this.setting.materials.ofCell[best]](point, this.coefficients);
    return best;
  }

  /** u alone, at any points of the domain. */
  valuesAt(points: Float64Array, out: Float64Array): void {
    let cell = 0;
    for (let q = 0; q < out.length; q++) {
      const x = points[2 * q];
      const y = points[2 * q + 1];
      const cells = this.holds(cell, [x, y]) ? [cell] : this.index.search(x, y, x, y);
      cell = this.evaluate(cells.length > 0 ? cells : this.index.neighbors(x, y, 1), points, q);
      out[q] = this.values[0];
    }
  }

  /** Sets `place` and `inverse` for `point`, and gives how far inside the cell it is. */
  private locate(cell: number): number {
    const { place, inverse, point, mapped } = this;
    const depth = this.straightDepth(cell, point[0], point[1]);
    const curve = this.curves[cell];
    for (let k = 0; k < 4; k++) inverse[k] = this.affine[6 * cell + 2 + k];
    if (!curve || depth < -CURVED_REACH) return depth;
    const [x, y] = mapped;
    for (let step = 0; step < NEWTON_STEPS; step++) {
      for (let axis = 0; axis < 2; axis++) {
        evaluatePolynomial(curve[axis], orderOfCurves(this.setting.mesh), place, mapped[axis]);
      }
      const determinant = x[1] * y[2] - x[2] * y[1];
      inverse[0] = y[2] / determinant;
      inverse[1] = -x[2] / determinant;
      inverse[2] = -y[1] / determinant;
      inverse[3] = x[1] / determinant;
      const dx = point[0] - this.affine[6 * cell] - x[0];
      const dy = point[1] - this.affine[6 * cell + 1] - y[0];
      place[0] += inverse[0] * dx + inverse[1] * dy;
      place[1] += inverse[2] * dx + inverse[3] * dy;
    }
    return Math.min(place[0], place[1], 1 - place[0] - place[1]);
  }

  private straightDepth(cell: number, x: number, y: number): number {
    const { affine, place } = this;
    const dx = x - affine[6 * cell];
    const dy = y - affine[6 * cell + 1];
    place[0] = affine[6 * cell + 2] * dx + affine[6 * cell + 3] * dy;
    place[1] = affine[6 * cell + 4] * dx + affine[6 * cell + 5] * dy;
    return Math.min(place[0], place[1], 1 - place[0] - place[1]);
  }
}

/** x and y, less those of the first corner, as polynomials. */
function curveOf(mesh: Mesh, cell: number): Float64Array[] | undefined {
  if (!isCurved(mesh, cell)) return undefined;
  const order = orderOfCurves(mesh);
  const nodes = mapFromCorner(mesh, cell, packPoints(lattice('triangle', order)));
  return times(2, (axis) => {
    const powers = new Float64Array(modeCount(order));
    setDenseProduct(
      powersOfLattice(order),
      powers.map((_, k) => nodes[2 * k + axis]),
      powers,
    );
    return powers;
  });
}

const orderOfCurves = (mesh: Mesh): number => (hasArcs(mesh) ? ARC_DEGREE : (mesh.curves?.order ?? 1));

/** The root of the lifting's energy, which the polynomials leave out. */
function liftingEnergy({ samples: [{ rule, diffusion, reaction }] }: PulledCell, lifting?: Lifting): number {
  const values = lifting?.values?.[0];
  if (!values) return 0;
  return Math.sqrt(
    sumOf(rule.weights.entries(), ([q, weight]) => {
      const [value, dx, dy] = values.subarray(3 * q);
      return (
        weight *
        (diffusion[3 * q] * dx * dx +
          2 * diffusion[3 * q + 1] * dx * dy +
          diffusion[3 * q + 2] * dy * dy +
          reaction[q] * value * value)
      );
    }),
  );
}
