// The error allowances of the certificate, which is the Prager–Synge bound on the error in energy. That is a theorem
// about exact integrals, but ours are computed in floating point from samples of the data. These constants say how far
// such an integral is taken to be off. They are tested, not proved; docs/internals/bounds.md lists them.

/**
 * An integral with varying data is taken twice, with this many Gauss points each way beyond the degree p. The first,
 * fine rule gives its value, and the second, coarse rule checks it.
 */
export const EXTRA_GAUSS_POINTS = [4, 2];

/** The error of the fine rule is taken to be at most this many times its difference from the coarse rule. */
export const QUADRATURE_SAFETY = 2;

/** The round-off in a sum over a cell, relative to the size of its terms: about a hundred units in the last place. */
export const SUM_ROUND_OFF = 2e-14;

/** Between the quadrature points, a smooth K or Jacobian is taken to stay within this factor of its sampled values. */
export const BETWEEN_SAMPLES_FACTOR = 2;

/**
 * Where interval arithmetic finds no bound on a datum, the norm of what quadrature misses is guessed as this many times
 * the norm that it sees. Gauss points see a thirtieth of the integral of x^−0.995.
 */
export const UNBOUNDED_DATA_FACTOR = 30;
