// The interpreter, in AssemblyScript, of the programs that ../program.ts builds. A program does the same arithmetic on
// batches of 16 cells, so the cost of decoding an instruction is shared among many numbers. The instructions are
// described in ../portable/instructions.ts.
//
// A register is one or more rows, and a row is 16 doubles (`ROW_BYTES` = 128), one in each cell's lane. Addresses and
// steps are in bytes; an operand's step is 0 if its one row serves for all. Every function is inlined, so a call with a
// constant opcode compiles to the code for that opcode alone.

/**
 * Runs a program on the cells `cells[k]` for first ≤ k < end. The program has `length` words. Its first
 * `constantsLength` words load the constants, whose registers are never reused, so only the first batch runs them.
 * `patterns` and `numbers` hold its constant matrices and numbers, and `registers` is the thread's scratch.
 */
// prettier-ignore
export function runProgram(
  first: i32, end: i32, program: Int32Array, constantsLength: i32, length: i32, patterns: usize, numbers: usize,
  registers: usize, cells: Int32Array,
): void {
  for (let batch = first; batch < end; batch += LANES) {
    for (let at = batch === first ? 0 : constantsLength; at < length; at += INSTRUCTION_LENGTH) {
      const opcode = program[at];
      const rows = program[at + 1];
      const target = registers + program[at + 2];
      const a = registers + program[at + 3];
      const aStep = program[at + 4];
      const b = registers + program[at + 5];
      const bStep = program[at + 6];
      // An opcode's further words follow its operands: from word 3 if it has none, and from word 5 if it has one.
      const afterNoOperand = at + 3;
      const afterOneOperand = at + 5;

      // The commonest opcodes are spelled out, so that each gets a loop with no test of the opcode in it.
      if (opcode === Opcode.Multiply) applyToRows(Opcode.Multiply, rows, target, a, aStep, b, bStep);
      else if (opcode === Opcode.Add) applyToRows(Opcode.Add, rows, target, a, aStep, b, bStep);
      else if (opcode === Opcode.Subtract) applyToRows(Opcode.Subtract, rows, target, a, aStep, b, bStep);
      else if (opcode === Opcode.Abs) applyToRows(Opcode.Abs, rows, target, a, aStep, b, bStep);
      else if (opcode === Opcode.Product) {
        multiplyByMatrix(rows, target, a, patterns + program[afterOneOperand], numbers + program[afterOneOperand + 1]);
      } else if (opcode === Opcode.MaxOfRows) {
        findMaxOfRows(rows, target, a);
      } else if (opcode === Opcode.Constant) {
        fillRow(target, v128.load64_splat(numbers + program[afterNoOperand]));
      } else if (opcode === Opcode.Read) {
        readCells(rows, target, program, afterNoOperand, cells, batch, end - 1);
      } else if (opcode === Opcode.Write) {
        writeCells(rows, a, aStep, program, afterOneOperand, cells, batch, end - 1);
      } else if (opcode <= Opcode.AtMost) {
        applyToRows(opcode, rows, target, a, aStep, b, bStep);
      } else {
        const isDone = opcode <= Opcode.Exp && tryElementary(opcode, target, a, rows * ROW_BYTES);
        const c = registers + program[at + 7];
        const cStep = program[at + 8];
        if (!isDone) applyToScalars(opcode, rows, target, a, aStep, b, bStep, c, cStep);
      }
    }
  }
}

/** Applies an operation that has vector instructions to each row. The loop over a row is unrolled. */
function applyToRows(opcode: Opcode, rows: i32, target: usize, a: usize, aStep: i32, b: usize, bStep: i32): void {
  for (; rows > 0; rows--, target += ROW_BYTES, a += aStep, b += bStep) {
    v128.store(target, vectorOperation(opcode, v128.load(a, 0), v128.load(b, 0)), 0);
    v128.store(target, vectorOperation(opcode, v128.load(a, 16), v128.load(b, 16)), 16);
    v128.store(target, vectorOperation(opcode, v128.load(a, 32), v128.load(b, 32)), 32);
    v128.store(target, vectorOperation(opcode, v128.load(a, 48), v128.load(b, 48)), 48);
    v128.store(target, vectorOperation(opcode, v128.load(a, 64), v128.load(b, 64)), 64);
    v128.store(target, vectorOperation(opcode, v128.load(a, 80), v128.load(b, 80)), 80);
    v128.store(target, vectorOperation(opcode, v128.load(a, 96), v128.load(b, 96)), 96);
    v128.store(target, vectorOperation(opcode, v128.load(a, 112), v128.load(b, 112)), 112);
  }
}

