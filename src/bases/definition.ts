import type { CellKind } from '../core/mesh/reference-cell.js';
import type { Scalar } from '../formula/parsing/parameters.js';
import type { DERIVATIVES } from './dofs.js';

export type Node = readonly [x: Scalar, y: Scalar];

interface ElementCommon {
  readonly cell: CellKind;
  /** How closely the nodal property, continuity and degrees hold, for a basis that meets them only approximately. */
  readonly tolerance?: Scalar;
  /** The sub-cells, each by its corners, on which the functions are smooth. */
  readonly pieces?: readonly (readonly Node[])[];
}

/** A formula for the function of each node. */
export interface FormulaElement extends ElementCommon {
  /** Whether the cell's symmetries generate the functions that are not listed. */
  readonly symmetric?: boolean;
  readonly functions: readonly {
    readonly node: Node;
    readonly formula?: Scalar;
    /** In place of a formula: the curves on which the function vanishes, besides the sides away from its node. */
    readonly curves?: readonly Scalar[];
  }[];
}

/** The functions in a span that are 1 at one node and 0 at the others. */
export interface SpanElement extends ElementCommon {
  readonly nodes: readonly Node[];
  readonly span: Span;
}

/** Formulas, or Pk or Qk for all the polynomials of that degree. */
type Span = Scalar | readonly Scalar[];

/** Each entry under `vertex` or `edge` applies to every vertex or edge. docs/adding-a-basis.md lists the entries. */
export interface FunctionalsDefinition {
  readonly vertex?: readonly (typeof DERIVATIVES)[number][];
  readonly edge?: readonly Partial<Record<'value' | 'normal' | 'moment' | 'normal_moment', Scalar>>[];
  readonly interior?: readonly (Partial<Record<(typeof DERIVATIVES)[number], Node>> | { readonly moment: Scalar })[];
}

/** The functions in a span that are dual to some functionals, and for which those that `vanish` do. */
export interface DofsElement extends ElementCommon {
  readonly span: Span;
  readonly dofs: FunctionalsDefinition;
  readonly vanish?: FunctionalsDefinition;
}

/** The functions that are polynomials of a degree along each edge, and solve the equation inside the cell itself. */
export interface HarmonicElement extends ElementCommon {
  readonly harmonic: Scalar;
}

/** Functions that no formula gives: `evaluate` writes the value and derivatives of each node's function. */
export interface CodeElement extends ElementCommon {
  readonly nodes: readonly Node[];
  readonly evaluate: (x: number, y: number, values: Float64Array, dx: Float64Array, dy: Float64Array) => void;
}

/** The twelve-node element whose corner function vanishes on these curves. */
export interface CurvesElement extends Partial<ElementCommon> {
  readonly curves: readonly Scalar[];
}

/** The weighted mean of bases with the same nodes, each named by a SPEC. */
export interface MeanElement extends Partial<ElementCommon> {
  readonly mean: readonly string[];
  readonly weights?: readonly Scalar[];
}

export type ElementDefinition =
  FormulaElement | SpanElement | DofsElement | CodeElement | CurvesElement | MeanElement | HarmonicElement;

/** Elements that are made from the values of the parameters: one, or one for each kind of cell. */
export interface ElementFamily {
  readonly elements: (parameters: Readonly<Record<string, number>>) => readonly ElementDefinition[];
}

/** A basis as its author writes it. Formulas and nodes may use the parameters, which a SPEC can override. */
export type BasisDefinition = {
  readonly name: string;
  readonly description?: string;
  readonly parameters?: Readonly<Record<string, Scalar>>;
  /** The default of the SPEC option `bubbles`; or further functions of the cell alone, as formulas. */
  readonly bubbles?: Scalar | readonly Scalar[];
} & (ElementDefinition | ElementFamily);
