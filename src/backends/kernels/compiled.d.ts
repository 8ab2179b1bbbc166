// What tools/wasm.js compiles from portable/ and simd/. The `imports` of package.json name it "#compiled-kernels".

/** The WebAssembly module, for a memory that is not shared. */
export const KERNELS_BASE64: string;

/** The one byte in which the module for shared memory differs. */
export const SHARED_BYTE: { readonly place: number; readonly value: number };
