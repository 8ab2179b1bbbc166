// The integrals of a weak form over cells, sorted by subdomain. A marker is the number of a cell's subdomain. An
// integrand is a sum of terms, each a coefficient times the value or a derivative of the trial function u and of the
// test function v.

import { memoize } from '../../base/cache.js';
import { allocate } from '../../base/memory.js';
import type { Element } from '../../bases/element.js';
import type { BasisSpace } from '../../bases/space.js';
import {
  DX,
  DY,
  isSymmetric,
  mapCoefficients,
  VALUE,
  type Derivative,
  type Integrand,
  type Term,
} from '../../core/form.js';
import { cellCount, type Block, type Mesh } from '../../core/mesh/mesh.js';
import type { Formula } from '../../formula/formula.js';
import { add, constant, constantValue, multiply, ZERO, type Expression } from '../../formula/tree.js';
import { samplePoints, type Samples } from '../integration/sample-points.js';
import {
  coefficientOf,
  combineLikeTerms,
  withOffsetRemoved,
  type FormulaForm,
  type LocalTerms,
  type WeakForm,
} from './formula-form.js';

/** The integrands on the cells that have one marker. The bilinear one has no term that is identically 0. */
export interface SubdomainTerms extends LocalTerms<Formula> {
  /** A few points spread through the subdomain, which give the typical sizes of the coefficients. */
  readonly samples: Samples;
}

export interface CellTerms {
  /** The marker of each cell. */
  readonly markers: Uint16Array;
  /** The terms for each marker that is in use. */
  readonly subdomains: ReadonlyMap<number, SubdomainTerms>;
}

/** Gathers the integrals over cells. All that are over subdomains must use one array of markers. */
export function cellTermsOf({ bilinear, linear }: WeakForm, mesh: Mesh): CellTerms {
  if (!bilinear.every(({ over, integrand }) => over.kind !== 'point' && isSymmetric(integrand))) {
    throw new Error('the back ends need a symmetric bilinear form, with no integral at a point.');
  }
  const markerArrays = [...bilinear, ...linear].flatMap(({ over }) =>
    over.kind === 'cells' && over.subdomain ? [over.subdomain.markers] : [],
  );
  if (new Set(markerArrays).size > 1) throw new Error('the subdomains of a form must share their markers.');
  const markers = markerArrays.at(0);

  const subdomains = new Map<number, SubdomainTerms>();
  for (const [id, samples] of samplePoints(mesh, markers)) {
    subdomains.set(id, {
      bilinear: termsOn(bilinear, id).filter(({ coefficient }) => constantValue(coefficient.expression) !== 0),
      linear: termsOn(linear, id),
      samples,
    });
  }
  return { markers: markers ?? allocate<Uint16Array>(Uint16Array, cellCount(mesh)), subdomains };
}

/** The integrand on the subdomain with the marker `id`. An integral that names no subdomain is over all of them. */
function termsOn(form: FormulaForm, id: number): Integrand<Formula> {
  const terms = form.flatMap(({ over, integrand }) =>
    over.kind === 'cells' && (over.subdomain?.id ?? id) === id ? integrand : [],
  );
  return combineLikeTerms(
    mapCoefficients(terms, ({ formula }) => formula),
    sumOfFormulas,
  );
}

function sumOfFormulas(a: Formula, b: Formula): Formula {
  return { expression: add(a.expression, b.expression), place: a.place };
}

/** The terms of a subdomain for the unknown u − offset. The constant offset makes the load l(v) − offset·a(1, v). */
export function offsetSubdomain(terms: SubdomainTerms, offset: number): SubdomainTerms {
  const timesMinusOffset = ({ expression, place }: Formula): Formula => ({
    expression: multiply(constant(-offset), expression),
    place,
  });
  return { ...terms, ...withOffsetRemoved(terms, timesMinusOffset, sumOfFormulas) };
}

/** The principal part of a bilinear integrand: the entries xx, xy and yy of the tensor A in its terms A∇u·∇v. */
export function principalPart(bilinear: Integrand<Formula>): [Expression, Expression, Expression] {
  const entry = (test: Derivative, trial: Derivative): Expression =>
    coefficientOf(bilinear, test, trial)?.expression ?? ZERO;
  return [entry(DX, DX), entry(DX, DY), entry(DY, DY)];
}

/** Whether a term belongs to the principal part. */
export function isPrincipal({ trial = VALUE, test = VALUE }: Term<unknown>): boolean {
  return trial !== VALUE && test !== VALUE;
}

export function areConstant(integrand: Integrand<Formula>): boolean {
  return integrand.every(({ coefficient }) => constantValue(coefficient.expression) !== undefined);
}

/** The cells that have one element and one subdomain, as runs of consecutive cells. */
export interface CellGroup {
  readonly element: Element;
  readonly terms: SubdomainTerms;
  readonly runs: Block[];
}

/** Divides the cells of a space into groups, in the order in which the cells reach them. */
export function cellGroups({ blocks }: Pick<BasisSpace, 'blocks'>, { markers, subdomains }: CellTerms): CellGroup[] {
  const groups: CellGroup[] = [];
  const groupFor = memoize((element: Element) =>
    memoize((marker: number) => {
      const group: CellGroup = { element, terms: subdomains.get(marker) as SubdomainTerms, runs: [] };
      groups.push(group);
      return group;
    }),
  );
  for (const block of blocks) {
    let first = block.first;
    while (first < block.end) {
      let end = subdomains.size > 1 ? first + 1 : block.end;
      while (end < block.end && markers[end] === markers[first]) end++;
      groupFor(block.element)(markers[first]).runs.push({ kind: block.kind, first, end });
      first = end;
    }
  }
  return groups;
}
