/** Bounds on the size of input, each well above real use. docs/reference/limits.md lists them for users. */
export const LIMITS = {
  /** The dofs of one solve. This is only a default, which the option `maxDofs` (--max-dofs) replaces. */
  dofs: 20_000_000,
  /** The unknowns of a dense solve, which can find all eigenvalues. It takes about 25 seconds and 400 MB. */
  denseUnknowns: 3000,
  /** The eigenvalues of a system with more unknowns than that. */
  eigenvalues: 200,
  /** The eigenvalues that `solve` encloses. It computes further ones, to find a gap above them. */
  enclosedEigenvalues: 100,
  /** The solves of one study. */
  jobs: 100_000,
  /** The size of a case or basis file. */
  documentBytes: 1 << 20,
  /** The size of a file of results that is read back. */
  resultBytes: 500_000_000,
  meshBytes: 1 << 30,
  /**
   * The size of a mesh file in the browser app, where its text must fit in one string of the browser with room to
   * spare.
   */
  pageMeshBytes: 200_000_000,
  /** The characters of a formula. */
  formulaLength: 20_000,
  /** The depth of brackets in a formula. */
  formulaNesting: 100,
  /** The operations on a path from the root of a formula's tree to a leaf. A sum of n terms has n − 1 of them. */
  formulaDepth: 1000,
  /** The uses of one YAML anchor, counting those within other aliases. */
  yamlAliases: 100,
  /** The depth of mappings and lists in a YAML file. */
  yamlNesting: 100,
  /** The functions of a basis on one cell. */
  basisFunctions: 200,
  /**
   * The smallest size of a domain. Integrals hold powers of its size L; the energy for a unit source, for example, goes
   * as L⁴ in the plane. From this size to `maxSize`, powers up to L⁵ neither underflow nor overflow.
   */
  minSize: 1e-60,
  /** The largest size of a domain. */
  maxSize: 1e60,
  geometryShapes: 2000,
  /** The points that are written in a geometry. */
  geometryPoints: 10_000,
  /** The points of a geometry, including those at which its outlines cross. */
  geometryCrossings: 50_000,
  /** The cells of a geometry's mesh at refinement level 0. */
  geometryCells: 10_000_000,
} as const;

/** The significant digits that `solve` aims to certify by default. */
export const DEFAULT_DIGITS = 6;
/** The significant digits that a double always holds. */
export const MAX_DIGITS = 15;
/** The dofs that `solve` may use by default. They take some tens of seconds and a gigabyte at most. */
export const DEFAULT_DOFS = 200_000;
