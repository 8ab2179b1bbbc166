// The part of the WebAssembly API that the kernels use. TypeScript declares it only in its DOM library, which the code
// outside the page is compiled without.
declare namespace WebAssembly {
  const Module: new (bytes: Uint8Array) => object;
  interface Memory {
    readonly buffer: ArrayBuffer;
  }
  const Memory: new (limits: { initial: number; maximum: number; shared: boolean }) => Memory;
  const Instance: new (module: object, imports: object) => { exports: object };
}
