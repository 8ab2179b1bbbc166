// What the weak maximum principle says of the extremes of u, from the data alone. For −∇·(K∇u) + c·u = f with
// K∇u·n + α·u = g, let M be a constant such that
//
//     f − c·M ≤ 0  in every cell,        g − α·M ≤ 0  on every side that is not Dirichlet.
//
// Then u is at most the greater of M and its Dirichlet data. The smallest such M is called the ceiling here. The same
// holds for −u with −f and −g. Interval arithmetic encloses the data on each cell and edge.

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
  /** The ceilings of u and of −u. One is ∞ if something flows in that no reaction or Robin term limits. */
  readonly ceilingOfU: number;
  readonly ceilingOfMinusU: number;
  /** The value of u, if the data make it constant. */
  readonly constant?: number;
}

/** The ceiling of sign·u. */
export const ceilingOf = (part: DomainPart, sign: number): number =>
  sign > 0 ? part.ceilingOfU : part.ceilingOfMinusU;

/** Two values that differ by this share count as equal. It covers the round-off in a value times α over α. */
const SAME_VALUE_TOLERANCE = 16 * Number.EPSILON;
/** A constant that comes from such a quotient is rounded to this many digits, which removes that round-off. */
const QUOTIENT_DIGITS = 15;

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

  const partsOfPins = locateAll(pins).map((location) => (location ? partOfCell(location.cell) : undefined));
  const cellsOfPart = groupBy(times(cellCount(mesh), Number), partOfCell);
  return Array.from(cellsOfPart, ([part, cells]) => {
    const bounds = boundsOfPart(part);
    const pin = pins.find((_, k) => partsOfPins[k] === part);
    return {
      cells,
      constant: bounds.constantValue(pin?.value ?? 0),
      ceilingOfU: bounds.ofU.finalCeiling,
      ceilingOfMinusU: bounds.ofMinusU.finalCeiling,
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

/** A term factor·u = load, which is c·u = f or α·u = g, by the ranges of its parts on a cell or side. */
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

  /** The bound on sign·u. It is −∞ if nothing at all acts on the part. */
  get overall(): number {
    return Math.max(this.ceiling, this.maxDirichlet);
  }

  /** A part on which nothing fixes the constant in u has no ceiling. */
  get finalCeiling(): number {
    return this.overall === -Infinity ? Infinity : this.ceiling;
  }

  addTerm(term: Term): void {
    this.ceiling = Math.max(this.ceiling, this.ceilingOfTerm(term));
  }

  addDirichlet(range: ValueRange): void {
    this.maxDirichlet = Math.max(this.maxDirichlet, signedUpperEnd(range, this.sign));
  }

  /** A value M for which sign·load − factor·M ≤ 0 is certain. */
  private ceilingOfTerm({ factor, load, quotient }: Term): number {
    if (factor.min > 0) return signedUpperEnd(quotient, this.sign);
    if (signedUpperEnd(load, this.sign) > 0) return Infinity;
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

  /** A flow into the part, or out of it if negative. */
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
    // Adding 0 turns −0 into 0.
    const { maxDirichlet } = this.ofU;
    return Number.isFinite(maxDirichlet) ? maxDirichlet + 0 : Number(upper.toPrecision(QUOTIENT_DIGITS));
  }
}

/** Encloses the factor, the load and their quotient. */
function termEnclosure(factor: Expression, load: Expression): Enclosure {
  return new Enclosure([factor, load, load === ZERO ? ZERO : divide(load, factor)]);
}

/** Adds the term c·u = f of every cell. */
function addCellData({ setting, certifier }: CertifiedSolution, boundsOn: (cell: number) => PartBounds): void {
  const { mesh, materials } = setting;
  const patches = new CellHulls(mesh);
  const enclosureOf = memoize(({ reaction, source }: Material) =>
    termEnclosure(reaction.expression, source.expression),
  );
  certifier.cells.forEach((data, cell) => {
    const [factor, load, enclosed] = enclosureOf(materials.list[materials.ofCell[cell]]).over(patches.ofCell(cell));
    const { reaction, source } = data.samples[0];
    const quotient = sharpenQuotient(enclosed, reaction, source, data.unresolvedReaction + data.unresolvedSource);
    boundsOn(cell).addTerm({ factor, load, quotient });
  });
}

/** Adds the condition of every edge that has one. */
function addBoundaryData({ setting, certifier }: CertifiedSolution, boundsOn: (cell: number) => PartBounds): void {
  const { mesh, materials, boundary, problem } = setting;
  const patches = new CellHulls(mesh);
  const enclosureOf = memoize((condition: Condition) =>
    memoize((material: Material) => {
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
    const ranges = rangesOver(enclosure, patches.ofParts(cell, sideOfFacet(facet)), () => true);
    const side = certifier.cells[cell].naturalSides.find((naturalSide) => naturalSide.edge === edge);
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
 * Interval arithmetic overestimates the range of load/factor where both vary. So if the data has no `unresolved` part,
 * and its samples all give one quotient, the samples are taken instead.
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
