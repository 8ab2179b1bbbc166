/** Bounds on input, each well above real use. docs/limits.md lists them for users. */
export const LIMITS = {
  dofs: 20_000_000,
  jobs: 100_000,
  documentBytes: 1 << 20,
  resultBytes: 500_000_000,
  meshBytes: 1 << 30,
  /** As text it must fit in one string of a browser, with room to work. */
  pageMeshBytes: 200_000_000,
  formulaLength: 20_000,
  formulaNesting: 100,
  /** The operations from a formula's root to a leaf, of which a sum has one for each sign. */
  formulaDepth: 1000,
  /** Of one anchor, counting those within aliases. */
  yamlAliases: 100,
  yamlNesting: 100,
  basisFunctions: 200,
  /** Of a domain. Beyond these, the powers of a length that integrals hold would underflow or overflow. */
  leastSize: 1e-60,
  mostSize: 1e60,
  geometryShapes: 2000,
  geometryPoints: 10_000,
  /** With the points at which outlines cross. */
  geometryCrossings: 50_000,
  /** Of a geometry at level 0. */
  geometryCells: 10_000_000,
} as const;

/** Those that `solve` aims at. */
export const DEFAULT_DIGITS = 6;
/** The digits that a double always holds. */
export const MAX_DIGITS = 15;
/** Its budget: some tens of seconds and a gigabyte at most. */
export const DEFAULT_DOFS = 200_000;
