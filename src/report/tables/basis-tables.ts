// Tables that describe finite-element bases: a list with a line for each, and the full description of one. The
// properties come from bases/analysis/, and this file only puts them into words. A figure is a number by which bases
// are compared, and a bubble is an interior function that has no node.

import { times } from '../../base/arrays.js';
import { briefNumber, pointText } from '../../base/text.js';
import { conformityOf } from '../../bases/analysis/conformity.js';
import { judgedElement, type BasisProperties } from '../../bases/analysis/properties.js';
import { functionalText, isFunctional, isModal, isValueOrMean } from '../../bases/dofs.js';
import { DEFAULT_TOLERANCE, functionalsOf, isMapped, type Basis, type Element } from '../../bases/element.js';
import { ACCEPTABLE_QUADRATURE_ERROR } from '../../bases/functions/resolution.js';
import { widestSupport } from '../../bases/splines/axis.js';
import { numberText } from '../../formula/print.js';
import type { Finding } from './finding.js';
import { makeTable, propertyTable, type Column, type Section, type Table } from './table.js';

/**
 * A Laplace problem has no source, so a basis need only reproduce harmonic polynomials, and may reach a higher order.
 */
type Equation = 'laplace' | 'poisson';

/** What is known of the order in L2. */
interface OrderClaim {
  readonly order: number;
  readonly kind: 'exact' | 'at least' | 'diverges' | 'unknown';
}

const MAX_LISTED_LOADS = 4;

/**
 * A basis that reproduces all polynomials up to its complete degree p has at most the order p + 1. With no source, p is
 * its harmonic degree, up to which it reproduces the harmonic polynomials. A lower order comes from its jumps between
 * cells, and the analysis of those gives only a lower bound. The order 0 means that convergence is not shown.
 */
function orderClaimOf(basis: BasisProperties, equation: Equation): OrderClaim {
  const order = equation === 'laplace' ? basis.laplace_order : basis.poisson_order;
  const degree = equation === 'laplace' ? basis.harmonic_degree : basis.complete_degree;
  if (order > 0) return { order, kind: order <= degree ? 'at least' : 'exact' };
  return { order, kind: degree < 1 || basis.fails_patch_test ? 'diverges' : 'unknown' };
}

function orderSymbol({ order, kind }: OrderClaim): string {
  const symbols = { exact: `${order}`, 'at least': `≥ ${order}`, diverges: '0', unknown: '?' };
  return symbols[kind];
}

/** `orderText` is how the order is written, if the basis converges. */
function orderPhrase({ order, kind }: OrderClaim, orderText = `${order}`): string {
  const phrases = {
    exact: orderText,
    'at least': `at least ${orderText}`,
    diverges: 'does not converge',
    unknown: 'not shown to converge',
  };
  return phrases[kind];
}

function orderInBothNorms(claim: OrderClaim): string {
  return orderPhrase(claim, `${claim.order} in L2, ${claim.order - 1} in H1`);
}

function continuityText(basis: BasisProperties): string {
  if (basis.continuity === 'conforming') return 'conforming';
  if (basis.continuity === 'weak') {
    return basis.complete_degree < 1 ? 'weak: it jumps' : 'weak: it jumps, but converges';
  }
  if (basis.fails_patch_test) return 'none: on a uniform grid it fails the patch test, and does not converge';
  return 'none: where it jumps, it is not shown to converge';
}

/** The distinct nodal loads. The load of a node is its share ∫Nᵢ/area of a uniform source. */
function nodalLoadsText(basis: BasisProperties): string {
  const distinct = [...new Set(basis.nodal_loads.map((load) => numberText(load, { digits: 4 })))];
  return distinct.slice(0, MAX_LISTED_LOADS).join(', ') + (distinct.length > MAX_LISTED_LOADS ? ', …' : '');
}

const PROPERTY_COLUMNS: Column<BasisProperties>[] = [
  { heading: 'basis', isText: true, cell: ({ name }) => name },
  { heading: 'cell', isText: true, cell: ({ cell }) => cell },
  { heading: 'nodes', cell: ({ nodes, bubbles }) => (bubbles ? `${nodes.length} + ${bubbles}` : `${nodes.length}`) },
  { heading: 'Laplace', cell: (basis) => orderSymbol(orderClaimOf(basis, 'laplace')) },
  { heading: 'Poisson', cell: (basis) => orderSymbol(orderClaimOf(basis, 'poisson')) },
];

