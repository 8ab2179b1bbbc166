// The files of this folder are AssemblyScript, and are compiled into WebAssembly as one file with those of
// ../portable/.
//
// This one replaces AssemblyScript's typed arrays by bare addresses, with no header, length or check of bounds. A
// portable kernel can then index its arrays as it does in JavaScript, while its caller passes the `byteOffset` of each.

@unmanaged
class Float64Array {
  @operator('[]') get(i: i32): f64 {
    return load<f64>(changetype<usize>(this) + (i << 3));
  }
  @operator('[]=') set(i: i32, value: f64): void {
    store<f64>(changetype<usize>(this) + (i << 3), value);
  }
}

@unmanaged
class Int32Array {
  @operator('[]') get(i: i32): i32 {
    return load<i32>(changetype<usize>(this) + (i << 2));
  }
  @operator('[]=') set(i: i32, value: i32): void {
    store<i32>(changetype<usize>(this) + (i << 2), value);
  }
}

@unmanaged
class Uint8Array {
  @operator('[]') get(i: i32): i32 {
    return load<u8>(changetype<usize>(this) + i);
  }
  @operator('[]=') set(i: i32, value: i32): void {
    store<u8>(changetype<usize>(this) + i, value);
  }
}

/** The one function of JavaScript's `Atomics` that the portable kernels use. */
namespace Atomics {
  export function add(array: Int32Array, i: i32, value: i32): i32 {
    return atomic.add<i32>(changetype<usize>(array) + (i << 2), value);
  }
}
