// Neither the libraries of ES2023 nor Node's declare it.
declare namespace WebAssembly {
  const Module: new (bytes: Uint8Array) => object;
  interface Memory {
    readonly buffer: ArrayBuffer;
  }
  const Memory: new (limits: { initial: number; maximum: number; shared: boolean }) => Memory;
  const Instance: new (module: object, imports: object) => { exports: object };
}
