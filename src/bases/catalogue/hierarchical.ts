// The hierarchical elements of Szabó and Babuška (1991). Each degree keeps the functions of the one below it. Along an
// edge from t = −1 to 1, the function of degree k ≥ 2 is the integrated Legendre polynomial
//
//     Nₖ(t) = √(k − ½)·∫Pₖ₋₁ = (1 − t²)/4·φₖ(t),    with the kernel φₖ = −4·√(k − ½)·P′ₖ₋₁/(k·(k − 1)).

import { times } from '../../base/arrays.js';
import type { BasisDefinition, FormulaElement } from '../definition.js';
import { gradedExponents } from '../functions/polynomials.js';
import { checkDegree, MAX_LAGRANGE_DEGREE } from './lagrange.js';

export const HIERARCHICAL: BasisDefinition = {
  name: 'hierarchical',
  description: `Szabó and Babuška's integrated Legendre polynomials, up to degree ${MAX_LAGRANGE_DEGREE}`,
  parameters: { degree: 3 },
  elements({ degree }) {
    checkDegree(degree);
    return [quadrilateral(degree), triangle(degree)];
  },
};

/** The degrees 2, …, p. */
const degreesUpTo = (degree: number): number[] => times(degree - 1, (k) => k + 2);

/** Defines Pₙ(t) as `name_Pn`, and its derivative as `name_Dn`, for n below a degree, by their recurrences. */
function defineLegendre(name: string, t: string, degree: number): Record<string, string> {
  const P = (n: number): string => `${name}_P${n}`;
  const D = (n: number): string => `${name}_D${n}`;
  const formulas = { [P(0)]: '1', [P(1)]: t, [D(0)]: '0', [D(1)]: '1' };
  for (let n = 2; n < degree; n++) {
    formulas[P(n)] = `(${2 * n - 1}*${P(1)}*${P(n - 1)} - ${n - 1}*${P(n - 2)})/${n}`;
    formulas[D(n)] = `${D(n - 2)} + ${2 * n - 1}*${P(n - 1)}`;
  }
  return formulas;
}

/** φₖ, in the polynomials that `defineLegendre` has given this name. */
const kernel = (name: string, k: number): string => `(-4*sqrt(${k} - 1/2)/${k * (k - 1)}*${name}_D${k - 1})`;

/** The products of two functions of one variable, each of which is linear or an Nₖ. */
function quadrilateral(degree: number): FormulaElement {
  const N = (t: string, k: number): string => `(1 - ${t}^2)/4*${kernel(t, k)}`;
  const higher = degreesUpTo(degree);
  const vertexFormulas = ['(1-x)(1-y)/4', '(1+x)(1-y)/4', '(1+x)(1+y)/4', '(1-x)(1+y)/4'];
  const edges = [
    { along: 'x', blending: '(1-y)/2' },
    { along: 'y', blending: '(1+x)/2' },
    { along: 'x', blending: '(1+y)/2' },
    { along: 'y', blending: '(1-x)/2' },
  ];
  return {
    cell: 'quad',
    define: { ...defineLegendre('x', 'x', degree), ...defineLegendre('y', 'y', degree) },
    functions: [
      ...vertexFormulas.map((formula, k) => ({ vertex: k + 1, formula })),
      ...edges.flatMap(({ along, blending }, side) =>
        higher.map((k) => ({ edge: side + 1, formula: `${blending}*${N(along, k)}` })),
      ),
      ...higher.flatMap((j) => higher.map((i) => ({ interior: true, formula: `${N('x', i)}*${N('y', j)}` }))),
    ],
  };
}

/** The edge from vertex a to b has La·Lb·φₖ(Lb − La), and the interior has L1·L2·L3·Pᵢ(L2 − L1)·Pⱼ(2·L3 − 1). */
function triangle(degree: number): FormulaElement {
  const edges = [1, 2, 3].map((edge) => ({ edge, start: `L${edge}`, end: `L${(edge % 3) + 1}` }));
  const alongEdges = edges.map(({ edge, start, end }) => defineLegendre(`edge${edge}`, `${end} - ${start}`, degree));
  return {
    cell: 'triangle',
    define: Object.assign(defineLegendre('up', '2*L3 - 1', degree), ...alongEdges),
    functions: [
      ...edges.map(({ edge, start }) => ({ vertex: edge, formula: start })),
      ...edges.flatMap(({ edge, start, end }) =>
        degreesUpTo(degree).map((k) => ({ edge, formula: `${start}*${end}*${kernel(`edge${edge}`, k)}` })),
      ),
      ...gradedExponents(degree - 3).map(({ i, j }) => ({ interior: true, formula: `L1*L2*L3*edge1_P${i}*up_P${j}` })),
    ],
  };
}
