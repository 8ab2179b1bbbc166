// A basis as its author writes it: in the catalogue, in a basis file, or for `registerBasis`. A definition is plain
// data on the reference square [−1, 1]² or the reference triangle (0,0), (1,0), (0,1), and `buildBasis` turns it into
// elements. A `Scalar` is a number or the text of a formula. docs/reference/basis-files.md describes the keys for
// users.

import type { CellKind } from '../core/mesh/reference-cell.js';
import type { Scalar } from '../formula/parsing/parameters.js';
import type { DERIVATIVES } from './dofs.js';

/** Formulas and nodes may use the parameters, whose values a user can override as in `name:key=value`. */
export type BasisDefinition = {
  readonly name: string;
  readonly description?: string;
  readonly parameters?: Readonly<Record<string, Scalar>>;
  /**
   * Extra functions that belong to the cell alone. A list gives their formulas. A scalar is the default of the option
   * `bubbles`, which adds the cell's bubble (the lowest polynomial that is 0 on its sides) times every polynomial up to
   * that degree.
   */
  readonly bubbles?: Scalar | readonly Scalar[];
  /** Options whose values are words. Each lists its words, the default first. */
  readonly choices?: Readonly<Record<string, readonly string[]>>;
} & (ElementDefinition | ElementFamily | SplineDefinition | EnrichedDefinition);

/** The ways to define one element. They are told apart by their keys. */
export type ElementDefinition =
  FormulaElement | SpanElement | DofsElement | CodeElement | CurvesElement | MeanElement | HarmonicElement;

/** Elements that code makes from the values of the parameters: one, or one for each kind of cell. */
export interface ElementFamily {
  readonly elements: (
    parameters: Readonly<Record<string, number>>,
    choices: Readonly<Record<string, string>>,
  ) => readonly ElementDefinition[];
}

/** Tensor products of B-splines on the lines of a grid, with this many continuous derivatives across those lines. */
export interface SplineDefinition {
  readonly spline: { readonly degree: Scalar; readonly continuity: Scalar };
}

/** Another basis, with further functions that are given in physical coordinates. */
export interface EnrichedDefinition extends Pick<Notation, 'define'> {
  /** The basis by its name and options, or by the path of its file. */
  readonly base: string;
  readonly enrich: readonly {
    readonly function: Scalar;
    /** With a radius, each vertex within it of `at` gets a function. Without one, the domain gets a single one. */
    readonly at?: readonly [x: Scalar, y: Scalar];
    readonly radius?: Scalar;
  }[];
}

/** A point of the reference cell. */
export type Node = readonly [x: Scalar, y: Scalar];

/** The keys that say what the names and points in an element's definition mean. */
export interface Notation {
  /** Named formulas. Each may use those before it. */
  readonly define?: Readonly<Record<string, Scalar>>;
  /** With `unit`, the formulas and points of a quadrilateral are given on [0, 1]². */
  readonly reference?: 'unit' | 'centred';
  /** With `affine`, the formulas are in affine coordinates of the physical cell, and may use its corners and sides. */
  readonly mapping?: 'isoparametric' | 'affine';
}

interface ElementCommon extends Notation {
  readonly cell: CellKind;
  /** How closely the nodal property, continuity and degrees hold, for a basis that meets them only approximately. */
  readonly tolerance?: Scalar;
  /** The convex sub-cells, each by its corners, on which the functions are smooth. */
  readonly pieces?: readonly (readonly Node[])[];
}

/** An element whose functions are written out. */
export interface FormulaElement extends ElementCommon {
  /** Whether the cell's symmetries generate the functions that are not listed. */
  readonly symmetric?: boolean;
  readonly functions: readonly ListedFunction[];
}

/** A function has a `node`, at which it is 1. Or else it belongs to a vertex, an edge or the interior. */
export interface ListedFunction {
  readonly node?: Node;
  /** Vertices and edges count from 1, anticlockwise. Edge k starts at vertex k. */
  readonly vertex?: Scalar;
  readonly edge?: Scalar;
  readonly interior?: boolean;
  readonly formula?: Scalar;
  /** In place of a formula: the curves on which the function vanishes, besides the sides away from its node. */
  readonly curves?: readonly Scalar[];
}

/** A nodal element whose functions are those of a span that are 1 at one node and 0 at the others. */
export interface SpanElement extends ElementCommon {
  readonly nodes: readonly Node[];
  readonly span: Span;
}

/** The formulas that span a space of functions. "Pk" and "Qk" stand for all the monomials of those spaces. */
type Span = Scalar | readonly Scalar[];

/** An element in Ciarlet's sense: its functions are the basis of a span that is dual to some functionals. */
export interface DofsElement extends ElementCommon {
  readonly span: Span;
  readonly dofs: FunctionalsDefinition;
  /** Further functionals that must be 0, and so reduce the span, as in Bell's triangle. */
  readonly vanish?: FunctionalsDefinition;
}

type PointDerivative = (typeof DERIVATIVES)[number];

export interface FunctionalsDefinition {
  /** The value or derivatives that are taken at every vertex. */
  readonly vertex?: readonly PointDerivative[];
  /**
   * What is taken on every edge, along which t runs from 0 to 1. `value` and `normal` give the t at which u or ∂u/∂n is
   * taken. `moment` and `normal_moment` give a weight, as a formula in t, for the mean of u or ∂u/∂n.
   */
  readonly edge?: readonly Partial<Record<'value' | 'normal' | 'moment' | 'normal_moment', Scalar>>[];
  /** The value or a derivative at a point, or the mean of u over the cell with a weight. */
  readonly interior?: readonly (Partial<Record<PointDerivative, Node>> | { readonly moment: Scalar })[];
}

/** An element whose functions are polynomials along each edge, and solve ∇·(K∇u) = 0 inside the physical cell. */
export interface HarmonicElement extends ElementCommon {
  /** The degree along the edges. */
  readonly harmonic: Scalar;
}

/** A nodal element whose functions are given as code. */
export interface CodeElement extends ElementCommon {
  readonly nodes: readonly Node[];
  /** Writes the value and the derivatives of each node's function at a point of the reference cell. */
  readonly evaluate: (x: number, y: number, values: Float64Array, dx: Float64Array, dy: Float64Array) => void;
}

/** The twelve-node quadrilateral whose function at the corner (−1, −1) vanishes on these curves. */
export interface CurvesElement extends Partial<ElementCommon> {
  readonly curves: readonly Scalar[];
}

/** The weighted mean of bases that have the same nodes. */
export interface MeanElement extends Partial<ElementCommon> {
  /** Each basis by its name and options, or by the path of its file. */
  readonly mean: readonly string[];
  /** They must add up to 1, and are equal by default. */
  readonly weights?: readonly Scalar[];
}
