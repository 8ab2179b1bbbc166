export * from './cells.js';
export * from './coarsening.js';
export * from './layout.js';
export * from './lines.js';
export * from './rows.js';
export * from './sweeps.js';
export * from './vectors.js';
