// The equations that the Taylor polynomials of u must satisfy at a vertex, degree by degree. `compatibility.ts` solves
// them to find out whether the data at a corner is compatible.
//
// Each sector of the vertex patch has a polynomial of its own, in the coordinates (s, t) = (x − x₀, y − y₀)/L, where L
// is the size of the domain. Let q = K·(∂u/∂s, ∂u/∂t), which is L times the flux K∇u. Along a ray with the unit vector
// e, let ρ be the distance from the vertex over L. The flux across that ray, anticlockwise, is F = (e × q)/L.
//
// The terms of u of degree n first appear in these terms of the equations:
//
//     where                    equation                              terms of degree    number of equations
//     in each sector           div q + L·qₓ/x + L²·(f − c·u) = 0     n − 2 in (s, t)    n − 1
//     between two sectors      u⁻ − u⁺ = 0                           n in ρ             1
//                              F⁻ − F⁺ = the line source             n − 1 in ρ         1
//     on a Dirichlet end       u = g                                 n in ρ             1
//     on a Neumann or Robin    ±F + α·u = g                          n − 1 in ρ         1
//
// That makes n + 1 equations for each sector, as many as it has coefficients of degree n. The term L·qₓ/x belongs only
// to an axisymmetric problem. All edges are taken to be straight. Each equation is scaled to the units of u, so that
// one tolerance serves for all of them.
//
// The vertex patch is the cells round the vertex, and its sectors lie between the interfaces that meet there. A ray is
// an edge of a sector. An open patch has two ends with conditions, and a closed one goes all the way round. The signs ⁻
// and ⁺ mark the sectors before and after a ray, anticlockwise. In a `Taylor` series, the coefficient of sⁱ·tʲ is at
// the index `termAt(i, j)`.

import { largestMagnitude, times } from '../../base/arrays.js';
import type { Point } from '../../core/mesh/point.js';
import {
  linearSeries,
  seriesDerivative,
  seriesProduct,
  taylorExpander,
  termAt,
  type Taylor,
} from '../../formula/algebra/series.js';
import { divide, ONE, valueAt, X, ZERO, type Expression } from '../../formula/tree.js';
import { materialFormulas, withEigenvalueAsReaction } from '../../poisson/problem/coefficients.js';
import { conditionFormulas, prescribesTrace, type Condition, type Problem } from '../../poisson/problem/problem.js';
import { firstRay, lastRay, pointInSector, type Sector, type VertexPatch } from './vertex-patch.js';

/** Dirichlet data counts as varying by at least this share of its value, so that its round-off is no mismatch. */
const MIN_RELATIVE_VARIATION = 1e-4;
/** The variables of a series, as `seriesDerivative` numbers them. */
const BY_S = 0;
const BY_T = 1;

export interface VertexScales {
  /** L, the size of the domain. */
  readonly length: number;
  /**
   * The data is expanded at this tiny distance from the vertex, where a piecewise formula has the branch of that
   * sector.
   */
  readonly sampleDistance: number;
}

/** The coefficients of the equation in one sector, as series in (s, t). */
interface SectorData {
  readonly kxx: Taylor;
  readonly kxy: Taylor;
  readonly kyy: Taylor;
  readonly reaction: Taylor;
  readonly source: Taylor;
  /** 1/x at a vertex of an axisymmetric problem that is off the axis, and otherwise 0. */
  readonly inverseRadius: Taylor;
  /** The mean eigenvalue of K at the vertex, by which equations for fluxes are scaled. */
  readonly meanDiffusion: number;
}

/** The condition on the first or the last ray of a sector. Its data are series in ρ, indexed by degree. */
interface RayData {
  readonly sectorIndex: number;
  readonly ray: Point;
  /** 1 if the anticlockwise normal of the ray points out of the sector, and −1 if it points in. */
  readonly outwardSign: number;
  /**
   * A floating edge, on which u is an unknown constant, is treated as a Dirichlet edge with g = 0, except that the
   * value of u at the vertex is free.
   */
  readonly kind: 'dirichlet' | 'floating' | 'natural';
  /** The Robin coefficient. Only a natural condition has one. */
  readonly alpha: readonly number[];
  readonly g: readonly number[];
}

/** The polynomial of one sector, and the components of its scaled flux q. */
interface SectorSolution {
  readonly u: Taylor;
  readonly fluxX: Taylor;
  readonly fluxY: Taylor;
}

export class VertexEquations {
  private readonly sectors: readonly SectorData[];
  /** The first and the last edge of an open patch. A closed patch has none. */
  private readonly ends: readonly RayData[];
  /** For each sector, the source along its last ray, which is 0 where it has none. */
  private readonly lineSources: readonly RayData[];

  /** Expands the data of a patch up to `seriesDegree`. */
  constructor(
    private readonly patch: VertexPatch,
    private readonly problem: Problem,
    private readonly scales: VertexScales,
    private readonly seriesDegree: number,
  ) {
    const { sectors, endConditions } = patch;
    this.sectors = sectors.map((sector) => this.expandInSector(sector));
    this.lineSources = sectors.map(({ lineSource }, index) => this.expandOnRay(lineSource, index, 'last'));
    this.ends = endConditions
      ? [this.expandOnRay(endConditions[0], 0, 'first'), this.expandOnRay(endConditions[1], sectors.length - 1, 'last')]
      : [];
  }