/** One operation on two lanes. An operation with one operand ignores b. */
function vectorOperation(opcode: Opcode, a: v128, b: v128): v128 {
  if (opcode === Opcode.Add) return f64x2.add(a, b);
  if (opcode === Opcode.Subtract) return f64x2.sub(a, b);
  if (opcode === Opcode.Multiply) return f64x2.mul(a, b);
  if (opcode === Opcode.Divide) return f64x2.div(a, b);
  if (opcode === Opcode.Abs) return f64x2.abs(a);
  if (opcode === Opcode.Sqrt) return f64x2.sqrt(a);
  if (opcode === Opcode.MaxOfRows) return f64x2.pmax(a, b);
  if (opcode === Opcode.Min) return f64x2.min(a, b);
  if (opcode === Opcode.Max) return f64x2.max(a, b);
  if (opcode === Opcode.Floor) return f64x2.floor(a);
  if (opcode === Opcode.Ceil) return f64x2.ceil(a);
  // A comparison gives 1 or 0, or NaN if an operand is NaN. A mask with all bits set is itself a NaN.
  const isTrue = opcode === Opcode.Less ? f64x2.lt(a, b) : f64x2.le(a, b);
  const hasNaN = v128.or(f64x2.ne(a, a), f64x2.ne(b, b));
  return v128.or(v128.and(isTrue, f64x2.splat(1)), hasNaN);
}

/** Applies an operation to one number at a time. It ignores the operands that it does not need. */
// prettier-ignore
function applyToScalars(
  opcode: Opcode, rows: i32, target: usize, a: usize, aStep: i32, b: usize, bStep: i32, c: usize, cStep: i32,
): void {
  for (; rows > 0; rows--, target += ROW_BYTES, a += aStep, b += bStep, c += cStep) {
    for (let k = 0; k < ROW_BYTES; k += 8) {
      store<f64>(target + k, scalarOperation(opcode, load<f64>(a + k), load<f64>(b + k), load<f64>(c + k)));
    }
  }
}

/** One operation on one lane. It must agree with the operation of the same name in a formula, also on −0 and NaN. */
// prettier-ignore
function scalarOperation(opcode: Opcode, a: f64, b: f64, c: f64): f64 {
  switch (opcode) {
    case Opcode.Sin: return scalarTrigonometric(Opcode.Sin, a);
    case Opcode.Cos: return scalarTrigonometric(Opcode.Cos, a);
    case Opcode.Exp: return Math.exp(a);
    case Opcode.Log: return Math.log(a);
    case Opcode.Tan: return scalarTrigonometric(Opcode.Tan, a);
    case Opcode.Asin: return Math.asin(a);
    case Opcode.Acos: return Math.acos(a);
    case Opcode.Atan: return Math.atan(a);
    case Opcode.Sinh: return Math.sinh(a);
    case Opcode.Cosh: return Math.cosh(a);
    case Opcode.Tanh: return Math.tanh(a);
    case Opcode.Sign: return Math.sign(a);
    case Opcode.Power: return Math.pow(a, b);
    // The comparisons turn −0 into 0, so that the sign of a zero does not choose the branch.
    case Opcode.Atan2: return Math.atan2(a === 0 ? 0 : a, b === 0 ? 0 : b);
    case Opcode.If:
      if (isNaN(a)) return NaN;
      return a !== 0 ? b : c;
  }
  // `And` and `Or` remain.
  if (isNaN(a) || isNaN(b)) return NaN;
  const isTrue = opcode === Opcode.And ? a !== 0 && b !== 0 : a !== 0 || b !== 0;
  return isTrue ? 1 : 0;
}

/**
 * target = M·operand in each lane, for a constant sparse matrix M. The rows of M are stored in pairs, so that each load
 * from the operand serves twice. For each pair, `pattern` has the number of columns that it uses and then the byte
 * offset of the operand's row for each, and `entries` has the two entries in each of those columns.
 */
