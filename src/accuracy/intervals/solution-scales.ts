import { euclideanNorm } from '../../backends/algebra/dense.js';
import { sumOf } from '../../base/arrays.js';
import { edgesOf } from '../../core/mesh/edges.js';
import type { Point } from '../../core/mesh/point.js';
import { centreFinder } from '../../meshing/queries/cell-points.js';
import { extentOf } from '../../meshing/queries/sizes.js';
import { SUM_ROUND_OFF } from '../certificate/allowances.js';
import type { CertifiedSolution } from '../certificate/certified-solution.js';
import { NORM_OF_ONE } from '../certificate/modal-rule.js';

/** The size of u at a point is its mean size within this fraction of the domain's extent from the point. */
const NEIGHBOURHOOD = 1 / 16;

/**
 * The sizes of a certified solution v and of its fluxes. They are the scales of the figures: what each would come to if
 * nothing in it cancelled. Round-off is judged against them, and so are the digits of a figure that is near 0.
 *
 * A figure is a reported quantity. The certificate stores functions by their coefficients in orthonormal polynomials.
 * On a side the first coefficient is the integral, and in a cell it is the integral divided by `NORM_OF_ONE`. The
 * `outflows` cover the Dirichlet, floating and periodic sides, and `sides` those with flux data.
 */
export class SolutionScales {
  /**
   * For each cell of a pure Neumann part, what round-off has left of the mean of v on that part. The true mean is 0.
   */
  private readonly strayMeans = new Map<number, number>();
  private knownMeanMagnitude?: number;

  constructor(private readonly certified: CertifiedSolution) {
    const { certifier, certificate, solved } = certified;
    for (const part of solved.pureNeumann) {
      const area = sumOf(part, (cell) => certifier.areaOf(cell));
      const mean = sumOf(part, (cell) => certificate.residuals[cell].integral) / area;
      for (const cell of part) this.strayMeans.set(cell, mean);
    }
  }

  /** The mean that is to be taken off a value of v in a cell. It is 0 outside pure Neumann parts. */
  strayMeanOn(cell: number): number {
    return this.strayMeans.get(cell) ?? 0;
  }

  /** About the mean of |v| over the domain. */
  get meanMagnitude(): number {
    this.knownMeanMagnitude ??= this.meanMagnitudeOn([...this.certified.certifier.cells.keys()]);
    return this.knownMeanMagnitude;
  }

  /** About the mean of |v| around a point of a cell. */
  magnitudeNear([x, y]: Point, cell: number): number {
    const { mesh } = this.certified.setting;
    const radius = NEIGHBOURHOOD * extentOf(mesh);
    const centreOfCell = centreFinder(mesh);
    const nearCells = [...this.certified.certifier.cells.keys()].filter((candidate) => {
      const centre = centreOfCell(candidate);
      return candidate === cell || Math.hypot(centre[0] - x, centre[1] - y) < radius;
    });
    return this.meanMagnitudeOn(nearCells);
  }

  /**
   * The round-off in a value of v in a cell. On a pure Neumann part it includes that of the mean which was taken off.
   */
  roundOffOn(cell: number): number {
    return SUM_ROUND_OFF * (this.magnitudeOn(cell) + (this.strayMeans.has(cell) ? this.meanMagnitude : 0));
  }

  /** The sum of the sizes of the fluxes through each of some edges. */
  grossFluxThrough(edges: ReadonlySet<number>): number {
    const { residuals, outflows } = this.certified.certificate;
    const { ofFacet } = edgesOf(this.certified.setting.mesh);
    const naturalSides = residuals.flatMap(({ sides }) => sides).filter((side) => edges.has(side.naturalSide.edge));
    return (
      sumOf(outflows, ([facet, [flux]]) => (edges.has(ofFacet[facet]) ? Math.abs(flux) : 0)) +
      sumOf(naturalSides, (side) => Math.abs(side.moments[0]))
    );
  }

  /** The sum of the sizes of the fluxes through all edges, and of the net sources of all cells. */
  get grossFlux(): number {
    const { residuals, outflows } = this.certified.certificate;
    return (
      sumOf(outflows.values(), ([flux]) => Math.abs(flux)) +
      sumOf(
        residuals,
        (residual) =>
          NORM_OF_ONE * Math.abs(residual.moments[0]) + sumOf(residual.sides, (side) => Math.abs(side.moments[0])),
      )
    );
  }

  /** The root mean square of v on a cell. */
  private magnitudeOn(cell: number): number {
    return euclideanNorm(this.certified.certificate.residuals[cell].modes) / NORM_OF_ONE;
  }

  private meanMagnitudeOn(cells: readonly number[]): number {
    const areaOf = (cell: number): number => this.certified.certifier.areaOf(cell);
    return sumOf(cells, (cell) => areaOf(cell) * this.magnitudeOn(cell)) / sumOf(cells, areaOf);
  }
}
