import { dot, largestMagnitude, sumOf } from '../base/arrays.js';
import { modesAt } from '../element/modes.js';
import { spanOf, type Span } from '../expression/spans.js';
import { constantValue, variablesIn } from '../expression/tree.js';
import { lengthOf, setDenseProduct } from '../linalg/dense.js';
import { edgesOf } from '../mesh/edges.js';
import type { Location } from '../mesh/locate.js';
import { packPoints } from '../mesh/point.js';
import { constrainedEdges, type BoundaryPart } from '../problem/boundary.js';
import { amountOf } from '../problem/problem.js';
import { dofsOfCell } from '../space/space.js';
import { UNSETTLED } from './certificate/account.js';
import type { PulledCell } from './certificate/cells.js';
import type { Certified } from './certificate/certified.js';
import type { Certificate } from './certificate/certify.js';
import { ROUND_OFF } from './certificate/residual.js';
import { UNIT_MODE } from './certificate/triangle.js';
import type { Derived } from './limitless.js';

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

/** A formula of figures. Its interval holds all values that theirs allow; its shares are theirs, by how much each matters. */
export function derivedFigure({ name, expression }: Derived, all: readonly Figure[]): Figure {
  const used = all.filter((each) => variablesIn(expression).has(each.name));
  const spanWith = (varied: readonly Figure[]): Span =>
    spanOf(expression, (wanted) => {
      const own = used.find((each) => each.name === wanted) as Figure;
      return varied.includes(own) ? [own.value - own.halfWidth, own.value + own.halfWidth] : [own.value, own.value];
    });
  const widthOf = ([least, most]: Span): number => Math.min((most - least) / 2, Number.MAX_VALUE);
  const [whole, alone] = [spanWith(used), used.map((own) => spanWith([own]))];
  const isBounded = Number.isFinite(whole[1] - whole[0]);
  const weights = used.map(({ halfWidth }, k) => halfWidth && (isBounded ? widthOf(alone[k]) : 1) / halfWidth);
  return {
    name: `output_${name}`,
    value: isBounded ? (whole[0] + whole[1]) / 2 : NaN,
    halfWidth: isBounded ? widthOf(whole) : Infinity,
    isProved: used.every(({ isProved }) => isProved),
    shares: all[0].shares.map((_, cell) => sumOf(used.keys(), (k) => weights[k] * used[k].shares[cell])),
    linear: new Set(used.flatMap(({ linear = [] }) => [...linear])),
    scale: sumOf(used.keys(), (k) => weights[k] * used[k].scale),
  };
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
    const isOwnAdjoint =
      this.certified.setting.ties.links.every(({ condition }) => amountOf(condition) === 0) &&
      cells.every(({ dirichlet }) => dirichlet.every(({ data }) => constantValue(data) === 0));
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

  /** Where these edges touch other constrained ones, z cannot be 1 on them and 0 on those, and σ makes up the difference. */
  flux(name: string, edges: ReadonlySet<number>): Figure {
    const { own, cells, certified } = this;
    const { triangle } = certified.certifier;
    const hasAdjoint = cells.some(
      ({ dirichlet, tied, natural }) =>
        [...dirichlet, ...tied].some(({ edge }) => edges.has(edge)) ||
        natural.some(
          ({ edge, samples, hiddenAlpha }) => edges.has(edge) && hiddenAlpha + largestMagnitude(samples[0].alpha) > 0,
        ),
    );
    const adjoint = hasAdjoint ? certified.adjoint({ edges }) : (this.zero ??= certified.adjoint({}));
    const { correction, doubts } = pairing(own, adjoint, edges);
    const { mesh, ties } = certified.setting;
    const { space } = certified.discrete.system;
    const indicator = certified.indicatorOf(edges);
    const endsOf = (edge: number): number[] => edgesOf(mesh).ends(edge);
    const held = new Set(
      constrainedEdges(certified.setting.boundary).flatMap((edge) => (edges.has(edge) ? endsOf(edge) : [])),
    );
    const touches = (edge: number): boolean[] => endsOf(edge).map((vertex) => held.has(vertex));
    /** What flows out through one edge of a periodic pair flows in through the other. */
    const cancels = (edge: number, mate = ties.mates.get(edge)): boolean =>
      mate !== undefined && !edges.has(mate) && String(touches(edge)) === String(touches(mate).reverse());
    const [modes, trace] = [triangle.size, triangle.degree + 1].map((size) => new Float64Array(size));
    const [local, linear] = [doubts.map(() => 0), new Set<number>()];
    let value = -correction;
    cells.forEach(({ dirichlet, tied, mostStiffness }, cell) => {
      for (const { side, edge } of [...dirichlet, ...tied]) {
        if (edges.has(edge) || !touches(edge).includes(true) || cancels(edge)) continue;
        setDenseProduct(
          triangle.toModes,
          Float64Array.from(dofsOfCell(space, cell), (dof) => indicator[dof]),
          modes,
        );
        setDenseProduct(triangle.traces[side], modes, trace);
        const given = own.accounts[cell].sides.find(({ natural }) => natural.edge === edge);
        value -=
          dot(own.outflows.get(4 * cell + side) ?? trace.subarray(0, 0), trace) - (given ? dot(given.modes, trace) : 0);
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

  /** The constant on a floating boundary is the mean of u over any of its edges. */
  floating({ condition, edges: [edge] }: BoundaryPart): Figure {
    const { own, certified } = this;
    const adjoint = certified.adjoint({ through: edge });
    const { correction, doubts } = pairing(own, adjoint);
    const { sides } = own.accounts[edgesOf(certified.setting.mesh).firstFacet[edge] >> 2];
    const mean = Number(sides.find(({ natural }) => natural.edge === edge)?.trace[0]);
    return figure(`floating_${condition.name}`, mean + correction, this.largest, this.holds, [
      this.products(adjoint, true),
      doubts,
    ]);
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
    return figure(
      name,
      dot(modes, solution) + correction,
      this.largest,
      false,
      [this.products(adjoint, false), doubts, local],
      new Set([cell]),
    );
  }

  /** About the largest |u|. */
  private get largest(): number {
    return this.own.accounts.reduce((most, { modes }) => Math.max(most, lengthOf(modes) / UNIT_MODE), 0);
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
