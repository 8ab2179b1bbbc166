import { largestMagnitude } from '../base/arrays.js';
import { brief } from '../base/text.js';
import { CORNERS, facetPoint, facetTangent, SAME_POINT } from '../mesh/cell.js';
import { lineRule } from '../quadrature/rules.js';
import { nodeText } from './dofs.js';
import type { Element } from './element.js';
import { tabulate } from './functions.js';

export interface Conformity {
  readonly conforming: 'always' | 'on some meshes' | 'never';
  /** Why the space is discontinuous where facet a of one element meets facet b of another, if it is. */
  fault(first: Element, a: number, second: Element, b: number): string | undefined;
  /** One of those reasons. */
  readonly reason?: string;
}

const ALONG = [0, ...lineRule(24).points, 1];

/** Compares the traces of the functions on every pair of facets that could meet. */
export function conformityOf(elements: readonly Element[]): Conformity {
  const facets = elements.flatMap((element) => CORNERS[element.cell].map((_, facet) => tracesOn(element, facet)));
  const faults = facets.map((a) => facets.map((b) => a.leak ?? b.leak ?? mismatch(a, b)));
  const start = (element: Element): number => facets.findIndex((facet) => facet.element === element);
  const reason = faults.flat().find(Boolean);
  return {
    conforming: !reason ? 'always' : faults.every((row) => row.includes(undefined)) ? 'on some meshes' : 'never',
    fault: (first, a, second, b) => faults[start(first) + a][start(second) + b],
    reason,
  };
}

interface Traces {
  readonly element: Element;
  readonly name: string;
  /** For each dof on the facet: how far along it is, and its function's values at `ALONG`. */
  readonly nodes: readonly { t: number; isSlope: boolean; label: string; values: number[] }[];
  /** Set if a function with no dof on the facet does not vanish there. */
  readonly leak?: string;
}

function tracesOn(element: Element, facet: number): Traces {
  const { cell, size, nodes, tolerance } = element;
  const points = ALONG.map((t) => facetPoint(cell, facet, t));
  const table = tabulate(element, points);
  const trace = (i: number): number[] => ALONG.map((_, q) => table[3 * (q * size + i)]);
  const name = `the side from ${nodeText(points[0])} to ${nodeText(points[points.length - 1])}`;
  const own = element.onFacet[facet];
  const [dx, dy] = facetTangent(cell, facet);
  /** The function whose gradient is (a, b) where dof i is ∂/∂x, and the next ∂/∂y. */
  const sloped = (i: number, a: number, b: number): number[] =>
    trace(i).map((value, q) => a * value + b * trace(i + 1)[q]);
  // Of a gradient, only the part along the facet may show in the trace.
  const sizes = nodes.map((_, i) =>
    own.some((dof) => dof.i === i)
      ? element.dofs[i].derivative === 'dx'
        ? largestMagnitude(sloped(i, dy, -dx))
        : 0
      : largestMagnitude(trace(i)),
  );
  const leaking = sizes.findIndex((largest) => largest > tolerance);
  return {
    element,
    name,
    nodes: own.flatMap(({ i, t }) => {
      const { derivative } = element.skeleton[i];
      const values = derivative === 'dx' ? sloped(i, dx / (dx * dx + dy * dy), dy / (dx * dx + dy * dy)) : trace(i);
      return derivative === 'dy' ? [] : { t, isSlope: derivative === 'dx', label: nodeText(nodes[i]), values };
    }),
    leak:
      leaking < 0
        ? undefined
        : `the function of node ${nodeText(nodes[leaking])} reaches ${brief(sizes[leaking], 3)} on ${name}, ` +
          'which does not hold that node',
  };
}

/** Neighbours run along their common edge in opposite directions. */
function mismatch(a: Traces, b: Traces): string | undefined {
  const where = `where ${a.name} meets a neighbour's ${b.name.slice(4)}`;
  const tolerance = Math.max(a.element.tolerance, b.element.tolerance);
  const twins = a.nodes.map(({ t, isSlope }) =>
    b.nodes.find((other) => other.isSlope === isSlope && Math.abs(1 - t - other.t) < SAME_POINT),
  );
  if (a.nodes.length !== b.nodes.length || twins.includes(undefined)) return `the nodes do not coincide ${where}`;
  const jumps = a.nodes.map(({ values, isSlope }, k) =>
    Math.max(...values.map((value, q) => Math.abs(value - (isSlope ? -1 : 1) * (twins[k]?.values.at(-1 - q) ?? 0)))),
  );
  const worst = jumps.indexOf(Math.max(...jumps));
  return jumps[worst] > tolerance
    ? `the function of node ${a.nodes[worst].label} jumps by ${brief(jumps[worst], 3)} ${where}`
    : undefined;
}
