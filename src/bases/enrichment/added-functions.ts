// The functions that enrichments add on a cell. A global enrichment adds its formula f (Fix, Gulati and Wakoff, 1973).
// A local one adds hat·(f − I f) for some corners, where hat is the linear function of the corner, and I f the linear
// interpolant of f. That is the stable generalised finite-element method (Babuška and Banerjee, 2012). On a
// quadrilateral, both are bilinear in ξ and η.

import { largestMagnitude } from '../../base/arrays.js';
import { memoizePerObject } from '../../base/cache.js';
import { CellMap, latticeShapes } from '../../core/mesh/mapping.js';
import { facetOf, vertexCount, vertexPoint, type Mesh } from '../../core/mesh/mesh.js';
import { between, distanceBetween, type Point } from '../../core/mesh/point.js';
import { CORNERS, type CellKind } from '../../core/mesh/reference-cell.js';
import type { Resolution } from '../../core/quadrature.js';
import { compile, type Kernel } from '../../formula/compile.js';
import { withGradient } from '../../formula/differentiate.js';
import { apply, constantValue, createFold, multiply, type Expression } from '../../formula/tree.js';
import { pointInCell } from '../../meshing/queries/cell-points.js';
import { NO_SHAPES } from '../../meshing/queries/congruence.js';
import type { Dof } from '../dofs.js';
import {
  isMapped,
  sharedCountOf,
  type AddedFunction,
  type CellFunctions,
  type Element,
  type Enrichment,
} from '../element.js';
import { cellTabulator, copyFunctions } from '../on-cells.js';

export const GLOBAL = -1;

/** Where a formula is 0/0, its value is taken this many round-offs of the coordinates further inside the cell. */
const NUDGE_IN_ROUND_OFFS = 8;
/** At the origin there is no round-off, and the step is this share of the way to the centre of the cell. */
const MIN_NUDGE = 1e-60;

/** `latticeShapes` lists the corners of a square row by row, and not anticlockwise. */
const LATTICE_INDEX: Record<CellKind, readonly number[]> = { triangle: [0, 1, 2], quad: [0, 1, 3, 2] };

/** Evaluating f takes most of the time of an enriched solve. As exp(b·log r), a power also gives its own derivative. */
const gradientKernelOf = memoizePerObject(({ formula }: Enrichment): Kernel => {
  const withoutRoots = createFold<Expression>((node, operands) => {
    if (node.kind !== 'apply') return node;
    const isRoot = node.operator === '^' && !Number.isInteger(constantValue(operands[1]) ?? 0);
    return isRoot ? apply('exp', multiply(operands[1], apply('log', operands[0]))) : apply(node.operator, ...operands);
  });
  return compile(withGradient(withoutRoots(formula.expression)));
});

/** f at each vertex of a mesh, or NaN until it is needed. */
const vertexValuesOf = memoizePerObject((mesh: Mesh) =>
  memoizePerObject<Enrichment, Float64Array>(() => new Float64Array(vertexCount(mesh)).fill(NaN)),
);

/**
 * Gives a function that writes some added functions of any cell into a table at some reference points. The table has
 * `size` functions, of which they are those from `start` on. At a singular point their derivatives are NaN.
 */
function addedTabulator(
  mesh: Mesh,
  kind: CellKind,
  functions: readonly AddedFunction[],
  points: Float64Array,
): (cell: number, table: Float64Array, size: number, start: number) => void {
  const count = points.length / 2;
  const cornerCount = CORNERS[kind].length;
  const hasHats = functions.some(({ corner }) => corner !== GLOBAL);
  const map = new CellMap(mesh, kind, points);
  const hats = hasHats ? latticeShapes(kind, 1, points) : new Float64Array(0);
  const hatIndex = Int32Array.from(LATTICE_INDEX[kind]);
  // These are f, and then f − I f, each with its derivatives by ξ and η.
  const whole = new Float64Array(3 * count);
  const remainder = new Float64Array(3 * count);
  const kernels = functions.map(({ enrichment }) => gradientKernelOf(enrichment));

  const vertexValues = functions.map(({ enrichment, corner }) =>
    corner === GLOBAL ? new Float64Array(0) : vertexValuesOf(mesh)(enrichment),
  );

  const subtractInterpolant = (cell: number, kernel: Kernel, atVertices: Float64Array): void => {
    for (let k = 0; k < remainder.length; k++) remainder[k] = whole[k];
    for (let corner = 0; corner < cornerCount; corner++) {
      const vertex = mesh.corners[facetOf(cell, corner)];
      if (Number.isNaN(atVertices[vertex])) {
        atVertices[vertex] = valueInCell(kernel, vertexPoint(mesh, vertex), mesh, cell);
      }
      const atCorner = atVertices[vertex];
      for (let q = 0; q < count; q++) {
        const hat = 3 * (q * cornerCount + hatIndex[corner]);
        remainder[3 * q] -= atCorner * hats[hat];
        remainder[3 * q + 1] -= atCorner * hats[hat + 1];
        remainder[3 * q + 2] -= atCorner * hats[hat + 2];
      }
    }
  };

  return (cell, table, size, start) => {
    map.reinit(cell);
    for (let i = 0; i < functions.length; i++) {
      const { enrichment, corner } = functions[i];
      if (i === 0 || enrichment !== functions[i - 1].enrichment) {
        evaluateOnCell(kernels[i], mesh, cell, map, whole);
        if (corner !== GLOBAL) subtractInterpolant(cell, kernels[i], vertexValues[i]);
      }
      for (let q = 0; q < count; q++) {
        const entry = 3 * (q * size + start + i);
        if (corner === GLOBAL) {
          for (let k = 0; k < 3; k++) table[entry + k] = whole[3 * q + k];
          continue;
        }
        const hat = 3 * (q * cornerCount + hatIndex[corner]);
        table[entry] = hats[hat] * remainder[3 * q];
        table[entry + 1] = hats[hat] * remainder[3 * q + 1] + hats[hat + 1] * remainder[3 * q];
        table[entry + 2] = hats[hat] * remainder[3 * q + 2] + hats[hat + 2] * remainder[3 * q];
      }
    }
  };
}

