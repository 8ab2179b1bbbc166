// The functions of an element with `mapping: affine`. Its span is written in the affine coordinates of each physical
// cell (cell-frame.ts), so it is not the image of one span on the reference cell. On each cell, the functionals of that
// cell are applied to the terms of the span, and the resulting Vandermonde matrix V is inverted:
//
//     Nᵢ = Σⱼ (V⁻¹)ⱼᵢ·(term j).
//
// A jet is a function's value and derivatives at a point, in the order of `DERIVATIVES`.

import { invertDense } from '../../backends/algebra/dense.js';
import { InputError } from '../../base/errors.js';
import { determinantAt } from '../../core/mesh/mapping.js';
import { facetOf, isCurved, singleCell, type Mesh } from '../../core/mesh/mesh.js';
import { packPoints, type Point } from '../../core/mesh/point.js';
import { CENTRE, CORNERS, type CellKind } from '../../core/mesh/reference-cell.js';
import type { Kernel } from '../../formula/compile.js';
import { withGradient } from '../../formula/differentiate.js';
import type { Expression } from '../../formula/tree.js';
import { pointInCellText } from '../../meshing/queries/cell-points.js';
import { ShapeIndex } from '../../meshing/queries/congruence.js';
import { orderOf, runsBackward, type FunctionalDof } from '../dofs.js';
import { functionalsOf, type CellFunctions, type Element } from '../element.js';
import { JET_SIZE, quadratureOfFunctional } from '../functions/functionals.js';
import { withHessian } from '../functions/functions.js';
import { withLimits } from '../functions/limits.js';
import { CellFrame, FrameFormulas } from './cell-frame.js';

/** The definition of an unmapped element. Its formulas are in x, y and the variables of the geometry. */
export interface UnmappedSpan {
  /** What messages call the basis. */
  readonly name: string;
  readonly terms: readonly Expression[];
  /** The functionals that are constrained to 0. With the element's own, they are as many as the terms. */
  readonly vanishing: readonly FunctionalDof[];
  /** Further interior functions, which are taken as they stand. */
  readonly bubbles: readonly Expression[];
}

/** With a smaller pivot in V, whose columns are scaled to 1, the functions would be mostly round-off. */
const MIN_PIVOT = 1e-8;
/** The size of a term is judged here too, so that one which is round-off for every functional stays small. */
const SIZE_PROBE: Point = [0.31, 0.43];

/**
 * The element whose functions on each cell are found from a span. `onReferenceCell` has those of the reference cell.
 */
export function unmappedElement(onReferenceCell: Element, span: UnmappedSpan): Element {
  const prepared = new PreparedSpan(onReferenceCell, span);
  const onCells: CellFunctions = {
    shapesOn: (mesh) => new ShapeIndex(mesh),
    tabulator: (mesh, points) => new UnmappedTabulator(prepared, mesh, points).tableOn,
  };
  return { ...onReferenceCell, fitting: undefined, onCells };
}

/** A functional as a sum over some of the points of a `PreparedSpan`, from `firstPoint` on. */
interface SampledFunctional {
  readonly dof: FunctionalDof;
  readonly firstPoint: number;
  readonly weights: readonly number[];
  /** The weights for a cell that runs along the edge against the direction on which its two cells agree. */
  readonly reversedWeights: readonly number[];
}

/** All that can be worked out for a span before the cell is known. */
class PreparedSpan {
  readonly kind: CellKind;
  /** The element's functionals, and then those that vanish. */
  readonly functionals: readonly SampledFunctional[];
  /** The points of all the functionals, and last `SIZE_PROBE`. */
  readonly points: Float64Array;
  /** How many entries of a jet the functionals need. */
  readonly jetSize: number;
  /** The jets of the terms and then of the bubbles. */
  readonly jets: FrameFormulas;
  /** Their values and gradients. */
  readonly gradients: FrameFormulas;
  private readonly referenceFrame: CellFrame;
  /** Whether some formula is not finite at a corner or a functional's point of the reference cell. */
  private readonly needsLimits: boolean;

