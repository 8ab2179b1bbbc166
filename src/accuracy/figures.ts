import { dot, largestMagnitude, sumOf } from '../base/arrays.js';
import { modesAt } from '../element/modes.js';
import { constantValue } from '../expression/tree.js';
import { lengthOf, setDenseProduct } from '../linalg/dense.js';
import { packPoints } from '../mesh/cell.js';
import type { Location } from '../mesh/locate.js';
import { endOfFacet } from '../mesh/mesh.js';
import { UNSETTLED } from './certificate/account.js';
import type { PulledCell } from './certificate/cells.js';
import type { Certified } from './certificate/certified.js';
import type { Certificate } from './certificate/certify.js';
import { ROUND_OFF } from './certificate/residual.js';
import { UNIT_MODE } from './certificate/triangle.js';

/** A figure of the true solution, within a half-width of a value. */
export interface Figure {
  /** That of its CSV column. */
  readonly name: string;
  readonly value: number;
  readonly halfWidth: number;
  /** Whether the half-width follows from the certificates alone, provided that those hold. */
  readonly isProved: boolean;
  /** The cells' shares of the half-width; see `Demand`. */
  readonly shares: Float64Array;
  readonly linear?: ReadonlySet<number>;
  /** The size that it would have if nothing in it cancelled. */
  readonly scale: number;
}

/** An estimate takes the products of the errors cell by cell, where a bound takes their norms, and this many times over. */
const CAUTION = 3;

/** The residual of the solution at an adjoint solution, l(z) − a(v, z), which corrects a figure. */
interface Pairing {
  readonly correction: number;
  /** For each cell, what quadrature and round-off may have done to it. */
  readonly doubts: Float64Array;
}

/** On the `edges`, z is taken less 1: the flux through them then comes with it, and a huge α cancels. */
function pairing({ accounts }: Certificate, adjoint: Certificate, edges?: ReadonlySet<number>): Pairing {
  let correction = 0;
  const doubts = Float64Array.from(accounts, (own, cell) => {
    const z = adjoint.accounts[cell];
    let change = dot(own.change, z.modes);
    let doubt =
      own.hiddenNet * lengthOf(z.modes) +
      own.hiddenFlux * (z.stiffness + adjoint.indicators[cell]) +
      ROUND_OFF * (own.slope * z.flux + own.flux * z.slope);
    correction += dot(own.functional, z.modes);
    own.sides.forEach((side, k) => {
      const { trace } = z.sides[k];
      const weight = trace.with(0, trace[0] - Number(Boolean(edges?.has(side.natural.edge))));
      correction += dot(side.modes, weight);
      change += dot(side.change, weight);
      doubt += side.hidden * lengthOf(weight) + ROUND_OFF * lengthOf(side.modes);
    });
    return doubt + UNSETTLED * Math.abs(change);
  });
  return { correction, doubts };
}

/** Shares of δ·δ_z, half by each factor. */
function productShares(a: Certificate, b: Certificate): Float64Array {
  const product = a.bound * b.bound;
  return a.shares.map(
    (share, cell) => product && (product * ((share / a.bound) ** 2 + (b.shares[cell] / b.bound) ** 2)) / 2,
  );
}

function figure(
  name: string,
  value: number,
  scale: number,
  isProved: boolean,
  parts: readonly ArrayLike<number>[],
  linear?: ReadonlySet<number>,
): Figure {
  const shares = Float64Array.from(parts[0], (_, cell) => sumOf(parts, (part) => part[cell]));
  return {
    name,
    value,
    scale,
    isProved,
    shares,
    linear,
    halfWidth: sumOf(shares, Number) + 2 * Number.EPSILON * Math.abs(value),
  };
}

/** A figure of the solution with mean zero, once a pin has raised that from `atPin` to its value, `factor` times over. */
export function raisedFigure(own: Figure, atPin: Figure, value: number, factor: number): Figure {
  return figure(
    own.name,
    own.value + factor * (value - atPin.value),
    own.scale + factor * Math.abs(value - atPin.value),
    false,
    [own.shares, atPin.shares.map((share) => factor * share)],
    new Set([...(own.linear ?? []), ...(atPin.linear ?? [])]),
  );
}

/** Finds the figures of a certified solution. Each takes one adjoint solve at most. */
export class Figures {
  private readonly own: Certificate;
  private readonly cells: readonly PulledCell[];
  /** The adjoint solution of every flux that the data gives. */
  private zero?: Certificate;

  /** `holds` says whether the certificates are proofs. */
  constructor(
    private readonly certified: Certified,
    private readonly holds: boolean,
  ) {
    this.own = certified.certificate;
    this.cells = certified.certifier.cells;
  }

  integral(): Figure {
    const { accounts } = this.own;
    const adjoint = this.certified.adjoint({ perArea: new Float64Array(accounts.length).fill(1) });
    const { correction, doubts } = pairing(this.own, adjoint);
    const scale = sumOf(
      accounts.keys(),
      (cell) => (this.certified.certifier.areaOf(cell) * lengthOf(accounts[cell].modes)) / UNIT_MODE,
    );
    const parts = [this.products(adjoint, true), doubts, accounts.map(({ integralDoubt }) => integralDoubt)];
    return figure('integral', sumOf(accounts, ({ integral }) => integral) + correction, scale, this.holds, parts);
  }

