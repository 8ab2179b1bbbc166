import type { BasisDefinition } from '../definition.js';
import { gradedExponents } from '../functions/polynomials.js';
import { lobattoPoints } from '../functions/spectral-points.js';
import { checkDegree, MAX_LAGRANGE_DEGREE } from './lagrange.js';

/**
 * The serendipity family of Arnold and Awanou (2011). Degree p has all polynomials of that degree, and xᵖy and xyᵖ. Its
 * dofs are the values at the Lobatto points of each edge, and the moments of degree up to p − 4 in the cell.
 */
export const SERENDIPITY: BasisDefinition = {
  name: 'serendipity',
  description: `The fewest functions for any degree up to ${MAX_LAGRANGE_DEGREE} on quadrilaterals`,
  parameters: { degree: 3 },
  elements({ degree }) {
    checkDegree(degree);
    const furtherTerms = degree === 1 ? ['x*y'] : [`x^${degree}*y`, `x*y^${degree}`];
    const innerPoints = lobattoPoints(degree).slice(1, -1);
    const dofs = {
      vertex: ['value'] as const,
      edge: innerPoints.map((point) => ({ value: (1 + point) / 2 })),
      interior: gradedExponents(degree - 4).map(({ i, j }) => ({ moment: monomialText(i, j) })),
    };
    return [{ cell: 'quad', span: [`P${degree}`, ...furtherTerms], dofs }];
  },
};

function monomialText(i: number, j: number): string {
  const power = (name: string, exponent: number): string => (exponent === 1 ? name : `${name}^${exponent}`);
  const factors = [i > 0 ? power('x', i) : [], j > 0 ? power('y', j) : []].flat();
  return factors.join('*') || '1';
}
