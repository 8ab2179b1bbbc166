import { stringify } from 'yaml';
import { InputError } from '../../base/errors.js';
import type { BasisDefinition } from '../../bases/definition.js';
import { isModal } from '../../bases/dofs.js';
import { DEFAULT_TOLERANCE, type Basis, type Element } from '../../bases/element.js';
import type { Point } from '../../core/mesh/point.js';
import { formulaText, numberText } from '../../formula/print.js';
import { FORMAT_VERSION } from '../schema.js';

/** With 17 digits, any double reads back unchanged. */
const FULL_PRECISION = { digits: 17 };

/**
 * The text of a basis file, in YAML or JSON, that gives a basis without referring to any other. It holds the definition
 * with the basis's values of the parameters. If the definition is a mean of other bases, or an `ElementFamily`, whose
 * elements are made by code, the file lists the formulas of `element` instead. It throws if the element has none, as
 * with a `CodeElement` or a `HarmonicElement`.
 */
export function basisFileText(
  definition: BasisDefinition,
  basis: Basis,
  element: Element,
  { name, description, json }: { name: string; description: string; json?: boolean },
): string {
  // The degree of the added bubble functions is a parameter of a built basis, but a key of its own in a file. A
  // definition may list its bubbles as formulas instead.
  const { bubbles: bubbleDegree, ...parameters } = basis.parameters;
  const listsBubbles = typeof definition.bubbles === 'object';
  if (listsBubbles && bubbleDegree !== undefined) {
    throw new InputError('a basis file cannot hold both listed bubbles and the option bubbles; list them all instead.');
  }
  const bubbles = listsBubbles ? definition.bubbles : bubbleDegree;
  const standsAlone = ['functions', 'span', 'curves', 'enrich'].some((key) => key in definition);
  // Listed bubbles are kept as they are written, so they still need the parameters.
  const body = standsAlone
    ? { ...definition, parameters }
    : { ...(listsBubbles && { parameters }), ...listFunctions(basis, element) };
  // The header comes first to fix the order of the keys, and its name and description then replace those of the body.
  const header = { version: FORMAT_VERSION, name, description };
  const data = { ...header, ...body, name, description, bubbles };
  if (json) return `${JSON.stringify(data, null, 2)}\n`;
  const text = stringify(data, { lineWidth: 0, aliasDuplicateObjects: false });
  // A node reads better on one line, as [x, y].
  return text.replace(/node:\n +- (.*)\n +- (.*)/g, 'node: [$1, $2]');
}

/** The keys of a basis file that give an element by the formula of each node. */
function listFunctions({ name }: Basis, { cell, nodes, dofs, formulas, tolerance, pieces, onCells }: Element): object {
  if (!formulas || onCells || dofs.some(isModal)) {
    throw new InputError(`${name} is given as code, which a basis file cannot hold; use the SPEC instead.`);
  }
  const coordinateTexts = (point: Point): string[] => point.map((value) => numberText(value, FULL_PRECISION));
  const formulaTexts = formulas().map((formula) => formulaText(formula, FULL_PRECISION));
  return {
    cell,
    tolerance: tolerance === DEFAULT_TOLERANCE ? undefined : tolerance,
    pieces: pieces.length > 1 ? pieces.map((piece) => piece.map(coordinateTexts)) : undefined,
    functions: nodes.map((node, i) => ({ node: coordinateTexts(node), formula: formulaTexts[i] })),
  };
}
