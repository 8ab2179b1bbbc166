// The module ritzlab, which also runs in a browser. All that it exports is a promise.

export type { Interval } from './accuracy/intervals/enclose.js';
export type { Threads } from './backends/kernels/team.js';
export { InputError } from './base/errors.js';
export type { BasisProperties } from './bases/analysis/properties.js';
export type { BasisDefinition } from './bases/definition.js';
export { registerBasis } from './bases/registry.js';
export type { Case } from './case/case.js';
export type { Files } from './case/files/files.js';
export type { SparseMatrix } from './core/algebra/sparse.js';
export { defineCase, parseCase, type CaseDefinition, type CaseOptions } from './library/cases.js';
export { compare, describeBasis, formatRows, run, solve, study } from './library/commands.js';
export type { AssembledSystem, RunResult } from './library/result.js';
export type { Format, FormatOptions } from './report/formats/format.js';
export type { RunOptions, StudyOptions } from './study/planning/options.js';
export type { Probe, Row } from './study/rows/row.js';
export type { SolveOptions } from './study/solve.js';
