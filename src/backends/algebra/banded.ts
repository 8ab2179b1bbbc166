/** A symmetric matrix with entries only within `band` of the diagonal, and then its factors L·D·Lᵀ. */
export class BandedMatrix {
  /** Entry (i, j), for i − band ≤ j ≤ i, is at `band·(i + 1) + j`. */
  readonly entries: Float64Array;
  private readonly scaled: Float64Array;

  constructor(
    private readonly rows: number,
    readonly band: number,
  ) {
    this.entries = new Float64Array(rows * (band + 1));
    this.scaled = new Float64Array(band + 1);
  }

  /** Raises each diagonal entry by a share of itself, which admits a semidefinite matrix. An empty row solves to 0. */
  factor(damping: number): void {
    const { rows, band, entries, scaled } = this;
    for (let i = 0; i < rows; i++) {
      const row = band * (i + 1);
      const first = Math.max(0, i - band);
      const diagonal = entries[row + i];
      let pivot = diagonal * (1 + damping);
      for (let j = first; j < i; j++) {
        const other = band * (j + 1);
        let value = entries[row + j];
        for (let k = first; k < j; k++) value -= scaled[k - first] * entries[other + k];
        scaled[j - first] = value;
        entries[row + j] = value * entries[other + j];
        pivot -= value * entries[row + j];
      }
      entries[row + i] = diagonal > 0 ? 1 / Math.max(pivot, damping * diagonal) : 0;
    }
  }

  /** x = A⁻¹·b */
  solve(b: Float64Array, x: Float64Array): void {
    const { rows, band, entries } = this;
    for (let i = 0; i < rows; i++) {
      let value = b[i];
      for (let j = i > band ? i - band : 0, row = band * (i + 1); j < i; j++) value -= entries[row + j] * x[j];
      x[i] = value;
    }
    for (let i = 0; i < rows; i++) x[i] *= entries[band * (i + 1) + i];
    for (let i = rows - 1; i > 0; i--) {
      const value = x[i];
      for (let j = i > band ? i - band : 0, row = band * (i + 1); j < i; j++) x[j] -= entries[row + j] * value;
    }
  }
}
