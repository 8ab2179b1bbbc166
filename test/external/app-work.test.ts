// Tests that the page never loses the user's work: across examples, reloads, tabs, and an upgrade from version 1.
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { expectNear, expectRelative, ritzlab, ROOT } from '../support/helpers.js';
import {
  clickTab,
  download,
  drop,
  earlierWork,
  editorText,
  expectEditorText,
  expectText,
  fileTabs,
  fragmentOfLink,
  linkOf,
  newTab,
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

const { scratch, file: PAGE, openFile, open } = withPage();

const P1 = 'cell: triangle\nspan: P1\ndofs: { vertex: [value] }';
const P2 = 'cell: triangle\nspan: P2\ndofs: { vertex: [value], edge: [{ value: 1/2 }] }';
const expectEarlierWork = (page) => expect.poll(() => earlierWork(page), SOON);
const matching = (...patterns) => patterns.map((pattern) => expect.stringMatching(pattern));

async function rename(page, name) {
  await press(page, 'Rename');
  await page.getByLabel('File name').fill(name);
  await page.keyboard.press('Enter');
}

describe('earlier work', () => {
  it('has one entry for each piece, however often examples are picked and it is taken up again', async () => {
    const page = await open();
    await write(page, `title: oldest\n${PARABOLA}`);
    await pick(page, 'Torsion of a round bar');
    await write(page, `title: second\n${PARABOLA}`);
    for (let k = 0; k < 25; k++) await page.getByLabel('Examples').selectOption(`basis ${k % 3}`);
    for (let k = 0; k < 25; k++) await page.getByLabel('Examples').selectOption(`case ${k % 3}`);
    for (const k of [4, 5]) {
      await pick(page, /second/);
      await expectEditorText(page).toMatch(/second/);
      await write(page, `title: second\n${PARABOLA.replace('k: 3', `k: ${k}`)}`);
      await (await settled(page)).reload();
      await write(await settled(page), `${await editorText(page)}\n# more`);
      await pick(page, 'A heated plate');
    }
    await (await settled(page)).reload();
    await expectEarlierWork(page).toEqual(matching(/second/, /oldest/));
    await pick(page, /second/);
    await expectEditorText(page).toMatch(/k: 5.*# more$/s);
  });

  it('is all kept, under names that tell it apart, until the user deletes it', async () => {
    const page = await open();
    for (let k = 1; k <= 24; k++) {
      await write(page, PARABOLA.replace('k: 3', `k: ${k}`));
      await pick(page, 'A heated plate');
    }
    await (await settled(page)).reload();
    await expectEarlierWork(page).toEqual(matching(...Array.from({ length: 24 }, (_, k) => RegExp(`k: ${24 - k} `))));
    await press(page, 'Tidy…');
    await page.getByRole('checkbox', { name: /k: 7 / }).check();
    await press(page, 'Delete what is ticked');
    await expectText(page, '#notice').toMatch(/Deleted 1 piece/);
    await page.reload();
    await expectEarlierWork(page).toHaveLength(23);
    expect(String(await earlierWork(page))).not.toContain('k: 7 ');
    await pick(page, /k: 1 /);
    await expectEditorText(page).toMatch(/k: 1 /);
    expectNear(await readFigure(page, 'integral'), 1 / 6, 1e-8);
  });

  it('has no entry for an example whose edit was taken back, nor a second for files dropped again', async () => {
    const page = await open();
    await page.locator('.cm-content').focus();
    for (const key of ['#', 'Backspace']) await page.keyboard.press(key, { delay: 200 });
    for (let round = 0; round < 3; round++) {
      await drop(page, 'mine.yaml', 'mesh: { file: own.msh }\nequation: { source: 1 }');
      await expectText(page, '#messages').toMatch(/not in the page/);
      await drop(page, 'own.msh', triangleMesh(2));
      await expectText(page, '#meshes').toMatch(/own.msh/);
    }
    await pick(page, 'Torsion of a round bar');
    await (await settled(page)).reload();
    await expectEarlierWork(page).toEqual(matching(/^mine.yaml/));
  });

  it('keeps, in one entry, what is typed at the last moment before a reload or a close', async () => {
    const page = await open();
    const url = page.url();
    await write(page, `title: hasty\n${PARABOLA}\n#`);
    for (let k = 0; k < 4; k++) {
      await (await settled(page)).locator('.cm-content').press('Control+End');
      await page.keyboard.type(` word${k}`);
      await (k < 3 ? page.reload() : page.close({ runBeforeUnload: true }));
    }
    const later = await page.context().newPage();
    await later.goto(url);
    await expectEditorText(later).toMatch(/# word0 word1 word2 word3$/);
    await pick(later, 'A heated plate');
    await (await settled(later)).reload();
    await expectEarlierWork(later).toEqual(matching(/hasty/));
  });

  it('lasts as long as the tab where the browser stores nothing, and the page says so', async () => {
    const page = await open();
    await page.addInitScript('indexedDB.open = () => { throw new Error("refused"); }');
    await page.reload();
    await write(await settled(page), `title: fragile\n${PARABOLA}`);
    await expectText(page, '#notice').toMatch(/refused to keep your work; download/);
    await pick(page, 'A heated plate');
    await pick(page, /fragile/);
    await expectEditorText(page).toMatch(/fragile/);
  });
});

describe('two tabs', () => {
  it('each keep their text, though one has never been edited', async () => {
    const first = await open();
    await write(first, `title: one\n${PARABOLA}`);
    const second = await newTab(await settled(first));
    await write(first, `title: two\n${PARABOLA}`);
    await settled(first);
    await second.reload();
    await expectEditorText(second).toMatch(/^title: one/);
    await pick(second, 'A heated plate');
    await expectEarlierWork(second).toEqual(matching(/one/, /two/));
  });

  it('keep the text and the mesh of one that is only left open', async () => {
    const first = await open();
    await drop(first, 'mesh.msh', triangleMesh(2));
    await expectText(first, '#files').toMatch(/mesh.yaml/);
    await write(first, 'title: one\nmesh: { file: mesh.msh }\nequation: { source: 1 }\nbasis: P3');
    const second = await newTab(await settled(first));
    expect(await earlierWork(second)).toEqual([]);
    await drop(first, 'mesh.msh', triangleMesh(1));
    await expectText(first, '#notice').toMatch(/has taken the place/);
    await expectEarlierWork(first).toEqual(matching(/one/));
    await press(first, 'Tidy…');
    await first.getByRole('checkbox', { name: /one/ }).check();
    await press(first, 'Delete what is ticked');
    await expectText(first, '#notice').toMatch(/open in another tab has been kept/);
    await second.close();
    await pick(first, /one/);
    await expect.poll(() => readFigure(first, 'integral'), SOON).toBeCloseTo(Math.sqrt(3) / 20, 8);
  });

  it('do not write over what the other shows', async () => {
    const first = await open();
    await write(first, `title: one\n${PARABOLA}`);
    const second = await newTab(await settled(first));
    await write(second, `title: other\n${PARABOLA}`);
    await first.close();
    await pick(await settled(second), 'A heated plate');
    await expectEarlierWork(second).toEqual(matching(/other/, /one/));
  });
});

describe('basis files', () => {
  it('stay when the case changes, by an example, a file or a link', async () => {
    const page = await open();
    await clickTab(page, /ellipse/);
    await write(page, P1);
    const changes = [
      () => pick(page, 'Torsion of a round bar'),
      () => drop(page, 'dropped.yaml', PARABOLA),
      () => page.evaluate((hash) => (location.hash = hash), linkOf(PARABOLA)),
    ];
    for (const [k, change] of changes.entries()) {
      await change();
      await expectText(page, '#files').toContain(['disc-torsion', 'dropped', 'sent'][k]);
      await clickTab(page, /ellipse/);
      await expectEditorText(page).toBe(P1);
    }
  });

  it('are created, renamed where they are named too, closed and opened again', async () => {
    const page = await open();
    await write(page, `${PARABOLA}\nbasis: new.basis.yaml`);
    await press(page, 'New basis');
    await expectText(page, '#functions .finding').toMatch(/^Order in L22On/);
    await write(page, P2);
    await rename(page, 'ellipse');
    await expectText(page, '#notice').toMatch(/ellipse.basis.yaml is open already/);
    await rename(page, 'my six');
    expect(await fileTabs(page)).toEqual([
      'Case: starter.yaml',
      'Basis: ellipse.basis.yaml',
      'Basis: my six.basis.yaml',
    ]);
    await clickTab(page, 'Solve');
    await expectEditorText(page).toMatch(/basis: my six.basis.yaml$/);
    expectNear(await readFigure(page, 'integral'), 0.5, 1e-8);
    await clickTab(page, /my six/);
    await press(page, 'Close');
    await expectText(page, '#notice').toMatch(/closed. It is under Examples/);
    await clickTab(page, /ellipse/);
    await press(page, 'Close');
    await (await settled(page)).reload();
    await expectEarlierWork(page).toEqual(matching(/^my six.basis.yaml/));
    expect(await fileTabs(page)).toEqual(['Case: starter.yaml']);
    await pick(page, /my six/);
    await expectEditorText(page).toBe(P2);
  });

  it('are kept when another of the same name comes', async () => {
    const page = await open();
    await clickTab(page, /ellipse/);
    await write(page, P1);
    await pick(page, 'ellipse');
    expect((await fileTabs(page)).slice(1)).toEqual(['Basis: ellipse.basis.yaml', 'Basis: ellipse-2.basis.yaml']);
    await drop(page, 'ellipse.basis.yaml', P2);
    await expectText(page, '#notice').toMatch(/ellipse.basis.yaml that was open is now under Examples/);
    await expectEarlierWork(page).toEqual(matching(/^ellipse/));
    const texts = [
      { path: 'sent.yaml', text: PARABOLA },
      { path: 'ellipse.basis.yaml', text: `${P1}\n# sent` },
    ];
    await page.evaluate((hash) => (location.hash = hash), linkOf('', { texts }));
    await expectText(page, '#notice').toMatch(/yours is now called ellipse-3.basis.yaml/);
    await clickTab(page, /ellipse-3/);
    await expectEditorText(page).toBe(P2);
  });

  it('keep their names when a link has only the unused example of that name', async () => {
    const page = await open();
    await write(page, `title: sent\n${PARABOLA}`);
    const fragment = await fragmentOfLink(page);
    await clickTab(page, /ellipse/);
    await write(page, P1);
    await page.evaluate((hash) => (location.hash = hash), fragment);
    await expectEditorText(page).toMatch(/title: sent/);
    expect(await fileTabs(page)).toEqual(['Case: starter.yaml', 'Basis: ellipse.basis.yaml']);
    await clickTab(page, /ellipse/);
    await expectEditorText(page).toBe(P1);
  });

  it('are out of reach of an undo in another file of the same name', async () => {
    const page = await open();
    for (const text of ['# first', '# second']) {
      await press(page, 'New basis');
      await write(page, text);
      await press(page, 'Close');
    }
    await pick(page, /# first/);
    await expectEditorText(page).toBe('# first');
    await page.locator('.cm-content').press('Control+Z');
    expect(await editorText(page)).toBe('# first');
  });

  it('have their latest text and name when a case that uses them is opened again', async () => {
    const page = await open();
    await drop(page, 'mine.yaml', P1);
    await clickTab(page, 'Solve');
    await write(page, `title: user\n${PARABOLA}\nbasis: mine.yaml`);
    await pick(page, 'A heated plate');
    await clickTab(page, /mine/);
    await write(page, P2);
    await rename(page, 'other');
    await pick(page, /user/);
    await expectEditorText(page).toMatch(/user.*basis: other.basis.yaml/s);
    expectNear(await readFigure(page, 'integral'), 0.5, 1e-8);
    expect(await fileTabs(page)).toHaveLength(3);
    await expectEarlierWork(page).toEqual([]);
  });
});

describe('a file that is opened', () => {
  it.each([
    ['empty.yaml', '', /is empty/],
    ['comments.yaml', '# to do\n\n', /is empty/],
    ['title.txt', 'title: hello', /neither a case/],
    ['notes.txt', 'Call the workshop about the bolts.', /neither a case/],
  ])('leaves the case alone if it is %s', async (name, text, message) => {
    const page = await open();
    await write(page, PARABOLA);
    await drop(page, name, text);
    await expectText(page, '#notice').toMatch(message);
    expect(await editorText(page)).toBe(PARABOLA);
  });

  it.each(['cell: triangle\nspam: P1\ndofs: { vertex: [value] }', 'version: 1\ncurvs: ["x^2 + y^2 = 10/9"]'])(
    'is a basis with a mistake if it is %j',
    async (text) => {
      const page = await open();
      await drop(page, 'mine.yaml', text);
      await expectText(page, '#messages .error').toMatch(/^mine.yaml, line 2.*Did you mean "(span|curves)"/);
      expect(await fileTabs(page)).toEqual(['Case: starter.yaml', 'Basis: ellipse.basis.yaml', 'Basis: mine.yaml']);
    },
  );

  it('is a basis if its name says so', async () => {
    const page = await open();
    await drop(page, 'mine.basis.yaml', 'title: mine\nparameters: { c: 1 }\nbasis: [1, x, y]');
    await expectText(page, '#files').toMatch(/Case: starter.yaml.*Basis: mine.basis.yaml/);
  });

  it('is a case with a mistake if its keys are those of a case', async () => {
    const page = await open();
    await drop(page, 'mine.yaml', 'msh: { cells: 2 }\noutputs: { mean: integral }');
    await expectText(page, '#messages .error').toMatch(/^line 1.*Did you mean "mesh"/);
  });
});

describe('what version 1 wrote', () => {
  const SAMPLES = `${ROOT}/test/data/version-1-page`;
  const links = JSON.parse(readFileSync(`${SAMPLES}/links.json`, 'utf8'));

  /** Opens a page in a browser whose storage holds only what version 1 left in the samples. */
  async function openAfterUpgrade(path, { isSameTab }) {
    const page = await openFile(scratch('blank.html', '<!doctype html><title>blank</title>'));
    await page.evaluate(
      async ([json, isSameTab]) => {
        const stored = JSON.parse(json, (_, value) =>
          value?.Uint8Array ? new TextEncoder().encode(value.Uint8Array) : value,
        );
        for (const { name, store, records } of stored.databases) {
          const request = indexedDB.open(name);
          request.onupgradeneeded = () => {
            const created = request.result.createObjectStore(store);
            for (const [key, value] of Object.entries(records)) created.put(value, key);
          };
          await new Promise((resolve) => (request.onsuccess = resolve));
        }
        if (isSameTab) Object.assign(sessionStorage, stored.sessionStorage);
      },
      [readFileSync(`${SAMPLES}/storage.json`, 'utf8'), isSameTab],
    );
    page.removeAllListeners('request');
    await page.goto(`file://${path}`);
    return settled(page);
  }

  async function expectTriangleCase(page) {
    expectRelative(await readFigure(page, 'integral'), Math.sqrt(3) / 20, 1e-8);
    const choices = await Promise.all(['#basis', '#refine', '#digits'].map((id) => page.locator(id).inputValue()));
    expect(choices).toEqual(['P3', '1', '4']);
  }

  async function expectComparison(page) {
    await expectEditorText(page).toMatch(/^title: Тепло/);
    await expect
      .poll(() => page.locator('#ticks :checked').evaluateAll((boxes) => boxes.map(({ value }) => value)), SOON)
      .toEqual(['lagrange:degree=2', 'P3']);
    expect(await page.locator('#levels').inputValue()).toBe('2');
  }

  it('opens as links', async () => {
    await expectTriangleCase(await open({ fragment: links.mesh }));
    await expectComparison(await open({ fragment: links.compare }));
    const page = await open({ fragment: links.element });
    await expectText(page, '#functions .finding').toMatch(/^Order in L22On/);
    await expectEditorText(page).toBe(`${P1}\n`);
  });

  it.each([true, false])('opens as saved work, with every file and choice (in the same tab: %s)', async (isSameTab) => {
    const page = await openAfterUpgrade(PAGE, { isSameTab });
    await expectTriangleCase(page);
    await pick(page, /^disc-torsion/);
    await expectText(page, '#files').toMatch(/disc-torsion/);
    // Prandtl's function (1 − r²)/2, on the mesh that was stored.
    expectRelative(await readFigure(page, 'integral'), Math.PI / 4, 1e-3);
    await clickTab(page, /ellipse.basis/);
    await expectEditorText(page).toBe(`${P2}\n`);
    await pick(page, /Тепло/);
    await expectEditorText(page).toMatch(/Тепло/);
    await clickTab(page, 'Element');
    await expectEditorText(page).toBe(`${P1}\n`);
    await clickTab(page, 'Compare');
    await expectComparison(page);
    await pick(page, /^triangle/);
    await expectText(page, '#files').toMatch(/triangle.yaml/);
    await expectTriangleCase(page);
  });

  it('is taken over once, so that what is deleted stays so', async () => {
    const page = await openAfterUpgrade(PAGE, { isSameTab: true });
    await expectEarlierWork(page).toEqual(expect.arrayContaining(matching(/disc-torsion/, /Тепло/)));
    const count = (await earlierWork(page)).length;
    await press(page, 'Tidy…');
    await page.getByRole('checkbox', { name: /Тепло/ }).check();
    await press(page, 'Delete what is ticked');
    await expectText(page, '#notice').toMatch(/Deleted/);
    await page.reload();
    await expectEarlierWork(page).toHaveLength(count - 1);
  });

  it('opens in the page of the case that it was made in, which also offers that case', async () => {
    expect(ritzlab(['app', `${SAMPLES}/lesson.yaml`, '--out', scratch('lesson.html')]).status).toBe(0);
    const page = await openAfterUpgrade(scratch('lesson.html'), { isSameTab: false });
    // f·x(1 − x)/2, whose integral is f/12.
    expectNear(await readFigure(page, 'integral'), 10 / 12, 1e-8);
    await pick(page, 'lesson.yaml');
    expectNear(await readFigure(page, 'integral'), 2 / 12, 1e-8);
    expect((await download(page, 'Case')).toString()).toBe(readFileSync(`${SAMPLES}/lesson.yaml`, 'utf8'));
  });
});

it('a case keeps its mesh when another of that name is opened', async () => {
  const page = await open();
  await drop(page, 'mesh.msh', triangleMesh(2));
  await expectText(page, '#files').toMatch(/mesh.yaml/);
  await write(page, 'title: large\nmesh: { file: mesh.msh }\nequation: { source: 1 }\nbasis: P3');
  await drop(page, 'small.yaml', 'mesh: { file: mesh.msh }\nequation: { source: 1 }\nbasis: P3');
  await expectText(page, '#files').toMatch(/small.yaml/);
  await drop(page, 'mesh.msh', triangleMesh(1));
  await expectText(page, '#meshes').toMatch(/mesh.msh/);
  await (await settled(page)).reload();
  expectRelative(await readFigure(page, 'integral'), Math.sqrt(3) / 320, 1e-8);
  await expectEarlierWork(page).toEqual(matching(/large/));
  await pick(page, /large/);
  await expectEditorText(page).toMatch(/large/);
  expectRelative(await readFigure(page, 'integral'), Math.sqrt(3) / 20, 1e-8);
});
