// Turns the definition of one element into an `Element`. The steps are: get shape functions that are dual to the
// author's functionals, check them, move ill-conditioned dofs to better nodes, find the quadrature that the functions
// need, and add what makes the functions of each physical cell, where those are not just mapped.

import { memoize } from '../../base/cache.js';
import { atPlace, InputError } from '../../base/errors.js';
import { CELL_KINDS, CORNERS, type CellKind } from '../../core/mesh/reference-cell.js';
import type { Piece } from '../../core/quadrature.js';
import type { Scalar } from '../../formula/parsing/parameters.js';
import { parseExpression, parseNumber } from '../../formula/parsing/parse.js';
import { NO_PARAMETERS, type Scope } from '../../formula/parsing/scope.js';
import { variablesIn, type Expression } from '../../formula/tree.js';
import type {
  DofsElement,
  ElementDefinition,
  FormulaElement,
  HarmonicElement,
  MeanElement,
  SpanElement,
} from '../definition.js';
import type { FunctionalDof } from '../dofs.js';
import { createElement, DEFAULT_TOLERANCE, elementFor, type Basis, type Element } from '../element.js';
import { cutAtKinks, piecesFromPolygons } from '../functions/pieces.js';
import { modalBasis } from '../modal/modal-basis.js';
import { hasModes, readMode, readModes, type Mode } from '../modal/read-modes.js';
import { variableGeometry } from '../unmapped/cell-frame.js';
import { unmappedElement } from '../unmapped/unmapped-functions.js';
import { withWrittenDofs } from './as-written.js';
import { withInteriorFunctions } from './bubbles.js';
import { elementFromCurves } from './curves.js';
import { elementScope, isUnmapped, readPoint, type CellGeometry, type ElementScope } from './element-scope.js';
import { harmonicElement } from './harmonic.js';
import { meanOfBases } from './mean.js';
import { checkNodalProperty, readCodedFunctions, readListedFunctions, readNodes } from './nodal.js';
import { withWellPlacedNodes, type DualBasis } from './node-placement.js';
import { withPhysicalDofs } from './physical-dofs.js';
import { readFunctionals } from './read-dofs.js';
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
  /** Listed interior functions that are not 0 on the sides. They are added as bubbles. */
  readonly incompatible?: readonly Mode[];
}

/** Gives the pieces, the sub-cells on which the functions are smooth, if the definition lists any. */
type PiecesReader = (cell: CellKind) => Piece[] | undefined;

/** A function that is further than this from its nodal values is wrong, and not just rounded. */
const MAX_TOLERANCE = 0.1;
/** A definition, unless it is `harmonic`, must have exactly one of these keys. */
const DEFINING_KEYS = ['functions', 'span', 'curves', 'mean', 'evaluate'];

/**
 * Throws an `InputError`, with the key at fault, for a definition that gives no sound element. `name` is that of the
 * basis, and `bubbles` are the formulas of further interior functions.
 */
export function buildElement(
  definition: ElementDefinition,
  context: BuildContext,
  { name, bubbles }: { readonly name: string; readonly bubbles: readonly Scalar[] },
): Element {
  const readBubbles = (scope: Scope): Expression[] =>
    bubbles.map((text, k) => atPlace(`bubbles[${k}]`, () => parseExpression(text, scope)));
  const scopeOn = (cell: CellKind, geometry?: CellGeometry): ElementScope =>
    elementScope(definition, cell, context.scope, geometry);
  if (isUnmapped(definition) && !('span' in definition || 'functions' in definition)) {
    throw new InputError('mapping: only "functions" or a "span" can be unmapped; give one of those, or remove this.');
  }
  if ('harmonic' in definition) {
    return withInteriorFunctions(buildHarmonic(definition, context), readBubbles(scopeOn(definition.cell)));
  }
  // A mean takes its kind of cell from its parts, and any other definition without one is refused or is a
  // quadrilateral.
  const scope = scopeOn(definition.cell === 'triangle' ? 'triangle' : 'quad');
  const polygons = definition.pieces?.map((corners, k) =>
    atPlace(`pieces[${k}]`, () => corners.map((corner) => readPoint(corner, scope))),
  );
  const declaredPieces: PiecesReader = (cell) =>
    polygons && atPlace('pieces', () => piecesFromPolygons(cell, polygons));

  const written = readBasis(definition, { ...context, scope }, declaredPieces);
  const { vanishing = [], incompatible = [], inheritedTolerance } = written;
  const { cell } = written.functions;
  const tolerance = readTolerance(definition.tolerance ?? inheritedTolerance, scope);
  const isModalBasis = 'functions' in definition && hasModes(definition);
  if (!('dofs' in definition)) checkNodalProperty(written, tolerance, { isListed: 'functions' in definition });

  // Moving dofs must leave the space as it is. Vanishing functionals shape the space, and so do the nodes of rounded
  // functions, which are not quite dual to them, and those of an unmapped span. A modal basis has good nodes already.
  const isExactlyDual = 'span' in definition || tolerance === DEFAULT_TOLERANCE;
  const mayMoveDofs = isExactlyDual && vanishing.length === 0 && !isModalBasis && !isUnmapped(definition);
  const { functions, functionals } = mayMoveDofs ? withWellPlacedNodes(written) : written;
  const onReferenceCell = createElement(functions, functionals, { tolerance, pieces: declaredPieces(cell) });
  const interiorFunctions = [...incompatible.map(({ formula }) => formula), ...readBubbles(scopeOn(cell))];
  const element = withInteriorFunctions(withPhysicalDofs(onReferenceCell, vanishing), interiorFunctions);
  if (!isUnmapped(definition)) return element;

  // The formulas are read a second time, with variables in place of the geometry of the reference cell.
  const onAnyCell = scopeOn(cell, variableGeometry(cell));
  const { terms, incompatibleTerms } = termsOnAnyCell(definition as FormulaElement | SpanElement, written, onAnyCell);
  return unmappedElement(withWrittenDofs(element), {
    name,
    terms,
    vanishing,
    bubbles: [...incompatibleTerms, ...readBubbles(onAnyCell)],
  });
}

