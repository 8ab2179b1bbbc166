import { describe, expect, it } from 'vitest';
import { MAX_RANGES, rangeBounds } from '../../src/backends/kernels/ranges.js';
import { recycleWorkspace, Workspace, workspaceFor } from '../../src/backends/kernels/workspace.js';

it.each([1, 8192, 8193, 10_000_000])('the ranges of %d items cover them, and fit on the board of a team', (count) => {
  const bounds = rangeBounds(count);
  expect([bounds[0], bounds.at(-1)]).toEqual([0, count]);
  expect(bounds.every((bound, k) => k === 0 || bound > bounds[k - 1])).toBe(true);
  expect(bounds.length - 1).toBeLessThanOrEqual(MAX_RANGES);
});

describe('a workspace', () => {
  it('adds up a kernel over its ranges, on arrays inside its memory and outside', () => {
    const n = 20_000;
    const workspace = new Workspace(2 ** 20);
    const outside = new Float64Array(n).map((_, i) => i + 1);
    const inside = workspace.copy(outside);
    expect([workspace.holds(inside), workspace.holds(outside)]).toEqual([true, false]);
    for (const x of [inside, outside]) {
      expect(workspace.run('dotProduct', rangeBounds(n), inside, x)).toBe((n * (n + 1) * (2 * n + 1)) / 6);
    }
  });

  it('reuses the memory of a scope, and clears it for new zeros and for scratch', () => {
    const workspace = new Workspace(2 ** 20);
    const dirty = () => workspace.scoped(() => workspace.floats(1001).fill(7).byteOffset);
    const allocators = [() => workspace.floats(1001), () => workspace.perThread(Float64Array, 2000).allThreads];
    for (const allocate of allocators) {
      const address = dirty();
      const array = allocate();
      expect(array.byteOffset).toBe(address);
      expect(array.every((value) => value === 0)).toBe(true);
      workspace.release(array);
    }
  });

  it('is recycled once, and only for work that fits', () => {
    const dofs = 10_000;
    const options = { mayTakeRecycled: true };
    const first = workspaceFor(dofs, 2 ** 20);
    recycleWorkspace(first);
    expect(workspaceFor(dofs, 2 ** 20) === first).toBe(false);
    expect(workspaceFor(dofs, 2 ** 21, options) === first).toBe(false);
    expect(workspaceFor(dofs, 2 ** 20, options) === first).toBe(true);
    expect(workspaceFor(dofs, 2 ** 20, options) === first).toBe(false);
  });
});
