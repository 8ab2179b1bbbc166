/** Bounds on input, each well above real use. docs/limits.md lists them for users. */
export const LIMITS = {
  dofs: 20_000_000,
  jobs: 100_000,
  documentBytes: 1 << 20,
  resultBytes: 500_000_000,
  meshBytes: 1 << 30,
  formulaLength: 20_000,
  formulaNesting: 100,
  /** The operations from a formula's root to a leaf, of which a sum has one for each sign. */
  formulaDepth: 1000,
  /** Of one anchor, counting those within aliases. */
  yamlAliases: 100,
  yamlNesting: 100,
  basisFunctions: 200,
} as const;