/**
 * The figures by which the members of a family of bases are compared. On the reference cell, the Gram condition is the
 * condition number of the mass matrix, the stiffness trace is Σ∫|∇Nᵢ|², and the Laplacian residual is Σ∫(ΔNᵢ)².
 */
const FIGURE_COLUMNS: Column<BasisProperties>[] = [
  { heading: 'nodal loads', isText: true, cell: nodalLoadsText },
  { heading: 'Gram condition', cell: (basis) => basis.gram_condition.toFixed(3) },
  { heading: 'stiffness trace', cell: (basis) => basis.stiffness_trace.toFixed(3) },
  { heading: 'Laplacian residual', cell: (basis) => basis.laplacian_residual.toFixed(3) },
];

const DESCRIPTION_COLUMN: Column<BasisProperties> = { heading: '', isText: true, cell: (basis) => basis.description };

/** A line for each basis, which ends with its description or with its figures. */
export function basisList(bases: readonly BasisProperties[], show: 'description' | 'figures'): Section {
  const columns = [...PROPERTY_COLUMNS, ...(show === 'figures' ? FIGURE_COLUMNS : [DESCRIPTION_COLUMN])];
  const notes = ['Laplace, Poisson: the order in L2 on squares and right isosceles triangles.'];
  if (bases.some((basis) => orderClaimOf(basis, 'poisson').kind === 'unknown')) notes.push('?: not shown to converge.');
  return { title: '', tables: [makeTable('', columns, [bases])], notes };
}

/** The figures of one basis, with a line for each. */
export function basisFigures(basis: BasisProperties): Table {
  const indexInGroup = 0;
  return propertyTable(FIGURE_COLUMNS.map(({ heading, cell }) => [heading, cell(basis, indexInGroup)]));
}

/**
 * The full description of one element of a basis, which has one for each kind of cell. `formulas` are its shape
 * functions as text, if they are to be shown.
 */
export function basisSection(
  basis: Basis,
  properties: BasisProperties,
  element: Element,
  formulas: readonly string[] | undefined,
): Section {
  return {
    title: [properties.name, properties.description].filter(Boolean).join(': '),
    tables: [basisPropertyTable(properties, basis, element), shapeFunctionTable(properties, element, formulas)],
    notes: basisCaveats(properties, judgedElement(basis, element)),
  };
}

/** The rows that only splines and enriched bases have. */
function rowsOfSpace({ spline, enrichments = [] }: Basis): [string, string][] {
  const rows = enrichments.map(({ text, disc }): [string, string] => [
    'enriched with',
    disc
      ? `${text}, at each vertex within ${briefNumber(disc.radius)} of ${pointText(...disc.centre)}`
      : `${text}, on the whole domain`,
  ]);
  if (!spline) return rows;
  const width = widestSupport(spline);
  return [
    ['continuous derivatives', String(spline.continuity)],
    ['support', `up to ${width} × ${width} cells`],
    ['dofs for each cell', String((spline.degree - spline.continuity) ** 2)],
    ...rows,
  ];
}

function basisPropertyTable(basis: BasisProperties, space: Basis, element: Element): Table {
  const degreeText = (degree: number): string => (degree < 0 ? 'none' : String(degree));
  const withoutNode = basis.bubbles ? `, ${basis.bubbles} without` : '';
  const hasCoefficients = basis.functionals.includes('coefficient');
  const nodalProperty = basis.nodal_error < DEFAULT_TOLERANCE ? 'yes' : `to ${briefNumber(basis.nodal_error, 3)}`;
  const { general_complete_degree: generalDegree } = basis;
  const summandCount = element.dofs.filter(isValueOrMean).length;
  const summands = hasCoefficients && summandCount < element.size ? `, by ${summandCount} of the functions` : '';
  return propertyTable([
    ['parameters', parametersText(basis.parameters)],
    ['cell', basis.cell],
    [
      'functions',
      hasCoefficients
        ? `${basis.nodes.length + basis.bubbles} on a cell`
        : `${basis.nodes.length} with a node${withoutNode}`,
    ],
    ...rowsOfSpace(space),
    ['tolerance', basis.tolerance === DEFAULT_TOLERANCE ? '' : briefNumber(basis.tolerance, 3)],
    ['nodal property', hasCoefficients ? 'no: dofs are coefficients' : nodalProperty],
    ['partition of unity', basis.partition_of_unity ? `yes${summands}` : 'no'],
    ['conforming', basis.conformity],
    ['continuity', continuityText(basis)],
    ['complete degree', degreeText(basis.complete_degree)],
    ['on a general quadrilateral', generalDegree === null ? '' : degreeText(generalDegree)],
    ['harmonic degree', degreeText(basis.harmonic_degree)],
    ['order on Laplace problems', orderInBothNorms(orderClaimOf(basis, 'laplace'))],
    ['order on Poisson problems', orderInBothNorms(orderClaimOf(basis, 'poisson'))],
    ['Gram condition', briefNumber(basis.gram_condition, 8)],
    ['stiffness trace', briefNumber(basis.stiffness_trace, 8)],
    ['Laplacian residual', briefNumber(basis.laplacian_residual, 8)],
  ]);
}

