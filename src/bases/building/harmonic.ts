import QuickLRU from 'quick-lru';
import {
  eliminateLoad,
  eliminateTrailing,
  packedSize,
  substituteBack,
} from '../../backends/kernels/portable/packed.js';
import { largestMagnitude, sumOf, times } from '../../base/arrays.js';
import { cached } from '../../base/cache.js';
import { InputError } from '../../base/errors.js';
import { slices } from '../../base/memory.js';
import { tabulate } from '../../core/element.js';
import { tangled } from '../../core/mapped-rule.js';
import { CellMap } from '../../core/mesh/mapping.js';
import { cornerPoints, isCurved, singleCell, type Mesh } from '../../core/mesh/mesh.js';
import type { Point } from '../../core/mesh/point.js';
import { CORNERS, type CellKind } from '../../core/mesh/reference-cell.js';
import { cellRule, type Rule } from '../../core/quadrature.js';
import { placeOf } from '../../meshing/queries/place.js';
import type { Dof } from '../dofs.js';
import { createElement, type Element } from '../element.js';
import { combinations } from '../functions/functions.js';

const MAX_HARMONIC_DEGREE = 7;
/** The local solve has this many degrees more, up to the highest that Lagrange has. More change the errors by under 1 %. */
const RICHER = { triangle: 5, quad: 3 };
const HIGHEST = 10;
/** Cells whose corners agree to this many decimals, once they have been moved, turned and scaled alike, have one solve. */
const DECIMALS = 11;
/** The solves that are kept hold this many numbers at most. */
const MAX_KEPT = 2 ** 24;

interface Options {
  /** Kxx, Kxy and Kyy. */
  readonly diffusion?: readonly number[];
  /** The highest degree of the sources; −1 for none. */
  readonly bubbles?: number;
}

/**
 * Functions that are polynomials of a degree along each edge, and solve ∇·(K∇u) = 0 in the cell itself as nearly as a
 * richer Lagrange element can. Bubbles are 0 on the edges, and have a polynomial source.
 */
export function harmonicElement(
  cell: CellKind,
  degree: number,
  lagrange: (degree: number) => Element,
  options: Options = {},
): Element {
  const { diffusion = [1, 0, 1], bubbles = -1 } = options;
  if (!Number.isInteger(degree) || degree < 1 || degree > MAX_HARMONIC_DEGREE) {
    throw new InputError(`degree is ${degree}; give a whole number from 1 to ${MAX_HARMONIC_DEGREE}.`);
  }
  if (bubbles > HIGHEST - 3) throw new InputError(`bubbles is ${bubbles}; give at most ${HIGHEST - 3}.`);
  const parent = lagrange(Math.min(HIGHEST, Math.max(degree, bubbles + 2) + RICHER[cell]));
  const plain = lagrange(degree);
  const solver = new LocalSolver(parent, plain, diffusion, bubbles);
  const on = (mesh: Mesh): ((cell: number) => Float64Array) => solver.on(mesh);
  const matrix = new LocalSolver(parent, plain, [1, 0, 1], bubbles).on(singleCell(CORNERS[cell]))(0);
  const functions = combinations(
    { ...parent, formulas: undefined },
    times(solver.size, (i) => times(parent.size, (j) => matrix[j * solver.size + i])),
  );
  const dofs = times(solver.size, (i): Dof => plain.skeleton[i] ?? { entity: 'cell' });
  const element = createElement(functions, dofs, parent, {
    cell,
    pieces: parent.pieces,
    degree: parent.degree,
    error: parent.quadratureError,
  });
  const solving = (change: Options): Element => harmonicElement(cell, degree, lagrange, { ...options, ...change });
  return { ...element, fitting: { parent, on, solving } };
}

class LocalSolver {
  readonly size: number;
  private readonly powers: readonly (readonly [number, number])[];
  /** Row j has the functions' values at node j of the parent's skeleton. */
  private readonly traces: Float64Array;
  private readonly rule: Rule;
  private readonly table: Float64Array;
  private readonly known: QuickLRU<string, Float64Array>;
  /** Of L⁻¹, where K = L·Lᵀ but for a factor. */
  private readonly shear: number;
  private readonly stretch: number;

