/**
 * A symmetric positive semidefinite band matrix, with its factorisation L·D·Lᵀ in place. Fill `entries`, call `factor`
 * once, and then `solve` for any number of right-hand sides.
 */
export class BandedMatrix {
  /**
   * Entry (i, j), for i − band ≤ j ≤ i, is at `band·(i + 1) + j`. After `factor`, the entries below the diagonal are
   * those of L, and the diagonal holds 1/D.
   */
  readonly entries: Float64Array;
  /** Scratch for one row of L·D. */
  private readonly scaledRow: Float64Array;

  /** `band` is the number of diagonals below the main one. */
  constructor(
    private readonly rows: number,
    readonly band: number,
  ) {
    this.entries = new Float64Array(rows * (band + 1));
    this.scaledRow = new Float64Array(band + 1);
  }

  /**
   * Factors A + damping·diag(A), row by row. The damping makes a singular matrix definite, and no pivot is allowed
   * below damping·aᵢᵢ. An unknown whose diagonal entry is zero gets the solution 0.
   */
  factor(damping: number): void {
    const { rows, band, entries, scaledRow } = this;
    for (let i = 0; i < rows; i++) {
      const rowI = band * (i + 1);
      const firstColumn = Math.max(0, i - band);
      const diagonal = entries[rowI + i];
      let pivot = diagonal * (1 + damping);
      for (let j = firstColumn; j < i; j++) {
        // (L·D)ᵢⱼ = aᵢⱼ − Σₖ (L·D)ᵢₖ·Lⱼₖ, over k < j.
        const rowJ = band * (j + 1);
        let scaled = entries[rowI + j];
        for (let k = firstColumn; k < j; k++) scaled -= scaledRow[k - firstColumn] * entries[rowJ + k];
        scaledRow[j - firstColumn] = scaled;
        entries[rowI + j] = scaled * entries[rowJ + j];
        pivot -= scaled * entries[rowI + j];
      }
      entries[rowI + i] = diagonal > 0 ? 1 / Math.max(pivot, damping * diagonal) : 0;
    }
  }

  /** Writes x = L⁻ᵀ·D⁻¹·L⁻¹·b. The two vectors may be the same. */
  solve(b: Float64Array, x: Float64Array): void {
    const { rows, band, entries } = this;
    for (let i = 0; i < rows; i++) {
      const row = band * (i + 1);
      let xi = b[i];
      for (let j = i > band ? i - band : 0; j < i; j++) xi -= entries[row + j] * x[j];
      x[i] = xi;
    }
    for (let i = 0; i < rows; i++) x[i] *= entries[band * (i + 1) + i];
    for (let i = rows - 1; i > 0; i--) {
      const row = band * (i + 1);
      const xi = x[i];
      for (let j = i > band ? i - band : 0; j < i; j++) x[j] -= entries[row + j] * xi;
    }
  }
}