/** The added functions alone, as a table of their own. */
export function addedFunctionsTabulator(
  kind: CellKind,
  functions: readonly AddedFunction[],
): CellFunctions['tabulator'] {
  return (mesh, points) => {
    const write = addedTabulator(mesh, kind, functions, points);
    const table = new Float64Array((3 * functions.length * points.length) / 2);
    return (cell) => {
      write(cell, table, functions.length, 0);
      return table;
    };
  };
}

/** Writes f, ∂f/∂ξ and ∂f/∂η at the points of a map that is on a cell. */
function evaluateOnCell(kernel: Kernel, mesh: Mesh, cell: number, map: CellMap, out: Float64Array): void {
  const { points, jacobians } = map;
  kernel(points, out);
  for (let q = 0; q < map.count; q++) {
    const dx = out[3 * q + 1];
    const dy = out[3 * q + 2];
    const isFinite = Number.isFinite(dx + dy);
    out[3 * q + 1] = isFinite ? dx * jacobians[4 * q] + dy * jacobians[4 * q + 2] : NaN;
    out[3 * q + 2] = isFinite ? dx * jacobians[4 * q + 1] + dy * jacobians[4 * q + 3] : NaN;
    if (Number.isNaN(out[3 * q])) out[3 * q] = valueInCell(kernel, [points[2 * q], points[2 * q + 1]], mesh, cell);
  }
}

/** The value of f at a point of a cell. Where it is undefined, as r²·log r is at 0, it is taken as near as can be. */
function valueInCell(kernel: Kernel, point: Point, mesh: Mesh, cell: number): number {
  const out = new Float64Array(3);
  kernel(Float64Array.from(point), out);
  if (!Number.isNaN(out[0])) return out[0];
  const centre = pointInCell(mesh, cell);
  const roundOff = (Number.EPSILON * largestMagnitude(point)) / distanceBetween(point, centre);
  kernel(Float64Array.from(between(point, centre, Math.max(MIN_NUDGE, NUDGE_IN_ROUND_OFFS * roundOff))), out);
  return out[0];
}

/** The element that has the functions of another, and some added ones after those of its shared dofs. */
export function enrichedElement(
  base: Element,
  functions: readonly AddedFunction[],
  { pieces, degree }: Resolution,
): Element {
  const shared = sharedCountOf(base);
  const size = base.size + functions.length;
  const onCells: CellFunctions = {
    shapesOn: () => NO_SHAPES,
    tabulator(mesh, points) {
      const baseTableOn = cellTabulator(mesh, base, points);
      const writeAdded = addedTabulator(mesh, base.cell, functions, points);
      const table = new Float64Array((3 * size * points.length) / 2);
      let hasBase = false;
      return (cell) => {
        if (!hasBase) {
          const baseTable = baseTableOn(cell);
          copyFunctions(baseTable, base.size, [0, shared], table, size, 0);
          copyFunctions(baseTable, base.size, [shared, base.size], table, size, shared + functions.length);
          hasBase = isMapped(base);
        }
        writeAdded(cell, table, size, shared);
        return table;
      };
    },
  };
  const addedDofs = functions.map((): Dof => ({ entity: 'cell' }));
  return {
    ...base,
    size,
    pieces,
    degree,
    evaluate() {
      throw new Error('an enriched element has no functions on the reference cell.');
    },
    dofs: base.dofs.toSpliced(shared, 0, ...addedDofs),
    unity: Float64Array.from([...base.unity].toSpliced(shared, 0, ...functions.map(() => 0))),
    furtherSharedDofs: (base.furtherSharedDofs ?? 0) + functions.length,
    added: functions,
    fitting: undefined,
    onCells,
    original: base.original ?? base,
  };
}
