// Decides whether the space of some elements is continuous, which an author never declares. Any side of one cell may
// meet any side of another, so the traces of the functions are compared on every such pair.

import { perObject } from '../../base/cache.js';
import { placeOnOutline } from '../../core/mesh/reference-cell.js';
import { isNodal, type Dof } from '../dofs.js';
import type { Basis, Element } from '../element.js';
import { completeDegree } from './degrees.js';
import { conformingTraceAt, jumpBetween, type EdgeJump } from './edge-jump.js';
import { sideTracesOf } from './side-traces.js';

export type { EdgeJump } from './edge-jump.js'; // FORWARD

export interface Conformity {
  /** It is 'on some meshes' if some pairs of sides jump, but every side has a partner with which it does not. */
  readonly conforming: 'always' | 'on some meshes' | 'never';
  /** The jump where a side of one element meets a side of another, or undefined if the space is continuous there. */
  jump(first: Element, firstSide: number, second: Element, secondSide: number): EdgeJump | undefined;
  /** The jump that allows the lowest order, if there is any. */
  readonly worst?: EdgeJump;
  /** Of the dofs that a jump names, the one with a part in the most jumps. That points to a single wrong formula. */
  suspect(jump: EdgeJump): Dof | undefined;
}

/** `elements` has one for each kind of cell that may occur in a mesh. */
export function conformityOf(elements: readonly Element[]): Conformity {
  const leftSides = elements.flatMap((element) => sideTracesOf(element).left);
  const rightSides = elements.flatMap((element) => sideTracesOf(element).right);
  const jumpTable = leftSides.map((left) => rightSides.map((right) => jumpBetween(left, right)));
  const indexOf = (element: Element, side: number): number =>
    leftSides.findIndex((traces) => traces.element === element) + side;

  const jumps = jumpTable.flat().filter((jump) => jump !== undefined);
  const jumpCountOf = (dof: Dof): number => jumps.filter(({ dofs }) => dofs.includes(dof)).length;
  return {
    conforming: classify(jumpTable),
    jump: (first, firstSide, second, secondSide) => jumpTable[indexOf(first, firstSide)][indexOf(second, secondSide)],
    worst: jumps.toSorted((a, b) => a.order - b.order).at(0),
    suspect: ({ dofs }) => dofs.toSorted((a, b) => jumpCountOf(b) - jumpCountOf(a)).at(0),
  };
}

function classify(jumpTable: readonly (EdgeJump | undefined)[][]): Conformity['conforming'] {
  if (jumpTable.flat().every((jump) => jump === undefined)) return 'always';
  return jumpTable.every((row) => row.includes(undefined)) ? 'on some meshes' : 'never';
}

/** Prefixes a message on a jump with the place in the basis file of the function that likely causes it, if known. */
export function atSuspect({ functionPlaces }: Basis, conformity: Conformity, jump: EdgeJump, message: string): string {
  const dof = conformity.suspect(jump);
  const index = (dof?.replaces ?? dof)?.listedAt;
  return functionPlaces && index !== undefined ? `${functionPlaces[index]}: ${message}` : message;
}

/** For a basis file that lists its functions: a warning if they jump and are not shown to converge, as after a typo. */
export function jumpWarning(basis: Basis, element: Element): string | undefined {
  const conformity = conformityOf([element]);
  const { worst } = conformity;
  if (!basis.functionPlaces || !worst) return undefined;
  const converges = worst.order > 0 && completeDegree(element) >= 1;
  if (converges) return undefined;
  return atSuspect(basis, conformity, worst, `${worst.reason}. If no jump is meant, check the formulas.`);
}

/**
 * The element to use in integrals over the boundary. For most that is the element itself. But the patch test holds only
 * if the jumps on all sides of a cell cancel, so an element that rests on it, such as Wilson's, shows the boundary only
 * the conforming parts of its functions. Those are valid on the outline alone, and their derivatives are given as 0.
 */
export const onOutline = perObject((element: Element): Element => {
  const { cell, size } = element;
  // This quick test settles the ordinary nodal elements.
  const showsOnlyItsNodes = sideTracesOf(element).left.every(({ functions }) =>
    functions.every(({ slot, dof }) => slot !== undefined && isNodal(dof)),
  );
  if (showsOnlyItsNodes || !conformityOf([element]).worst?.byPatchTest) return element;
  const evaluate = (points: Float64Array, out: Float64Array): void => {
    for (let q = 0; 2 * q < points.length; q++) {
      const { facet = 0, t = 0 } = placeOnOutline(cell, [points[2 * q], points[2 * q + 1]]) ?? {};
      for (let i = 0; i < size; i++) out.set([conformingTraceAt(element, facet, i, t), 0, 0], 3 * (q * size + i));
    }
  };
  return { ...element, evaluate, fitting: undefined };
});
