// The space in which certified solves are made, and the step from its nodal coefficients to the "modes" with which the
// certificate works: the coefficients on each cell in orthonormal polynomials.

import { setDenseProduct } from '../../backends/algebra/dense.js';
import { differenceGatherer, type OffsetField } from '../../backends/assembly/field.js';
import { slices } from '../../base/memory.js';
import { BasisSpace, spaceOn } from '../../bases/space.js';
import { blocksOf, cellCount, type Mesh } from '../../core/mesh/mesh.js';
import { NORM_OF_ONE } from './modal-rule.js';
import type { ModalSpaces } from './modal-spaces.js';

/** Lagrange triangles of the degree of some modal spaces. */
export function lagrangeSpaceOn(mesh: Mesh, { element }: ModalSpaces): BasisSpace {
  return spaceOn(
    mesh,
    blocksOf(mesh).map((block) => ({ ...block, element })),
  );
}

/**
 * The modes of a field on each cell. The nodal values are read as differences from one of them, which goes into the
 * constant mode alone, so that a large offset leaves no round-off in the gradient.
 */
export function modesOfField(field: OffsetField, { element, toModes, size }: ModalSpaces): Float64Array[] {
  const gatherDifferences = differenceGatherer(element)(size);
  const differences = new Float64Array(size + 1);
  const modesOfCells = slices(cellCount(field.space.mesh), size);
  modesOfCells.forEach((modes, cell) => {
    gatherDifferences(field, cell, differences);
    const baseValue = differences[size];
    setDenseProduct(toModes, differences, modes);
    modes[0] += NORM_OF_ONE * (field.offset + baseValue);
  });
  return modesOfCells;
}
