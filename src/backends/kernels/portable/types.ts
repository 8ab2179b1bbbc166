// The files of this folder are compiled twice: by TypeScript, and by AssemblyScript into WebAssembly. So they hold only
// functions of numbers and typed arrays, and say which numbers are whole. A kernel works from `first` to below `end`.
export type i32 = number;
export type f64 = number;
