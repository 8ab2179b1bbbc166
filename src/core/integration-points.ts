// Lays the integrals of a form on the mesh: chooses a rule for each cell or facet (a side of a cell), and samples the
// coefficients on it.

import { memoize } from '../base/cache.js';
import { InputError } from '../base/errors.js';
import { pointText } from '../base/text.js';
import { mapCoefficients, type Coefficient, type Form, type Integrand } from './form.js';
import { FacetRule, MappedRule, PointRule } from './mapped-rule.js';
import { cellCount, cellOfFacet, sideOfFacet } from './mesh/mesh.js';
import { cellRule, type Resolution } from './quadrature.js';
import type { PiecewiseSmooth } from './space.js';

/** The part of an integral that lies on one cell. */
export interface LocalIntegral {
  readonly cell: number;
  /** The quadrature rule, already mapped to that cell. It lasts until the next part. */
  readonly rule: MappedRule;
  /** The terms, with each coefficient as its values at the rule's points. */
  readonly integrand: Integrand<Float64Array>;
}

export interface QuadratureOptions {
  /**
   * Gauss points in each direction of a cell beyond the p + 1 that integrate products of functions of degree p. They
   * serve coefficients that vary and cells that are distorted. The default suits data that is smooth on the scale of a
   * cell.
   */
  readonly extraPoints?: number;
}

const DEFAULT_EXTRA_POINTS = 3;

/** Goes through a form cell by cell. The rules suit the functions of `subject`, which is a space or a solution. */
export function* localIntegrals(
  form: Form,
  subject: PiecewiseSmooth,
  { extraPoints = DEFAULT_EXTRA_POINTS }: QuadratureOptions = {},
): Generator<LocalIntegral> {
  const { mesh } = subject;
  // A resolution gives the pieces of a cell on which the functions are smooth, and their degree there.
  const cellRuleFor = memoize(
    ({ cell: kind, pieces, degree }: Resolution) =>
      new MappedRule(mesh, kind, cellRule(pieces, degree + 1 + extraPoints)),
  );
  const facetRuleFor = memoize((resolution: Resolution) =>
    memoize((side: number) => new FacetRule(mesh, resolution, side)),
  );

  for (const { over, integrand } of form) {
    const onCell = (cell: number, rule: MappedRule): LocalIntegral => {
      rule.reinit(cell);
      return { cell, rule, integrand: mapCoefficients(integrand, (coefficient) => sample(coefficient, rule)) };
    };
    if (over.kind === 'cells') {
      const { subdomain } = over;
      for (let cell = 0; cell < cellCount(mesh); cell++) {
        if (subdomain && subdomain.markers[cell] !== subdomain.id) continue;
        yield onCell(cell, cellRuleFor(subject.resolutionOn(cell)));
      }
    } else if (over.kind === 'facets') {
      for (const facet of over.facets) {
        const cell = cellOfFacet(facet);
        yield onCell(cell, facetRuleFor(subject.resolutionOn(cell))(sideOfFacet(facet)));
      }
    } else {
      yield onCell(over.location.cell, new PointRule(mesh, over.location));
    }
  }
}

/** The values of a coefficient at the points of a rule. It refuses any that is not a finite number. */
function sample(coefficient: Coefficient, rule: MappedRule): Float64Array {
  const { points, weights } = rule;
  let values: Float64Array;
  if (typeof coefficient === 'number') values = weights.map(() => coefficient);
  else if (typeof coefficient === 'function') {
    values = weights.map((_, q) => coefficient(points[2 * q], points[2 * q + 1]));
  } else values = coefficient.valuesAt(rule);

  const q = values.findIndex((value) => !Number.isFinite(value));
  if (q < 0) return values;
  const place = pointText(points[2 * q], points[2 * q + 1]);
  throw new InputError(`a coefficient of the form is ${values[q]} at ${place}; make it a finite number there.`);
}
