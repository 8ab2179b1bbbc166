// Tests that what the page shows is true: pictures match their functions, reports match the screen, a case is solved on
// the right mesh, and messages point to the right lines and controls.
import { readFileSync } from 'node:fs';
import { inflateSync } from 'node:zlib';
import { decode } from 'fast-png';
import { describe, expect, it } from 'vitest';
import { expectRelative, ROOT } from '../support/helpers.js';
import {
  cellsAfter,
  clickTab,
  download,
  drop,
  expectText,
  fragmentOfLink,
  PARABOLA,
  pick,
  press,
  readFigure,
  settled,
  SOON,
  triangleMesh,
  withPage,
  write,
} from './page.js';

const { scratch, openFile, open } = withPage();

describe('the picture of a triangle', () => {
  /** The colours of the first function's panel at points of the reference square [0, 1]², as they are rendered. */
  async function coloursAt(page, points) {
    const panel = page.locator('svg g[clip-path] + path:visible').first();
    await panel.scrollIntoViewIfNeeded();
    const { width, height, channels, data } = decode(await page.screenshot({ clip: await panel.boundingBox() }));
    return points.map(([x, y]) => {
      const start = channels * (Math.round((1 - y) * height) * width + Math.round(x * width));
      return [...data.subarray(start, start + 3)];
    });
  }

  it.each(['the page', 'the download'])('is painted inside the cell and blank outside, in %s', async (where) => {
    let page = await open();
    await clickTab(page, 'Element');
    await page.locator('#element-name').selectOption('P1');
    await expectText(await settled(page), '#element-details').toContain('3 nodes');
    if (where === 'the download') page = await openFile(scratch('p1.svg', await download(page, 'SVG')));
    // The function is 1 − x − y, which is positive and so red inside.
    const inside = [[0.15, 0.1], [0.25, 0.3], [0.1, 0.55]];
    for (const [red, , blue] of await coloursAt(page, inside)) expect(red - blue).toBeGreaterThan(30);
    const outside = [[0.6, 0.6], [0.9, 0.3], [0.3, 0.9], [0.9, 0.9]];
    expect(await coloursAt(page, outside)).toEqual(outside.map(() => [255, 255, 255]));
  }); // prettier-ignore
});

it('no two elements of the page or of a report share an id', async () => {
  const page = await open();
  const report = await openFile(scratch('report.html', await download(page, 'Report')));
  for (const view of ['Compare', 'Element']) await clickTab(await settled(page), view);
  for (const opened of [await settled(page), report]) {
    const ids = await opened.locator('[id]').evaluateAll((elements) => elements.map(({ id }) => id));
    expect([ids.length > 3, new Set(ids).size]).toEqual([true, ids.length]);
  }
});

it.each([
  // One free node, with stiffness 8/3 and load 1/2.
  ['Q1', /^Solution: Q1/, /0\.1875|0\.188/],
  ['*', /^Solution: lagrange/, /0\.147/],
])('with the basis %s, the report holds the picture and both tables of the screen', async (basis, title, peak) => {
  const page = await open();
  await write(page, 'mesh: { cells: 2 }\nequation: { source: 2 }\nbasis: Q1');
  await (await settled(page)).locator('#basis').selectOption(basis === 'Q1' ? '' : basis);
  const report = await openFile(scratch('report.html', await download(await settled(page), 'Report')));
  await expectText(page, '#drawing').toMatch(peak);
  await expectText(report, 'figure svg').toMatch(title);
  await expectText(report, 'figure svg').toMatch(peak);
  const onScreen = await page.locator('#figures-column table').allTextContents();
  expect(String(onScreen)).toMatch(/0\.14734.*0\.1875/s);
  expect((await report.locator('table').allTextContents()).slice(0, onScreen.length)).toEqual(onScreen);
});

