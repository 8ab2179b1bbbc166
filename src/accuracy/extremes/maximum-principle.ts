// What the weak maximum principle says of the extremes of u, from the data alone. For −∇·(K∇u) + c·u = f with
// K∇u·n + α·u = g, where K is positive definite, c ≥ 0 and α ≥ 0, let M be a constant such that
//
//     f − c·M ≤ 0  in every cell,        g − α·M ≤ 0  on every side that is not Dirichlet.
//
// Then u is at most the greater of M and its Dirichlet data, provided that some Dirichlet side, c or α fixes the
// constant in u. The smallest M that interval arithmetic can show to be such is called the ceiling here. It is −∞ if
// every M will do, so that the Dirichlet data alone bound u, and +∞ if the principle gives no bound. The same holds for
// −u with −f and −g, so "sign·u" stands for either. A "part" is a connected component of the domain.

import { groupBy, times } from '../../base/arrays.js';
import { memoize } from '../../base/cache.js';
import { edgesOf } from '../../core/mesh/edges.js';
import { cellCount, cellOfFacet, cornerVertices, sideOfFacet } from '../../core/mesh/mesh.js';
import type { Point } from '../../core/mesh/point.js';
import { Enclosure } from '../../formula/ranges/enclosure.js';
import type { ValueRange } from '../../formula/ranges/ranges.js';
import { divide, ZERO, type Expression } from '../../formula/tree.js';
import { CellHulls } from '../../meshing/queries/hulls.js';
import { VertexClasses } from '../../meshing/queries/joined-vertices.js';
import { locate } from '../../meshing/queries/locate.js';
import {
  constantValueOfCondition,
  conditionFormulas,
  type Condition,
  type Material,
} from '../../poisson/problem/problem.js';
import type { Setting } from '../../poisson/problem/setting.js';
import type { CertifiedSolution } from '../certificate/certified-solution.js';
import { rangesOver } from '../certificate/data-ranges.js';
import { signedUpperEnd } from './maximum.js';

/** A connected part of the domain. Periodic and floating boundaries connect too. */
export interface DomainPart {
  readonly cells: readonly number[];
  /** The ceilings of u and of −u. That of u is +∞ if, say, f > 0 where c = 0, or the part is pure Neumann. */
  readonly ceilingOfU: number;
  readonly ceilingOfMinusU: number;
  /** The value of u, if the data make it constant. */
  readonly constant?: number;
}

/** The ceiling of sign·u. */
export const ceilingOf = (part: DomainPart, sign: number): number =>
  sign > 0 ? part.ceilingOfU : part.ceilingOfMinusU;

/** Values that differ by this share count as equal. A Robin g is α·ambient, so g/α is the ambient but for round-off. */
const SAME_VALUE_TOLERANCE = 16 * Number.EPSILON;
/** A constant that comes from such a quotient is rounded to this many digits, which removes that round-off. */
const QUOTIENT_DIGITS = 15;

/** The connected parts of the domain, with their ceilings. Only the data of `certified` is used, not its solution. */
export function domainPartsOf(certified: CertifiedSolution): DomainPart[] {
  const { setting } = certified;
  const { mesh, problem } = setting;
  const partOfCell = partFinder(setting);
  const boundsOfPart = memoize<number, PartBounds>(() => new PartBounds());
  const boundsOn = (cell: number): PartBounds => boundsOfPart(partOfCell(cell));
  const locateAll = (places: readonly { point: Point }[]): ReturnType<typeof locate> => {
    const points = places.map(({ point }) => point);
    return locate(mesh, points);
  };

  addCellData(certified, boundsOn);
  addBoundaryData(certified, boundsOn);
  const { pointSources = [], pins = [] } = problem;
  locateAll(pointSources).forEach((location, k) => {
    if (location) boundsOn(location.cell).addFlow(pointSources[k].strength);
  });

  // A pin gives the value of u at one point of a pure Neumann part. A part with no pin has the mean 0.
  const partsOfPins = locateAll(pins).map((location) => (location ? partOfCell(location.cell) : undefined));
  const allCells = times(cellCount(mesh), (cell) => cell);
  const cellsOfPart = groupBy(allCells, partOfCell);
  return Array.from(cellsOfPart, ([part, cells]) => {
    const bounds = boundsOfPart(part);
    const pin = pins.find((_, k) => partsOfPins[k] === part);
    return {
      cells,
      constant: bounds.constantValue(pin?.value ?? 0),
      ceilingOfU: bounds.ofU.validCeiling,
      ceilingOfMinusU: bounds.ofMinusU.validCeiling,
    };
  });
}

