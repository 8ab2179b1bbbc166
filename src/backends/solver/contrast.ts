// Estimates the range of the diffusion coefficient from samples. Iterative refinement judges by it how small a flux can
// be and still matter.

import { ringAt, type Mesh } from '../../core/mesh/mesh.js';
import { compile } from '../../formula/compile.js';
import { switchesIn } from '../../formula/switches.js';
import { centreFinder } from '../../meshing/queries/cell-points.js';
import { principalPart, type CellTerms } from '../forms/cell-terms.js';

/** How much the tensor A of a form's principal part A∇u·∇v varies over the domain. */
export interface CoefficientRange {
  /** The greatest Axx over the least, or the same ratio of Ayy if that is larger. */
  readonly contrast: number;
  /**
   * The least Axx or Ayy, times 2πr on a body of revolution. It is about the least flux that a unit change of u drives.
   */
  readonly minCoefficient: number;
}

/**
 * A is evaluated at the sample points of each subdomain. Where its formula has a jump or a kink, it is evaluated at the
 * centre of every cell too, since a thin layer can pass between the samples.
 */
export function coefficientRangeOf(mesh: Mesh, { markers, subdomains }: CellTerms): CoefficientRange {
  // Entry 0 is for Axx, and entry 1 for Ayy.
  const min = Float64Array.of(Infinity, Infinity);
  const max = Float64Array.of(0, 0);
  let minCoefficient = Infinity;
  /** `diagonals` holds Axx and Ayy at each of the points. Values that are not positive and finite are skipped. */
  const include = (points: Float64Array, diagonals: Float64Array): void => {
    for (let q = 0; 2 * q < points.length; q++) {
      for (let axis = 0; axis < 2; axis++) {
        const value = diagonals[2 * q + axis];
        if (!(value > 0 && value < Infinity)) continue;
        min[axis] = Math.min(min[axis], value);
        max[axis] = Math.max(max[axis], value);
        minCoefficient = Math.min(minCoefficient, value * (mesh.isRevolved ? ringAt(points[2 * q]) : 1));
      }
    }
  };
  const centreOfCell = centreFinder(mesh);
  for (const [marker, { bilinear, samples }] of subdomains) {
    const [xx, , yy] = principalPart(bilinear);
    const evaluate = compile([xx, yy]);
    const atSamples = new Float64Array(samples.points.length);
    evaluate(samples.points, atSamples);
    include(samples.points, atSamples);
    if (switchesIn([xx, yy]).length === 0) continue;
    const atCentre = new Float64Array(2);
    for (let cell = 0; cell < markers.length; cell++) {
      if (markers[cell] !== marker) continue;
      const centre = centreOfCell(cell);
      evaluate(centre, atCentre);
      include(centre, atCentre);
    }
  }
  return { contrast: Math.max(max[0] / min[0], max[1] / min[1]), minCoefficient };
}
