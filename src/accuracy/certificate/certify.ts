import { addTransposed, lengthOf, setDenseProduct } from '../../backends/algebra/dense.js';
import { dot, sumOf, times } from '../../base/arrays.js';
import { SolveError } from '../../base/errors.js';
import { slices } from '../../base/memory.js';
import { edgesOf } from '../../core/mesh/edges.js';
import type { Setting } from '../../poisson/problem/setting.js';
import { accountOf, UNSETTLED, type CellAccount } from './account.js';
import { areaOf, type PulledCell } from './cells.js';
import { Drainage } from './drainage.js';
import { Equilibrator } from './equilibrator.js';
import type { Lifting } from './lifting.js';
import { CellResidual, ROUND_OFF, sideResidual, type Load } from './residual.js';
import { integrate, setValues, UNIT_MODE, type Triangle } from './triangle.js';

/** A bound on the error of a function in energy, and where that error lies. */
export interface Certificate {
  readonly accounts: readonly CellAccount[];
  readonly bound: number;
  /** For each cell, the root of its share of the squared bound; and its own part of that, without the drainage. */
  readonly shares: Float64Array;
  readonly indicators: Float64Array;
  /** For each cell, the norm of the mixed method's estimate of the error. */
  readonly errors: Float64Array;
  /** For each facet on a Dirichlet or tied edge, the modes of σ·n. */
  readonly outflows: ReadonlyMap<number, Float64Array>;
}

/** Some part of the domain has no cell or edge that is sure to take up an imbalance. Smaller cells may show one. */
export class NoSinkError extends SolveError {}

/** On the reference triangle, w less its mean is at most these times ‖∇w‖: over the cell, and along a side. */
const POINCARE = 1 / Math.PI;
const TRACE = Math.sqrt(2 / Math.PI ** 2 + (2 * Math.SQRT2) / Math.PI);
/** The squared distance of σ from K∇v is integrated on the finer rule alone, with this margin. */
const SQUARE_MARGIN = 1.02;

/**
 * The bound of Prager and Synge. For any w that is 0 on the Dirichlet edges, a(u − v, w) is ∫(σ − K∇v)·∇w plus what σ
 * leaves of the balance in each cell and on each edge. Each term is bounded by the energy of w on its cell.
 */
export class Certifier {
  private readonly equilibrator: Equilibrator;
  private readonly drainage: Drainage;
  private readonly residuals: readonly CellResidual[];
  private readonly work: readonly Float64Array[];

  /** `pureNeumann` has the cells of each part on which loads are balanced, so that it needs no sink. */
  constructor(
    private readonly setting: Setting,
    readonly triangle: Triangle,
    readonly cells: readonly PulledCell[],
    private readonly pureNeumann: readonly (readonly number[])[],
  ) {
    this.drainage = new Drainage(setting, cells);
    const { roots } = this.drainage;
    if (roots.length > pureNeumann.length) {
      throw new NoSinkError(
        'no bound can be found, since a part of the domain is held only at a vertex, or by a reaction or robin term that ' +
          'is nowhere clearly above 0. Join the parts along an edge, or hold a side.',
      );
    }
    this.equilibrator = new Equilibrator(setting, triangle, cells, roots);
    const points = cells.reduce((most, { samples }) => Math.max(most, samples[0].rule.weights.length), triangle.size);
    this.residuals = times(2, () => new CellResidual(triangle, points));
    this.work = slices(4, points);
  }

  /** The load on each mode of a cell, its sides included. It lasts until the next call. */
  loadOn(load: Load, cell: number): Float64Array {
    const { triangle } = this;
    const [residual] = this.residuals;
    const { samples, natural } = this.cells[cell];
    const zero = this.work[0].fill(0);
    residual.functional.fill(0);
    if (load.hasData || load.perArea?.[cell] || load.point?.cell === cell) {
      residual.sample(load, cell, samples[0], zero);
      residual.takeMoments(samples[0].rule);
    }
    for (const side of natural) {
      addTransposed(triangle.traces[side.side], sideResidual(load, side, triangle, zero).modes, 1, residual.functional);
    }
    return residual.functional;
  }

