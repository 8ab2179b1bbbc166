// Harmonic finite elements. Their functions are polynomials along each edge, and solve ∇·(K∇u) = 0 inside the physical
// cell. They are computed as in the multiscale finite-element method: by a local solve in a richer Lagrange space, for
// each shape of cell. Optional bubbles vanish on the edges, and solve the equation with a polynomial source.

import { times } from '../../base/arrays.js';
import { InputError } from '../../base/errors.js';
import { singleCell } from '../../core/mesh/mesh.js';
import { CORNERS, type CellKind } from '../../core/mesh/reference-cell.js';
import { MAX_LAGRANGE_DEGREE } from '../catalogue/lagrange.js';
import type { Dof } from '../dofs.js';
import { createElement, type Element } from '../element.js';
import { combineFunctions } from '../functions/functions.js';
import { HarmonicExtension } from './harmonic-extension.js';

const MAX_EDGE_DEGREE = 7;
const MAX_SOURCE_DEGREE = 7;
/** The local solve's degree is higher by this, up to `MAX_LAGRANGE_DEGREE`. More would change errors by under 1 %. */
const EXTRA_DEGREES: Record<CellKind, number> = { triangle: 5, quad: 3 };
/** Kxx, Kxy and Kyy of the identity. */
const ISOTROPIC = [1, 0, 1];

interface HarmonicOptions {
  /** Kxx, Kxy and Kyy. */
  readonly diffusion?: readonly number[];
  /** The highest degree of the bubbles' sources, or −1 for no bubbles. */
  readonly bubbles?: number;
}

/** `degree` is that along the edges. `lagrangeOf` gives the Lagrange element of any degree on this kind of cell. */
export function harmonicElement(
  cell: CellKind,
  degree: number,
  lagrangeOf: (degree: number) => Element,
  options: HarmonicOptions = {},
): Element {
  const { diffusion = ISOTROPIC, bubbles = -1 } = options;
  if (!Number.isInteger(degree) || degree < 1 || degree > MAX_EDGE_DEGREE) {
    throw new InputError(`degree is ${degree}; give a whole number from 1 to ${MAX_EDGE_DEGREE}.`);
  }
  if (bubbles > MAX_SOURCE_DEGREE) throw new InputError(`bubbles is ${bubbles}; give at most ${MAX_SOURCE_DEGREE}.`);
  // The parent is the element of the local solve. A source of degree k has solutions of degree k + 2.
  const parent = lagrangeOf(Math.min(MAX_LAGRANGE_DEGREE, Math.max(degree, bubbles + 2) + EXTRA_DEGREES[cell]));
  const traceElement = lagrangeOf(degree);
  const extension = new HarmonicExtension(parent, traceElement, diffusion, bubbles);
  const { size } = extension;

  // The element's own functions, which are analysed and drawn, solve Laplace's equation on the reference cell.
  const laplaceExtension = new HarmonicExtension(parent, traceElement, ISOTROPIC, bubbles);
  const onlyCell = 0;
  const referenceMatrix = laplaceExtension.matricesOn(singleCell(CORNERS[cell]))(onlyCell);
  const weights = times(size, (i) => times(parent.size, (j) => referenceMatrix[j * size + i]));
  // The functions come from a numerical solve and have no defining formulas to show, so the parent's are left out.
  const functions = combineFunctions({ ...parent, formulas: undefined }, weights);
  // The trace element's dofs on vertices and edges, its skeleton, are followed by those of the bubbles.
  const dofs = times(size, (i): Dof => traceElement.skeleton[i] ?? { entity: 'cell' });
  const resolution = { cell, pieces: parent.pieces, degree: parent.degree, error: parent.quadratureError };
  return {
    ...createElement(functions, dofs, parent, resolution),
    // On each cell the functions are combinations of the parent's. `solving` remakes the element with other options.
    fitting: {
      parent,
      on: (mesh) => extension.matricesOn(mesh),
      solving: (change) => harmonicElement(cell, degree, lagrangeOf, { ...options, ...change }),
    },
  };
}