  /** With z the solution for the same load and no Dirichlet data, a(u, u) = a(v, v) + 2·r(z) + 2·a(e, e_z) − a(e, e). */
  energy(): Figure {
    const { own, cells } = this;
    const { accounts } = own;
    const hasLoad = cells.some(
      ({ samples: [{ source }], hiddenSource, natural }) =>
        hiddenSource +
          largestMagnitude(source) +
          sumOf(natural, ({ samples: [{ value }], hiddenValue }) => hiddenValue + largestMagnitude(value)) >
        0,
    );
    const isOwnAdjoint = cells.every(({ dirichlet }) => dirichlet.every(({ data }) => constantValue(data) === 0));
    const adjoint = isOwnAdjoint ? own : hasLoad ? this.certified.adjoint({ hasData: true }) : undefined;
    const { correction, doubts } = adjoint ? pairing(own, adjoint) : { correction: 0, doubts: own.shares.map(() => 0) };
    const energy = sumOf(accounts, (account) => account.energy);
    const parts = [
      productShares(own, own).map((share) => share / 2),
      ...(adjoint && !isOwnAdjoint ? [productShares(own, adjoint).map((share) => 2 * share)] : []),
      doubts.map((doubt, cell) => 2 * doubt + accounts[cell].energyDoubt),
    ];
    return figure(
      'energy',
      energy + 2 * correction + ((isOwnAdjoint ? 1 : -1) * own.bound ** 2) / 2,
      energy,
      this.holds,
      parts,
    );
  }

  /** Where these edges touch other Dirichlet ones, z cannot be 1 on them and 0 on those, and σ makes up the difference. */
  flux(name: string, edges: ReadonlySet<number>): Figure {
    const { own, cells, certified } = this;
    const { triangle } = certified.certifier;
    const hasAdjoint = cells.some(
      ({ dirichlet, natural }) =>
        dirichlet.some(({ edge }) => edges.has(edge)) ||
        natural.some(
          ({ edge, samples, hiddenAlpha }) => edges.has(edge) && hiddenAlpha + largestMagnitude(samples[0].alpha) > 0,
        ),
    );
    const adjoint = hasAdjoint ? certified.adjoint({ edges }) : (this.zero ??= certified.adjoint({}));
    const { correction, doubts } = pairing(own, adjoint, edges);
    const { mesh } = certified.setting;
    const endsOf = (cell: number, side: number): number[] => [
      mesh.corners[4 * cell + side],
      endOfFacet(mesh, 4 * cell + side),
    ];
    const held = new Set(
      cells.flatMap(({ dirichlet }, cell) =>
        dirichlet.flatMap(({ side, edge }) => (edges.has(edge) ? endsOf(cell, side) : [])),
      ),
    );
    const [trace, local, linear] = [new Float64Array(triangle.degree + 1), doubts.map(() => 0), new Set<number>()];
    let value = -correction;
    cells.forEach(({ dirichlet, mostStiffness }, cell) => {
      for (const { side, edge } of dirichlet) {
        if (edges.has(edge) || !endsOf(cell, side).some((vertex) => held.has(vertex))) continue;
        setDenseProduct(triangle.traces[side], adjoint.accounts[cell].modes, trace);
        value -= dot(own.outflows.get(4 * cell + side) ?? trace.subarray(0, 0), trace);
        local[cell] = CAUTION * Math.sqrt(mostStiffness) * own.indicators[cell];
        linear.add(cell);
      }
    });
    const isProved = linear.size === 0;
    return figure(
      `flux_${name}`,
      value,
      this.flow,
      this.holds && isProved,
      [this.products(adjoint, isProved), doubts, local],
      linear,
    );
  }

  /** The adjoint's source is the kernel that reproduces polynomials on the probe's cell, which leaves a local error. */
  probe(name: string, { cell, reference }: Location): Figure {
    const { own, certified } = this;
    const { degree, lower } = certified.certifier.triangle;
    const modes = modesAt(degree, packPoints([reference])).entries;
    const adjoint = certified.adjoint({ point: { cell, modes: modes.slice().fill(0, lower) } });
    const { correction, doubts } = pairing(own, adjoint);
    const local = doubts.map(() => 0);
    const solution = own.accounts[cell].modes;
    local[cell] =
      (CAUTION * own.indicators[cell]) / Math.sqrt(this.cells[cell].leastStiffness) + ROUND_OFF * lengthOf(solution);
    const scale = own.accounts.reduce((most, account) => Math.max(most, lengthOf(account.modes) / UNIT_MODE), 0);
    return figure(
      name,
      dot(modes, solution) + correction,
      scale,
      false,
      [this.products(adjoint, false), doubts, local],
      new Set([cell]),
    );
  }

  /** All that flows in or out, each part taken by its size. */
  private get flow(): number {
    const { accounts, outflows } = this.own;
    return (
      sumOf(outflows.values(), ([mean]) => Math.abs(mean)) +
      sumOf(
        accounts,
        ({ functional, sides }) =>
          UNIT_MODE * Math.abs(functional[0]) + sumOf(sides, ({ modes }) => Math.abs(modes[0])),
      )
    );
  }

  private products(adjoint: Certificate, mayProve: boolean): Float64Array {
    if (mayProve && this.holds) return productShares(this.own, adjoint);
    return this.own.indicators.map((indicator, cell) => CAUTION * indicator * adjoint.indicators[cell]);
  }
}