/** Gives for each cell a number that identifies its connected part, by union–find on the vertices. */
function partFinder({ mesh, ties }: Setting): (cell: number) => number {
  const joined = new VertexClasses(mesh, ties.vertices);
  const firstVertices = times(cellCount(mesh), (cell) => {
    const vertices = cornerVertices(mesh, cell);
    for (const vertex of vertices) joined.join(vertex, vertices[0]);
    return vertices[0];
  });
  return (cell) => joined.rootOf(firstVertices[cell]);
}

/** One condition load − factor·M ≤ 0 on the ceiling. The ranges are of f and c on a cell, or g and α on a side. */
interface Term {
  readonly factor: ValueRange;
  readonly load: ValueRange;
  /** The range of load/factor. */
  readonly quotient: ValueRange;
}

/** The upper bounds on sign·u over one part, while they are gathered. */
class UpperBounds {
  ceiling = -Infinity;
  maxDirichlet = -Infinity;

  constructor(private readonly sign: number) {}

  /** The bound on sign·u. It is −∞ if the part has no Dirichlet side, no c or α, and no load that raises sign·u. */
  get overall(): number {
    return Math.max(this.ceiling, this.maxDirichlet);
  }

  /** The ceiling, or +∞ on a pure Neumann part, where u is free by a constant and the principle does not hold. */
  get validCeiling(): number {
    return this.overall === -Infinity ? Infinity : this.ceiling;
  }

  addTerm(term: Term): void {
    this.ceiling = Math.max(this.ceiling, this.ceilingOfTerm(term));
  }

  addDirichlet(range: ValueRange): void {
    this.maxDirichlet = Math.max(this.maxDirichlet, signedUpperEnd(range, this.sign));
  }

  /** A value from which on every M is certain to have sign·load − factor·M ≤ 0, or +∞ if there is none. */
  private ceilingOfTerm({ factor, load, quotient }: Term): number {
    if (factor.min > 0) return signedUpperEnd(quotient, this.sign);
    if (signedUpperEnd(load, this.sign) > 0) return Infinity;
    // Here sign·load ≤ 0. So any M will do if the factor is 0 throughout, and otherwise any M ≥ 0.
    return factor.max === 0 ? -Infinity : 0;
  }
}

/** The bounds on u from both sides over one part, while they are gathered. */
class PartBounds {
  readonly ofU = new UpperBounds(1);
  readonly ofMinusU = new UpperBounds(-1);

  addTerm(term: Term): void {
    this.ofU.addTerm(term);
    this.ofMinusU.addTerm(term);
  }

  addDirichlet(range: ValueRange): void {
    this.ofU.addDirichlet(range);
    this.ofMinusU.addDirichlet(range);
  }

  /** The strength of a point source, or the total flux of a floating boundary. It is positive into the part. */
  addFlow(flow: number): void {
    if (flow > 0) this.ofU.ceiling = Infinity;
    else if (flow !== 0) this.ofMinusU.ceiling = Infinity;
  }

  /** For data that may drive u either way. */
  removeCeilings(): void {
    this.ofU.ceiling = Infinity;
    this.ofMinusU.ceiling = Infinity;
  }

  /** The value of u if the two bounds meet. `freeValue` is that of a part on which no condition and no source acts. */
  constantValue(freeValue: number): number | undefined {
    const upper = this.ofU.overall;
    const lower = -this.ofMinusU.overall;
    if (upper === -Infinity && lower === Infinity) return freeValue;
    const width = upper - lower;
    const isConstant = Number.isFinite(width) && Math.abs(width) <= SAME_VALUE_TOLERANCE * Math.abs(upper);
    if (!isConstant) return undefined;
    // Dirichlet data is preferred, since it is free of the round-off of a quotient. Adding 0 turns −0 into 0.
    const { maxDirichlet } = this.ofU;
    return Number.isFinite(maxDirichlet) ? maxDirichlet + 0 : Number(upper.toPrecision(QUOTIENT_DIGITS));
  }
}

