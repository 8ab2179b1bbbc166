// Runs the programs of kernels/program.ts; see portable/instructions.ts.

function ofTwo(code: Code, a: v128, b: v128): v128 {
  if (code === Code.Add) return f64x2.add(a, b);
  if (code === Code.Subtract) return f64x2.sub(a, b);
  if (code === Code.Multiply) return f64x2.mul(a, b);
  if (code === Code.Divide) return f64x2.div(a, b);
  if (code === Code.Abs) return f64x2.abs(a);
  if (code === Code.Sqrt) return f64x2.sqrt(a);
  if (code === Code.Largest) return f64x2.pmax(a, b);
  if (code === Code.Min) return f64x2.min(a, b);
  if (code === Code.Max) return f64x2.max(a, b);
  if (code === Code.Floor) return f64x2.floor(a);
  if (code === Code.Ceil) return f64x2.ceil(a);
  // A mask of ones is a NaN, which a test of NaN must give.
  const holds = code === Code.Less ? f64x2.lt(a, b) : f64x2.le(a, b);
  return v128.or(v128.and(holds, f64x2.splat(1)), v128.or(f64x2.ne(a, a), f64x2.ne(b, b)));
}

/** As in expression/operations.ts. */
// prettier-ignore
function ofOne(code: Code, a: f64, b: f64, c: f64): f64 {
  switch (code) {
    case Code.Sin: return trigonometric(Code.Sin, a);
    case Code.Cos: return trigonometric(Code.Cos, a);
    case Code.Exp: return Math.exp(a);
    case Code.Log: return Math.log(a);
    case Code.Tan: return trigonometric(Code.Tan, a);
    case Code.Asin: return Math.asin(a);
    case Code.Acos: return Math.acos(a);
    case Code.Atan: return Math.atan(a);
    case Code.Sinh: return Math.sinh(a);
    case Code.Cosh: return Math.cosh(a);
    case Code.Tanh: return Math.tanh(a);
    case Code.Sign: return Math.sign(a);
    case Code.Power: return Math.pow(a, b);
    case Code.Atan2: return Math.atan2(a === 0 ? 0 : a, b === 0 ? 0 : b);
    case Code.If: return isNaN(a) ? NaN : a !== 0 ? b : c;
  }
  if (isNaN(a) || isNaN(b)) return NaN;
  return f64(code === Code.And ? a !== 0 && b !== 0 : a !== 0 || b !== 0);
}

function byTwos(code: Code, rows: i32, target: usize, a: usize, aStep: i32, b: usize, bStep: i32): void {
  for (; rows > 0; rows--, target += ROW_BYTES, a += aStep, b += bStep) {
    v128.store(target, ofTwo(code, v128.load(a, 0), v128.load(b, 0)), 0);
    v128.store(target, ofTwo(code, v128.load(a, 16), v128.load(b, 16)), 16);
    v128.store(target, ofTwo(code, v128.load(a, 32), v128.load(b, 32)), 32);
    v128.store(target, ofTwo(code, v128.load(a, 48), v128.load(b, 48)), 48);
    v128.store(target, ofTwo(code, v128.load(a, 64), v128.load(b, 64)), 64);
    v128.store(target, ofTwo(code, v128.load(a, 80), v128.load(b, 80)), 80);
    v128.store(target, ofTwo(code, v128.load(a, 96), v128.load(b, 96)), 96);
    v128.store(target, ofTwo(code, v128.load(a, 112), v128.load(b, 112)), 112);
  }
}

/**
 * Rows go in pairs, so that each load serves twice. A pair's pattern is its length, and then the place of the operand's row
 * for each two of its numbers.
 */
function tableTimes(rows: i32, target: usize, operand: usize, pattern: usize, numbers: usize): void {
  for (; rows > 0; rows -= 2, target += 2 * ROW_BYTES) {
    const count = load<i32>(pattern);
    for (let half = 0; half < ROW_BYTES; half += 64) {
      let s0 = f64x2.splat(0);
      let s1 = s0;
      let s2 = s0;
      let s3 = s0;
      let t0 = s0;
      let t1 = s0;
      let t2 = s0;
      let t3 = s0; // prettier-ignore
      for (let k = 0; k < count; k++) {
        const first = v128.load64_splat(numbers + 16 * k);
        const second = v128.load64_splat(numbers + 16 * k, 8);
        const row = operand + half + load<i32>(pattern + 4 * k, 4);
        let x = v128.load(row, 0);
        s0 = plusTimes(s0, first, x);
        t0 = plusTimes(t0, second, x);
        x = v128.load(row, 16);
        s1 = plusTimes(s1, first, x);
        t1 = plusTimes(t1, second, x);
        x = v128.load(row, 32);
        s2 = plusTimes(s2, first, x);
        t2 = plusTimes(t2, second, x);
        x = v128.load(row, 48);
        s3 = plusTimes(s3, first, x);
        t3 = plusTimes(t3, second, x);
      }
      v128.store(target + half, s0, 0);
      v128.store(target + half + ROW_BYTES, t0, 0);
      v128.store(target + half, s1, 16);
      v128.store(target + half + ROW_BYTES, t1, 16);
      v128.store(target + half, s2, 32);
      v128.store(target + half + ROW_BYTES, t2, 32);
      v128.store(target + half, s3, 48);
      v128.store(target + half + ROW_BYTES, t3, 48);
    }
    pattern += 4 * (count + 1);
    numbers += 16 * count;
  }
}

