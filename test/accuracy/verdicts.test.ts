// Which figures get no interval or too wide a one, and why: verdicts, singular terms, strains and shortfalls.

import { describe, expect, it } from 'vitest';
import { CertifiedSolution, certifySolution } from '../../src/accuracy/certificate/certified-solution.js';
import { Grading } from '../../src/accuracy/grading/grading.js';
import { intervalFromErrors } from '../../src/accuracy/intervals/figure-interval.js';
import { shortfallReason } from '../../src/accuracy/intervals/shortfall.js';
import { findSingularTerm } from '../../src/accuracy/intervals/singular-terms.js';
import { displacementOf, strainsOf } from '../../src/accuracy/intervals/strains.js';
import { observedExponents, readTerms } from '../../src/accuracy/intervals/term-readings.js';
import { analysisOf } from '../../src/accuracy/singularities/analysis.js';
import { CoarseProblem } from '../../src/accuracy/singularities/coarse-problem.js';
import type { Singularity } from '../../src/accuracy/singularities/singularity.js';
import {
  unboundedFigures,
  unboundedNotes,
  unresolvedFigures,
  withheldNotes,
} from '../../src/accuracy/singularities/verdicts.js';
import { sumOf } from '../../src/base/arrays.js';
import { modelOf } from '../../src/case/case.js';
import type { Point } from '../../src/core/mesh/point.js';
import { withCellKind } from '../../src/meshing/refinement/refine.js';
import { basisOf, caseOf, expectNear, expectRelative, L_SHAPE, settingFor } from '../support/helpers.js';

function analyse(data: object) {
  const { problem, domain } = modelOf(caseOf({ mesh: { shape: 'square' }, ...data }));
  return analysisOf(problem, domain);
}

describe('verdicts', () => {
  const square = analyse({ boundary: { left: 0, bottom: 0 } }).coarse;
  const atOrigin = (exponent: number, changes: Partial<Singularity> = {}): Singularity => ({
    point: [0, 0],
    exponent,
    dualGain: 1,
    cause: 'the corner',
    ...changes,
  });
  const signsOf = (singularities, probes: Point[] = [], coarse = square) =>
    Object.fromEntries(unboundedFigures(coarse, singularities, probes).map(({ name, sign }) => [name, sign]));

  it('r^(2/3) makes only the gradient infinite, and r^(3/2) nothing', () => {
    expect(signsOf([atOrigin(2 / 3)], [[0, 0]])).toEqual({ max_gradient: 1 });
    expect(signsOf([atOrigin(3 / 2)])).toEqual({});
  });

  it('nothing is called infinite at a place that is not analysed', () => {
    expect(signsOf([atOrigin(0, { unknown: 'solution' })])).toEqual({});
  });

  it('a negative point source sends u to −∞ at its point alone, with finite fluxes', () => {
    const signs = signsOf([atOrigin(0, { strength: -2 })], [[1e-6, 0], [0, 0]]); // prettier-ignore
    expect(signs).toEqual({ max_gradient: 1, energy: 1, min_u: -1, probe_2: -1 });
  });

  it('a jump gives the fluxes on its two sides opposite signs, and two opposite jumps leave no sign', () => {
    const fluxesFor = (boundary) => {
      const analysis = analyse({ boundary });
      const signs = signsOf(analysis.singularities.ofProblem(1), [], analysis.coarse);
      return [signs.flux_left, signs.flux_bottom, signs.flux_right];
    };
    expect(fluxesFor({ left: 0, bottom: 1 })).toEqual([-1, 1, undefined]);
    expect(fluxesFor({ left: 0, bottom: 1, right: 2 })).toEqual([-1, 0, 1]);
  });

  it('a jump on the axis has a finite energy and finite fluxes', () => {
    expect(signsOf([atOrigin(0, { isOnAxis: true })])).toEqual({ max_gradient: 1 });
  });

  it('r^0.05 is not resolved, and r^0.1 is', () => {
    const namesFor = (singularity) => unresolvedFigures(square, [singularity], ['integral']).map(({ name }) => name);
    expect(namesFor(atOrigin(0.05)).sort()).toEqual(['energy', 'flux_bottom', 'flux_left']);
    expect(namesFor(atOrigin(0.05, { isOfLoad: true }))).toEqual(['integral']);
    expect(namesFor(atOrigin(0.1))).toEqual([]);
  });

  it('the notes have one sentence for each cause', () => {
    const singularity = atOrigin(0);
    const unbounded = ['energy', 'probe_1'].map((name) => ({ name, singularity, sign: 1 }));
    expect(unboundedNotes(unbounded, ['A'])).toEqual([
      'Because of the corner (0, 0), the energy and u at probe A have no finite limit.',
    ]);
    const withheld = Object.entries({ energy: 'P', integral: 'Q', flux_top: 'P' });
    expect(withheldNotes(withheld.map(([name, reason]) => ({ name, reason })), [])).toEqual([
      'No interval is given for the energy and the flux through top, since P.',
      'No interval is given for the integral, since Q.',
    ]); // prettier-ignore
  });
});