/** Encloses the factor, the load and their quotient. */
function termEnclosure(factor: Expression, load: Expression): Enclosure {
  return new Enclosure([factor, load, load === ZERO ? ZERO : divide(load, factor)]);
}

/** Adds the condition f − c·M ≤ 0 of every cell. The data is enclosed over a convex hull that covers the cell. */
function addCellData({ setting, certifier }: CertifiedSolution, boundsOn: (cell: number) => PartBounds): void {
  const { mesh, materials } = setting;
  const hulls = new CellHulls(mesh);
  const enclosureOf = memoize(({ reaction, source }: Material) =>
    termEnclosure(reaction.expression, source.expression),
  );
  certifier.cells.forEach((data, cell) => {
    const [factor, load, enclosed] = enclosureOf(materials.list[materials.ofCell[cell]]).over(hulls.ofCell(cell));
    const [onFineRule] = data.samples;
    const { reaction, source } = onFineRule;
    const quotient = sharpenQuotient(enclosed, reaction, source, data.unresolvedReaction + data.unresolvedSource);
    boundsOn(cell).addTerm({ factor, load, quotient });
  });
}

/** Adds the condition of every edge that has one. */
function addBoundaryData({ setting, certifier }: CertifiedSolution, boundsOn: (cell: number) => PartBounds): void {
  const { mesh, materials, boundary, problem } = setting;
  const hulls = new CellHulls(mesh);
  const enclosureOf = memoize((condition: Condition) =>
    memoize((material: Material) => {
      // The list begins with the value of u for a Dirichlet condition, and with α and g for any other.
      const formulas = conditionFormulas(condition, material, problem);
      return condition.kind === 'dirichlet' ? new Enclosure([formulas[0]]) : termEnclosure(formulas[0], formulas[1]);
    }),
  );
  const addEdge = (condition: Condition, edge: number): void => {
    const facet = edgesOf(mesh).firstFacet[edge];
    const cell = cellOfFacet(facet);
    const bounds = boundsOn(cell);
    if (condition.kind === 'floating') return bounds.addFlow(constantValueOfCondition(condition));
    // The flux of an exact solution has a sign that depends on the normal, and a periodic jump has both signs.
    if (condition.value === 'exact') return bounds.removeCeilings();
    if (condition.kind === 'periodic') {
      if (constantValueOfCondition(condition) !== 0) bounds.removeCeilings();
      return;
    }
    const enclosure = enclosureOf(condition)(materials.list[materials.ofCell[cell]]);
    const hullsAlongSide = hulls.ofParts(cell, sideOfFacet(facet));
    const usesMaximumNorm = (): boolean => true;
    const ranges = rangesOver(enclosure, hullsAlongSide, usesMaximumNorm);
    const side = certifier.cells[cell].naturalSides.find((naturalSide) => naturalSide.edge === edge);
    // The condition is Dirichlet or natural by now, and every edge with a natural one is listed among these sides.
    if (!side) return bounds.addDirichlet(ranges[0]);
    const [factor, load, enclosed] = ranges;
    const [fine] = side.samples;
    const quotient = sharpenQuotient(enclosed, fine.alpha, fine.load, side.unresolvedAlpha + side.unresolvedLoad);
    bounds.addTerm({ factor, load, quotient });
  };
  for (const { condition, edges } of boundary.parts) {
    for (const edge of edges) addEdge(condition, edge);
  }
}

/**
 * Interval arithmetic overestimates the range of load/factor where both vary, as in g = 20·α(x). So if the samples at
 * the quadrature points all give one quotient, that replaces the `range`. This step is no proof, and is taken only if
 * `unresolved`, the size of what the data may hide between those points, is 0.
 */
function sharpenQuotient(
  range: ValueRange,
  factors: Float64Array,
  loads: Float64Array,
  unresolved: number,
): ValueRange {
  if (range.min === range.max || unresolved > 0) return range;
  const quotients = loads.map((load, q) => load / factors[q]);
  const min = Math.min(...quotients);
  const max = Math.max(...quotients);
  const isConstant = max - min <= SAME_VALUE_TOLERANCE * Math.abs(max);
  if (!isConstant) return range;
  return { ...range, min, max };
}
