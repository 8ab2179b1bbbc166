// Turns the definition of one element into an `Element`. The steps are: get shape functions that are dual to the
// author's functionals, check them, move ill-conditioned dofs to better nodes, find the quadrature that the functions
// need, and add the change of basis for functionals that differ from cell to cell.

import { memoize } from '../../base/cache.js';
import { atPlace, InputError } from '../../base/errors.js';
import { CELL_KINDS, CORNERS, type CellKind } from '../../core/mesh/reference-cell.js';
import type { Piece } from '../../core/quadrature.js';
import type { Scalar } from '../../formula/parsing/parameters.js';
import { parseNumber } from '../../formula/parsing/parse.js';
import { NO_PARAMETERS, type Scope } from '../../formula/parsing/scope.js';
import type { DofsElement, ElementDefinition, HarmonicElement, MeanElement, SpanElement } from '../definition.js';
import type { FunctionalDof } from '../dofs.js';
import { createElement, DEFAULT_TOLERANCE, elementFor, type Basis, type Element } from '../element.js';
import { cutAtKinks, piecesFromPolygons } from '../functions/pieces.js';
import { elementFromCurves } from './curves.js';
import { harmonicElement } from './harmonic.js';
import { meanOfBases } from './mean.js';
import { checkNodalProperty, readCodedFunctions, readListedFunctions, readNodes } from './nodal.js';
import { withWellPlacedNodes, type DualBasis } from './node-placement.js';
import { withPhysicalDofs } from './physical-dofs.js';
import { readFunctionals, readPoint } from './read-dofs.js';
import { dualFunctions, readSpan } from './span.js';

export interface BuildContext {
  /** The values of the parameters that formulas may use. */
  readonly scope: Scope;
  /** Builds another basis that a definition refers to, from a text such as "lagrange:degree=3". */
  resolve(spec: string, scope: Scope): Basis;
}

/** The functions and functionals that an author defined. */
interface WrittenBasis extends DualBasis {
  /** Those of the functionals that are constrained to 0, so that the element leaves their functions out. */
  readonly vanishing?: readonly FunctionalDof[];
  /** The tolerance to use if the definition declares none. */
  readonly inheritedTolerance?: number;
}

/** Gives the pieces, the sub-cells on which the functions are smooth, if the definition lists any. */
type PiecesReader = (cell: CellKind) => Piece[] | undefined;

/** A function that is further than this from its nodal values is wrong, and not just rounded. */
const MAX_TOLERANCE = 0.1;
/** A definition, unless it is `harmonic`, must have exactly one of these keys. */
const DEFINING_KEYS = ['functions', 'span', 'curves', 'mean', 'evaluate'];

/** Throws an `InputError`, with the key at fault, for a definition that gives no sound element. */
export function buildElement(definition: ElementDefinition, context: BuildContext): Element {
  if ('harmonic' in definition) return buildHarmonic(definition, context);
  const { scope } = context;
  const polygons = definition.pieces?.map((corners, k) =>
    atPlace(`pieces[${k}]`, () => corners.map((corner) => readPoint(corner, scope))),
  );
  const declaredPieces: PiecesReader = (cell) =>
    polygons && atPlace('pieces', () => piecesFromPolygons(cell, polygons));

  const written = readBasis(definition, context, declaredPieces);
  const { vanishing = [], inheritedTolerance = DEFAULT_TOLERANCE } = written;
  const tolerance = readTolerance(definition.tolerance ?? inheritedTolerance, scope);
  if (!('dofs' in definition)) checkNodalProperty(written, tolerance, { isListed: 'functions' in definition });

  // Moving dofs must leave the space as it is. Vanishing functionals shape the space, and so do the nodes of rounded
  // functions, which are not quite dual to them.
  const isExactlyDual = 'span' in definition || tolerance === DEFAULT_TOLERANCE;
  const { functions, functionals } = isExactlyDual && vanishing.length === 0 ? withWellPlacedNodes(written) : written;
  const onReferenceCell = createElement(functions, functionals, { tolerance, pieces: declaredPieces(functions.cell) });
  return withPhysicalDofs(onReferenceCell, vanishing);
}

