// The files of this folder are the portable kernels: inner loops that are compiled twice, by TypeScript into JavaScript
// and by AssemblyScript into WebAssembly. They may therefore use only numbers and typed arrays, and must say which
// numbers are integers. These aliases give TypeScript the names of AssemblyScript's number types. See ../README.md.

/** A 32-bit integer. Flags are passed to kernels as the integers 0 and 1. */
export type i32 = number;

/** A double. */
export type f64 = number;
