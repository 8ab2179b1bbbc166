import { largestMagnitude, sumOf, times } from '../../base/arrays.js';
import { perObject } from '../../base/cache.js';
import { brief } from '../../base/text.js';
import { tabulate } from '../../core/element.js';
import { singleCell, type Mesh } from '../../core/mesh/mesh.js';
import { distanceBetween, leftOf, moved, shareAlong, type Point } from '../../core/mesh/point.js';
import {
  CORNERS,
  facetEnds,
  facetPoint,
  facetTangent,
  placeOnOutline,
  type CellKind,
} from '../../core/mesh/reference-cell.js';
import { brokenLineRule, legendre } from '../../core/quadrature.js';
import { tabulateOn } from '../change-of-basis.js';
import { cardinalAt, functionalText, isFunctional, isNodal, isSameSlot, nodeText, slotOf, type Dof } from '../dofs.js';
import { parentOf, type Basis, type Element } from '../element.js';
import { completeDegree } from './degrees.js';

/** How the functions of two cells differ along the edge between them. */
export interface EdgeJump {
  readonly reason: string;
  /** Those whose functions the reason names. */
  readonly dofs: readonly Dof[];
  /** The jumps allow at least this order in H1, and one more in L2. With 0 the solution is not shown to converge. */
  readonly order: number;
  /** Whether that rests on the patch test, in which the jumps round a cell cancel only if its map is affine. */
  readonly byPatchTest: boolean;
}

export interface Conformity {
  readonly conforming: 'always' | 'on some meshes' | 'never';
  /** Where facet a of one element meets facet b of another; undefined if the space is continuous there. */
  jump(first: Element, a: number, second: Element, b: number): EdgeJump | undefined;
  /** The one with the lowest order. */
  readonly worst?: EdgeJump;
  /** Of the dofs of a jump, the one that has a part in the most jumps. After one wrong formula, that is its dof. */
  suspect(jump: EdgeJump): Dof | undefined;
}

/** Gauss points along an edge, for each of these many equal parts, so that kinks at halves, thirds and so on do no harm. */
const POINTS = 11;
const PARTS = 6;
const RULE = brokenLineRule(
  times(PARTS + 1, (k) => k / PARTS),
  POINTS,
);
const ALONG = [0, ...RULE.points, 1];
/** No element's jumps vanish against more polynomials. */
const MAX_ORDER = 10;
/** Cells are tried on an edge in this direction, and are this far from right-angled; neither is special to any element. */
const [EDGE, SKEWS]: [Point, number[]] = [[0.96, 0.28], [0.13, -0.21]]; // prettier-ignore

/** Compares the traces of the functions on every pair of facets that could meet. */
export function conformityOf(elements: readonly Element[]): Conformity {
  const [left, right] = [0, 1].map((side) => elements.flatMap((element) => tracesOf(element)[side]));
  const jumps = left.map((a) => right.map((b) => jumpBetween(a, b)));
  const start = (element: Element): number => left.findIndex((facet) => facet.element === element);
  const found = jumps.flat().filter((jump) => jump !== undefined);
  const [worst] = found.toSorted((a, b) => a.order - b.order);
  const jumpCount = (dof: Dof): number => found.filter(({ dofs }) => dofs.includes(dof)).length;
  return {
    conforming: !worst ? 'always' : jumps.every((row) => row.includes(undefined)) ? 'on some meshes' : 'never',
    jump: (first, a, second, b) => jumps[start(first) + a][start(second) + b],
    worst,
    suspect: ({ dofs }) => dofs.toSorted((a, b) => jumpCount(b) - jumpCount(a)).at(0),
  };
}

/** A message on a jump, after the place in the basis file of the function that most likely causes it, if that has one. */
export function atSuspect({ functionPlaces }: Basis, conformity: Conformity, jump: EdgeJump, message: string): string {
  const dof = conformity.suspect(jump);
  const index = (dof?.replaces ?? dof)?.listedAt;
  return functionPlaces && index !== undefined ? `${functionPlaces[index]}: ${message}` : message;
}

