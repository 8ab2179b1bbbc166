// The last stage in compiling a `Program`: it drops the steps that nothing needs, allocates registers by a linear scan,
// and encodes the instructions as portable/instructions.ts describes them. A program does the same arithmetic on a
// batch of cells. A row holds one double for each cell of the batch, and a register is one or more rows, such as one
// for each quadrature point.

import { memoize } from '../../base/cache.js';
import { INSTRUCTION_LENGTH, Opcode, ROW_BYTES } from './portable/instructions.js';

/** One operation of a program. Its result is known by the index of the step, and is assigned only once. */
export interface Step {
  readonly opcode: Opcode;
  /** The number of rows that it processes. */
  readonly rows: number;
  /** The earlier steps whose results it reads. */
  readonly operands: readonly number[];
  /** The words that its opcode needs after the operands. */
  readonly furtherWords?: readonly number[];
}

interface EncodedSteps {
  readonly words: Int32Array;
  /** The number of words at the start that load constants. */
  readonly constantsLength: number;
  /** The size of all registers together. */
  readonly registerBytes: number;
}

const NEVER_USED = -1;

/** The number of rows in the result of a step. */
export function resultRows({ opcode, rows }: Step): number {
  return opcode === Opcode.MaxOfRows ? 1 : rows;
}

/**
 * Encodes the steps on which some `Write` depends. The constants come first and keep their registers, so that they are
 * loaded only once. Any other register is reused after the last use of its value, so that all fit in the nearest cache.
 */
export function encodeSteps(steps: readonly Step[]): EncodedSteps {
  const lastUse = findLastUses(steps);
  const isConstant = (k: number): boolean => steps[k].opcode === Opcode.Constant;
  const neededSteps = [...steps.keys()].filter((k) => lastUse[k] !== NEVER_USED);
  const constantSteps = neededSteps.filter(isConstant);
  const schedule = [...constantSteps, ...neededSteps.filter((k) => !isConstant(k))];

  const freeRegistersWithRows = memoize<number, number[]>(() => []);
  const registerOf: number[] = [];
  let registerBytes = 0;
  const words = new Int32Array(schedule.length * INSTRUCTION_LENGTH);
  schedule.forEach((k, position) => {
    const step = steps[k];
    let register = freeRegistersWithRows(resultRows(step)).pop();
    if (register === undefined) {
      register = registerBytes;
      // A `Product` writes its rows in pairs, so a register that one may reuse has an even number of them.
      registerBytes += ROW_BYTES * (isConstant(k) ? 1 : 2 * Math.ceil(resultRows(step) / 2));
    }
    registerOf[k] = register;

    // The operands are freed only after the result has its register, so that the two never overlap.
    for (const value of new Set([...step.operands, k])) {
      if (lastUse[value] !== k || isConstant(value)) continue;
      freeRegistersWithRows(resultRows(steps[value])).push(registerOf[value]);
    }

    const instruction = [step.opcode, step.rows, register];
    for (const operand of step.operands) {
      // A step of 0 repeats an operand's single row for every row of the result.
      const rowStep = resultRows(steps[operand]) > 1 ? ROW_BYTES : 0;
      instruction.push(registerOf[operand], rowStep);
    }
    instruction.push(...(step.furtherWords ?? []));
    words.set(instruction, position * INSTRUCTION_LENGTH);
  });
  return { words, constantsLength: constantSteps.length * INSTRUCTION_LENGTH, registerBytes };
}

/** For each step, the last needed step that reads it. A `Write` is always needed, and counts as its own last use. */
function findLastUses(steps: readonly Step[]): number[] {
  const lastUse = steps.map(({ opcode }, k) => (opcode === Opcode.Write ? k : NEVER_USED));
  for (let k = steps.length - 1; k >= 0; k--) {
    if (lastUse[k] === NEVER_USED) continue;
    for (const operand of steps[k].operands) lastUse[operand] = Math.max(lastUse[operand], k);
  }
  return lastUse;
}
