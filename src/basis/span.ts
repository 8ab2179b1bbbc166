import { inverse, Matrix, SingularValueDecomposition } from 'ml-matrix';
import { InputError } from '../base/errors.js';
import { pointText } from '../base/text.js';
import { valueAt, type Expression } from '../expression/tree.js';
import type { CellKind, Point } from '../mesh/cell.js';
import type { ShapeFunctions } from './element.js';
import { combinations, formulaFunctions } from './functions.js';

/** The functions in a span that are 1 at one node and 0 at the others. */
export function nodalFunctions(cell: CellKind, nodes: readonly Point[], span: Expression[]): ShapeFunctions {
  if (nodes.length !== span.length) {
    throw new InputError(`there are ${nodes.length} nodes but ${span.length} terms in the span; give as many of each.`);
  }
  const vandermonde = new Matrix(nodes.map((node) => span.map((term, j) => finiteValue(term, j, node))));
  const { rank } = new SingularValueDecomposition(vandermonde);
  if (rank < span.length)
    throw new InputError(`these nodes and this span have no basis: rank ${rank} of ${span.length}.`);
  return combinations(formulaFunctions(cell, span), inverse(vandermonde).transpose().to2DArray());
}

function finiteValue(term: Expression, index: number, node: Point): number {
  const value = valueAt(term, ...node);
  if (Number.isFinite(value)) return value;
  throw new InputError(
    `term ${index + 1} of the span is ${value} at the node ${pointText(...node)}; it must be finite.`,
  );
}
