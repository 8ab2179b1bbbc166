import { setDenseProduct } from '../../backends/algebra/dense.js';
import { times } from '../../base/arrays.js';
import { perObject } from '../../base/cache.js';
import { CellMap } from '../../core/mesh/mapping.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import { packPoints } from '../../core/mesh/point.js';
import { facetPoint, facetTangent } from '../../core/mesh/reference-cell.js';
import { compile } from '../../formula/compile.js';
import { withGradient } from '../../formula/differentiate.js';
import type { Expression } from '../../formula/tree.js';
import { precisionIn } from '../../meshing/queries/sizes.js';
import type { PulledCell } from './cells.js';
import type { Triangle } from './triangle.js';

/** A function on a cell that makes up what v lacks of the Dirichlet data, and is 0 on the other sides. */
export interface Lifting {
  /** For each of the cell's rules: the value, ∂/∂ξ and ∂/∂η at each point. Undefined where the data is constant. */
  readonly values?: readonly Float64Array[];
  /** How much of the data it may still lack: what lies between the points, and any jump at a vertex. */
  readonly hidden: number;
}

/** The data is looked at this many round-offs from a vertex, where it is that of its own side. */
export const OFF_THE_VERTEX = 8;

/** `modes` are those of v on the cell, and `ends` gives its value at the start of each side. */
export function liftingOn(
  mesh: Mesh,
  cell: number,
  pulled: PulledCell,
  { traces }: Triangle,
  modes: Float64Array,
  ends: readonly number[],
): Lifting {
  const { samples, dirichlet } = pulled;
  let values: Float64Array[] | undefined;
  let hidden = 0;
  for (const { side, data, hidden: unseen } of dirichlet) {
    hidden += unseen;
    if (data.kind === 'number') {
      hidden += Math.abs(ends[side] - data.value) + Math.abs(ends[(side + 1) % 3] - data.value);
      continue;
    }
    const trace = new Float64Array(traces[side].rows);
    setDenseProduct(traces[side], modes, trace);
    const gapAt = (shares: ArrayLike<number>): Float64Array => gapsAlong(mesh, cell, side, data, trace, shares);
    const inset = Math.min(1 / 4, OFF_THE_VERTEX * precisionIn(mesh, cell));
    const [start, , end] = gapAt([inset, 1 - inset]);
    hidden += Math.abs(start) + Math.abs(end);
    values ??= samples.map(({ rule }) => new Float64Array(3 * rule.weights.length));
    values.forEach((out, k) => addBlend(samples[k].rule.points, side, gapAt, [start, end], out));
  }
  return { values, hidden };
}

/** The data less the trace, and the slope of that, at some shares of a side. */
function gapsAlong(
  mesh: Mesh,
  cell: number,
  side: number,
  data: Expression,
  trace: Float64Array,
  shares: ArrayLike<number>,
): Float64Array {
  const map = new CellMap(mesh, 'triangle', packPoints(Array.from(shares, (t) => facetPoint('triangle', side, t))));
  map.reinit(cell);
  const wanted = new Float64Array(3 * map.count);
  const gaps = new Float64Array(2 * map.count);
  kernelOf(data)(map.points, wanted);
  const [alongXi, alongEta] = facetTangent('triangle', side);
  const { jacobians } = map;
  for (let q = 0; q < map.count; q++) {
    const dx = jacobians[4 * q] * alongXi + jacobians[4 * q + 1] * alongEta;
    const dy = jacobians[4 * q + 2] * alongXi + jacobians[4 * q + 3] * alongEta;
    let gap = wanted[3 * q];
    let slope = (dx && dx * wanted[3 * q + 1]) + (dy && dy * wanted[3 * q + 2]);
    // Legendre's recurrences, for the polynomials and their slopes.
    for (let k = 0, x = 2 * shares[q] - 1, now = 1, before = 0, rise = 0; k < trace.length; k++) {
      gap -= trace[k] * Math.sqrt(2 * k + 1) * now;
      slope -= 2 * trace[k] * Math.sqrt(2 * k + 1) * rise;
      const next = ((2 * k + 1) * x * now - k * before) / (k + 1);
      rise = (k + 1) * now + x * rise;
      before = now;
      now = next;
    }
    if (Number.isFinite(gap)) gaps[2 * q] = gap;
    if (Number.isFinite(slope)) gaps[2 * q + 1] = slope;
  }
  return gaps;
}

const kernelOf = perObject((data: Expression) => compile(withGradient(data)));

/** With a and b the barycentric coordinates of the side's ends and t = (1 + b − a)/2, this is gap(t)·a·b/(t·(1 − t)). */
function addBlend(
  points: Float64Array,
  side: number,
  gapAt: (shares: number[]) => Float64Array,
  [start, end]: number[],
  out: Float64Array,
): void {
  const coordinate = (corner: number, q: number): number =>
    corner === 0 ? 1 - points[2 * q] - points[2 * q + 1] : points[2 * q + corner - 1];
  const slopeOf = (corner: number, axis: number): number => (corner === 0 ? -1 : Number(corner === axis + 1));
  const next = (side + 1) % 3;
  const shares = times(points.length / 2, (q) => (1 + coordinate(next, q) - coordinate(side, q)) / 2);
  const gaps = gapAt(shares);
  shares.forEach((t, q) => {
    const a = coordinate(side, q);
    const b = coordinate(next, q);
    const gap = gaps[2 * q] - start - t * (end - start);
    const slope = gaps[2 * q + 1] - (end - start);
    const blend = (a * b) / (t * (1 - t));
    out[3 * q] += blend * gap;
    for (const axis of [0, 1]) {
      const da = slopeOf(side, axis);
      const db = slopeOf(next, axis);
      const dt = (db - da) / 2;
      out[3 * q + 1 + axis] += blend * (gap * (da / a + db / b - dt / t + dt / (1 - t)) + slope * dt);
    }
  });
}
