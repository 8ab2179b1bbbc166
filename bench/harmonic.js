// `node bench/harmonic.js` compares harmonic, quasiharmonic and Lagrange cubic elements on a Laplace problem, for three
// shapes of cell. Each line gives the cells, the basis, the dofs, the L2 and H1 errors, and the time of the solve.
import { medianRuns, ritzlabRunner } from './processes.js';

const MESHES = {
  squares: { cells: 96 },
  'rectangles, 1.1 to 1': { shape: 'rectangle', size: [1.1, 1], cells: 96 },
  trapezoids: { cells: 96, distortion: 0.3 },
};
const BASES = ['harmonic:degree=3', 'bicubic-quasiharmonic', 'bicubic-lagrange'];
const PROBLEM = { exact: 'exp(8x - 8)*sin(8y)', equation: { source: 0 }, solver: { tolerance: 1e-13 } };
const REPEATS = 3;

for (const [name, mesh] of Object.entries(MESHES)) {
  const runners = BASES.map((basis) => ritzlabRunner({ mesh, basis, ...PROBLEM }));
  for (const { rows } of medianRuns(runners, REPEATS)) {
    const [row] = rows;
    const errors = [row.l2_error.toExponential(1), row.h1_error.toExponential(1)];
    console.log([name, row.basis, row.dofs, ...errors, `${row.seconds.toFixed(2)} s`].join('\t'));
  }
}
