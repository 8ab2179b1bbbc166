import { groupBy, times } from '../../base/arrays.js';
import { edgesOf, endsOfEdge } from '../../core/mesh/edges.js';
import { outwardNormal } from '../../core/mesh/mapping.js';
import { kindOf, type Mesh } from '../../core/mesh/mesh.js';
import { angleBetween, distanceBetween, shareAlong } from '../../core/mesh/point.js';
import { facetTangent } from '../../core/mesh/reference-cell.js';
import type { Formula } from '../../formula/formula.js';
import {
  add,
  apply,
  constant,
  multiply,
  replaced,
  subtract,
  variablesIn,
  X,
  Y,
  ZERO,
  type Expression,
} from '../../formula/tree.js';
import { approximatesCurve, bendOf, isBent } from '../../meshing/queries/bends.js';
import { facetMapper } from '../../meshing/queries/place.js';
import type { Condition } from './problem.js';

/** The variables of a boundary formula that stand for the outward unit normal. */
export const NORMAL = ['nx', 'ny'];

/** Straight edges whose normals agree to this many decimals have one formula. */
const DECIMALS = 11;
/** Points of a curved edge through which its direction is interpolated; on an arc of the mesher's that reaches round-off. */
const POINTS = 12;
/** A component below this is that of a side along an axis. */
const ROUND_OFF = 1e-14;

export const hasNormal = (expression: Expression): boolean => NORMAL.some((name) => variablesIn(expression).has(name));

export type Station = Record<'x' | 'y' | 'nx' | 'ny', number>;

/** Gives the place and the normal at some shares of the way along an edge. */
export function stationFinder(mesh: Mesh, shares: readonly number[]): (edge: number) => Station[] {
  const mapOn = facetMapper(mesh, shares);
  const normals = new Float64Array(2 * shares.length);
  return (edge) => {
    const facet = edgesOf(mesh).firstFacet[edge];
    const kind = kindOf(mesh, facet >> 2);
    const map = mapOn(facet);
    return shares.map((_, q) => {
      outwardNormal(map, facetTangent(kind, facet & 3), q, normals);
      const [nx, ny] = [0, 1].map((axis) => (Math.abs(normals[2 * q + axis]) < ROUND_OFF ? 0 : normals[2 * q + axis]));
      return { x: map.points[2 * q], y: map.points[2 * q + 1], nx, ny };
    });
  };
}

export const stationsAlong = (mesh: Mesh, edge: number, shares: readonly number[]): Station[] =>
  stationFinder(mesh, shares)(edge);

export function isCurvedEdge(mesh: Mesh, edge: number): boolean {
  const facet = edgesOf(mesh).firstFacet[edge];
  return approximatesCurve(mesh, facet >> 2) || isBent(bendOf(mesh, facet));
}

/**
 * A condition whose data holds the normal becomes one in x and y alone for each straight side and each curved edge.
 * Nothing after this need know of nx and ny.
 */
export function withoutNormals(
  condition: Condition,
  edges: readonly number[],
  mesh: Mesh,
): { condition: Condition; edges: readonly number[] }[] {
  const { value, alpha } = condition;
  if (![value, alpha].some((formula) => typeof formula === 'object' && hasNormal(formula.expression))) {
    return [{ condition, edges }];
  }
  const keyOf = (edge: number): string => {
    const [{ nx, ny }] = stationsAlong(mesh, edge, [1 / 2]);
    return isCurvedEdge(mesh, edge) ? String(edge) : `${nx.toFixed(DECIMALS)} ${ny.toFixed(DECIMALS)}`;
  };
  return [...groupBy(edges, keyOf).values()].map((own) => {
    const normal = normalAlong(mesh, own[0]);
    const plain = (formula: Formula): Formula => ({ ...formula, expression: replaced(formula.expression, normal) });
    return {
      condition: {
        ...condition,
        written: condition,
        value: value === 'exact' ? value : plain(value),
        alpha: alpha && plain(alpha),
      },
      edges: own,
    };
  });
}

/** On a curved edge, the normal's angle is a polynomial in the share of the way along the chord, in Newton's form. */
function normalAlong(mesh: Mesh, edge: number): Record<'nx' | 'ny', Expression> {
  const [middle] = stationsAlong(mesh, edge, [1 / 2]);
  if (!isCurvedEdge(mesh, edge)) return { nx: constant(middle.nx), ny: constant(middle.ny) };
  const [from, to] = endsOfEdge(mesh, edge);
  const stations = stationsAlong(
    mesh,
    edge,
    times(POINTS, (k) => (1 - Math.cos((Math.PI * k) / (POINTS - 1))) / 2),
  );
  const shares = stations.map(({ x, y }) => shareAlong(from, to, [x, y]));
  const differences = stations.map(({ nx, ny }) => angleBetween([middle.nx, middle.ny], [nx, ny]));
  for (let order = 1; order < POINTS; order++) {
    for (let k = POINTS - 1; k >= order; k--) {
      differences[k] = (differences[k] - differences[k - 1]) / (shares[k] - shares[k - order]);
    }
  }
  const share = [X, Y]
    .map((coordinate, axis) =>
      multiply(
        subtract(coordinate, constant(from[axis])),
        constant((to[axis] - from[axis]) / distanceBetween(from, to) ** 2),
      ),
    )
    .reduce(add);
  const turn = differences.reduceRight(
    (inner, each, k) => add(constant(each), multiply(subtract(share, constant(shares[k])), inner)),
    ZERO,
  );
  const angle = add(constant(Math.atan2(middle.ny, middle.nx)), turn);
  return { nx: apply('cos', angle), ny: apply('sin', angle) };
}
