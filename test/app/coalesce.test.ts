import { setImmediate } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { coalesce } from '../../src/app/coalesce.js';

it('calls during a run lead to exactly one more run, after it', async () => {
  const finishers: (() => void)[] = [];
  const request = coalesce(() => new Promise((resolve) => finishers.push(resolve)));
  for (let call = 0; call < 5; call++) request();
  expect(finishers).toHaveLength(1);
  finishers[0]();
  await setImmediate();
  expect(finishers).toHaveLength(2);
  finishers[1]();
  await setImmediate();
  expect(finishers).toHaveLength(2);
  request();
  expect(finishers).toHaveLength(3);
});
