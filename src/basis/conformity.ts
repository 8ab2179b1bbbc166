import { brief } from '../base/text.js';
import { CORNERS, sidePoint } from '../mesh/cell.js';
import { tabulate, type Element } from './element.js';
import { layoutOf, nodeText, SAME_POINT } from './layout.js';
import { lineRule } from './quadrature.js';

export interface Conformity {
  readonly conforming: 'always' | 'on some meshes' | 'never';
  /** Why the space is discontinuous where side a of one element meets side b of another, if it is. */
  fault(first: Element, a: number, second: Element, b: number): string | undefined;
  /** One of those reasons. */
  readonly reason?: string;
}

const ALONG = [0, ...lineRule(24).points, 1];

/** Compares the traces of the functions on every pair of sides that could meet. */
export function conformityOf(elements: readonly Element[]): Conformity {
  const sides = elements.flatMap((element) => CORNERS[element.cell].map((_, side) => tracesOn(element, side)));
  const faults = sides.map((a) => sides.map((b) => a.leak ?? b.leak ?? mismatch(a, b)));
  const start = (element: Element): number => sides.findIndex((side) => side.element === element);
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
  /** For each node on the side: how far along it is, and its function's values at `ALONG`. */
  readonly nodes: readonly { t: number; label: string; values: number[] }[];
  /** Set if a function with no node on the side does not vanish there. */
  readonly leak?: string;
}

function tracesOn(element: Element, side: number): Traces {
  const { cell, size, nodes, tolerance } = element;
  const points = ALONG.map((t) => sidePoint(cell, side, t));
  const table = tabulate(element, points);
  const trace = (i: number): number[] => ALONG.map((_, q) => table[3 * (q * size + i)]);
  const { rim, onSide } = layoutOf(element);
  const name = `the side from ${nodeText(points[0])} to ${nodeText(points[points.length - 1])}`;
  const sizes = nodes.map((_, i) => (onSide[side].includes(i) ? 0 : Math.max(...trace(i).map(Math.abs))));
  const leaking = sizes.findIndex((largest) => largest > tolerance);
  return {
    element,
    name,
    nodes: onSide[side].map((i) => ({
      t: rim[i].side === side ? rim[i].t : 1,
      label: nodeText(nodes[i]),
      values: trace(i),
    })),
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
  const twins = a.nodes.map(({ t }) => b.nodes.find((other) => Math.abs(1 - t - other.t) < SAME_POINT));
  if (a.nodes.length !== b.nodes.length || twins.includes(undefined)) return `the nodes do not coincide ${where}`;
  const jumps = a.nodes.map(({ values }, k) =>
    Math.max(...values.map((value, q) => Math.abs(value - (twins[k]?.values.at(-1 - q) ?? 0)))),
  );
  const worst = jumps.indexOf(Math.max(...jumps));
  return jumps[worst] > tolerance
    ? `the function of node ${a.nodes[worst].label} jumps by ${brief(jumps[worst], 3)} ${where}`
    : undefined;
}
