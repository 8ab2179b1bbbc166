// node bench/harmonic.js: cubic elements on a Laplace problem, by dofs and by time, on three shapes of cell.
import { medians, ours } from './programs.js';

const MESHES = {
  squares: { cells: 96 },
  'rectangles, 1.1 to 1': { shape: 'rectangle', size: [1.1, 1], cells: 96 },
  trapezoids: { cells: 96, distortion: 0.3 },
};
const BASES = ['harmonic:degree=3', 'bicubic-quasiharmonic', 'bicubic-lagrange'];

for (const [name, mesh] of Object.entries(MESHES)) {
  const runs = BASES.map((basis) =>
    ours({ mesh, basis, exact: 'exp(8x - 8)*sin(8y)', equation: { source: 0 }, solver: { tolerance: 1e-13 } }),
  );
  for (const { basis, dofs, l2_error: l2, h1_error: h1, rows } of medians(runs, 3))
    console.log(
      [name, basis, dofs, l2.toExponential(1), h1.toExponential(1), `${rows[0].seconds.toFixed(2)} s`].join('\t'),
    );
}
