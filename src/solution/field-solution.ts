// Turns the coefficients that a solver has found into a `Solution`, which can be sampled in any cell.

import { differenceGatherer, type OffsetField } from '../backends/assembly/field.js';
import { elementForBoundaryIntegrals } from '../bases/analysis/conformity.js';
import { MAX_LAGRANGE_DEGREE } from '../bases/catalogue/lagrange.js';
import { changeOfBasis } from '../bases/change-of-basis.js';
import { parentOf, type Element } from '../bases/element.js';
import { lagrangeElement } from '../bases/lagrange-element.js';
import { cellTabulator } from '../bases/on-cells.js';
import { tabulate } from '../core/element.js';
import { centreOf, distanceBetween, packPoints } from '../core/mesh/point.js';
import type { Piece } from '../core/quadrature.js';
import { mapElements, type CellCoefficients, type LocalSolution, type Solution } from './solution.js';

/**
 * An unmapped solution is sampled as a polynomial of up to so many degrees more than its basis on the reference cell.
 */
const FURTHER_SAMPLING_DEGREES = 2;

/**
 * The function u = offset + Σ uᵢ·Nᵢ of a field. With `isForBoundary` it is u as the boundary conditions see it, which
 * is valid on the sides of the cells alone. That makes a difference only for some nonconforming elements, such as
 * Wilson's, of whose functions the boundary sees just the conforming parts.
 */
export function solutionOf(field: OffsetField, isForBoundary = false): Solution {
  const { mesh, blocks } = field.space;
  return mapElements(mesh, blocks, (element) => localSolutionOf(field, element, isForBoundary));
}

function localSolutionOf(field: OffsetField, element: Element, isForBoundary: boolean): LocalSolution {
  const seenElement = isForBoundary ? elementForBoundaryIntegrals(element) : element;
  if (seenElement.onCells) return perCellSolutionOf(field, element);
  // The functions on the reference cell in which u is written. They differ from the element's own for a Hermite
  // element, for example, whose functions are combined anew on each cell from those of a parent element. Such an
  // element has a `fitting`, and `change` takes its coefficients to the parent's.
  const shapes = element.fitting ? parentOf(element) : seenElement;
  const change = changeOfBasis(field.space.mesh, element);
  // This writes a cell's coefficients less a constant c, and then c, so that the gradient loses no digits to the size
  // of u.
  const gatherDofs = differenceGatherer(element)(element.size);
  const dofValues = new Float64Array(element.size + 1);
  const local = new Float64Array(shapes.size + 1);

  /**
   * Writes the coefficients of `shapes` on a cell, and then the constant c that they leave out. The field's offset is
   * not in c.
   */
  const gather = (cell: number, out: Float64Array): void => {
    if (!change) return gatherDofs(field, cell, out);
    gatherDofs(field, cell, dofValues);
    change.reinit(cell);
    change.applyToCoefficients(dofValues, out);
    out[shapes.size] = dofValues[element.size];
  };

  return {
    cell: element.cell,
    pieces: element.pieces,
    degree: element.degree,
    nodes: element.nodes,
    atPoints(points) {
      const table = tabulate(shapes, points);
      return (cell, out) => {
        gather(cell, local);
        sumShapeFunctions(table, local, field, out);
      };
    },
    coefficients: {
      element: shapes,
      gather(cell, out) {
        gather(cell, out);
        out[shapes.size] += field.offset;
      },
    },
    // Kernels can read the field directly only if u is written in the element's own functions on every cell.
    expansion: change || shapes !== element ? undefined : { field, element },
  };
}

/** The solution on cells whose functions are found anew on each, and not mapped. */
function perCellSolutionOf(field: OffsetField, element: Element): LocalSolution {
  const { cell: kind, pieces, degree, allowsForDistortion, nodes, size, original = element } = element;
  const gatherDofs = differenceGatherer(element)(size);
  const local = new Float64Array(size + 1);
  const atPoints: LocalSolution['atPoints'] = (points) => {
    const tableOn = cellTabulator(field.space.mesh, element, points);
    return (cell, out) => {
      gatherDofs(field, cell, local);
      sumShapeFunctions(tableOn(cell), local, field, out);
    };
  };
  const samplingDegree = Math.min(degree, original.degree + FURTHER_SAMPLING_DEGREES);
  // Where the pieces had to be halved, u is far from any polynomial.
  const isRough = pieces.length > original.pieces.length;
  return {
    cell: kind,
    pieces,
    degree,
    allowsForDistortion,
    forSampling: {
      pieces: original.pieces,
      degree: isRough ? degree : samplingDegree,
      furtherPoints: isRough ? pieces.filter(isWide).map(centreOf) : undefined,
    },
    nodes,
    atPoints,
    coefficients: isRough
      ? undefined
      : interpolant(lagrangeElement(kind, Math.min(samplingDegree, MAX_LAGRANGE_DEGREE)), atPoints),
  };
}

/** Narrower pieces lie at a singular point, where the gradient is as large as one likes. */
const MIN_SAMPLED_WIDTH = 1e-2;
const isWide = (piece: Piece): boolean => distanceBetween(piece[0], piece[2]) > MIN_SAMPLED_WIDTH;

/** The coefficients of a Lagrange interpolant of u. It is near enough to u to tell which cells may hold an extreme. */
function interpolant(element: Element, atPoints: LocalSolution['atPoints']): CellCoefficients {
  const evaluate = atPoints(packPoints(element.nodes));
  const samples = new Float64Array(3 * element.size);
  return {
    element,
    gather(cell, out) {
      evaluate(cell, samples);
      for (let i = 0; i < element.size; i++) out[i] = samples[3 * i] - samples[0];
      out[element.size] = samples[0];
    },
  };
}

/**
 * Writes u = offset + c + Σ uᵢ·Nᵢ, ∂u/∂ξ and ∂u/∂η at each point. `table` holds the value and the two derivatives of
 * each Nᵢ, point after point. `local` holds the uᵢ and then c.
 */
function sumShapeFunctions(table: Float64Array, local: Float64Array, field: OffsetField, out: Float64Array): void {
  const size = local.length - 1;
  const offset = field.offset;
  for (let k = 0, q = 0; k < table.length; q++) {
    let value = 0;
    let dXi = 0;
    let dEta = 0;
    for (let i = 0; i < size; i++, k += 3) {
      value += local[i] * table[k];
      dXi += local[i] * table[k + 1];
      dEta += local[i] * table[k + 2];
    }
    out[3 * q] = offset + (local[size] + value);
    out[3 * q + 1] = dXi;
    out[3 * q + 2] = dEta;
  }
}