/** A line for each shape function. Those that have a node come first, and then the bubbles. */
function shapeFunctionTable(basis: BasisProperties, element: Element, formulas: readonly string[] | undefined): Table {
  const hasNode = (i: number): boolean => i < basis.nodes.length;
  const columns: Column<number>[] = [
    { heading: 'node', isText: true, cell: (i) => (hasNode(i) ? functionalText(functionalsOf(element)[i]) : 'bubble') },
    { heading: 'load', cell: (i) => (hasNode(i) ? numberText(basis.nodal_loads[i], { digits: 6 }) : '') },
    { heading: 'function', isText: true, cell: (i) => formulas?.[i] ?? '' },
  ];
  const indices = times(basis.nodes.length + basis.bubbles, (i) => i);
  return makeTable('', columns, [indices]);
}

function basisCaveats(basis: BasisProperties, element: Element): string[] {
  const conformity = conformityOf([element]);
  const notes: string[] = [];
  if (conformity.conforming === 'on some meshes') notes.push('The orders hold where the space is continuous.');
  if (conformity.worstJump?.byPatchTest && element.cell === 'quad' && basis.poisson_order > 0) {
    notes.push(
      'It converges by the patch test, which it passes on parallelograms. On cells that stay trapezoids it may not.',
    );
  }
  if (basis.continuous_derivatives !== null) {
    notes.push(
      'These are the functions on one cell of a uniform grid, far from its boundary. Their nodes are their Greville points.',
    );
  }
  if (basis.enrichments.length > 0) {
    notes.push('These are the functions of the base alone, and any figures are theirs.');
  }
  if (!isMapped(element)) notes.push('These are the functions on the reference cell. Any other cell has its own.');
  if (basis.quadrature_error > ACCEPTABLE_QUADRATURE_ERROR) {
    notes.push(`The integrals of the functions are right only to about ${briefNumber(basis.quadrature_error, 1)}.`);
  }
  return notes;
}

/** The orders of a basis, in a few words. */
export function basisFinding(basis: BasisProperties): Finding {
  const laplace = orderPhrase(orderClaimOf(basis, 'laplace'));
  const poisson = orderPhrase(orderClaimOf(basis, 'poisson'));
  return {
    heading: 'Order in L2',
    answer: laplace === poisson ? laplace : `${laplace} with no source, ${poisson} with one`,
    detail: `On ${basis.cell === 'quad' ? 'squares' : 'right isosceles triangles'}. Conforming: ${basis.conformity}.`,
  };
}

/** The parameters of a basis as they are written after its name: "a=1/3,b=2". */
export function parametersText(parameters: Readonly<Record<string, number>>): string {
  return Object.entries(parameters)
    .map(([name, value]) => `${name}=${numberText(value)}`)
    .join(',');
}

/**
 * The shape functions as an `align*` environment of amsmath, each beside its node. `formulas` are in LaTeX already,
 * and `notes` become comments.
 */
export function functionsAsLatex(
  { nodes, dofs }: Element,
  formulas: readonly string[],
  notes: readonly string[],
): string {
  const lines = formulas.map((formula, i) => {
    const equation = `  N_{${i + 1}} &= ${formula}`;
    const dof = dofs[i];
    if (isFunctional(dof) && isModal(dof)) return `${equation} && \\text{${functionalText(dof)}}`;
    const node = nodes[i]?.map((value) => numberText(value, { latex: true })).join(', ');
    return node ? `${equation} && \\left(${node}\\right)` : equation;
  });
  const comments = notes.map((note) => `% ${note}\n`).join('');
  return `\\begin{align*}\n${lines.join(' \\\\\n')}\n\\end{align*}\n${comments}% The above needs \\usepackage{amsmath}.\n`;
}