/** For a basis file that lists its functions: a warning if they jump and are not shown to converge, as after a typo. */
export function jumpWarning(basis: Basis, element: Element): string | undefined {
  const conformity = conformityOf([element]);
  const { worst } = conformity;
  if (!basis.functionPlaces || !worst || (worst.order > 0 && completeDegree(element) >= 1)) return undefined;
  return atSuspect(basis, conformity, worst, `${worst.reason}. If no jump is meant, check the formulas.`);
}

/** The functions of a cell along one edge, which starts at the origin. */
interface Traces {
  readonly element: Element;
  readonly name: string;
  /** The slot is that of a dof which the neighbour could share. Only the functions that show on the edge are listed. */
  readonly functions: readonly {
    slot?: ReturnType<typeof slotOf>;
    dof: Dof;
    label: string;
    isValue: boolean;
    values: Float64Array;
  }[];
}

/** For each facet, with the cell on the left of the edge and then on its right. */
const tracesOf = perObject((element: Element): Traces[][] =>
  SKEWS.map((skew, side) =>
    CORNERS[element.cell].map((_, facet) => {
      const { cell, size, dofs, skeleton, tolerance, fitting } = element;
      const points = ALONG.map((t) => facetPoint(cell, facet, side ? 1 - t : t));
      const table =
        fitting && !fitting.solving
          ? tabulateOn(cellOnEdge(cell, facet, side, skew), 0, element, points)
          : tabulate(element, points);
      const functions = dofs.flatMap((dof, i) => {
        const place = element.onFacet[facet].find((own) => own.i === i);
        const values = new Float64Array(ALONG.length).map((_, q) => table[3 * (q * size + i)]);
        if (!place && largestMagnitude(values) <= tolerance) return [];
        const label = isFunctional(dof) ? `node ${functionalText(dof)}` : `bubble ${i - element.nodes.length + 1}`;
        return {
          slot: place && slotOf({ ...skeleton[i], t: place.t }, side === 1),
          dof,
          label,
          values,
          isValue: isNodal(dof),
        };
      });
      return { element, functions, name: `the side from ${facetEnds(cell, facet).map(nodeText).join(' to ')}` };
    }),
  ),
);

/** An affine image of the reference cell with one facet on `EDGE`. */
function cellOnEdge(kind: CellKind, facet: number, side: number, skew: number): Mesh {
  const [from, to] = facetEnds(kind, facet);
  return singleCell(
    CORNERS[kind].map((corner) => {
      const height = leftOf(from, to, corner) / distanceBetween(from, to);
      const along = shareAlong(from, to, corner) + skew * height;
      return moved(moved([0, 0], EDGE, side ? 1 - along : along), [-EDGE[1], EDGE[0]], side ? -height : height);
    }),
  );
}

function jumpBetween(a: Traces, b: Traces): EdgeJump | undefined {
  const tolerance = Math.max(a.element.tolerance, b.element.tolerance);
  const twinOf = ({ slot }: Traces['functions'][0], other: Traces): Traces['functions'][0] | undefined =>
    slot && other.functions.find((each) => each.slot && isSameSlot(each.slot, slot));
  const jumps = [
    ...a.functions.map((own) => ({ own, traces: a, twin: twinOf(own, b) })),
    ...b.functions.flatMap((own) => (twinOf(own, a) ? [] : { own, traces: b, twin: undefined })),
  ].map((each) => {
    const values = each.twin
      ? each.own.values.map((value, q) => value - Number(each.twin?.values[q]))
      : each.own.values;
    return { ...each, values, size: largestMagnitude(values) };
  });
  const faults = jumps.filter(({ size }) => size > tolerance);
  if (faults.length === 0) return undefined;

  const where = `where ${a.name} meets a neighbour's ${b.name.slice('the '.length)}`;
  const leak = faults.find(({ own }) => !own.slot);
  const isMismatched = faults.some(({ own, twin }) => own.slot && !twin);
  const describe = (): Pick<EdgeJump, 'reason' | 'dofs'> => {
    if (leak) {
      const reason = `the function of ${leak.own.label} reaches ${brief(leak.size, 3)} on ${leak.traces.name}, which does not hold that node`;
      return { reason, dofs: [leak.own.dof] };
    }
    if (isMismatched) return { reason: `the nodes do not coincide ${where}`, dofs: [] };
    const { own, twin = own, size } = faults.reduce((first, second) => (second.size > first.size ? second : first));
    const reason = `the function of ${own.label} and the neighbour's function of ${twin.label} differ by ${brief(size, 3)} ${where}`;
    return { reason, dofs: [own.dof, twin.dof] };
  };
  // Jumps that are orthogonal to the polynomials below degree k allow order k in H1.
  let order = 0;
  while (order < MAX_ORDER && faults.every(({ values }) => Math.abs(momentAlong(values, order)) <= tolerance)) order++;
  const byPatchTest = order === 0 && !isMismatched && passesPatchTest(a.element) && passesPatchTest(b.element);
  return { ...describe(), order: byPatchTest ? 1 : order, byPatchTest };
}