/** An element whose functions solve the equation inside each cell. `harmonic` is its degree along the edges. */
function buildHarmonic({ cell, harmonic }: HarmonicElement, { scope, resolve }: BuildContext): Element {
  const lagrangeOf = memoize((degree: number) => elementFor(resolve(`lagrange:degree=${degree}`, NO_PARAMETERS), cell));
  return harmonicElement(cell, parseNumber(harmonic, scope), lagrangeOf);
}

/** How closely duality, continuity and degrees must hold. A tolerance below the default is raised to it. */
function readTolerance(written: Scalar, scope: Scope): number {
  const tolerance = atPlace('tolerance', () => parseNumber(written, scope));
  if (tolerance > 0 && tolerance < MAX_TOLERANCE) return Math.max(tolerance, DEFAULT_TOLERANCE);
  throw new InputError(`tolerance: it must lie between 0 and ${MAX_TOLERANCE}.`);
}

function readBasis(
  definition: Exclude<ElementDefinition, HarmonicElement>,
  context: BuildContext,
  declaredPieces: PiecesReader,
): WrittenBasis {
  const { scope } = context;
  const keys = DEFINING_KEYS.filter((key) => key in definition);
  if (keys.length !== 1) {
    const fault = keys.length > 1 ? `"${keys[0]}" and "${keys[1]}" are both given` : 'no functions are given';
    throw new InputError(`${fault}; give one of "functions", a "span" with "nodes" or "dofs", "curves" or "mean".`);
  }
  if ('mean' in definition) return readMean(definition, context);
  if ('curves' in definition) {
    if ((definition.cell ?? 'quad') !== 'quad') {
      throw new InputError('curves: these define a twelve-node quad; for a triangle, give each function its curves.');
    }
    const withFormulas = atPlace('curves', () => elementFromCurves(definition.curves, scope));
    return readListedFunctions(withFormulas, scope);
  }
  if (!CELL_KINDS.includes(definition.cell)) {
    throw new InputError('the kind of cell is missing; add "cell: quad" or "cell: triangle".');
  }
  if ('functions' in definition) return readListedFunctions(definition, scope);
  if ('evaluate' in definition) return readCodedFunctions(definition, scope);
  return readSpanBasis(definition, scope, declaredPieces);
}

/** The weighted mean of other bases that have the same nodes. */
function readMean(definition: MeanElement, { scope, resolve }: BuildContext): WrittenBasis {
  const bases = definition.mean.map((spec, i) => atPlace(`mean[${i}]`, () => resolve(spec, scope)));
  const writtenWeights = definition.weights ?? bases.map(() => 1 / bases.length);
  const weights = writtenWeights.map((weight, i) => atPlace(`weights[${i}]`, () => parseNumber(weight, scope)));
  const { functions, functionals, tolerance } = atPlace('mean', () => meanOfBases(bases, weights, definition.cell));
  return { functions, functionals, inheritedTolerance: tolerance };
}

function readSpanBasis(
  definition: SpanElement | DofsElement,
  scope: Scope,
  declaredPieces: PiecesReader,
): WrittenBasis {
  const { cell } = definition;
  const span = readSpan(definition.span, scope);
  const pieces = cutAtKinks(declaredPieces(cell) ?? [CORNERS[cell]], span);
  const { dofs, vanishing } =
    'dofs' in definition ? readDofs(definition, pieces, scope) : { dofs: readNodes(definition, scope), vanishing: [] };
  const functionals = [...dofs, ...vanishing];
  return { functions: atPlace('span', () => dualFunctions(cell, functionals, span, pieces)), functionals, vanishing };
}

function readDofs(
  definition: DofsElement,
  pieces: readonly Piece[],
  scope: Scope,
): { dofs: FunctionalDof[]; vanishing: FunctionalDof[] } {
  if ('nodes' in definition) throw new InputError('"nodes" and "dofs" are both given; keep one.');
  const dofs = atPlace('dofs', () => readFunctionals(definition.dofs ?? {}, definition.cell, pieces, scope));
  const vanishing = atPlace('vanish', () => readFunctionals(definition.vanish ?? {}, definition.cell, pieces, scope));
  if (dofs.every(({ entity }) => entity === 'cell')) {
    throw new InputError('dofs: none belongs to a vertex or an edge, so nothing would join the cells; add some there.');
  }
  return { dofs, vanishing };
}