  constructor(
    readonly element: Element,
    readonly span: UnmappedSpan,
  ) {
    const { cell: kind, pieces } = element;
    const dofs = [...functionalsOf(element), ...span.vanishing];
    const points: Point[] = [];
    this.kind = kind;
    this.functionals = dofs.map((dof) => {
      const firstPoint = points.length;
      const rule = quadratureOfFunctional(dof, kind, pieces);
      const reversed = quadratureOfFunctional(dof, kind, pieces, /* isReversed */ true);
      points.push(...rule.points);
      return { dof, firstPoint, weights: rule.weights, reversedWeights: reversed.weights };
    });
    this.points = packPoints([...points, SIZE_PROBE]);

    const formulas = [...span.terms, ...span.bubbles];
    const needsHessians = dofs.some(({ derivative }) => orderOf(derivative) > 1);
    this.gradients = new FrameFormulas(kind, formulas.flatMap(withGradient));
    this.jets = needsHessians ? new FrameFormulas(kind, formulas.flatMap(withHessian)) : this.gradients;
    this.jetSize = this.jets.width / formulas.length;

    this.referenceFrame = new CellFrame(singleCell(CORNERS[kind]), kind);
    this.referenceFrame.reinit(0);
    const probes = [...points, ...CORNERS[kind], CENTRE[kind]];
    const atProbes = new Float64Array(this.jets.width * probes.length);
    this.jets.on(this.referenceFrame)(packPoints(probes), atProbes);
    this.needsLimits = !atProbes.every(Number.isFinite);
  }

  /** A kernel for some of the formulas on the cell that a frame is on. It takes their limits where they are 0/0. */
  kernelOn(formulas: FrameFormulas, frame: CellFrame): Kernel {
    const kernel = formulas.on(frame);
    if (!this.needsLimits) return kernel;
    return withLimits(this.kind, formulas.width, kernel, formulas.on(this.referenceFrame));
  }
}

/** Tabulates the functions at some reference points of one cell after another. It reuses its arrays. */
class UnmappedTabulator {
  private readonly frame: CellFrame;
  private readonly evaluateJets: Kernel;
  private readonly evaluateGradients: Kernel;
  /** The number of terms, and that number with the bubbles. */
  private readonly termCount: number;
  private readonly formulaCount: number;
  private readonly jets: Float64Array;
  private readonly gradients: Float64Array;
  private readonly table: Float64Array;
  /** V by rows, and then its inverse. */
  private readonly matrix: Float64Array;
  private readonly pivotRows: Int32Array;
  /** The size of each term and each bubble on the cell. */
  private readonly sizes: Float64Array;
  /** The physical derivative at hand is Σ chainRule[d]·(entry d of a jet). */
  private readonly chainRule = new Float64Array(JET_SIZE);

  constructor(
    private readonly prepared: PreparedSpan,
    private readonly mesh: Mesh,
    private readonly points: Float64Array,
  ) {
    const { span, kind, element } = prepared;
    this.frame = new CellFrame(mesh, kind);
    this.evaluateJets = prepared.kernelOn(prepared.jets, this.frame);
    this.evaluateGradients = prepared.kernelOn(prepared.gradients, this.frame);
    this.termCount = span.terms.length;
    this.formulaCount = span.terms.length + span.bubbles.length;
    this.jets = new Float64Array((prepared.jets.width * prepared.points.length) / 2);
    this.gradients = new Float64Array((prepared.gradients.width * points.length) / 2);
    this.table = new Float64Array((3 * element.size * points.length) / 2);
    this.matrix = new Float64Array(this.termCount ** 2);
    this.pivotRows = new Int32Array(this.termCount);
    this.sizes = new Float64Array(this.formulaCount);
  }

  readonly tableOn = (cell: number): Float64Array => {
    if (isCurved(this.mesh, cell)) {
      throw new InputError(
        `${this.prepared.span.name} is defined by the straight sides of a cell, but the cell at ` +
          `${pointInCellText(this.mesh, cell)} is curved; use a mapped basis, or a mesh of straight cells.`,
      );
    }
    this.frame.reinit(cell);
    this.findDualBasis(cell);
    this.evaluateGradients(this.points, this.gradients);
    this.combineTerms();
    return this.table;
  };

  /** Leaves V⁻¹ in `matrix`. */
  private findDualBasis(cell: number): void {
    const { matrix, sizes, jets, termCount, formulaCount } = this;
    const { functionals, jetSize, points } = this.prepared;
    this.evaluateJets(points, jets);
    // Distances scale with the cell, and derivatives against it, so rows and columns are brought to the size 1.
    const length = Math.sqrt(determinantAt(this.frame.jacobian, 0));
    for (let k = 0; k < termCount; k++) this.fillRow(k, cell, length);
    const atProbe = jets.length - jetSize * formulaCount;
    for (let j = 0; j < formulaCount; j++) {
      let size = 0;
      for (let d = 0; d < 3; d++) size = Math.max(size, Math.abs(jets[atProbe + jetSize * j + d]));
      if (j < termCount) {
        for (let k = 0; k < termCount; k++) size = Math.max(size, Math.abs(matrix[k * termCount + j]));
        for (let k = 0; k < termCount; k++) matrix[k * termCount + j] /= size;
      }
      sizes[j] = size;
    }
    if (!invertDense(matrix, termCount, MIN_PIVOT, this.pivotRows)) {
      throw new InputError(
        `${this.prepared.span.name} does not exist on the cell at ${pointInCellText(this.mesh, cell)}: there its ` +
          'dofs do not determine a function of its span. They suit cells of another shape, as a rule convex ones ' +
          'with no angle near 180°; change the mesh there, or use a mapped basis.',
      );
    }
    for (let k = 0; k < termCount; k++) {
      const rowScale = length ** orderOf(functionals[k].dof.derivative);
      for (let j = 0; j < termCount; j++) matrix[j * termCount + k] *= rowScale / sizes[j];
    }
  }