  /** The residuals of the equations in which the terms of degree n first appear, given a polynomial for each sector. */
  residuals(polynomials: readonly Taylor[], n: number): number[] {
    const solutions = polynomials.map((u, index) => solutionWithFlux(u, this.sectors[index], n));
    const residuals = solutions.flatMap((solution, index) => this.residualsInSector(solution, this.sectors[index], n));
    const interfaceCount = this.patch.endConditions ? solutions.length - 1 : solutions.length;
    for (let index = 0; index < interfaceCount; index++) residuals.push(...this.residualsAfter(index, solutions, n));
    for (const end of this.ends) residuals.push(this.residualAtEnd(end, solutions[end.sectorIndex], n));
    return residuals;
  }

  /** The size, in the units of u, of the data that bears on the terms of u from degree 1 to degree n. */
  dataSize(n: number): number {
    const { length } = this.scales;
    const termsBelowDegree = (degree: number): number => termAt(Math.max(0, degree), 0);
    const inSectors = this.sectors.map(({ source, meanDiffusion }) => {
      const sourceSize = largestMagnitude(source.subarray(0, termsBelowDegree(n - 1)));
      return (length * length * sourceSize) / meanDiffusion;
    });
    const onRays = [...this.ends, ...this.lineSources].map(({ sectorIndex, kind, alpha, g }) => {
      if (kind !== 'natural') {
        return Math.max(MIN_RELATIVE_VARIATION * Math.abs(g[0]), largestMagnitude(g.slice(1, n + 1)));
      }
      // The data g gives u a size of about g/(K/L + α). Without α, a large Robin term would inflate the tolerance.
      const fluxPerUnitOfU = this.sectors[sectorIndex].meanDiffusion / length + alpha[0];
      return largestMagnitude(g.slice(0, n)) / fluxPerUnitOfU;
    });
    return Math.max(...inSectors, ...onRays);
  }

  /** In an eigenvalue problem, a λ that stands for all. Its size keeps λ·ρ from being lost beside the other terms. */
  private get typicalEigenvalue(): number {
    const [sector] = this.patch.sectors;
    const { diffusion, density } = sector.material;
    if (!density) return 0;
    const point = pointInSector(sector, this.scales.sampleDistance);
    return valueAt(divide(diffusion.entries[0], density.expression), ...point) * (Math.PI / this.scales.length) ** 2;
  }

  private expandInSector(sector: Sector): SectorData {
    const { length, sampleDistance } = this.scales;
    const degree = this.seriesDegree;
    const [x, y] = pointInSector(sector, sampleDistance);
    // The formulas are expanded at x + L·s and y + L·t.
    const expand = taylorExpander(linearSeries(degree, x, length, 0), linearSeries(degree, y, 0, length), degree);
    const material = withEigenvalueAsReaction(sector.material, this.typicalEigenvalue);
    const [kxx, kxy, kyy, reaction, source] = materialFormulas(material).map(expand);
    const inverseRadius = expand(this.problem.isAxisymmetric && !this.patch.isOnAxis ? divide(ONE, X) : ZERO);
    return { kxx, kxy, kyy, reaction, source, inverseRadius, meanDiffusion: (kxx[0] + kyy[0]) / 2 };
  }

  /** An edge with no condition gets the natural one, with α = g = 0. */
  private expandOnRay(condition: Condition | undefined, sectorIndex: number, which: 'first' | 'last'): RayData {
    const { length, sampleDistance } = this.scales;
    const degree = this.seriesDegree;
    const sector = this.patch.sectors[sectorIndex];
    const ray = which === 'first' ? firstRay(sector) : lastRay(sector);
    const outwardSign = which === 'first' ? -1 : 1;

    // Here the first variable of a series is ρ, and the second is not used.
    const x = linearSeries(degree, sector.point[0] + sampleDistance * ray[0], length * ray[0]);
    const y = linearSeries(degree, sector.point[1] + sampleDistance * ray[1], length * ray[1]);
    const expandInTwoVariables = taylorExpander(x, y, degree);
    const expand = (formula: Expression): number[] => restrictToRay(expandInTwoVariables(formula), [1, 0], degree);

    const formulas = condition ? conditionFormulas(condition, sector.material, this.problem) : [ZERO, ZERO, ZERO, ZERO];
    if (prescribesTrace(condition)) {
      const kind = condition?.kind === 'floating' ? 'floating' : 'dirichlet';
      return { sectorIndex, ray, outwardSign, kind, alpha: [], g: expand(formulas[0]) };
    }
    // The data is g = g₀ + gₓ·nx + gᵧ·ny, and the outward normal is outwardSign·(−eᵧ, eₓ).
    const [alpha, g0, gx, gy] = formulas.map(expand);
    const g = g0.map((term, n) => term + outwardSign * (ray[0] * gy[n] - ray[1] * gx[n]));
    return { sectorIndex, ray, outwardSign, kind: 'natural', alpha, g };
  }