  areaOf(cell: number): number {
    return areaOf(this.cells[cell]);
  }

  /** The same load, less its mean on each pure Neumann part. */
  balanced(load: Load): Load {
    if (this.pureNeumann.length === 0) return load;
    const perArea = load.perArea?.slice() ?? new Float64Array(this.cells.length);
    for (const part of this.pureNeumann) {
      const mean =
        sumOf(part, (cell) => UNIT_MODE * this.loadOn(load, cell)[0]) / sumOf(part, (cell) => this.areaOf(cell));
      for (const cell of part) perArea[cell] -= mean;
    }
    return { ...load, perArea };
  }

  /** For v with these modes on each cell, plus the liftings. The load must be balanced. */
  certify(load: Load, modes: readonly Float64Array[], liftings: readonly (Lifting | undefined)[] = []): Certificate {
    const { equilibrator, cells, triangle } = this;
    const { degree } = triangle;
    const { onEdges, alphas } = equilibrator;
    onEdges.fill(0);
    const [functionals, changes] = times(2, () => slices(cells.length, triangle.size));
    const accounts = cells.map((pulled, cell) => {
      const account = accountOf(triangle, this.residuals, load, cell, pulled, modes[cell], liftings[cell], [
        functionals[cell],
        changes[cell],
      ]);
      equilibrator.condense(cell, this.residuals[0].fluxModes, this.residuals[0].netModes);
      return account;
    });
    const leftOnEdges = new Float64Array(onEdges.length);
    for (const { natural, modes: own } of accounts.flatMap(({ sides }) => sides)) {
      for (let k = 0, place = degree * natural.edge; k < degree; k++, place++) {
        onEdges[place] += leftOnEdges[place] = own[k];
      }
    }
    equilibrator.solve();
    for (let k = 0; k < onEdges.length; k++) leftOnEdges[k] -= alphas[Math.floor(k / degree)] * onEdges[k];

    const [squares, oscillations, imbalances, errors] = slices(4, cells.length);
    const outflows = new Map<number, Float64Array>();
    const outflow = new Float64Array(3 * degree);
    accounts.forEach((account, cell) => {
      const { error, field } = equilibrator.recover(cell);
      const found = this.measure(load, cell, account, liftings[cell], error, field);
      [squares[cell], oscillations[cell], imbalances[cell], errors[cell]] = [
        found.square,
        found.oscillation,
        found.imbalance,
        lengthOf(error),
      ];
      setDenseProduct(triangle.outflow, field, outflow);
      equilibrator.addToEdges(cell, outflow, -1, leftOnEdges);
      for (const { side } of [...cells[cell].dirichlet, ...cells[cell].tied]) {
        outflows.set(4 * cell + side, outflow.slice(degree * side, degree * (side + 1)));
      }
    });
    equilibrator.modes.gather(leftOnEdges);
    this.measureEdges(accounts, leftOnEdges, squares, oscillations, imbalances);

    for (const part of this.pureNeumann) {
      const spread = sumOf(part, (cell) => imbalances[cell]) / sumOf(part, (cell) => this.areaOf(cell));
      for (const cell of part) imbalances[cell] += spread * this.areaOf(cell);
    }
    const indicators = squares.map((square, cell) => Math.sqrt(square) + oscillations[cell]);
    const own = lengthOf(indicators);
    const drained = this.drainage.normOf(imbalances);
    const total = sumOf(imbalances, Number);
    const bound = own + drained;
    const shares = indicators.map((each, cell) =>
      Math.sqrt(bound * ((each && (each * each) / own) + (drained && (drained * imbalances[cell]) / total))),
    );
    return { accounts, bound, shares, indicators, errors, outflows };
  }

