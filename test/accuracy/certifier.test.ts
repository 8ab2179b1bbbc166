// The certificate, from the pull-back of the data to the bound.

import { describe, expect, it } from 'vitest';
import { CertifiedSolution } from '../../src/accuracy/certificate/certified-solution.js';
import { Equilibrator } from '../../src/accuracy/certificate/equilibrator.js';
import { FluxCorrection } from '../../src/accuracy/certificate/flux-correction.js';
import { integrate, NORM_OF_ONE } from '../../src/accuracy/certificate/modal-rule.js';
import { modalSpacesOf } from '../../src/accuracy/certificate/modal-spaces.js';
import { pullBackCells } from '../../src/accuracy/certificate/pull-back.js';
import { areaOf, type PulledBackCell } from '../../src/accuracy/certificate/pulled-back-cell.js';
import { setDenseProduct } from '../../src/backends/algebra/dense.js';
import { sumOf, times } from '../../src/base/arrays.js';
import { edgesOf } from '../../src/core/mesh/edges.js';
import { cellOfFacet, sideOfFacet } from '../../src/core/mesh/mesh.js';
import { constantValue } from '../../src/formula/tree.js';
import { basisOf, expectNear, expectRelative, settingFor } from '../support/helpers.js';

const settingOf = (data: object) => settingFor({ mesh: { shape: 'square', cells: 2 }, ...data }, basisOf('P1'));

function totalSource(cells: readonly PulledBackCell[]): number {
  return sumOf(cells, ({ samples: [{ rule, source }] }) => integrate(rule, source, rule.one));
}

describe('the pull-back', () => {
  it('keeps the integrals of the source, of a point source and of Neumann data', () => {
    const cells = pullBackCells(
      settingOf({
        mesh: { shape: 'rectangle', size: [2, 3], cells: [2, 2] },
        equation: { source: 'x*y' },
        point_sources: [{ at: [0.3, 0.4], strength: 5 }],
        boundary: { left: 0, right: { neumann: 'y' } },
      }),
      2,
    );
    expectNear(sumOf(cells, areaOf), 6, 1e-13);
    expectNear(totalSource(cells), 9 + 5, 1e-12);
    const sides = cells.flatMap((cell) => cell.naturalSides).map((side) => side.samples[0]);
    const inflow = sumOf(sides, (side) => integrate(side.rule, side.load, side.rule.one));
    expectNear(inflow, 4.5, 1e-13);
  });

  it('weights the cells by 2πx about an axis', () => {
    const cells = pullBackCells(settingOf({ axisymmetric: true, boundary: { right: 0 } }), 2);
    expectNear(sumOf(cells, areaOf), Math.PI, 1e-13);
  });

  it('integrates a source that jumps along a circle as accurately as a smooth one', () => {
    const data = {
      mesh: { shape: 'square', cells: 3 },
      equation: { source: '(x + 2)^2 + (y - 0.5)^2 < 6.25 ? 1 : 0' },
    };
    // The integral of √(6.25 − t²) − 2 for |t| ≤ ½.
    const area = Math.sqrt(6) / 2 + 6.25 * Math.asin(0.2) - 2;
    expectNear(totalSource(pullBackCells(settingOf(data), 4)), area, 1e-10);
  });

  it('allows for a source that lies between all the quadrature points', () => {
    const cells = pullBackCells(settingOf({ equation: { source: 'exp(-((x - 0.31)^2 + (y - 0.12)^2)/1e-8)' } }), 2);
    expect(totalSource(cells)).toBeLessThan(1e-20);
    // ∫f = π·1e-8, and on the reference triangle ∫f ≤ ‖1‖·‖f‖.
    expect(NORM_OF_ONE * sumOf(cells, (cell) => cell.unresolvedSource)).toBeGreaterThan(Math.PI * 1e-8);
  });
});

