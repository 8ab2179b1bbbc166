import { addTransposed, setDenseProduct } from '../../backends/algebra/dense.js';
import { largestMagnitude, times } from '../../base/arrays.js';
import type { CellSamples, NaturalSide } from './cells.js';
import { integrate, setMoments, setValues, type ModalRule, type Triangle } from './triangle.js';

/** The right-hand side of the problem itself, or of an adjoint one. */
export interface Load {
  /** Whether the problem's own f and g act. */
  readonly hasData?: boolean;
  /** A further source, for each cell. */
  readonly perArea?: Float64Array;
  /** A source on one cell, by its modes. */
  readonly point?: { readonly cell: number; readonly modes: Float64Array };
  /** A unit flow through this floating edge. */
  readonly through?: number;
  /** The solution breaks the constraints as a function that is 1 on these edges does, and g is α on those with none. */
  readonly edges?: ReadonlySet<number>;
}

/** What a function leaves of the equation on one cell, at the points of a rule and as moments. Each call overwrites it. */
export class CellResidual {
  /** v, its slopes, K∇v, and f − c·v. */
  readonly value: Float64Array;
  readonly slopes: readonly Float64Array[];
  readonly flux: readonly Float64Array[];
  readonly net: Float64Array;
  /** The moments of the last two. */
  readonly fluxModes: readonly Float64Array[];
  readonly netModes: Float64Array;
  /** l(φ) − a(v, φ) over the cell, for each mode φ. */
  readonly functional: Float64Array;
  /** ∫v; ∫K∇v·∇v and ∫c·v²; and the norm of |f| + |c·v|. */
  integral = 0;
  stiffnessEnergy = 0;
  reactionEnergy = 0;
  gross = 0;
  private readonly work: Float64Array;
  private readonly slopeModes: Float64Array;

  constructor(
    private readonly triangle: Triangle,
    mostPoints: number,
  ) {
    const atPoints = (): Float64Array => new Float64Array(mostPoints);
    const inModes = (): Float64Array => new Float64Array(triangle.size);
    [this.value, this.net, this.work] = times(3, atPoints);
    [this.slopes, this.flux, this.fluxModes] = [times(2, atPoints), times(2, atPoints), times(2, inModes)];
    [this.netModes, this.functional, this.slopeModes] = times(3, inModes);
  }

  sample(
    load: Load,
    cell: number,
    { rule, diffusion, reaction, source, area }: CellSamples,
    modes: Float64Array,
    lifting?: Float64Array,
  ): void {
    const { value, slopes, flux, net, work, slopeModes } = this;
    const { weights } = rule;
    setValues(rule, modes, value);
    for (let axis = 0; axis < 2; axis++) {
      setDenseProduct(this.triangle.slopes[axis], modes, slopeModes);
      setValues(rule, slopeModes, slopes[axis]);
    }
    const point = load.point?.cell === cell ? load.point.modes : undefined;
    if (point) setValues(rule, point, work);
    const own = load.hasData ? 1 : 0;
    const perArea = load.perArea ? load.perArea[cell] : 0;
    const dx = slopes[0];
    const dy = slopes[1];
    const fluxX = flux[0];
    const fluxY = flux[1]; // prettier-ignore
    let integral = 0;
    let stiffness = 0;
    let absorbed = 0;
    let gross = 0; // prettier-ignore
    for (let q = 0; q < weights.length; q++) {
      if (lifting) {
        value[q] += lifting[3 * q];
        dx[q] += lifting[3 * q + 1];
        dy[q] += lifting[3 * q + 2];
      }
      const f = own * source[q] + perArea * area[q] + (point ? work[q] : 0);
      const sink = reaction[q] * value[q];
      fluxX[q] = diffusion[3 * q] * dx[q] + diffusion[3 * q + 1] * dy[q];
      fluxY[q] = diffusion[3 * q + 1] * dx[q] + diffusion[3 * q + 2] * dy[q];
      net[q] = f - sink;
      integral += weights[q] * area[q] * value[q];
      stiffness += weights[q] * (fluxX[q] * dx[q] + fluxY[q] * dy[q]);
      absorbed += weights[q] * sink * value[q];
      gross += weights[q] * (Math.abs(f) + Math.abs(sink)) ** 2;
    }
    this.integral = integral;
    this.stiffnessEnergy = Math.max(0, stiffness);
    this.reactionEnergy = absorbed;
    this.gross = Math.sqrt(gross);
  }

  /** After `sample` on the same rule. */
  takeMoments(rule: ModalRule): void {
    const { functional, fluxModes, netModes, work } = this;
    setMoments(rule, this.net, netModes, work);
    functional.set(netModes);
    for (let axis = 0; axis < 2; axis++) {
      setMoments(rule, this.flux[axis], fluxModes[axis], work);
      addTransposed(this.triangle.slopes[axis], fluxModes[axis], -1, functional);
    }
  }
}

/** g − α·v along a side. */
export interface SideResidual {
  readonly natural: NaturalSide;
  /** Its moments, and how far the coarser rule's are from them. */
  readonly modes: Float64Array;
  readonly change: Float64Array;
  /** The norm of what has degree p or more. */
  readonly rest: number;
  /** The norm of what may lie between the points, with round-off. */
  readonly hidden: number;
  /** ∫α·v², and how far it may be off. */
  readonly energy: number;
  readonly energyDoubt: number;
  /** The modes of v. */
  readonly trace: Float64Array;
}

/** Against the size of the terms, the round-off in a sum over the modes of a cell. That is a hundred units in the last place. */
export const ROUND_OFF = 2e-14;

export function sideResidual(
  load: Load,
  natural: NaturalSide,
  { traces, degree }: Triangle,
  modesOfCell: Float64Array,
): SideResidual {
  const trace = new Float64Array(degree + 1);
  setDenseProduct(traces[natural.side], modesOfCell, trace);
  const own = Number(Boolean(load.hasData));
  const ambient = Number(Boolean(load.edges?.has(natural.edge)));
  const [fine, coarse] = natural.samples.map(({ rule, alpha, value }) => {
    const [v, work, modes] = [alpha.length, alpha.length, degree + 1].map((length) => new Float64Array(length));
    setValues(rule, trace, v);
    const net = value.map((g, q) => own * g + Number(load.through === natural.edge) + alpha[q] * (ambient - v[q]));
    setMoments(rule, net, modes, work);
    setValues(rule, modes.with(degree, 0), work);
    const normOf = (values: Float64Array): number => Math.sqrt(integrate(rule, values, values));
    return {
      modes,
      rest: normOf(net.map((each, q) => each - work[q])),
      gross: normOf(value.map((g, q) => Math.abs(own * g) + Math.abs(alpha[q] * v[q]))),
      energy: integrate(
        rule,
        alpha,
        v.map((each) => each * each),
      ),
      largest: largestMagnitude(v) + ambient,
    };
  });
  return {
    ...{ natural, trace, modes: fine.modes, rest: fine.rest, energy: fine.energy },
    change: fine.modes.map((mode, k) => mode - coarse.modes[k]),
    hidden: own * natural.hiddenValue + natural.hiddenAlpha * fine.largest + ROUND_OFF * fine.gross,
    energyDoubt: Math.abs(fine.energy - coarse.energy) + natural.hiddenAlpha * fine.largest ** 2,
  };
}