  /** A cell's terms: the squared distance of the flux, the part of its imbalance that has no mean, and that mean. */
  private measure(
    load: Load,
    cell: number,
    account: CellAccount,
    lifting: Lifting | undefined,
    error: Float64Array,
    field: Float64Array,
  ): { square: number; oscillation: number; imbalance: number } {
    const { triangle, work } = this;
    const [residual] = this.residuals;
    const [modes, sigmaX, sigmaY, left] = work;
    const { samples, hiddenDiffusion, leastReaction, isUnbounded, mostStiffness } = this.cells[cell];
    // With no proof to keep, a thin cell along a singular side counts by the direction in which its data varies.
    const leastStiffness = isUnbounded ? mostStiffness : this.cells[cell].leastStiffness;
    const [{ rule, diffusion }] = samples;
    const reaction = this.equilibrator.reactions[cell];
    residual.sample(load, cell, samples[0], account.modes, lifting?.values?.[0]);
    for (let axis = 0; axis < 2; axis++) {
      setDenseProduct(triangle.components[axis], field, modes);
      setValues(rule, modes, work[1 + axis]);
    }
    setDenseProduct(triangle.divergence, field, modes.fill(0));
    for (let k = 0; k < error.length; k++) modes[k] -= reaction * error[k];
    setValues(rule, modes, left);
    const { weights } = rule;
    const { net, flux } = residual;
    let square = 0;
    for (let q = 0; q < weights.length; q++) {
      const x = sigmaX[q] - flux[0][q];
      const shear = diffusion[3 * q + 1] / diffusion[3 * q];
      const y = sigmaY[q] - flux[1][q] - shear * x;
      square +=
        weights[q] * ((x * x) / diffusion[3 * q] + (y * y) / (diffusion[3 * q + 2] - shear * diffusion[3 * q + 1]));
      left[q] += net[q];
    }
    const rest = Math.sqrt(integrate(rule, left, left)) + UNSETTLED * account.netChange + account.hiddenNet;
    const isAbsorbed = leastReaction * POINCARE ** 2 > leastStiffness;
    const ofDiffusion = hiddenDiffusion * account.stiffness;
    return {
      square: square * (1 + hiddenDiffusion) * (rule.modes ? SQUARE_MARGIN : 1) + reaction * dot(error, error),
      oscillation:
        rest * (isAbsorbed ? 1 / Math.sqrt(leastReaction) : POINCARE / Math.sqrt(leastStiffness)) +
        (UNSETTLED * account.fluxChange + ROUND_OFF * account.flux) / Math.sqrt(leastStiffness) +
        ofDiffusion / Math.sqrt(1 + hiddenDiffusion) +
        (account.hiddenFlux - ofDiffusion),
      imbalance: isAbsorbed
        ? 0
        : Math.abs(integrate(rule, left, rule.one)) + UNSETTLED * account.meanChange + UNIT_MODE * account.hiddenNet,
    };
  }

  /** The same for each edge that is not Dirichlet. Its terms go to its first cell. */
  private measureEdges(
    accounts: readonly CellAccount[],
    left: Float64Array,
    squares: Float64Array,
    oscillations: Float64Array,
    imbalances: Float64Array,
  ): void {
    const { degree } = this.triangle;
    const { onEdges, alphas } = this.equilibrator;
    const { firstFacet, count } = edgesOf(this.setting.mesh);
    for (let edge = 0; edge < count; edge++) {
      const cell = firstFacet[edge] >> 2;
      const { dirichlet, leastStiffness } = this.cells[cell];
      if (dirichlet.some((side) => side.edge === edge)) continue;
      const side = accounts[cell].sides.find(({ natural }) => natural.edge === edge);
      const ownModes = (all: Float64Array): Float64Array => all.subarray(degree * edge, degree * (edge + 1));
      const rest = lengthOf(ownModes(left)) + (side ? side.rest + UNSETTLED * lengthOf(side.change) + side.hidden : 0);
      if (side) squares[cell] += alphas[edge] * lengthOf(ownModes(onEdges)) ** 2;
      const isAbsorbed = alphas[edge] * TRACE ** 2 > leastStiffness;
      oscillations[cell] += rest * (isAbsorbed ? 1 / Math.sqrt(alphas[edge]) : TRACE / Math.sqrt(leastStiffness));
      if (!isAbsorbed) {
        imbalances[cell] +=
          Math.abs(left[degree * edge]) + (side ? UNSETTLED * Math.abs(side.change[0]) + side.hidden : 0);
      }
    }
  }
}