describe('the equilibrated flux', () => {
  const degree = 3;
  const spaces = modalSpacesOf(degree);
  const setting = settingOf({ equation: { diffusion: [[2, 0.5], [0.5, 1]] }, boundary: { left: 0 } }); // prettier-ignore
  const cells = pullBackCells(setting, degree);
  // Any moments will do for K∇v and for the source.
  const arbitrary = (seed: number) => new Float64Array(spaces.size).map((_, k) => Math.sin(seed + 3 * k * k));
  const equilibrator = new Equilibrator(setting, spaces, cells, []);
  cells.forEach((_, cell) =>
    equilibrator.addCell(cell, [arbitrary(cell + 0.3), arbitrary(cell + 0.6)], arbitrary(cell)),
  );
  equilibrator.solve();
  const fluxes = cells.map((_, cell) => equilibrator.recover(cell).flux);

  it('balances the source in every cell', () => {
    fluxes.forEach((flux, cell) => {
      const divergence = new Float64Array(spaces.divergence.rows);
      setDenseProduct(spaces.divergence, flux, divergence);
      divergence.forEach((mode, k) => expectNear(mode, -arbitrary(cell)[k], 1e-11));
    });
  });

  it('has a continuous normal component, which is 0 on an insulated side', () => {
    const outflowThrough = (facet: number): Float64Array => {
      const outflow = new Float64Array(3 * degree);
      if (facet < 0) return outflow;
      setDenseProduct(spaces.normalTraces, fluxes[cellOfFacet(facet)], outflow);
      return outflow.subarray(degree * sideOfFacet(facet));
    };
    const edges = edgesOf(setting.mesh);
    const dirichlet = cells.flatMap((cell) => cell.dirichletSides).map((side) => side.edge);
    expect(dirichlet).toHaveLength(2);
    for (let edge = 0; edge < edges.count; edge++) {
      if (dirichlet.includes(edge)) continue;
      const first = outflowThrough(edges.firstFacet[edge]);
      const second = outflowThrough(edges.secondFacet[edge]);
      // The second facet runs the other way, which negates the odd Legendre modes.
      for (let k = 0; k < degree; k++) expectNear(first[k] + (-1) ** k * second[k], 0, 1e-10);
    }
  });
});

describe('the flux correction', () => {
  const TWO_CELLS = { shape: 'square', cells: 1 };
  /** With this K, each cell has a resistance of 1. */
  const withUnitResistance = (cell: PulledBackCell): PulledBackCell => ({ ...cell, minDiffusion: 4 / 3 });

  it('adds up the imbalances along the path to a Dirichlet side', () => {
    const setting = settingOf({ mesh: TWO_CELLS, boundary: { left: 0 } });
    const cells = pullBackCells(setting, 1).map(withUnitResistance);
    const imbalances = Float64Array.from(cells, (cell) => (cell.dirichletSides.length > 0 ? 1 : 3));
    // A flow of 3 crosses the far cell, and one of 3 + 1 the near cell.
    expectNear(new FluxCorrection(setting, cells).normOf(imbalances), 5, 1e-14);
  });

  it('finds an outlet in a reaction, and none in a pure Neumann problem', () => {
    const rootsWith = (reaction: number) => {
      const setting = settingOf({ mesh: TWO_CELLS, equation: { source: 0, reaction }, boundary: { all: 'insulated' } });
      return new FluxCorrection(setting, pullBackCells(setting, 1)).rootsWithoutOutlet;
    };
    expect(rootsWith(1)).toHaveLength(0);
    expect(rootsWith(0)).toHaveLength(1);
  });
});

