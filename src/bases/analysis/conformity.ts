// Decides whether the space of some elements is continuous, which an author never declares. Any side of one cell may
// meet any side of another, so the traces of the functions, their restrictions to a side, are compared on every such
// pair.

import { memoizePerObject } from '../../base/cache.js';
import { placeOnSide } from '../../core/mesh/reference-cell.js';
import { isNodal, type Dof } from '../dofs.js';
import type { Basis, Element } from '../element.js';
import { completeDegree } from './degrees.js';
import { conformingTraceAt, jumpBetween, type EdgeJump } from './edge-jump.js';
import { sideTracesOf, type TestShape } from './side-traces.js';

export interface Conformity {
  /** It is 'on some meshes' if some pairs of sides jump, but every side has a partner with which it does not. */
  readonly conforming: 'always' | 'on some meshes' | 'never';
  /** The jump where a side of one element meets a side of another, or undefined if the space is continuous there. */
  jump(first: Element, firstSide: number, second: Element, secondSide: number): EdgeJump | undefined;
  /** The jump that allows the lowest order, if there is any. */
  readonly worstJump?: EdgeJump;
  /** Of the dofs that a jump names, the one with a part in the most jumps. That points to a single wrong formula. */
  suspectOf(jump: EdgeJump): Dof | undefined;
}

/** `elements` has one for each kind of cell that may occur in a mesh. */
export function conformityOf(elements: readonly Element[], shape?: TestShape): Conformity {
  // A cell lies to the left or the right of an edge. Both lists have every side of every element, in the same order.
  const leftSides = elements.flatMap((element) => sideTracesOf(element, shape).left);
  const rightSides = elements.flatMap((element) => sideTracesOf(element, shape).right);
  const jumpTable = leftSides.map((left) => rightSides.map((right) => jumpBetween(left, right)));
  const indexOf = (element: Element, side: number): number =>
    leftSides.findIndex((traces) => traces.element === element) + side;

  const jumps = jumpTable.flat().filter((jump) => jump !== undefined);
  const jumpCountOf = (dof: Dof): number => jumps.filter(({ dofs }) => dofs.includes(dof)).length;
  return {
    conforming: classify(jumpTable),
    jump: (first, firstSide, second, secondSide) => jumpTable[indexOf(first, firstSide)][indexOf(second, secondSide)],
    worstJump: jumps.toSorted((a, b) => a.order - b.order).at(0),
    suspectOf: ({ dofs }) => dofs.toSorted((a, b) => jumpCountOf(b) - jumpCountOf(a)).at(0),
  };
}

function classify(jumpTable: readonly (EdgeJump | undefined)[][]): Conformity['conforming'] {
  if (jumpTable.flat().every((jump) => jump === undefined)) return 'always';
  return jumpTable.every((row) => row.includes(undefined)) ? 'on some meshes' : 'never';
}

/** Prefixes a message on a jump with the place in the basis file of the function that likely causes it, if known. */
export function withPlaceOfSuspect(
  { functionPlaces }: Basis,
  conformity: Conformity,
  jump: EdgeJump,
  message: string,
): string {
  const dof = conformity.suspectOf(jump);
  // A dof that was moved to a better node is traced back to the one that the author wrote.
  const index = (dof?.replaces ?? dof)?.listedAt;
  return functionPlaces && index !== undefined ? `${functionPlaces[index]}: ${message}` : message;
}

/** For a basis file that lists its functions: a warning if they jump and are not shown to converge, as after a typo. */
export function jumpWarning(basis: Basis, element: Element): string | undefined {
  if (!basis.functionPlaces) return undefined;
  const conformity = conformityOf([element]);
  const { worstJump } = conformity;
  if (!worstJump) return undefined;
  // Convergence needs jumps that allow it, and functions that reproduce linear ones.
  const converges = worstJump.order > 0 && completeDegree(element) >= 1;
  if (converges) return undefined;
  return withPlaceOfSuspect(
    basis,
    conformity,
    worstJump,
    `${worstJump.reason}. If no jump is meant, check the formulas.`,
  );
}

/**
 * The element to use in integrals over the boundary. For most that is the element itself. But the patch test holds only
 * if the jumps on all sides of a cell cancel, so an element that rests on it, such as Wilson's, takes into boundary
 * integrals only the conforming parts of its functions: their interpolants at the nodes of each side. Those are valid
 * on the cell's sides alone, and their derivatives are given as 0.
 */
export const elementForBoundaryIntegrals = memoizePerObject((element: Element): Element => {
  const { cell, size, original } = element;
  if (original) {
    const forBoundary = elementForBoundaryIntegrals(original);
    return forBoundary === original ? element : forBoundary;
  }
  // This quick test settles the ordinary nodal elements, where only the functions of a side's own nodes reach it.
  const hasNodalTraces = sideTracesOf(element).left.every(({ functions }) =>
    functions.every(({ slot, dof }) => slot !== undefined && isNodal(dof)),
  );
  if (hasNodalTraces || !conformityOf([element]).worstJump?.byPatchTest) return element;
  const evaluate = (points: Float64Array, out: Float64Array): void => {
    for (let q = 0; 2 * q < points.length; q++) {
      const { side = 0, t = 0 } = placeOnSide(cell, [points[2 * q], points[2 * q + 1]]) ?? {};
      for (let i = 0; i < size; i++) out.set([conformingTraceAt(element, side, i, t), 0, 0], 3 * (q * size + i));
    }
  };
  // The conforming parts are the same on every cell.
  return { ...element, evaluate, fitting: undefined, onCells: undefined };
});
