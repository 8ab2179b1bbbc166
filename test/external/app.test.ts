// The main flows of the page in Chromium: editing, the three views, files and links.
import { readFileSync, statSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { decode } from 'fast-png';
import { describe, expect, it } from 'vitest';
import { expectNear, expectRelative, ritzlab, ritzlabJson, ROOT } from '../support/helpers.js';
import { offScreen } from './chromium.js';
import {
  cellsAfter,
  clickTab,
  download,
  drop,
  expectText,
  fragmentOf,
  linkOf,
  PARABOLA,
  pick,
  readFigure,
  settled,
  SLOW,
  withPage,
  write,
} from './page.js';

const { scratch, file: PAGE, openFile, open } = withPage();

it('the file is under 2 MB', () => expect(statSync(PAGE).size).toBeLessThan(2e6));

it('the licences can be read in the file itself, though its code is deflated', () => {
  const html = readFileSync(PAGE, 'utf8');
  for (const name of ['@codemirror/view', 'comlink', 'zod']) {
    const { version, license } = JSON.parse(readFileSync(`${ROOT}/node_modules/${name}/package.json`, 'utf8'));
    const copyright = /Copyright [^<\n]*/.exec(readFileSync(`${ROOT}/node_modules/${name}/LICENSE`, 'utf8'))[0];
    for (const text of [`${name} ${version} (${license})`, copyright]) expect(html.includes(text), text).toBe(true);
  }
});

it('an example, once edited, gives the figures that the commands give', async () => {
  const page = await open();
  await page.getByLabel('Examples').selectOption({ label: 'NAFEMS T4, heat transfer with convection' });
  const before = await readFigure(page, 'energy');
  const text = (await download(page, 'Case')).toString().replace('k: 52', 'k: 20');
  await write(page, text);
  const caseFile = scratch('t4.yaml', text);
  const [run] = ritzlabJson(['run', caseFile]).rows;
  const [{ intervals }] = ritzlabJson(['solve', caseFile]).rows;
  expectRelative(await readFigure(page, 'energy'), run.energy, 1e-8);
  expect(Math.abs(run.energy / before - 1)).toBeGreaterThan(0.1);
  const [value, halfWidth, kind] = await cellsAfter(page, '#intervals', 'energy');
  expectNear(Number(value), intervals.energy.value, Number(halfWidth.slice(2)));
  expect([kind, Number(halfWidth.slice(2)) < 2e-6 * value]).toEqual(['bound', true]);
});

it('a mistake is shown at its line, and the old figures are dimmed and not downloaded', async () => {
  const page = await open();
  await write(page, 'mesh: { cells: 4 }\n\nequation: { sorce: 2 }');
  await expectText(page, '#messages .error').toMatch(/^line 3equation.sorce: .*Did you mean "source"/);
  expect(await page.locator('.cm-line:nth-child(3) .cm-lintRange-error').textContent()).toBe('sorce');
  expect(await page.locator('.stale #figures').count()).toBe(1);
  await page.getByText('Download', { exact: true }).click();
  await page.getByRole('button', { name: 'CSV' }).click();
  await expectText(page, '#notice').toMatch(/no result/);
  await write(page, PARABOLA);
  expectNear(await readFigure(page, 'integral'), 0.5, 1e-8);
  expect(await page.locator('#messages li, .cm-lintRange, .stale').count()).toBe(0);
});

it('keys are completed from the schema, and names from the mesh', async () => {
  const page = await open();
  await write(page, 'mesh: { cells: 2 }\n');
  await settled(page);
  for (const [typed, offered, rest] of [
    ['equation: { sou', 'source', '1'],
    ['boundary: { bot', 'bottom', '0'],
  ]) {
    await page.keyboard.type(typed);
    await page.getByRole('option', { name: offered }).and(page.locator('li')).click();
    await page.keyboard.insertText(rest);
    for (const key of ['End', 'Enter']) await page.keyboard.press(key);
  }
  // The solution is y − y²/2.
  expectNear(await readFigure(page, 'integral'), 1 / 3, 1e-8);
});

it('a slider changes the text and the figures, and the work survives a reload and another example', async () => {
  const page = await open();
  await write(page, PARABOLA);
  await page.getByRole('slider', { name: 'k' }).press('End');
  expectNear(await readFigure(page, 'integral'), 1, 1e-8);
  await page.reload();
  expectNear(await readFigure(page, 'integral'), 1, 1e-8);
  await page.getByLabel('Examples').selectOption({ label: 'Torsion of a round bar' });
  await pick(page, /k: 6/);
  await expectText(page, '.cm-line').toBe('parameters: { k: 6 }');
});

it('two tabs each keep their own work', async () => {
  const first = await open();
  const second = await first.context().newPage();
  await second.goto(first.url());
  await write(first, `title: first\n${PARABOLA}`);
  await write(await settled(second), `title: second\n${PARABOLA}`);
  await Promise.all([first.reload(), second.reload()]);
  await expectText(first, '.cm-line').toBe('title: first');
  await expectText(second, '.cm-line').toBe('title: second');
  await pick(second, /first/);
  await expectText(second, '.cm-line').toBe('title: first');
});

it('the picture of an earlier solution is never bright beside new figures', async () => {
  const page = await open();
  await write(page, PARABOLA);
  await settled(page);
  // Whenever nothing is dimmed, this records the integral and whether the picture's scale reaches the new peak of 1.5.
  await page.evaluate(`window.seen = new Set(); new MutationObserver(() => {
    if (!document.querySelector('.stale #figures, #drawing.stale'))
      seen.add([/integral([\\d.]{3})/.exec(figures.textContent)[1], />1\\.5</.test(drawing.innerHTML)].join());
  }).observe(solve, { subtree: true, childList: true, attributes: true })`);
  await page.getByRole('slider', { name: 'k' }).press('End');
  for (const basis of ['*', 'P2', '']) await (await settled(page)).locator('#basis').selectOption(basis);
  await settled(page);
  expect([await page.evaluate('[...seen]'), await page.locator('#messages li').count()]).toEqual([['1.0,true'], 0]);
});

it('the field is zoomed, read under the pointer, switched and cut by a line', async () => {
  const page = await open();
  await write(page, PARABOLA);
  await settled(page);
  const { x, y } = await page.locator('#field').boundingBox();
  /** Points at a column of pixels, checks the readout against u = 3x(1 − x), and returns the x that it gives. */
  const read = async (pixelsFromLeft) => {
    const before = await page.locator('#readout').textContent();
    await page.mouse.move(x + pixelsFromLeft, y + 150);
    await expectText(page, '#readout').not.toBe(before);
    const [pointX, , u, dudx] = (await page.locator('#readout').textContent()).match(/-?\d[\d.e-]*/g).map(Number);
    expectNear(u, 3 * pointX * (1 - pointX), 1e-5);
    expectNear(dudx, 3 - 6 * pointX, 1e-3);
    return pointX;
  };
  const span = (await read(250)) - (await read(150));
  await page.getByLabel('Zoom in').click();
  const start = await read(250);
  expectNear(start - (await read(150)), span / 2, 3e-3);
  await page.mouse.down();
  await page.mouse.move(x + 250, y + 150);
  await page.mouse.up();
  await read(100);
  expectNear(await read(250), start - span / 2, 3e-3);
  const captions = { gradient: /Colours: \|∇u\|/, error: /against a reference/, mesh: /16 cells/ };
  for (const [show, caption] of Object.entries(captions)) {
    await page.locator('#show').selectOption(show);
    if (show === 'error') await page.locator('#basis').selectOption('P1');
    if (show === 'mesh') await page.locator('#basis').selectOption('Q1');
    await expectText(page, '#drawing').toMatch(caption);
  }
  await page.locator('#line').fill('0, 0.5, 1, 0.5');
  await page.keyboard.press('Enter');
  await expectText(page, '#line-plot').toMatch(/u along the line from \(0, 0.5\)/);
  expect(await page.locator('#drawing').textContent()).toContain('part of the domain');
  await write(page, PARABOLA.replace('cells: 4', 'cells: 3, origin: 10'));
  await expectText(page, '#drawing').toMatch(/9 cells\.$/);
});

describe('files', () => {
  it('a mesh that is dropped gets a case', async () => {
    const page = await open();
    await drop(page, 'my disc.msh', readFileSync(`${ROOT}/meshes/disc.msh`));
    await expectText(page, '#files').toMatch(/Case: my disc.yaml/);
    // (1 − r²)/4 on the unit disc.
    expectRelative(await readFigure(page, 'integral'), Math.PI / 8, 1e-3);
    await page.reload();
    expectRelative(await readFigure(page, 'integral'), Math.PI / 8, 1e-3);
  });

  it('a case in UTF-16 asks for its mesh, and takes it from any folder', async () => {
    const page = await open();
    await drop(
      page,
      'c.yaml',
      Buffer.from('\ufeffmesh: { file: ../a/disc.msh }\r\nequation: { source: 2 }', 'utf16le'),
    );
    await expectText(page, '#messages').toMatch(/^line 1.*disc.msh: this file is not in the page/);
    await drop(page, 'disc.msh', readFileSync(`${ROOT}/meshes/disc.msh`));
    await expectText(page, '#meshes').toMatch(/disc.msh/);
    expectRelative(await readFigure(page, 'integral'), Math.PI / 4, 1e-3);
  });

  it('a damaged mesh is refused, and the case stays', async () => {
    const page = await open();
    await drop(page, 'cut.msh', readFileSync(`${ROOT}/meshes/disc.msh`).subarray(0, 3000));
    await expectText(page, '#notice').toMatch(/^cut.msh: .*truncated/);
    await expectText(page, '#files').toMatch(/starter.yaml/);
  });

  it.each(['insulated-pipe', 'own-bases'])('the page that is written for %s holds what that names', async (name) => {
    const file = `${ROOT}/cases/${name}.yaml`;
    expect(ritzlab(['app', file, '--out', scratch(`${name}.html`)]).status).toBe(0);
    expect(readFileSync(scratch(`${name}.html`), 'utf8')).not.toContain(ROOT);
    expectRelative(
      await readFigure(await openFile(scratch(`${name}.html`)), 'energy'),
      ritzlabJson(['run', file]).rows[0].energy,
      1e-8,
    );
  });

  it('every kind is downloaded', async () => {
    const page = await open();
    await write(page, PARABOLA);
    await settled(page);
    expect((await download(page, 'Case')).toString()).toBe(PARABOLA);
    const rows = parse(await download(page, 'CSV'), { columns: true });
    expect(rows.map((row) => [Number(row.integral), row.kind_integral])).toEqual([
      [expect.closeTo(0.5, 9), 'bound'],
      [expect.closeTo(0.5, 9), ''],
    ]);
    const [, width] = /<svg [^>]*width="(\d+)"/.exec((await download(page, 'SVG')).toString());
    const png = decode(await download(page, 'PNG'));
    expect([png.width, new Set(png.data).size > 100]).toEqual([2 * width, true]);
    expect((await download(page, 'Report')).toString()).toMatch(/Integral of u.*0\.5000.*This is a bound/s);
  });
});

describe('links', () => {
  it('carry the case', async () => {
    const page = await open();
    await write(page, `title: Тепло\n${PARABOLA}`);
    await page.getByText('Copy link').click();
    await page.locator('#link').waitFor();
    const linked = await open({ fragment: new URL(await page.locator('#link').inputValue()).hash });
    expectNear(await readFigure(linked, 'integral'), 0.5, 1e-8);
    await expectText(linked, '.cm-line').toBe('title: Тепло');
  });

  it('keep their text as text', async () => {
    const markup = '</script></svg></title><img src=x onerror=alert(1)>';
    const text = JSON.stringify({
      title: markup,
      mesh: { cells: 2 },
      equation: { source: 1 },
      probes: { [markup]: [0.5, 0.5] },
      boundary: { [markup]: { where: 'x == 0', dirichlet: 0 } },
    });
    const basis = JSON.stringify({
      name: markup,
      description: markup,
      cell: 'triangle',
      span: 'P1',
      dofs: { vertex: ['value'] },
    });
    const texts = [
      { path: `${markup}.yaml`, text },
      { path: `${markup}.json`, text: basis },
    ];
    const page = await open({ fragment: linkOf(text, { texts, choices: { compared: [markup], view: markup } }) });
    for (const [view, id] of [
      ['Solve', '#figures'],
      ['Compare', '#messages'],
      ['Element', '#functions'],
    ]) {
      await clickTab(page, view);
      await expectText(page, id).toContain('<img src=x');
      expect(await page.locator('img:not(.cm-widgetBuffer)').count()).toBe(0);
    }
    expect(ritzlab(['app', scratch('evil.yaml', text), '--out', scratch('evil.html')]).status).toBe(0);
    await expectText(await openFile(scratch('evil.html')), '#drawing title').toBe(markup);
  });

  it.each([
    ['unpacks to too much', fragmentOf(' '.repeat(2e8)), /unpacks to over/],
    ['is cut short', linkOf(PARABOLA).slice(0, -20), /damaged/],
    ['has no case', fragmentOf({ version: 1, texts: [{ path: 1 }], meshes: [] }), /damaged/],
  ])('are refused if one %s', async (_, fragment, message) => {
    const page = await open({ fragment });
    await expectText(page, '#notice').toMatch(message);
    await expectText(page, '#files').toMatch(/starter.yaml/);
  });

  it('ask before a large solve, also after a reload', async () => {
    const page = await open({ fragment: linkOf(PARABOLA.replace('cells: 4', 'cells: 150')) });
    await page.reload();
    await expectText(page, '#status').toMatch(/came from a link, and has about 90,000 dofs/);
    expect(await page.locator('#figures').textContent()).toBe('');
    await page.getByRole('button', { name: 'Solve it' }).click();
    expectNear(await readFigure(page, 'integral'), 0.5, 1e-8);
  });

  it('are stopped if a small solve takes long', async () => {
    await expectText(await open({ fragment: linkOf(SLOW) }), '#status').toMatch(/stopped after 5 seconds/);
  });
});

it('a long solve is cancelled by Stop, and by the next edit', async () => {
  const page = await open();
  const ways = [() => page.getByRole('button', { name: 'Stop' }).click(), () => write(page, PARABOLA)];
  for (const [k, cancel] of ways.entries()) {
    await write(page, `# ${k}\n${SLOW}`);
    await page.waitForTimeout(1500);
    await expectText(page, '#status').toBe('Solving…');
    await Promise.all([
      Promise.any(page.workers().map((worker) => new Promise((resolve) => worker.once('close', resolve)))),
      cancel(),
    ]);
    await settled(page);
  }
  expectNear(await readFigure(page, 'integral'), 0.5, 1e-8);
});

it('ticked bases are compared', async () => {
  const page = await open();
  await write(page, 'mesh: { cells: 2 }\nexact: exp(x)*sin(2y)\nbasis: Q1');
  await clickTab(page, 'Compare');
  await page.getByRole('checkbox', { name: 'P3' }).check();
  await expectText(page, '#comparison .finding').toMatch(/^Best at equal dofsP3/);
  expect(await page.locator('#comparison svg').count()).toBe(3);
  const rows = parse(await download(await settled(page), 'CSV'), { columns: true });
  expect([3, 7].map((k) => Number(rows[k].l2_rate))).toEqual([expect.closeTo(2, 1), expect.closeTo(4, 1)]);
});

it('an element follows its formulas and its parameters', async () => {
  const page = await open();
  await drop(page, 'mine.yaml', Buffer.from('cell: triangle\nspan: P1\ndofs: { vertex: [value] }'));
  await expectText(page, '#functions .finding').toMatch(/^Order in L22On/);
  await write(page, 'cell: triangle\nspan: P2\ndofs: { vertex: [value] }');
  await expectText(page, '#messages .error').toMatch(/^mine.yaml, line \d/);
  await write(page, 'cell: triangle\nspan: P2\ndofs: { vertex: [value], edge: [{ value: 1/2 }] }');
  await expectText(page, '#functions .finding').toMatch(/^Order in L23On/);
  await page.locator('#element-name').selectOption('lagrange');
  await page.getByLabel('Value of degree').fill('4');
  await page.getByRole('slider', { name: 'degree' }).press('ArrowRight');
  await expectText(page, '#functions .finding').toMatch(/^Order in L26On/);
});

it('the keyboard alone reaches the field and the views', async () => {
  const page = await open();
  const tabTo = async (selector, key = 'Tab') => {
    for (let presses = 0; (await page.locator(`${selector}:focus`).count()) === 0; presses++) {
      expect(presses, selector).toBeLessThan(40);
      await page.keyboard.press(key);
    }
  };
  await tabTo('#field');
  for (const key of ['+', ...Array(12).fill('ArrowLeft')]) await page.keyboard.press(key);
  await expectText(page, '#readout').toMatch(/^u\(0\.0[5-7]\d*, 0\.05\d*\) = 9\d/);
  await tabTo('#views [role=tab]', 'Shift+Tab');
  await page.keyboard.press('ArrowRight');
  await expectText(page, '#comparison').toMatch(/Best at equal dofs/);
});

it('every view fits a phone', async () => {
  const page = await open({ width: 360, hasTouch: true, isMobile: true });
  for (const view of ['Solve', 'Compare', 'Element']) {
    await clickTab(page, view);
    expect(await offScreen(await settled(page))).toEqual([]);
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(360);
  }
});