describe('meshes', () => {
  const caseOn = (name) => `mesh: { file: ${name} }\nequation: { source: 1 }\nbasis: P3`;

  it('of the case before are used only if the user says so', async () => {
    const page = await open();
    await drop(page, 'mesh.msh', triangleMesh(2));
    await expectText(page, '#files').toMatch(/mesh.yaml/);
    await drop(page, 'other.yaml', caseOn('mesh.msh'));
    await expectText(page, '#messages').toMatch(/mesh.msh: this file is not in the page/);
    expect(await page.locator('#figures').textContent()).toBe('');
    await press(page, 'Use the earlier mesh.msh');
    expectRelative(await readFigure(page, 'integral'), Math.sqrt(3) / 20, 1e-8);
  });

  it('are matched by their whole names, and not in comments', async () => {
    const page = await open();
    await write(page, `# not hole.msh\n${caseOn('plate-with-hole.msh')}`);
    await drop(page, 'hole.msh', triangleMesh(1));
    await expectText(page, '#files').toMatch(/Case: hole.yaml/);
    await write(page, caseOn('plate-with-hole.msh'));
    await drop(page, 'plate-with-hole.msh', triangleMesh(2));
    await expectText(page, '#meshes').toMatch(/hole.msh, plate-with-hole.msh/);
    const { meshes } = JSON.parse(
      inflateSync(Buffer.from((await fragmentOfLink(page)).slice('#case='.length), 'base64url')),
    );
    expect(meshes.map(({ path }) => path)).toEqual(['plate-with-hole.msh']);
  });

  it('that are refused leave the running solve, and the mesh of that name, as they were', async () => {
    const page = await open();
    const damaged = readFileSync(`${ROOT}/meshes/disc.msh`).subarray(0, 3000);
    await write(page, 'mesh: { cells: 270 }\nequation: { diffusion: 2 + sin(x*y), source: 1 }');
    await page.waitForTimeout(300);
    await expectText(page, '#status').toBe('Solving…');
    await drop(page, 'cut.msh', damaged);
    await expectText(page, '#notice').toMatch(/^cut.msh: .*truncated/);
    await expect.poll(() => cellsAfter(page, '#figures', 'cells'), SOON).toEqual(['72,900']);

    await drop(page, 'mesh.msh', triangleMesh(2));
    await expectText(page, '#files').toMatch(/mesh.yaml/);
    await write(page, caseOn('mesh.msh'));
    await drop(page, 'mesh.msh', damaged);
    await expectText(page, '#notice').toMatch(/^mesh.msh: .*truncated/);
    expectRelative(await readFigure(page, 'integral'), Math.sqrt(3) / 20, 1e-8);
    await expectText(page, '#status').toBe('');
  });
});

it('a wrong formula of P2 is marked on its own line, in Element and in Solve', async () => {
  const page = await open();
  await write(page, `${PARABOLA}\nbasis: six.yaml`);
  await drop(page, 'six.yaml', readFileSync(`${ROOT}/test/data/p2-with-a-typo.yaml`));
  for (const view of ['Element', 'Solve']) {
    await clickTab(await settled(page), view);
    await (await settled(page)).getByRole('tab', { name: /six/ }).click();
    await expectText(await settled(page), '#messages .warning').toMatch(
      /^six.yaml, line 5.*function of node \(0, 0\) and the neighbour's function of node \(0, 1\)/,
    );
    expect(await page.locator('.cm-line:has(.cm-lintRange-warning)').allTextContents()).toEqual([
      expect.stringContaining('y^2*(2y-1)'),
    ]);
  }
});

it('a shortfall calls the probe by its name, and names the controls of the page', async () => {
  const page = await open();
  await page.locator('#digits').fill('12');
  await write(
    page,
    'mesh: { cells: 2 }\nequation: { source: 1, reaction: "abs(x - 0.3) < 1e-300 ? 0 : 1" }\n' +
      'probes: { A: [0.5, 0.5], D: [0.01, 0.01] }',
  );
  await expectText(await settled(page), '#intervals .note').toMatch(/^Not reached: probe [AD] has/);
  expect(await page.locator('#output').textContent()).not.toMatch(/probe_\d/);
});

it('no message, note or example tells the user to pass a flag', async () => {
  const page = await open();
  const expectNoFlag = async () =>
    expect(await page.locator('main').textContent()).not.toMatch(/--[a-z]|Flags|option "/);
  await expectNoFlag();
  await page.locator('#refine').fill('12');
  await expectText(page, '#messages').toMatch(/over the limit.*lower Refine or Levels/);
  await expectNoFlag();
  await pick(page, 'NIST Kellogg');
  await page.locator('#digits').fill('12');
  await expectText(await settled(page), '#intervals').toMatch(/budget of 20,000 dofs. Press "Go on" below/);
  expect(await page.getByRole('button', { name: /^Go on/ }).isVisible()).toBe(true);
  await expectNoFlag();
  await write(page, 'mesh: { shape: l-shape, cells: 2 }\nequation: { source: 1 }\nstudy: { levels: 2 }');
  await clickTab(page, 'Compare');
  await expectText(page, '#comparison').toMatch(/"adapt: true" under "study", or more grading/);
  await page.locator('#spec').fill('nonsense');
  await press(page, 'Add');
  await expectText(page, '#messages').toMatch(/^Basis: unknown basis "nonsense"/);
  await expectNoFlag();
});
