import { MAX_DIGITS } from '../../base/limits.js';
import { brief } from '../../base/text.js';
import type { BasisProperties } from '../../bases/analysis/analysis.js';
import { conformityOf } from '../../bases/analysis/conformity.js';
import { functionalText } from '../../bases/dofs.js';
import { DEFAULT_TOLERANCE, functionalsOf, type Element } from '../../bases/element.js';
import { GOOD_ENOUGH } from '../../bases/functions/resolution.js';
import { numberText } from '../../formula/print.js';
import type { Optimum } from '../../study/optimise/optimise.js';
import { MINIMUM_DECIMALS } from '../../study/optimise/tidy-minimum.js';
import type { Finding } from './findings.js';
import { makeTable, propertyTable, type Column, type Section, type Table } from './table.js';

type Equation = 'laplace' | 'poisson';

/** What is known of an order in L2. The degree limits it from above, but the jumps only from below. */
function standingOf(basis: BasisProperties, equation: Equation): 'exact' | 'at least' | 'diverges' | 'unknown' {
  const order = basis[`${equation}_order`];
  const degree = equation === 'laplace' ? basis.harmonic_degree : basis.complete_degree;
  if (order > 0) return order <= degree ? 'at least' : 'exact';
  return degree < 1 || basis.fails_patch_test ? 'diverges' : 'unknown';
}

function orderText(basis: BasisProperties, equation: Equation, style: 'cell' | 'phrase' | 'both norms'): string {
  const order = basis[`${equation}_order`];
  const standing = standingOf(basis, equation);
  if (style === 'cell') return { exact: `${order}`, 'at least': `≥ ${order}`, diverges: '0', unknown: '?' }[standing];
  const orders = style === 'phrase' ? `${order}` : `${order} in L2, ${order - 1} in H1`;
  return {
    exact: orders,
    'at least': `at least ${orders}`,
    diverges: 'does not converge',
    unknown: 'not shown to converge',
  }[standing];
}

function continuityText({ continuity, complete_degree: degree, fails_patch_test: fails }: BasisProperties): string {
  if (continuity === 'conforming') return 'conforming';
  if (continuity === 'weak') return degree < 1 ? 'weak: it jumps' : 'weak: it jumps, but converges';
  return fails
    ? 'none: on a uniform grid it fails the patch test, and does not converge'
    : 'none: where it jumps, it is not shown to converge';
}

const figureText = (value: number): string => value.toFixed(3);

const PROPERTY_COLUMNS: Column<BasisProperties>[] = [
  { heading: 'cell', text: true, cell: ({ cell }) => cell },
  { heading: 'nodes', cell: ({ nodes, bubbles }) => `${nodes.length}${bubbles ? ` + ${bubbles}` : ''}` },
  { heading: 'Laplace', cell: (basis) => orderText(basis, 'laplace', 'cell') },
  { heading: 'Poisson', cell: (basis) => orderText(basis, 'poisson', 'cell') },
];

const FIGURE_COLUMNS: Column<BasisProperties>[] = [
  {
    heading: 'nodal loads',
    text: true,
    cell: ({ nodal_loads: loads }) => {
      const distinct = [...new Set(loads.map((load) => numberText(load, { digits: 4 })))];
      return distinct.slice(0, 4).join(', ') + (distinct.length > 4 ? ', …' : '');
    },
  },
  { heading: 'Gram condition', cell: (basis) => figureText(basis.gram_condition) },
  { heading: 'stiffness trace', cell: (basis) => figureText(basis.stiffness_trace) },
  { heading: 'Laplacian residual', cell: (basis) => figureText(basis.laplacian_residual) },
];

/** A line for each basis, with its description or else its figures. */
export function basisList(bases: readonly BasisProperties[], show: 'description' | 'figures'): Section {
  const name: Column<BasisProperties> = { heading: 'basis', text: true, cell: (basis) => basis.name };
  const description: Column<BasisProperties> = { heading: '', text: true, cell: (basis) => basis.description };
  const columns = [name, ...PROPERTY_COLUMNS, ...(show === 'figures' ? FIGURE_COLUMNS : [description])];
  const isAnyUnknown = bases.some((basis) => standingOf(basis, 'poisson') === 'unknown');
  const notes = [
    'Laplace, Poisson: the order in L2 on squares and right isosceles triangles.',
    ...(isAnyUnknown ? ['?: not shown to converge.'] : []),
  ];
  return { title: '', tables: [makeTable('', columns, [bases])], notes };
}

/** The figures by which the members of a family are compared. */
export function basisFigures(basis: BasisProperties): Table {
  return propertyTable(FIGURE_COLUMNS.map(({ heading, cell }) => [heading, cell(basis, 0)]));
}