describe('the term r^(2/3) at the corner of an L', () => {
  function solveOnL(data: object) {
    const analysis = analyse({ mesh: { ...L_SHAPE, cells: 2 }, ...data });
    const grading = new Grading(analysis, 2, 20_000, certifySolution);
    return { terms: analysis.singularities.ofProblem(1), grading, certified: grading.solve() };
  }

  it('is found under a constant source, with its exponent', () => {
    const { terms, grading, certified } = solveOnL({ equation: { source: 1 } });
    expect(findSingularTerm(terms, grading, certified).present).toMatchObject({ point: [0, 0], isAvoidable: false });
    const deeper = grading.solveGradedDeeper(certified, [[0, 0]], 8)!;
    const exponents = observedExponents(readTerms(terms, deeper)[0], deeper);
    expect(exponents).toEqual([expect.closeTo(2 / 3, 1.5), expect.closeTo(2 / 3, 1.5)]);
  });

  it('is absent from u = x·y', () => {
    const { terms, grading, certified } = solveOnL({ boundary: { all: 'x*y' } });
    expect(terms).toHaveLength(1);
    expect(findSingularTerm(terms, grading, certified)).toEqual({});
  });
});

describe('strains', () => {
  /** A rectangle of two triangles, from x = left to x = left + 2 and from y = 0 to y = 1. */
  const rectangleFrom = (left: number) =>
    settingFor({ mesh: { shape: 'rectangle', origin: [left, 0], size: [2, 1], cells: 1 } }, basisOf('P1'));

  it('are 0 where the coordinates are exact', () => {
    const { ofCell, ofEdge } = strainsOf(rectangleFrom(1024.5), [[1024.5, 0]]);
    expect([...ofCell]).toEqual([0, 0]);
    expect([...ofEdge.values()]).toEqual(Array(4).fill({ ofMean: 0, ofVariation: 0 }));
  });

  it('are the displacement of each side over the height of its cell', () => {
    const { ofCell, ofEdge } = strainsOf(rectangleFrom(0.1), []);
    const displacements = 2 * Number.EPSILON * (0.1 + 2.1);
    expectRelative(sumOf(ofCell, Number), displacements / 2, 1e-12);
    const variations = sumOf(ofEdge.values(), ({ ofVariation }) => ofVariation);
    expectRelative(variations, Math.sqrt(12) * displacements, 1e-12);
  });

  it('include the change in length of the edges that end at a corner', () => {
    const totalFor = (corners) => sumOf(strainsOf(rectangleFrom(0.1), corners).ofEdge.values(), ({ ofMean }) => ofMean);
    // The edges at the corner have the lengths 1 and 2.
    expectNear((totalFor([[0.1, 0]]) - totalFor([])) / displacementOf(0.1), 1 + 1 / 2, 1e-9);
  });
});

describe('the reason for a shortfall', () => {
  /** The reason for a figure of size 1 that has the same error on each cell. */
  function reasonFor({ data = {}, error = 1e-4, ofCoordinates = 0, opening = 0, obstacle = undefined }) {
    const { problem, domain } = modelOf(caseOf({ mesh: { shape: 'square', cells: 1 }, ...data }));
    const coarse = new CoarseProblem(
      problem,
      { ...domain.coarsest(), slits: { opening, shifts: Float64Array.of() } },
      true,
    );
    const certified = new CertifiedSolution(coarse.settingOn(withCellKind(coarse.mesh, 'triangle')), 2);
    const shares = certified.certifier.cells.map(() => error);
    const figure = intervalFromErrors({ name: 'energy', value: 1, scale: 1, isProved: true, ofCoordinates }, [shares]);
    return shortfallReason(figure, certified, coarse, obstacle, 5000);
  }

  it.each([
    [/open each slit/, { opening: 1e-3, obstacle: 'budget' }],
    [/coordinates of the domain/, { ofCoordinates: 1, obstacle: 'budget' }],
    [/jumps or has a kink/, { data: { equation: { source: 'hypot(x - 0.5, y - 0.5) < 0.3 ? 1 : 0' } } }],
    [/data is singular/, { data: { equation: { source: '(x*(1 - x)*y*(1 - y))^-0.25' } } }],
    [/stopped narrowing/, { obstacle: 'precision' }],
    [/round-off has taken over/, { error: 1e-13 }],
  ])('may be %s', (words, circumstances) => {
    expect(reasonFor(circumstances)).toEqual({ text: expect.stringMatching(words) });
  });

  it('suggests a larger budget only when nothing else is to blame', () => {
    expect(reasonFor({ obstacle: 'budget' })).toEqual({
      text: expect.stringMatching(/5,?000 dofs/),
      remedy: 'raiseBudget',
    });
  });
});
