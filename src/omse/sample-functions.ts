// OMSE, the finite-element method with optimal basis functions, finds a pair of functions h(x) and H(y) for each node.
// This file samples them for the tables and charts that show them, scaled as in the publications: to 1 at their node.

import { dot, times } from '../base/arrays.js';
import { vertexPoint } from '../core/mesh/mesh.js';
import type { Point } from '../core/mesh/point.js';
import type { Ansatz } from './ansatz.js';

/** One optimised function: h of x, or H of y. */
export interface OptimisedFunction {
  readonly node: Point;
  readonly name: 'h' | 'H';
  /**
   * The factor of h·H in the solution. It is u at the node, less any constant that was taken off the Dirichlet data. A
   * function that is 0 at its node keeps the scale that it had in the solve, and the factor is then no nodal value.
   */
  readonly coefficient: number;
  /** `offset` is the signed distance from the node in cells, and `at` the coordinate there. */
  readonly samples: readonly { readonly offset: number; readonly at: number; readonly value: number }[];
}

/** A function that is smaller at its node is left unscaled, since division would magnify its noise. */
const MIN_NODAL_VALUE = 1e-6;

/** h and then H of each node without Dirichlet data, at `steps` equal intervals across each cell beside the node. */
export function sampleFunctions(ansatz: Ansatz, steps: number): OptimisedFunction[] {
  const sampleAlongX = samplerAlong(ansatz, 0, steps);
  const sampleAlongY = samplerAlong(ansatz, 1, steps);
  const functions: OptimisedFunction[] = [];
  for (let node = 0; node < ansatz.amplitudes.length; node++) {
    if (!ansatz.isFree(node)) continue;
    const h = sampleAlongX(node);
    const H = sampleAlongY(node);
    const coefficient = ansatz.amplitudes[node] * h.scale * H.scale;
    functions.push(
      { node: vertexPoint(ansatz.grid.mesh, node), name: 'h', coefficient, samples: h.samples },
      { node: vertexPoint(ansatz.grid.mesh, node), name: 'H', coefficient, samples: H.samples },
    );
  }
  return functions;
}

/** The samples of a function, and the number that they were divided by. */
interface ScaledSamples {
  readonly scale: number;
  readonly samples: OptimisedFunction['samples'];
}

function samplerAlong(ansatz: Ansatz, axis: number, steps: number): (node: number) => ScaledSamples {
  const lines = ansatz.grid.lines[axis];
  // Half 0 of a function lies after its node, and half 1 before it. At the boundary, one may lie in no cell.
  const isUsed = ansatz.halvesInUse(axis);
  const basisValues = times(steps + 1, (step) => ansatz.line.values(step / steps));
  return (node) => {
    const line = ansatz.grid.lineOf[axis][node];
    // Steps count from the node, and are negative before it.
    const firstStep = isUsed[2 * node + 1] ? -steps : 0;
    const lastStep = isUsed[2 * node] ? steps : 0;
    const isInHalfBefore = (step: number): boolean => step < 0 || lastStep === 0;
    const valueAt = (step: number): number =>
      isInHalfBefore(step)
        ? dot(basisValues[steps + step], ansatz.half(axis, node, 1))
        : dot(basisValues[step], ansatz.half(axis, node, 0));

    const scale = Math.abs(valueAt(0)) > MIN_NODAL_VALUE ? valueAt(0) : 1;
    const samples = times(lastStep - firstStep + 1, (k) => {
      const step = firstStep + k;
      const offset = step / steps;
      const width = isInHalfBefore(step) ? lines[line] - lines[line - 1] : lines[line + 1] - lines[line];
      return { offset, at: lines[line] + offset * width, value: valueAt(step) / scale };
    });
    return { scale, samples };
  };
}