export function basisSection(
  basis: BasisProperties,
  element: Element,
  formulas: readonly string[] | undefined,
): Section {
  const degreeText = (degree: number): string => (degree < 0 ? 'none' : String(degree));
  const lines = [
    ['parameters', parametersText(basis.parameters)],
    ['cell', basis.cell],
    ['functions', `${basis.nodes.length} with a node${basis.bubbles ? `, ${basis.bubbles} without` : ''}`],
    ['tolerance', basis.tolerance === DEFAULT_TOLERANCE ? '' : brief(basis.tolerance, 3)],
    ['nodal property', basis.nodal_error < DEFAULT_TOLERANCE ? 'yes' : `to ${brief(basis.nodal_error, 3)}`],
    ['partition of unity', basis.partition_of_unity ? 'yes' : 'no'],
    ['conforming', basis.conformity],
    ['continuity', continuityText(basis)],
    ['complete degree', degreeText(basis.complete_degree)],
    ['harmonic degree', degreeText(basis.harmonic_degree)],
    ['order on Laplace problems', orderText(basis, 'laplace', 'both norms')],
    ['order on Poisson problems', orderText(basis, 'poisson', 'both norms')],
    ['Gram condition', brief(basis.gram_condition, 8)],
    ['stiffness trace', brief(basis.stiffness_trace, 8)],
    ['Laplacian residual', brief(basis.laplacian_residual, 8)],
  ];
  const functions: Column<number>[] = [
    {
      heading: 'node',
      text: true,
      cell: (i) => (basis.nodes[i] ? functionalText(functionalsOf(element)[i]) : 'bubble'),
    },
    { heading: 'load', cell: (i) => (basis.nodes[i] ? numberText(basis.nodal_loads[i], { digits: 6 }) : '') },
    { heading: 'function', text: true, cell: (i) => formulas?.[i] ?? '' },
  ];
  const { conforming, worst } = conformityOf([element]);
  const indices = [...Array(basis.nodes.length + basis.bubbles).keys()];
  return {
    title: [basis.name, basis.description].filter(Boolean).join(': '),
    tables: [propertyTable(lines), makeTable('', functions, [indices])],
    notes: [
      ...(conforming === 'on some meshes' ? ['The orders hold where the space is continuous.'] : []),
      ...(worst?.byPatchTest && element.cell === 'quad' && basis.poisson_order > 0
        ? [
            'It converges by the patch test, which it passes on parallelograms. On cells that stay trapezoids it may not.',
          ]
        : []),
      ...(element.fitting ? ['These are the functions on the reference cell. Any other cell has its own.'] : []),
      ...(basis.quadrature_error > GOOD_ENOUGH
        ? [`The integrals of the functions are right only to about ${brief(basis.quadrature_error, 1)}.`]
        : []),
    ],
  };
}

/** The orders of a basis, in a few words. */
export function basisFinding(basis: BasisProperties): Finding {
  const laplace = orderText(basis, 'laplace', 'phrase');
  const poisson = orderText(basis, 'poisson', 'phrase');
  return {
    heading: 'Order in L2',
    answer: laplace === poisson ? laplace : `${laplace} with no source, ${poisson} with one`,
    detail: `On ${basis.cell === 'quad' ? 'squares' : 'right isosceles triangles'}. Conforming: ${basis.conformity}.`,
  };
}

export function parametersText(parameters: Readonly<Record<string, number>>): string {
  return Object.entries(parameters)
    .map(([name, value]) => `${name}=${numberText(value)}`)
    .join(',');
}

/** For an `align*` environment of amsmath. */
export function functionsAsLatex({ nodes }: BasisProperties, formulas: readonly string[]): string {
  const lines = formulas.map((formula, i) => {
    const node = nodes[i]?.map((value) => numberText(value, { latex: true })).join(', ');
    return `  N_{${i + 1}} &= ${formula}${node ? ` && \\left(${node}\\right)` : ''}`;
  });
  return `\\begin{align*}\n${lines.join(' \\\\\n')}\n\\end{align*}\n% The above needs \\usepackage{amsmath}.\n`;
}

export function optimumSection({ objective, minima }: Optimum): Section {
  const columns: Column<Optimum['minima'][0]>[] = [
    { heading: 'minimum', cell: (_, index) => String(index + 1) },
    { heading: objective, cell: ({ value }) => brief(value, 10) },
    ...Object.keys(minima[0].parameters).map((name) => ({
      heading: name,
      cell: ({ parameters }: Optimum['minima'][0]) =>
        brief(Number(parameters[name].toFixed(MINIMUM_DECIMALS)), MAX_DIGITS),
    })),
  ];
  const ranges = Object.entries(minima[0].plateau ?? {}).map(
    ([name, [from, to]]) => `${name} from ${brief(from, 3)} to ${brief(to, 3)}`,
  );
  const plateau = `The least ${objective} is a plateau, which takes in ${ranges.join(', and ')}; the point given is just one on it.`;
  return {
    title: '',
    tables: [makeTable('', columns, [minima])],
    notes: [...(ranges.length > 0 ? [plateau] : []), `The best as a SPEC: ${minima[0].spec}`],
  };
}
