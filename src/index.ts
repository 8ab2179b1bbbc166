export { InputError } from './base/errors.js';
export type { BasisDefinition } from './basis/definition.js';
export { registerBasis } from './basis/registry.js';
export { parseCase, type Case } from './case/case.js';
export type { Files } from './case/files.js';
export { formatRows, type Format, type FormatOptions } from './report/format.js';
export { compare, run, study, type RunResult } from './study/commands.js';
export type { RunOptions, StudyOptions } from './study/plan.js';
export type { Probe, Row } from './study/row.js';
