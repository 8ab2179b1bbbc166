// The portable kernels that `Workspace.run` can call by name. It takes them from here when it runs them as JavaScript.

export * from './affine-cells.js';
export * from './blocks.js';
export * from './cholesky.js';
export * from './coarsening.js';
export * from './condensation.js';
export * from './corners.js';
export * from './dense-pencil.js';
export * from './quadrature-orders.js';
export * from './lattice.js';
export * from './layout.js';
export * from './lines.js';
export * from './mesh-cells.js';
export * from './mesh-files.js';
export * from './residual.js';
export * from './rows.js';
export * from './spline-matrix.js';
export * from './sum-cell-matrices.js';
export * from './sweeps.js';
export * from './triangles.js';
export * from './vectors.js';
export * from './vertex-prolongation.js';
export * from './words.js';
