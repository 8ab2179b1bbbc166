// The files of this folder are AssemblyScript. In it, the typed arrays of the portable kernels are bare addresses.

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

namespace Atomics {
  export function add(array: Int32Array, i: i32, value: i32): i32 {
    return atomic.add<i32>(changetype<usize>(array) + (i << 2), value);
  }
}

/** sum + factor·x */
function plusTimes(sum: v128, factor: v128, x: v128): v128 {
  return f64x2.add(sum, f64x2.mul(factor, x));
}