function multiplyByMatrix(rows: i32, target: usize, operand: usize, pattern: usize, entries: usize): void {
  for (; rows > 0; rows -= 2, target += 2 * ROW_BYTES) {
    const columnCount = load<i32>(pattern);
    // Eight lanes are taken at a time, so that the sums of the upper and the lower row fit in the processor's
    // registers.
    for (let half = 0; half < ROW_BYTES; half += 64) {
      let upper0 = f64x2.splat(0);
      let upper1 = upper0;
      let upper2 = upper0;
      let upper3 = upper0;
      let lower0 = upper0;
      let lower1 = upper0;
      let lower2 = upper0;
      let lower3 = upper0;
      for (let k = 0; k < columnCount; k++) {
        const upperEntry = v128.load64_splat(entries + 16 * k);
        const lowerEntry = v128.load64_splat(entries + 16 * k, 8);
        const operandRow = operand + half + load<i32>(pattern + 4 * k, 4);
        let x = v128.load(operandRow, 0);
        upper0 = plusTimes(upper0, upperEntry, x);
        lower0 = plusTimes(lower0, lowerEntry, x);
        x = v128.load(operandRow, 16);
        upper1 = plusTimes(upper1, upperEntry, x);
        lower1 = plusTimes(lower1, lowerEntry, x);
        x = v128.load(operandRow, 32);
        upper2 = plusTimes(upper2, upperEntry, x);
        lower2 = plusTimes(lower2, lowerEntry, x);
        x = v128.load(operandRow, 48);
        upper3 = plusTimes(upper3, upperEntry, x);
        lower3 = plusTimes(lower3, lowerEntry, x);
      }
      v128.store(target + half, upper0, 0);
      v128.store(target + half + ROW_BYTES, lower0, 0);
      v128.store(target + half, upper1, 16);
      v128.store(target + half + ROW_BYTES, lower1, 16);
      v128.store(target + half, upper2, 32);
      v128.store(target + half + ROW_BYTES, lower2, 32);
      v128.store(target + half, upper3, 48);
      v128.store(target + half + ROW_BYTES, lower3, 48);
    }
    pattern += 4 * (columnCount + 1);
    entries += 16 * columnCount;
  }
}

function fillRow(target: usize, value: v128): void {
  for (let k = 0; k < ROW_BYTES; k += 16) v128.store(target + k, value);
}

function findMaxOfRows(rows: i32, target: usize, operand: usize): void {
  fillRow(target, f64x2.splat(-Infinity));
  for (; rows > 0; rows--, operand += ROW_BYTES) applyToRows(Opcode.MaxOfRows, 1, target, target, 0, operand, 0);
}

/** The index at which a cell's data begin: starts[cell], or stride·cell if the address `starts` is 0. */
function startOfCellData(cell: i32, starts: i32, stride: i32): i32 {
  return starts ? load<i32>(starts + 4 * cell) : stride * cell;
}

/**
 * Runs a `Read`, whose further words start at `program[at]`, for the cells from `cells[batch]` on. Lanes past
 * `cells[last]` repeat that cell.
 */
// prettier-ignore
function readCells(
  rows: i32, target: usize, program: Int32Array, at: i32, cells: Int32Array, batch: i32, last: i32,
): void {
  const array = program[at];
  const starts = program[at + 1];
  const stride = program[at + 2];
  const indices = program[at + 3];
  const bytesPerIndex = 8 * program[at + 4];
  for (let lane = 0; lane < LANES; lane++, target += 8) {
    const start = startOfCellData(cells[min(batch + lane, last)], starts, stride);
    if (!indices) {
      store<f64>(target, load<f64>(array + 8 * start));
      continue;
    }
    const indicesEnd = indices + 4 * (start + rows);
    for (let index = indices + 4 * start, row = target; index !== indicesEnd; index += 4, row += ROW_BYTES) {
      store<f64>(row, load<f64>(array + bytesPerIndex * load<i32>(index)));
    }
  }
}

/**
 * Runs a `Write`, whose further words start at `program[at]`, for the cells from `cells[batch]` on. Lanes past
 * `cells[last]` write that cell's numbers again.
 */
// prettier-ignore
function writeCells(
  rows: i32, source: usize, step: i32, program: Int32Array, at: i32, cells: Int32Array, batch: i32, last: i32,
): void {
  const array = program[at];
  const starts = program[at + 1];
  const stride = program[at + 2];
  for (let lane = 0; lane < LANES; lane++, source += 8) {
    const cellData = array + 8 * startOfCellData(cells[min(batch + lane, last)], starts, stride);
    const cellDataEnd = cellData + 8 * rows;
    for (let entry = cellData, row = source; entry !== cellDataEnd; entry += 8, row += step) {
      store<f64>(entry, load<f64>(row));
    }
  }
}