  constructor(
    private readonly parent: Element,
    private readonly plain: Element,
    [xx, xy, yy]: readonly number[],
    bubbles: number,
  ) {
    this.powers = times(bubbles + 1, (total) => times(total + 1, (j) => [total - j, j] as const)).flat();
    this.size = plain.skeleton.length + this.powers.length;
    const values = tabulate(
      plain,
      parent.skeleton.map(({ point }) => point),
    );
    this.traces = new Float64Array(parent.size * this.size);
    parent.skeleton.forEach(({ facet }, j) => {
      for (const { i } of plain.onFacet[facet]) this.traces[j * this.size + i] = values[3 * (j * plain.size + i)];
    });
    this.rule = cellRule(parent.pieces, parent.degree + 1);
    this.table = tabulate(parent, this.rule.points);
    this.known = new QuickLRU({ maxSize: Math.ceil(MAX_KEPT / this.traces.length / 2) });
    this.shear = xy / xx;
    this.stretch = xx / Math.sqrt(xx * yy - xy * xy);
  }

  on(mesh: Mesh): (cell: number) => Float64Array {
    const map = new CellMap(mesh, this.parent.cell, this.rule.points);
    return (cell) => {
      const [origin, second, ...others] = cornerPoints(mesh, cell);
      // In the frame where K is isotropic, the first side becomes the one from (0, 0) to (1, 0).
      const isotropic = (x: number, y: number): Point => [x, this.stretch * (y - this.shear * x)];
      const side = isotropic(second[0] - origin[0], second[1] - origin[1]);
      const [a, b] = side.map((value) => value / (side[0] ** 2 + side[1] ** 2));
      const placed = (dx: number, dy: number): Point => {
        const [x, y] = isotropic(dx, dy);
        return [a * x + b * y, a * y - b * x];
      };
      const solved = (): Float64Array => {
        map.reinit(cell);
        return this.solve(map, placed);
      };
      const corners = others.flatMap(([x, y]) => placed(x - origin[0], y - origin[1]));
      const key = isCurved(mesh, cell)
        ? `${String(cornerPoints(mesh, cell))} ${String(placeOf(mesh, cell))}`
        : String(corners.map((value) => Math.round(value * 10 ** DECIMALS)));
      return cached(solved, this.known)(key);
    };
  }

  private solve(map: CellMap, placed: (dx: number, dy: number) => Point): Float64Array {
    const { parent, powers, size, table, rule } = this;
    const count = parent.size;
    const outer = parent.skeleton.length;
    const stiffness = new Float64Array(packedSize(count));
    const loads = slices(powers.length, count);
    const slopes = new Float64Array(2 * count);
    const { jacobians, points } = map;
    const centre = [0, 1].map((axis) => sumOf(rule.weights.keys(), (q) => points[2 * q + axis]) / rule.weights.length);
    rule.weights.forEach((share, q) => {
      const [[a, c], [b, d]] = [0, 1].map((k) => placed(jacobians[4 * q + k], jacobians[4 * q + 2 + k]));
      const area = share * (a * d - b * c);
      const scale = Math.sqrt(share / (a * d - b * c));
      for (let i = 0, k = 3 * q * count; i < count; i++, k += 3) {
        slopes[2 * i] = scale * (d * table[k + 1] - c * table[k + 2]);
        slopes[2 * i + 1] = scale * (a * table[k + 2] - b * table[k + 1]);
      }
      addProducts(slopes, outer, stiffness);
      const [x, y] = placed(points[2 * q] - centre[0], points[2 * q + 1] - centre[1]);
      powers.forEach(([m, n], k) => {
        const source = area * x ** m * y ** n;
        for (let i = outer; i < count; i++) loads[k][i] += source * table[3 * (q * count + i)];
      });
    });
    if (!eliminateTrailing(stiffness, 0, count, outer)) throw tangled(Float64Array.from(centre), 0);

    const matrix = this.traces.slice();
    const column = new Float64Array(count);
    for (let i = 0; i < size; i++) {
      const load = loads[i - this.plain.skeleton.length];
      if (load) eliminateLoad(stiffness, 0, count, outer, load, 0);
      for (let j = 0; j < count; j++) column[j] = j < outer ? matrix[j * size + i] : (load?.[j] ?? 0);
      substituteBack(stiffness, 0, count, outer, column);
      const height = load ? largestMagnitude(column) : 1;
      for (let j = outer; j < count; j++) matrix[j * size + i] = column[j] / height;
    }
    return matrix;
  }
}

/** Adds ∇Nᵢ·∇Nⱼ to the rows of a packed matrix from the `first` on. */
function addProducts(slopes: Float64Array, first: number, matrix: Float64Array): void {
  for (let i = 2 * first, k = packedSize(first); i < slopes.length; i += 2) {
    for (let j = 0; j <= i; j += 2) matrix[k++] += slopes[i] * slopes[j] + slopes[i + 1] * slopes[j + 1];
  }
}
