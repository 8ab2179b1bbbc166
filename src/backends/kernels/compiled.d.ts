// The types of the module that tools/wasm.js compiles from portable/ and simd/, and writes into dist/. The `imports` of
// package.json give it the name "#compiled-kernels".

/** The bytes of the WebAssembly module, in the version for a memory that threads do not share. */
export const KERNELS_BASE64: string;

/** The one byte that must be changed to get the version for a shared memory. */
export const SHARED_BYTE: { readonly index: number; readonly value: number };
