import { readdirSync } from 'node:fs';
import { expect, it } from 'vitest';
import { study } from '../../../src/index.js';
import { loadCase } from '../../../src/node/index.js';
import { ROOT } from '../../support/helpers.js';

it.each(readdirSync(`${ROOT}/cases`).filter((name) => name.endsWith('.yaml')))('%s meets its expectations', (name) => {
  const source = loadCase(`${ROOT}/cases/${name}`);
  const rows = study(source);
  expect(source.text).toMatch(new RegExp(`^#[^]*#   ritzlab .*cases/${name}`));
  expect(rows.flatMap(({ message, missed }) => message ?? missed ?? [])).toEqual([]);
  expect(rows.flatMap(({ checks }) => checks ?? []).length).toBeGreaterThan(0);
});