/** Against the Legendre polynomial of a degree. */
function momentAlong(values: Float64Array, degree: number): number {
  return sumOf(
    RULE.weights.entries(),
    ([q, weight]) => weight * values[q + 1] * legendre(degree, 2 * RULE.points[q] - 1)[0],
  );
}

/** The polynomial through the nodes on a facet that is 1 at one of them; 0 for any other dof. */
function interpolantOf({ onFacet, skeleton }: Element, facet: number, i: number, t: number): number {
  const nodes = onFacet[facet].filter((dof) => isNodal(skeleton[dof.i]));
  const k = nodes.findIndex((dof) => dof.i === i);
  const places = nodes.map((dof) => dof.t);
  return k < 0 ? 0 : cardinalAt(places, k, t);
}

/**
 * Whether each function has the mean gradient of a continuous one, that with polynomials through its nodes for traces.
 * That is a property of the span and the nodal values, so it holds for any mix that a cell makes of a parent's functions.
 */
const passesPatchTest = perObject((fitted: Element): boolean => {
  const element = parentOf(fitted);
  const { cell, size, tolerance } = element;
  const sharesNodes = element.skeleton.filter(isNodal).every((dof) => fitted.skeleton.includes(dof));
  if (!sharesNodes) return false;
  const sums = new Float64Array(2 * size);
  CORNERS[cell].forEach((_, facet) => {
    const table = tabulate(
      element,
      Array.from(RULE.points, (t) => facetPoint(cell, facet, t)),
    );
    const [dx, dy] = facetTangent(cell, facet);
    for (let i = 0; i < size; i++) {
      const gap = sumOf(
        RULE.weights.entries(),
        ([q, weight]) => weight * (table[3 * (q * size + i)] - interpolantOf(element, facet, i, RULE.points[q])),
      );
      sums[2 * i] += gap * dy;
      sums[2 * i + 1] -= gap * dx;
    }
  });
  return largestMagnitude(sums) <= tolerance;
});

/**
 * The functions as the conditions on a facet must see them. The patch test holds only if all the jumps round a cell
 * count, so an element that rests on it shows the boundary its continuous part. They are valid on the outline alone.
 */
export const onOutline = perObject((element: Element): Element => {
  const { cell, size } = element;
  const isSound = tracesOf(element)[0].every(({ functions }) =>
    functions.every(({ slot, isValue }) => slot && isValue),
  );
  if (isSound || !conformityOf([element]).worst?.byPatchTest) return element;
  const evaluate = (points: Float64Array, out: Float64Array): void => {
    for (let q = 0; 2 * q < points.length; q++) {
      const { facet = 0, t = 0 } = placeOnOutline(cell, [points[2 * q], points[2 * q + 1]]) ?? {};
      for (let i = 0; i < size; i++) out.set([interpolantOf(element, facet, i, t), 0, 0], 3 * (q * size + i));
    }
  };
  return { ...element, evaluate, fitting: undefined };
});
