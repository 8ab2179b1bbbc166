// Neither the libraries of ES2023 nor Node's declare it.
declare namespace WebAssembly {
  const Module: new (bytes: Uint8Array) => object;
  const Memory: new (limits: { initial: number; maximum: number; shared: boolean }) => { buffer: ArrayBuffer };
  const Instance: new (module: object, imports: object) => { exports: object };
}