  /** The residuals of the differential equation in one sector. */
  private residualsInSector({ u, fluxX, fluxY }: SectorSolution, data: SectorData, n: number): number[] {
    const { length } = this.scales;
    const { source, meanDiffusion } = data;
    const fluxXByS = seriesDerivative(fluxX, BY_S, n);
    const fluxYByT = seriesDerivative(fluxY, BY_T, n);
    const radialTerm = seriesProduct(data.inverseRadius, fluxX, n);
    const reactionTerm = seriesProduct(data.reaction, u, n);
    const residuals = times(Math.max(0, n - 1), (j) => {
      const m = termAt(n - 2 - j, j);
      const divergence = fluxXByS[m] + fluxYByT[m] + length * radialTerm[m];
      return (divergence + length * length * (source[m] - reactionTerm[m])) / meanDiffusion;
    });
    if (!this.patch.isOnAxis) return residuals;
    // On the axis x = L·s, so 1/x has no series. The equation times s is s·(div q + L²·(f − c·u)) + qₓ = 0, whose terms
    // of degree n − 1 give n equations. The last, for the term without s, says that no flux crosses the axis.
    return times(n, (j) => (residuals[j] ?? 0) + fluxX[termAt(n - 1 - j, j)] / meanDiffusion);
  }

  /** The residuals of the continuity of u and of the balance of fluxes, between a sector and the next. */
  private residualsAfter(index: number, solutions: readonly SectorSolution[], n: number): number[] {
    const nextIndex = (index + 1) % solutions.length;
    const before = solutions[index];
    const after = solutions[nextIndex];
    // The two rays differ only across a periodic side that is turned against its partner.
    const rayBefore = lastRay(this.patch.sectors[index]);
    const rayAfter = firstRay(this.patch.sectors[nextIndex]);

    const valueJump = restrictToRay(before.u, rayBefore, n)[n] - restrictToRay(after.u, rayAfter, n)[n];
    // A flux equation starts at degree 1, so its residual of degree 0 is 0.
    if (n === 0) return [valueJump, 0];
    const fluxJump = this.fluxAcross(before, rayBefore, n - 1) - this.fluxAcross(after, rayAfter, n - 1);
    const diffusion = Math.max(this.sectors[index].meanDiffusion, this.sectors[nextIndex].meanDiffusion);
    return [valueJump, (fluxJump - this.lineSources[index].g[n - 1]) / (diffusion / this.scales.length)];
  }

  /** The residual of the boundary condition on the first or the last edge of an open patch. */
  private residualAtEnd(end: RayData, solution: SectorSolution, n: number): number {
    const { ray, outwardSign, kind, alpha, g } = end;
    if (n === 0 && kind !== 'dirichlet') return 0;
    const u = restrictToRay(solution.u, ray, n);
    if (kind !== 'natural') return u[n] - g[n];
    let robinTerm = 0;
    for (let m = 0; m < n; m++) robinTerm += alpha[m] * u[n - 1 - m];
    const residual = outwardSign * this.fluxAcross(solution, ray, n - 1) + robinTerm - g[n - 1];
    // The terms of u of degree n enter only through the flux, so dividing by K/L gives them coefficients of order 1.
    return (this.scales.length * residual) / this.sectors[end.sectorIndex].meanDiffusion;
  }

  /** The coefficient of ρ^degree in F, the anticlockwise flux across a ray. */
  private fluxAcross({ fluxX, fluxY }: SectorSolution, ray: Point, degree: number): number {
    const qx = restrictToRay(fluxX, ray, degree)[degree];
    const qy = restrictToRay(fluxY, ray, degree)[degree];
    return (ray[0] * qy - ray[1] * qx) / this.scales.length;
  }
}

/** Adds q = K·(∂u/∂s, ∂u/∂t) to a polynomial u, as series up to a degree. */
function solutionWithFlux(u: Taylor, { kxx, kxy, kyy }: SectorData, degree: number): SectorSolution {
  const uByS = seriesDerivative(u, BY_S, degree);
  const uByT = seriesDerivative(u, BY_T, degree);
  const rowTimesGradient = (first: Taylor, second: Taylor): Taylor => {
    const secondTerm = seriesProduct(second, uByT, degree);
    return seriesProduct(first, uByS, degree).map((firstTerm, m) => firstTerm + secondTerm[m]);
  };
  return { u, fluxX: rowTimesGradient(kxx, kxy), fluxY: rowTimesGradient(kxy, kyy) };
}

/** The coefficients of ρ⁰, …, ρ^maxDegree in a series on the ray (s, t) = ρ·(ex, ey). */
function restrictToRay(series: Taylor, [ex, ey]: Point, maxDegree: number): number[] {
  return times(maxDegree + 1, (n) => {
    let coefficient = 0;
    for (let j = 0; j <= n; j++) coefficient += series[termAt(n - j, j)] * ex ** (n - j) * ey ** j;
    return coefficient;
  });
}