  /** Applies functional k to every term. Derivatives are taken in units of `length`. */
  private fillRow(k: number, cell: number, length: number): void {
    const { matrix, jets, chainRule, termCount, formulaCount } = this;
    const { functionals, jetSize } = this.prepared;
    const { dof, firstPoint } = functionals[k];
    const isReversed = dof.entity === 'edge' && runsBackward(this.mesh, facetOf(cell, dof.side));
    const weights = isReversed ? functionals[k].reversedWeights : functionals[k].weights;
    this.setChainRule(dof, isReversed, length);
    for (let j = 0; j < termCount; j++) matrix[k * termCount + j] = 0;
    for (let d = 0; d < jetSize; d++) {
      // A derivative that is not needed may be infinite.
      if (chainRule[d] === 0) continue;
      for (let q = 0; q < weights.length; q++) {
        const start = jetSize * formulaCount * (firstPoint + q) + d;
        const factor = chainRule[d] * weights[q];
        for (let j = 0; j < termCount; j++) matrix[k * termCount + j] += factor * jets[start + jetSize * j];
      }
    }
  }

  /**
   * Expresses a dof's physical derivative in those by the affine coordinates, which are linear in the physical ones.
   */
  private setChainRule(dof: FunctionalDof, isReversed: boolean, length: number): void {
    const { chainRule, frame } = this;
    const { derivative } = dof;
    chainRule.fill(0);
    if (derivative === 'value') {
      chainRule[0] = 1;
      return;
    }
    // These are the entries of length·J⁻¹, for det J = length². xByY is the derivative of x by the physical y.
    const xByX = frame.jacobian[3] / length;
    const xByY = -frame.jacobian[1] / length;
    const yByX = -frame.jacobian[2] / length;
    const yByY = frame.jacobian[0] / length;
    // The first derivative is taken along the physical unit vector (ax, ay).
    let ax = derivative === 'dy' || derivative === 'dyy' ? 0 : 1;
    let ay = 1 - ax;
    if (derivative === 'normal' && dof.entity === 'edge') {
      // The gradient of the distance from a side is its inward normal. The two cells of an edge must take the same one.
      const sign = isReversed ? 1 : -1;
      ax = (sign * (frame.distanceSlope(dof.side, 0) * xByX + frame.distanceSlope(dof.side, 1) * yByX)) / length;
      ay = (sign * (frame.distanceSlope(dof.side, 0) * xByY + frame.distanceSlope(dof.side, 1) * yByY)) / length;
    }
    const firstX = ax * xByX + ay * xByY;
    const firstY = ax * yByX + ay * yByY;
    if (orderOf(derivative) === 1) {
      chainRule[1] = firstX;
      chainRule[2] = firstY;
      return;
    }
    const secondX = derivative === 'dxx' ? xByX : xByY;
    const secondY = derivative === 'dxx' ? yByX : yByY;
    chainRule[3] = firstX * secondX;
    chainRule[4] = firstX * secondY + firstY * secondX;
    chainRule[5] = firstY * secondY;
  }

  /** Fills the table with the dual functions and then the bubbles, and turns derivatives by x and y into ξ and η. */
  private combineTerms(): void {
    const { matrix, gradients, table, points, sizes, termCount, formulaCount } = this;
    const { twist } = this.frame;
    const { size } = this.prepared.element;
    const dualCount = size - (formulaCount - termCount);
    for (let q = 0; 2 * q < points.length; q++) {
      const terms = 3 * formulaCount * q;
      for (let i = 0; i < size; i++) {
        let value = 0;
        let dx = 0;
        let dy = 0;
        const isBubble = i >= dualCount;
        const first = isBubble ? termCount + i - dualCount : 0;
        const end = isBubble ? first + 1 : termCount;
        for (let j = first; j < end; j++) {
          const weight = isBubble ? 1 / sizes[j] : matrix[j * termCount + i];
          value += weight * gradients[terms + 3 * j];
          dx += weight * gradients[terms + 3 * j + 1];
          dy += weight * gradients[terms + 3 * j + 2];
        }
        const alongTwist = twist[0] * dx + twist[1] * dy;
        table[3 * (q * size + i)] = value;
        table[3 * (q * size + i) + 1] = dx + alongTwist * points[2 * q + 1];
        table[3 * (q * size + i) + 2] = dy + alongTwist * points[2 * q];
      }
    }
  }
}
