import { InputError } from '../base/errors.js';
import { pointText } from '../base/text.js';
import { quadratureNeed, tabulate, type Element } from '../basis/element.js';
import { cellRule } from '../basis/quadrature.js';
import type { Kernel } from '../expression/compile.js';
import { constantValue } from '../expression/tree.js';
import { packedSize } from '../linalg/packed.js';
import { CellMap, determinantAt } from '../mesh/mapping.js';
import { cellCount, type Mesh } from '../mesh/mesh.js';
import { checkedKernel, coefficientKernel, COEFFICIENTS } from './coefficients.js';
import type { Material } from './problem.js';

/**
 * Gauss points in each direction. degree + 1 keeps the full order; the extra ones resolve the data and the curved
 * maps of a coarse mesh, where they cost little.
 */
function pointsPerDirection(degree: number, mesh: Mesh): number {
  const cells = cellCount(mesh);
  const forCurves = mesh.curves ? mesh.curves.order - 1 : 0;
  return degree + 1 + Math.max(forCurves, cells <= 256 ? 6 : cells <= 4096 ? 3 : cells <= 65536 ? 1 : 0);
}

/** How much a cell's diffusion, as the reference cell sees it, varies with direction and place. */
export const [EASY, HARD, VERY_HARD] = [0, 1, 2];

/** The integrals over one cell, for one element and one material. Results are left in its arrays. */
export class CellIntegrator {
  /** ∫K∇Nᵢ·∇Nⱼ + c·Nᵢ·Nⱼ, packed. */
  readonly matrix: Float64Array;
  /** ∫f·Nᵢ */
  readonly load: Float64Array;
  /** ∫Nᵢ */
  readonly volumes: Float64Array;
  readonly constantCoefficients: boolean;
  readonly constantSource: number | undefined;
  /** Whether c was positive anywhere in the last matrix. */
  reacts = false;
  hardness = EASY;
  private readonly map: CellMap;
  private readonly weights: Float64Array;
  private readonly table: Float64Array;
  private readonly evaluateCoefficients: Kernel;
  private readonly evaluateSource: Kernel;
  private readonly coefficients: Float64Array;
  private readonly sources: Float64Array;

  constructor(mesh: Mesh, element: Element, material: Material) {
    const { points, weights } = cellRule(element.cell, pointsPerDirection(quadratureNeed(element).degree, mesh));
    this.map = new CellMap(mesh, element.cell, points);
    this.weights = weights;
    this.table = tabulate(element, points);
    this.matrix = new Float64Array(packedSize(element.size));
    this.load = new Float64Array(element.size);
    this.volumes = new Float64Array(element.size);
    this.coefficients = new Float64Array(COEFFICIENTS * weights.length);
    this.sources = new Float64Array(weights.length);
    this.evaluateCoefficients = coefficientKernel(material);
    this.evaluateSource = checkedKernel(material.source);
    const coefficients = [...material.diffusion.entries, material.reaction.expression];
    this.constantCoefficients = coefficients.every((expression) => constantValue(expression) !== undefined);
    this.constantSource = constantValue(material.source.expression);
  }

  moveTo(cell: number): void {
    this.map.moveTo(cell);
  }

  integrateMatrix(): void {
    const { matrix, table, weights, coefficients } = this;
    const { jacobians, points } = this.map;
    const size = this.load.length;
    this.evaluateCoefficients(points, coefficients);
    this.reacts = false;
    let least = Infinity;
    let most = 0;
    let anisotropy = 0;
    for (let k = 0; k < matrix.length; k++) matrix[k] = 0;
    for (let q = 0; q < weights.length; q++) {
      const a = jacobians[4 * q];
      const b = jacobians[4 * q + 1];
      const c = jacobians[4 * q + 2];
      const d = jacobians[4 * q + 3];
      const determinant = a * d - b * c;
      if (!(determinant > 0)) throw tangled(points, q);
      const scale = weights[q] / determinant;
      const xx = coefficients[COEFFICIENTS * q] * scale;
      const xy = coefficients[COEFFICIENTS * q + 1] * scale;
      const yy = coefficients[COEFFICIENTS * q + 2] * scale;
      // G = w·|J|·J⁻¹·K·J⁻ᵀ acts on reference gradients.
      const g11 = d * d * xx - 2 * b * d * xy + b * b * yy;
      const g12 = (a * d + b * c) * xy - c * d * xx - a * b * yy;
      const g22 = c * c * xx - 2 * a * c * xy + a * a * yy;
      const mass = coefficients[COEFFICIENTS * q + 3] * weights[q] * determinant;
      if (mass > 0) this.reacts = true;
      if (coefficients[COEFFICIENTS * q] < least) least = coefficients[COEFFICIENTS * q];
      if (coefficients[COEFFICIENTS * q] > most) most = coefficients[COEFFICIENTS * q];
      if (q === 0) anisotropy = ((g11 + g22) / (g11 - (g12 / g22) * g12)) * (1 + g11 / g22);
      const first = 3 * size * q;
      for (let i = first, k = 0; i < first + 3 * size; i += 3) {
        const value = mass * table[i];
        const alongXi = g11 * table[i + 1] + g12 * table[i + 2];
        const alongEta = g12 * table[i + 1] + g22 * table[i + 2];
        for (let j = first; j <= i; j += 3) {
          matrix[k++] += value * table[j] + alongXi * table[j + 1] + alongEta * table[j + 2];
        }
      }
    }
    const contrast = anisotropy * (most / least);
    this.hardness = contrast > 1e4 ? VERY_HARD : contrast > 100 ? HARD : EASY;
  }

  /** Finds `load` and `volumes`. */
  integrateLoad(): void {
    const { load, volumes, table, weights, sources } = this;
    const { jacobians, points } = this.map;
    this.evaluateSource(points, sources);
    for (let i = 0; i < load.length; i++) load[i] = volumes[i] = 0;
    for (let q = 0, k = 0; q < weights.length; q++) {
      const weight = weights[q] * determinantAt(jacobians, q);
      for (let i = 0; i < load.length; i++, k += 3) {
        const share = weight * table[k];
        volumes[i] += share;
        load[i] += share * sources[q];
      }
    }
  }
}

function tangled(points: Float64Array, q: number): InputError {
  return new InputError(
    `a cell at ${pointText(points[2 * q], points[2 * q + 1])} is tangled or has no area; mesh it again, more evenly.`,
  );
}