describe('the bound', () => {
  // With no Dirichlet data, Galerkin orthogonality gives |||u − v|||² = a(u, u) − a(v, v).
  // prettier-ignore
  it.each([
    // u = sin πx·sin πy
    ['Dirichlet', { equation: { source: '2*pi^2*sin(pi*x)*sin(pi*y)' }, boundary: { all: 0 } }, Math.PI ** 2 / 2],
    // u = 1 − cosh(1 − x)/cosh 1
    ['reaction', { equation: { source: 1, reaction: 1 }, boundary: { left: 0 } }, 1 - Math.tanh(1)],
    // u = x·(2 − x²)/6 has u′ + u = 0 at x = 1.
    ['Robin', { equation: { source: 'x' }, boundary: { left: 0, right: { robin: { alpha: 1, value: 0 } } } }, 7 / 90],
    // u = cos πx·cos πy
    ['pure Neumann', { equation: { source: '2*pi^2*cos(pi*x)*cos(pi*y)' }, boundary: { all: 'insulated' } }, Math.PI ** 2 / 2],
    // u = sin(2πx + 1)
    ['periodic', { equation: { source: '4*pi^2*sin(2*pi*x + 1)' }, boundary: { right: { periodic: 'left' } } }, 2 * Math.PI ** 2],
  ])('on a %s problem is between 1 and 3 times the true error', (_, data, energy) => {
    const { solved, certificate } = new CertifiedSolution(settingOf({ mesh: { shape: 'square', cells: 4 }, ...data }), 2);
    const effectivity = certificate.bound / Math.sqrt(energy - solved.energy);
    expect(effectivity).toBeGreaterThan(1);
    expect(effectivity).toBeLessThan(3);
    expectRelative(Math.hypot(...certificate.shares), certificate.bound, 1e-13);
  });

  it('holds for a function that solves nothing, and is sharp where the true flux is in the space', () => {
    // u = x·(1 − x)/2 has the energy 1/12, which is the squared error of v = 0.
    const setting = settingOf({ equation: { source: 1 }, boundary: { left: 0, right: 0 } });
    const { certifier } = new CertifiedSolution(setting, 2);
    const zero = times(certifier.cells.length, () => new Float64Array(modalSpacesOf(2).size));
    expectRelative(certifier.certify({ hasProblemData: true }, zero).bound, Math.sqrt(1 / 12), 1e-10);
  });

  it('covers Dirichlet data that the mesh cannot represent', () => {
    // The data is 0 at every node, so v has only its lifting w. Then |||u − w|||² = a(w, w) − a(u, u) for the harmonic
    // u = sin 2πx·sinh 2π(1 − y)/sinh 2π, whose energy is π·coth 2π.
    const setting = settingOf({ equation: { source: 0 }, boundary: { all: 0, bottom: 'sin(2*pi*x)' } });
    const { certificate } = new CertifiedSolution(setting, 1);
    const energy = sumOf(certificate.residuals, (residual) => residual.energy);
    const squaredError = energy - Math.PI / Math.tanh(2 * Math.PI);
    expect(squaredError).toBeGreaterThan(0);
    expect(certificate.bound ** 2).toBeGreaterThan(squaredError);
  });
});

describe('an adjoint solution', () => {
  const certified = new CertifiedSolution(settingOf({ equation: { source: 0 }, boundary: { left: 2, right: 5 } }), 2);
  const { cells } = certified.certifier;

  it('for the integral solves −Δz = 1 with no Dirichlet data', () => {
    // z = x·(1 − x)/2
    const adjoint = certified.certifyAdjoint({ sourcePerArea: new Float64Array(cells.length).fill(1) });
    const integral = sumOf(adjoint.residuals, (residual) => residual.integral);
    expectNear(integral, 1 / 12, 1e-14);
    expect(adjoint.bound).toBeLessThan(1e-10);
  });

  it('for a flux is 1 on its side and 0 on the other', () => {
    // z = x
    const onRight = cells.flatMap((cell) => cell.dirichletSides).filter(({ data }) => constantValue(data) === 5);
    const adjoint = certified.certifyAdjoint({ fluxEdges: new Set(onRight.map(({ edge }) => edge)) });
    const energy = sumOf(adjoint.residuals, (residual) => residual.energy);
    expectNear(energy, 1, 1e-13);
  });
});