/** The span of an unmapped element, and its incompatible modes. `written` is the same on the reference cell. */
function termsOnAnyCell(
  definition: FormulaElement | SpanElement,
  { functions, incompatible = [] }: WrittenBasis,
  scope: ElementScope,
): { terms: Expression[]; incompatibleTerms: Expression[] } {
  if ('span' in definition) return { terms: readSpan(definition.span, scope), incompatibleTerms: [] };
  const listed = definition.functions.map((_, index) => readMode(definition, index, scope).formula);
  const usesGeometry = listed.some((formula) => [...variablesIn(formula)].some((name) => name !== 'x' && name !== 'y'));
  if (!usesGeometry) {
    return { terms: functions.formulas?.() ?? [], incompatibleTerms: incompatible.map(({ formula }) => formula) };
  }
  if (definition.symmetric || definition.functions.some(({ curves }) => curves)) {
    throw new InputError(
      'functions: these use the corners or the sides of the cell, so they cannot have "curves" or be "symmetric"; ' +
        'list the formula of each.',
    );
  }
  const isIncompatible = (_: Expression, index: number): boolean =>
    incompatible.some(({ listedAt }) => listedAt === index);
  return {
    terms: listed.filter((formula, index) => !isIncompatible(formula, index)),
    incompatibleTerms: listed.filter(isIncompatible),
  };
}

/** An element whose functions solve the equation inside each cell. `harmonic` is its degree along the edges. */
function buildHarmonic({ cell, harmonic }: HarmonicElement, { scope, resolve }: BuildContext): Element {
  const lagrangeOf = memoize((degree: number) => elementFor(resolve(`lagrange:degree=${degree}`, NO_PARAMETERS), cell));
  return harmonicElement(cell, parseNumber(harmonic, scope), lagrangeOf);
}

/** How closely duality, continuity and degrees must hold. A tolerance below the default is raised to it. */
function readTolerance(written: Scalar | undefined, scope: Scope): number {
  if (written === undefined) return DEFAULT_TOLERANCE;
  const tolerance = atPlace('tolerance', () => parseNumber(written, scope));
  if (tolerance > 0 && tolerance < MAX_TOLERANCE) return Math.max(tolerance, DEFAULT_TOLERANCE);
  throw new InputError(`tolerance: it must lie between 0 and ${MAX_TOLERANCE}.`);
}

function readBasis(
  definition: Exclude<ElementDefinition, HarmonicElement>,
  context: BuildContext & { readonly scope: ElementScope },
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
    // Those formulas are our own, and so are on the usual reference cell.
    return readListedFunctions(withFormulas, elementScope({}, 'quad', NO_PARAMETERS));
  }
  if (!CELL_KINDS.includes(definition.cell)) {
    throw new InputError('the kind of cell is missing; add "cell: quad" or "cell: triangle".');
  }
  if ('functions' in definition) {
    return hasModes(definition)
      ? readModalBasis(definition, scope, declaredPieces)
      : readListedFunctions(definition, scope);
  }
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

function readModalBasis(definition: FormulaElement, scope: ElementScope, declaredPieces: PiecesReader): WrittenBasis {
  const { cell } = definition;
  const tolerance = readTolerance(definition.tolerance, scope);
  const modes = readModes(definition, scope, tolerance);
  const basis = modalBasis(cell, modes, declaredPieces(cell) ?? [CORNERS[cell]], tolerance);
  return { ...basis, incompatible: modes.incompatible };
}

function readSpanBasis(
  definition: SpanElement | DofsElement,
  scope: ElementScope,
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
  scope: ElementScope,
): { dofs: FunctionalDof[]; vanishing: FunctionalDof[] } {
  if ('nodes' in definition) throw new InputError('"nodes" and "dofs" are both given; keep one.');
  const dofs = atPlace('dofs', () => readFunctionals(definition.dofs ?? {}, definition.cell, pieces, scope));
  const vanishing = atPlace('vanish', () => readFunctionals(definition.vanish ?? {}, definition.cell, pieces, scope));
  if (dofs.every(({ entity }) => entity === 'cell')) {
    throw new InputError('dofs: none belongs to a vertex or an edge, so nothing would join the cells; add some there.');
  }
  return { dofs, vanishing };
}
