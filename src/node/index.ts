export { loadRecordedCase as loadCase } from './disk.js';
export { studyInParallel, type BatchOptions } from './run-study.js';
export { threads } from './threads.js';
