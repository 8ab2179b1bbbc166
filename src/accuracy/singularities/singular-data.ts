// The singularities that singular formulas put into the solution of −∇·(K∇u) + c·u = f.
//
// By elliptic regularity, a datum that goes as rᵃ makes u go as r^(a + gain), where the gain is the number of
// derivatives of u that the datum is equated to: 0 for Dirichlet data, 1 for K and for flux data, and 2 for f and c.
// Where a datum is too singular for that rule, the place is marked as `unknown`.
//
// A site is a point or a line at which a formula may be singular, and its power is the measured a. A term is avoidable
// if special data may leave it out of u. α and g are the data of (K∇u)·n + α·u = g, and the axis is that of a body of
// revolution.

import type { Formula } from '../../formula/formula.js';
import { Enclosure } from '../../formula/ranges/enclosure.js';
import type { Expression } from '../../formula/tree.js';
import { isOnAxis } from '../../poisson/problem/axis.js';
import { dirichletEdges, type BoundaryPart } from '../../poisson/problem/boundary.js';
import { conditionFormulas, type Material } from '../../poisson/problem/problem.js';
import type { Setting } from '../../poisson/problem/setting.js';
import { inverseDiffusionBound } from '../certificate/data-ranges.js';
import { hasBoundedGradient, type Power } from './powers.js';
import { SiteFinder, type SingularSite } from './singular-sites.js';
import { GUESSED_EXPONENT, type SingularTerm } from './singularity.js';

/** The term in u at a place where a formula may be singular. It has no exponent if the formula proves smooth. */
export type DataTerm = Omit<SingularTerm, 'exponent'> & { readonly exponent?: number };

/** How many orders smoother u is than each kind of datum. */
const GAIN = { value: 0, flux: 1, diffusion: 1, source: 2, reaction: 2 };

export class SingularData {
  private readonly sites: SiteFinder;
  /** The materials that some cell has. */
  private readonly materials: readonly Material[];

  constructor(private readonly setting: Setting) {
    this.sites = new SiteFinder(setting);
    this.materials = [...setting.samples.keys()];
  }

  /** The terms from the coefficients, the source and the boundary data. */
  ofProblem(): DataTerm[] {
    const terms = [
      ...this.ofDiffusion(),
      ...this.materials.flatMap((material) => [...this.ofReaction(material), ...this.ofSource(material)]),
      ...this.setting.boundary.parts.flatMap((part) => this.ofCondition(part)),
    ];
    // The avoidable terms are those of a singular c or α. These multiply u, and the product may cancel a singular f or
    // g at the same place, so every term there is avoidable.
    const avoidableTerms = terms.filter(({ isAvoidable }) => isAvoidable);
    return terms.map((term) => {
      const mayCancel = avoidableTerms.some(({ covers }) => covers?.(term.point));
      return mayCancel ? { ...term, isAvoidable: true } : term;
    });
  }

  /** The terms from K. The analysis needs K to have a positive, finite limit, so both K and K⁻¹ are examined. */
  ofDiffusion(): DataTerm[] {
    return this.materials.flatMap((material) => {
      const formulas = [...new Set(material.diffusion.entries), inverseDiffusionBound(material)];
      const enclosure = new Enclosure(formulas);
      const sites = formulas.flatMap((formula) => this.sites.inDomain(formula, material));
      return sites.map((site) => {
        const hasLimit = !site.power || site.power.exponent > 0;
        if (hasLimit) return dataTermAt(site, GAIN.diffusion, 'the singular diffusion at');
        if (this.sites.isBoundedAt(enclosure, site.point)) {
          return unknownTermAt(site, 'gradient', 'the diffusion that has no single limit at');
        }
        return unknownTermAt(site, 'solution', `the diffusion that may vanish or be infinite ${placeWords(site)}`);
      });
    });
  }

  /** The terms of a formula that is the solution itself. */
  ofExact(exact: Expression): DataTerm[] {
    return this.sites.inDomain(exact).map((site) => {
      const term = dataTermAt(site, GAIN.value, 'the point');
      // The exponent 1 stands for both r and r·log r. Leaving `logarithm` undefined means that the logarithm is there.
      if (term.exponent !== 1 || term.unknown) return term;
      return { ...term, logarithm: hasBoundedGradient(exact, site.approach) ? 'absent' : undefined };
    });
  }

  private ofReaction(material: Material): DataTerm[] {
    // In an eigenvalue problem, λ·ρ acts as a reaction does.
    const { reaction, density } = material;
    return [
      ...this.ofFactorOfU(reaction, 'reaction', material),
      ...(density ? this.ofFactorOfU(density, 'density', material) : []),
    ];
  }