function largestOfRows(rows: i32, target: usize, operand: usize): void {
  for (let k = 0; k < ROW_BYTES; k += 16) v128.store(target + k, f64x2.splat(-Infinity));
  for (; rows > 0; rows--, operand += ROW_BYTES) byTwos(Code.Largest, 1, target, target, 0, operand, 0);
}

/** Reads or writes for the lanes of a batch, whose last cell is `cells[last]`. `words` are those that `Code.Read` names. */
// prettier-ignore
function transfer(
  code: Code, rows: i32, register: usize, step: i32, words: Int32Array, at: i32, cells: Int32Array, batch: i32, last: i32,
): void {
  const array = words[at];
  const starts = words[at + 1];
  const stride = words[at + 2];
  const indices = words[at + 3];
  const factor = 8 * words[at + 4];
  for (let lane = 0; lane < LANES; lane++, register += 8) {
    const cell = cells[min(batch + lane, last)];
    const start = starts ? load<i32>(starts + 4 * cell) : stride * cell;
    let own = code === Code.Read && indices ? indices + 4 * start : array + 8 * start;
    let row = register;
    let left = rows;
    if (code === Code.Write) do { store<f64>(own, load<f64>(row)); own += 8; row += step; } while (--left);
    else if (!indices) store<f64>(row, load<f64>(own));
    else do { store<f64>(row, load<f64>(array + factor * load<i32>(own))); own += 4; row += step; } while (--left);
  }
}

/** For some `cells`. Lanes past the end repeat the last. The program starts with its `constants`, whose registers stay. */
// prettier-ignore
export function runProgram(
  first: i32, end: i32, program: Int32Array, constants: i32, length: i32, patterns: usize, numbers: usize, registers: usize,
  cells: Int32Array,
): void {
  for (let batch = first; batch < end; batch += LANES) {
    for (let at = batch === first ? 0 : constants; at < length; at += INSTRUCTION_LENGTH) {
      const code = program[at];
      const rows = program[at + 1];
      const target = registers + program[at + 2];
      const a = registers + program[at + 3];
      const aStep = program[at + 4];
      const b = registers + program[at + 5];
      const bStep = program[at + 6];
      // The commonest have loops of their own.
      if (code === Code.Multiply) byTwos(Code.Multiply, rows, target, a, aStep, b, bStep);
      else if (code === Code.Add) byTwos(Code.Add, rows, target, a, aStep, b, bStep);
      else if (code === Code.Subtract) byTwos(Code.Subtract, rows, target, a, aStep, b, bStep);
      else if (code === Code.Abs) byTwos(Code.Abs, rows, target, a, aStep, b, bStep);
      else if (code === Code.Product) tableTimes(rows, target, a, patterns + program[at + 5], numbers + program[at + 6]);
      else if (code === Code.Largest) largestOfRows(rows, target, a);
      else if (code === Code.Constant) {
        for (let k = 0; k < ROW_BYTES; k += 16) v128.store(target + k, v128.load64_splat(numbers + program[at + 3]));
      } else if (code === Code.Read) transfer(Code.Read, rows, target, ROW_BYTES, program, at + 3, cells, batch, end - 1);
      else if (code === Code.Write) transfer(Code.Write, rows, a, aStep, program, at + 5, cells, batch, end - 1);
      else if (code <= Code.AtMost) byTwos(code, rows, target, a, aStep, b, bStep);
      else if (code > Code.Exp || !elementary(code, target, a, rows * ROW_BYTES)) {
        for (let row = 0; row < rows; row++) {
          const c = registers + program[at + 7] + row * program[at + 8];
          for (let k = 0; k < ROW_BYTES; k += 8) {
            const value = ofOne(code, load<f64>(a + row * aStep + k), load<f64>(b + row * bStep + k), load<f64>(c + k));
            store<f64>(target + row * ROW_BYTES + k, value);
          }
        }
      }
    }
  }
}
