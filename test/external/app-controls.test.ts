// Typing in the page, and finding one's way in it.
import { describe, expect, it } from 'vitest';
import { expectNear } from '../support/helpers.js';
import {
  cellsAfter,
  clickTab,
  earlierWork,
  editorText,
  expectEditorText,
  expectText,
  fileTabs,
  fragmentOfLink,
  linkOf,
  PARABOLA,
  pick,
  press,
  readFigure,
  settled,
  SOON,
  withPage,
  write,
} from './page.js';

const { open } = withPage();

const expectTicked = (page) =>
  expect.poll(
    () => page.locator('#ticks :checked').evaluateAll((boxes) => boxes.map(({ value }) => value).sort()),
    SOON,
  );
const expectValue = (page, selector) => expect.poll(() => page.locator(selector).inputValue(), SOON);

/** Replaces the text of a box key by key, slowly enough for lists to open and for results to follow. */
async function typeInto(box, text, delay = 120) {
  await box.press('Control+A');
  await box.pressSequentially(text, { delay });
}

describe('Enter', () => {
  /** Types a text, the keys, Enter and then "#" to mark the cursor. Returns the new lines, joined by "⏎". */
  async function afterEnter(typed, ...keys) {
    const page = await open();
    await write(page, 'parameters: { in: 1 }\nmesh: { cells: 2 }\n');
    await page.keyboard.type(typed, { delay: 30 });
    await page.waitForTimeout(500);
    for (const key of [...keys, 'Enter']) await page.keyboard.press(key);
    await page.keyboard.type('#');
    return (await editorText(page))
      .split('\n')
      .slice(2)
      .map((line) => line.trim())
      .join('⏎');
  }

  it.each([
    'basis: P2',
    'basis: p2',
    'basis: bicubic',
    'axisymmetric: true',
    'basis: bicubic-family:p=a',
    'boundary:\n  left: in',
  ])('starts a new line after %j', async (typed) =>
    expect(await afterEnter(typed)).toBe(`${typed.replace(/\n */, '⏎')}⏎#`),
  );

  it('still completes a part of a value or a key, and takes what the arrows choose', async () => {
    expect(await afterEnter('basis: argy')).toBe('basis: argyris#');
    expect(await afterEnter('equation')).toBe('equation: #');
    expect(await afterEnter('basis: bicubic', 'ArrowDown')).toMatch(/^basis: bicubic-[\w-]+#$/);
  });
});

describe("a parameter's box", () => {
  const rangeOf = (page) =>
    page.getByRole('slider', { name: 'k' }).evaluate(({ min, max }) => [Number(min), Number(max)]);

  it('takes a formula, and refuses what is none', async () => {
    const page = await open();
    await write(page, PARABOLA);
    const box = page.getByLabel('Value of k');
    for (const [formula, written, value] of [['1/32', '1/32', 1 / 32], ['max(1, 2)', '"max(1, 2)"', 2]]) {
      await typeInto(box, formula);
      await box.press('Enter');
      await expectEditorText(page).toContain(`{ k: ${written} }`);
      expectNear(await readFigure(page, 'integral'), value / 6, 1e-8);
      expect(await box.inputValue()).toBe(formula);
    }
    await typeInto(box, '(');
    await box.press('Enter');
    await expectText(page, '#sliders .alert').toMatch(/^k is still max\(1, 2\). Write a number, or a formula/);
  }); // prettier-ignore

  it.each([120, 700])("gives the slider the finished value's range and sign, at %i ms for a key", async (delay) => {
    const page = await open();
    await write(page, PARABOLA);
    for (const [typed, range] of [['0.03', [0.0001, 0.06]], ['-0.5', [-1, -0.01]], ['0', [-1, 0]]]) {
      await typeInto(page.getByLabel('Value of k'), typed, delay);
      await expectEditorText(page).toContain(`{ k: ${typed} }`);
      expect(await rangeOf(page)).toEqual(range);
    }
  }); // prettier-ignore

  it('with a refused value can be corrected after a reload', async () => {
    const page = await open();
    await clickTab(page, 'Element');
    await page.locator('#element-name').selectOption('lagrange');
    await page.getByLabel('Value of degree').fill('40');
    await expectText(page, '#messages .error').toMatch(/degree/);
    await page.reload();
    expect(await page.getByLabel('Value of degree').inputValue()).toBe('40');
    await page.getByLabel('Value of degree').fill('3');
    await expectText(page, '#functions .finding').toMatch(/^Order in L24On/);
  });
});

it.each([
  [
    '   left: 0\n  right: 0\n  top: 0',
    3,
    /out of step; move it to the left by 1 space, so that it lines up with line 4/,
  ],
  ['  left: 0\nright: 0', 4, /move it to the right by 2 spaces, so that it lines up with line 3/],
  ['  right: 0\n  left:100\n  top: 0', 4, /write "left: 100", with a space after the colon/],
  ['  left = 100', 3, /write "left: 100", with a colon in place of "="/],
])('the boundary %j is marked at line %i, with its remedy', async (entries, line, remedy) => {
  const page = await open();
  await write(page, `mesh: { cells: 2 }\nboundary:\n${entries}`);
  await expectText(page, '#messages .error').toMatch(remedy);
  await expectText(page, '#messages button').toBe(`line ${line}`);
  expect(await page.locator(`.cm-line:nth-child(${line}) .cm-lintRange-error`).count()).toBe(1);
});

describe('the question before a long solve', () => {
  const withCells = (cells) => `${PARABOLA.replace('cells: 4', `cells: ${cells}`)}\nbasis: Q1`;

  it('has a Cancel that brings back the last result, and the edit can be redone', async () => {
    const page = await open();
    await write(page, withCells(4));
    const before = await readFigure(page, 'integral');
    await write(page, withCells(4000));
    await press(page, 'Cancel');
    expect([await readFigure(page, 'integral'), await page.locator('.stale').count(), await editorText(page)]).toEqual([
      before,
      0,
      withCells(4),
    ]);
    await press(page, 'Redo it');
    await expectEditorText(page).toBe(withCells(4000));
    await press(page, 'Cancel');
    await page.locator('#refine').fill('9');
    await press(page, 'Cancel');
    await expectValue(page, '#refine').toBe('0');
    await page.evaluate((hash) => (location.hash = hash), linkOf(withCells(300)));
    await press(page, 'Cancel');
    await expectEditorText(page).toBe(withCells(4));
    expect(await readFigure(page, 'integral')).toBe(before);
  });

  it('loses no work at Cancel, and goes back to the view that asked', async () => {
    const page = await open();
    await write(page, withCells(4));
    await write(await settled(page), `title: long\n${withCells(4000)}`);
    await clickTab(await settled(page), 'Element');
    await write(page, 'cell: triangle\nspan: P1\ndofs: { vertex: [value] }');
    await clickTab(await settled(page), 'Solve');
    await press(page, 'Cancel');
    await expectEditorText(page).toBe(withCells(4));
    await expect.poll(() => earlierWork(page), SOON).toEqual([expect.stringContaining('long')]);
    await clickTab(page, /ellipse/);
    await expectEditorText(page).toContain('span: P1');
  });

  it('can still be answered after a Cancel that has no result to go back to', async () => {
    const page = await open({ fragment: linkOf(withCells(300)) });
    for (const button of ['Cancel', 'Solve it']) await press(page, button);
    await expect.poll(() => cellsAfter(page, '#figures', 'cells'), SOON).toEqual(['90,000']);
  });

  it('is asked again after an edit, also of a smaller solve', async () => {
    const page = await open();
    await write(page, withCells(600));
    await press(page, 'Solve it');
    await expect.poll(() => cellsAfter(page, '#figures', 'cells'), SOON).toEqual(['360,000']);
    await write(page, withCells(580));
    await expectText(page, '#status').toMatch(/has about 336,400 dofs/);
    await press(page, 'Cancel');
    await expectText(page, '#status').not.toMatch(/may take long/);
    await expectEditorText(page).toBe(withCells(600));
  });
});

describe('Compare', () => {
  const STUDY = 'mesh: { cells: 2 }\nexact: exp(x)*sin(2y)';

  it('has the reason for a lost order beside the finding, also on a phone', async () => {
    const page = await open({ width: 360, hasTouch: true, isMobile: true });
    await write(
      page,
      'mesh: { shape: l-shape, cells: 2 }\nequation: { source: 1 }\nbasis: [P1, P2]\nstudy: { levels: 3 }',
    );
    await clickTab(page, 'Compare');
    await expectText(page, '#comparison .finding:nth-child(2)').toMatch(
      /^Lower order expectedP1 and P2The solution is singular at/,
    );
    const views = await page.locator('#views').boundingBox();
    const reason = await page.locator('#comparison .finding:nth-child(2)').boundingBox();
    expect(reason.y + reason.height - views.y).toBeLessThan(850);
  });

  it('offers the values that were chosen in Element', async () => {
    const page = await open();
    await write(page, `${STUDY}\nbasis: Q1`);
    await clickTab(page, 'Element');
    await page.locator('#element-name').selectOption('bicubic-family');
    await page.getByLabel('Value of p').fill('1/32');
    await expectText(page, '#element-details').toContain('p=1/32');
    await (await settled(page)).locator('#element-name').selectOption('P1');
    await clickTab(page, 'Compare');
    await page.getByRole('checkbox', { name: 'bicubic-family:p=1/32' }).check();
    await expectText(page, '#comparison .finding').toContain('bicubic-family:p=1/32');
  });

  it('follows later edits of basis and levels, also those made in another view before a reload', async () => {
    const page = await open();
    await write(page, `${STUDY}\nbasis: [Q1, P1]\nstudy: { levels: 3 }`);
    await clickTab(page, 'Compare');
    await page.getByRole('checkbox', { name: 'P3' }).check();
    await page.locator('#levels').fill('1');
    await write(await settled(page), `${STUDY}\nbasis: [Q2, P1]\nstudy: { levels: 3 }`);
    await expectTicked(page).toEqual(['P1', 'P3', 'Q2']);
    await expectValue(page, '#levels').toBe('1');
    await clickTab(page, 'Solve');
    await (await settled(page)).locator('#basis').selectOption('P4');
    await write(await settled(page), `${STUDY}\nbasis: [Q3]\nstudy: { levels: 2 }`);
    await expectText(page, '#figures-heading').toBe('Figures of Q3');
    await page.reload();
    await clickTab(page, 'Compare');
    await expectTicked(page).toEqual(['P3', 'Q3']);
    await expectValue(page, '#levels').toBe('2');
  });
});

it('Element draws splines as surfaces, and Compare runs them', async () => {
  const page = await open();
  await write(page, 'mesh: { cells: 2 }\nexact: exp(x)*sin(2y)\nbasis: [bspline, direct-serendipity, hierarchical]');
  await clickTab(page, 'Element');
  await page.locator('#element-name').selectOption('bspline');
  await expectText(page, '#element-details').toContain('continuous derivatives');
  await page.getByLabel('Surfaces').check();
  await expectText(page, '#functions').toContain('Red: positive');
  await page.reload();
  await expectText(page, '#functions').toContain('Red: positive');
  expect(await page.getByLabel('Surfaces').isChecked()).toBe(true);
  await clickTab(page, 'Compare');
  await expectText(page, '#comparison').toContain('direct-serendipity');
});

it.each([1360, 360])('Element has the figures of a basis next to its sliders, at a width of %i', async (width) => {
  const page = await open({ width });
  await clickTab(page, 'Element');
  for (const [basis, parameter] of [['ellipse.basis.yaml', 'c'], ['bicubic-family', 'p']]) {
    await page.locator('#element-name').selectOption(basis);
    const before = await cellsAfter(await settled(page), '#element-figures', 'stiffness trace');
    const slider = page.getByRole('slider', { name: parameter, exact: true });
    await slider.press('PageDown');
    expect(await cellsAfter(await settled(page), '#element-figures', 'stiffness trace')).not.toEqual(before);
    const table = await page.locator('#element-figures table').boundingBox();
    expect(Math.abs(table.y + table.height - (await slider.boundingBox()).y)).toBeLessThan(300);
  }
}); // prettier-ignore

describe('the field', () => {
  /** Gives a function that moves the pointer to a point of the unit square, and then some pixels further. */
  async function pointerOn(page) {
    const box = await page.locator('#drawing .plane > path:last-of-type').boundingBox();
    return (x, y, dx = 0, dy = 0) => page.mouse.move(box.x + x * box.width + dx, box.y + (1 - y) * box.height + dy);
  }

  it('is read at a probe, a corner or the boundary that the pointer is near', async () => {
    const page = await open();
    await write(page, `${PARABOLA}\nprobes: { D: [1/3, 0.4321] }`);
    const moveTo = await pointerOn(await settled(page));
    for (const [place, reading] of [
      [[1 / 3, 0.4321, 4, -3], /^u\(0.333333333, 0.4321\) = 0.666667, at the probe D/],
      [[1, 0.5, 2], /^u\(1, 0\.[45]\d*\) = 0, at the boundary\n∇u = \(-3,/],
      [[0.5, 1, 0, 3], /^u\(0\.[45]\d*, 1\) = 0\.7[45]\d*, at the boundary/],
      [[0, 0, 3, -3], /^u\(0, 0\) = 0, at a corner/],
      [[1 / 3, 0.4321, 30], /^u\(0\.[34]\d*, 0\.43\d*\) = [\d.]+\n/],
    ]) {
      await moveTo(...place);
      await expectText(page, '#readout').toMatch(reading);
    }
  });

  it('takes a line that is picked, with its ends snapped, or typed with brackets', async () => {
    const page = await open();
    await write(page, PARABOLA);
    const moveTo = await pointerOn(await settled(page));
    await press(page, 'Pick two points');
    for (const place of [[0, 0, -2, 2], [1, 1, -3, 2]]) {
      await moveTo(...place);
      await page.mouse.down();
      await page.mouse.up();
    } // prettier-ignore
    await expectValue(page, '#line').toBe('(0, 0), (1, 1)');
    await page.locator('#line').fill('(0,0.5),(1,1/2)');
    await page.keyboard.press('Enter');
    await expectText(page, '#line-plot').toMatch(/u along the line from \(0, 0.5\) to \(1, 0.5\)/);
  });

  it('ends the picking of a line at Esc, and when the case changes', async () => {
    const page = await open();
    for (const end of [() => page.keyboard.press('Escape'), () => pick(page, 'Torsion of a round bar')]) {
      await press(page, 'Pick two points');
      await page.locator('#field').click();
      await expectText(page, '#readout').toMatch(/where the line ends/);
      await end();
      expect(await page.locator('#pick-line').getAttribute('aria-pressed')).toBe('false');
      await expectText(page, '#readout').not.toMatch(/where the line/);
    }
  });

  it('is shown by a link, and after a reload, as it was', async () => {
    const page = await open();
    await write(page, PARABOLA);
    await (await settled(page)).locator('#show').selectOption('gradient');
    await page.locator('#flux').selectOption('arrows');
    await page.getByLabel('Zoom in').click();
    await page.locator('#line').fill('(0,0),(1,1)');
    await page.keyboard.press('Enter');
    await expectText(page, '#drawing').toMatch(/Colours: \|∇u\|.*Arrows.*part of the\s*domain/);
    const drawing = await page.locator('#drawing').textContent();
    const linked = await open({ fragment: await fragmentOfLink(page) });
    await page.reload();
    for (const again of [linked, page]) {
      await expectText(again, '#drawing').toBe(drawing);
      await expectText(again, '#line-plot').toMatch(/from \(0, 0\) to \(1, 1\)/);
    }
  });
});

it('the arrow keys go through the Examples menu, past earlier work, and leave no trail of basis files', async () => {
  const page = await open();
  for (const title of ['one', 'two']) {
    await write(page, `title: ${title}\n${PARABOLA}`);
    await pick(page, 'A heated plate');
  }
  await expect.poll(() => earlierWork(page), SOON).toHaveLength(2);
  const menu = page.getByLabel('Examples');
  const firstCase = await page.locator('optgroup[label=Cases] option').first().textContent();
  const steps = [
    { key: 'ArrowDown', title: 'two' },
    { key: 'ArrowDown', title: 'one' },
    { key: 'ArrowDown', title: firstCase },
    { key: 'ArrowUp', title: 'one' },
  ];
  for (const { key, title } of steps) {
    await menu.press(key);
    await expectEditorText(page).toContain(`title: ${title}`);
  }
  for (const key of ['End', 'ArrowUp', 'ArrowUp']) await menu.press(key);
  expect((await fileTabs(page)).slice(1)).toEqual(['Basis: ellipse.basis.yaml', 'Basis: tnt.basis.yaml']);
});

it('the modes of an eigenvalue problem can be stepped through, and a link keeps the one that is shown', async () => {
  const page = await open();
  await expect(page.locator('#mode-controls').isVisible()).resolves.toBe(false);
  await write(page, 'mesh: { shape: rectangle, size: [2, 1] }\nbasis: Q4\neigenvalues: 3\nprobes: [[0.5, 0.5]]');
  await expectText(page, '#intervals').toMatch(/eigenvalue 3\s*32\.076.*bound/s);
  await expectText(page, '#mode-eigenvalue').toMatch(/λ = 12\.3370/);
  await expect(page.locator('#flux-note').isVisible()).resolves.toBe(false);
  await expect(page.locator('#previous-mode').isDisabled()).resolves.toBe(true);

  // The second mode is √2·sin(πx)·sin(πy).
  await page.locator('#next-mode').click();
  await expectText(page, '#mode-eigenvalue').toMatch(/λ = 19\.7392/);
  await expectText(page, '#figures').toMatch(/1\.4142/);
  await expectText(page, '#drawing').toMatch(/nodal lines/);
  const linked = await open({ fragment: await fragmentOfLink(page) });
  await expectText(linked, '#mode-eigenvalue').toMatch(/λ = 19\.7392/);

  await write(page, PARABOLA);
  await page.locator('#mode-controls').waitFor({ state: 'hidden' });
});