  private ofFactorOfU({ expression }: Formula, name: string, material: Material): DataTerm[] {
    return this.sites.inDomain(expression, material).map((site) => {
      // A reaction that has no integral forces u to 0, and changes the exponents. The test is conservative: unlike that
      // of the source, it makes no allowance for a Dirichlet side or the axis.
      if (!isIntegrable(site.power, site.isLine ? 1 : 2)) {
        return unknownTermAt(site, 'solution', `the strongly singular ${name} ${placeWords(site)}`);
      }
      return { ...dataTermAt(site, GAIN.reaction, `the singular ${name} at`), isAvoidable: true };
    });
  }

  private ofSource(material: Material): DataTerm[] {
    const { mesh, boundary } = this.setting;
    return this.sites.inDomain(material.source.expression, material).map((site) => {
      const isOnDirichletSide = site.boundaryEdge !== undefined && dirichletEdges(boundary).includes(site.boundaryEdge);
      const liesOnAxis = mesh.isRevolved && isOnAxis(mesh, site.point[0]);
      const isLineOffAxis = site.isLine && !liesOnAxis;
      // The test functions vanish along a Dirichlet side, and the weight 2πx along the axis. So the source may be one
      // power more singular there than along another line.
      if (!isIntegrable(site.power, isLineOffAxis && !isOnDirichletSide ? 1 : 2)) {
        return unknownTermAt(site, 'solution', `the strongly singular source ${placeWords(site)}`);
      }
      const term = dataTermAt(site, GAIN.source, 'the singular source at');
      // At a distance d from a line, an exponent of 1 comes from u″ = 1/d, whose solution always has the logarithm.
      return isLineOffAxis ? { ...term, logarithm: undefined } : term;
    });
  }

  private ofCondition({ condition, edges }: BoundaryPart): DataTerm[] {
    const { problem } = this.setting;
    const cause = 'the singular boundary data at';
    const formulas = conditionFormulas(condition, problem.material, problem);
    if (condition.kind === 'dirichlet') {
      const [value] = formulas;
      const sites = this.sites.onEdges(value, edges);
      return sites.map((site) => ({ ...dataTermAt(site, GAIN.value, cause), isAvoidable: false }));
    }
    const termsOf = (formula: Expression, { isAvoidable }: { isAvoidable: boolean }): DataTerm[] =>
      this.sites.onEdges(formula, edges).map((site) => {
        if (!isIntegrable(site.power, 1)) {
          return unknownTermAt(site, 'solution', 'the strongly singular boundary data at');
        }
        return { ...dataTermAt(site, GAIN.flux, cause), isAvoidable };
      });
    const [alpha, ...partsOfFlux] = formulas;
    return [
      ...termsOf(alpha, { isAvoidable: true }),
      ...partsOfFlux.flatMap((formula) => termsOf(formula, { isAvoidable: false })),
    ];
  }
}

/** Whether rᵃ has an integral, where r is a distance in so many dimensions: 1 across a line, and 2 round a point. */
function isIntegrable(power: Power | undefined, dimensions: 1 | 2): boolean {
  return !power || power.exponent > -dimensions;
}

/** The term in u at a site of a datum. `causeAtPoint` names the site in a note, unless it is a line. */
function dataTermAt(site: SingularSite, gain: number, causeAtPoint: string): DataTerm {
  const { point, isLine, power, covers } = site;
  const causeAlongLine = site.boundaryEdge === undefined ? 'the line through' : 'the side through';
  const cause = isLine ? causeAlongLine : causeAtPoint;
  if (!power) return { point, cause };
  const exponent = power.exponent + gain;
  // Every datum but a Dirichlet value is integrated by quadrature, which `isOfLoad` records.
  const term = { point, cause, exponent, covers, isLine, isOfLoad: gain > 0 };
  // With an exponent of 1, u may go as r or as r·log r, depending on how the datum varies with the angle.
  if (power.isExact) return exponent === 1 ? { ...term, logarithm: 'unknown' } : term;

  // The exponent is only a lower bound. The lower it is, the less is known to be finite.
  const mixedCause = `the formula that follows no single power ${placeWords(site)}`;
  if (exponent > 1) return { ...term, cause: mixedCause, unknown: 'order' };
  const hasFiniteEnergy = exponent > (isLine ? 1 / 2 : 0);
  return unknownTermAt(site, hasFiniteEnergy ? 'gradient' : 'solution', mixedCause);
}

/**
 * The term at a site that the analysis does not cover. `unknown` says what may be unbounded there. The weakest verdict,
 * `solution`, also serves where u is bounded but its energy may be infinite.
 */
function unknownTermAt(site: SingularSite, unknown: 'solution' | 'gradient', cause: string): DataTerm {
  const { point, isLine, covers } = site;
  return { point, isLine, covers, unknown, cause, exponent: GUESSED_EXPONENT };
}

function placeWords({ isLine }: SingularSite): string {
  return isLine ? 'along the line through' : 'at';
}
