import { omseFormOf } from '../element/omse-forms.js';
import { parseSpec, specText } from '../element/spec.js';
import type { CellKind } from '../mesh/cell.js';
import { byId, fillMenu, type Choice } from './dom.js';
import type { FileKind } from './engine.js';
import type { Session, Update, View } from './session.js';
import { parametersOfBasis, Sliders } from './sliders.js';
import { basisGroups, basisPathsOf, elementOf } from './work.js';

/** The functions of one basis, and what follows from them. */
export class ElementView implements View {
  private readonly menu = byId<HTMLSelectElement>('element-name');
  private readonly cell = byId<HTMLSelectElement>('cell');
  /** For a basis of the catalogue, whose SPEC they write. Those of a file are under its editor. */
  private readonly sliders = new Sliders(byId('element-sliders'), (key, value) => {
    const { name, options } = parseSpec(elementOf(this.session.work));
    this.session.choose({ element: specText({ name, options: [...new Map(options).set(key, value)] }) });
  });

  constructor(private readonly session: Session) {
    this.menu.onchange = () => session.choose({ element: this.menu.value });
    this.cell.onchange = () => session.choose({ cell: this.cell.value as CellKind });
  }

  async update(update: Update): Promise<void> {
    const { folder, choices } = update.work;
    const spec = elementOf(update.work);
    const isFile = basisPathsOf(folder).includes(spec);
    const name = isFile ? spec : spec.replace(/:.*/s, '');
    // OMSE has no functions of its own.
    const groups = basisGroups(folder, []).map(
      ([heading, specs]) => [heading, specs.flatMap((each): Choice[] => (omseFormOf(each) ? [] : [[each]]))] as const,
    );
    if (name !== this.menu.value) this.sliders.show([]);
    fillMenu(this.menu, groups, name);
    const described = update.take(
      await this.session.lanes[0].replace((engine) =>
        engine.describe(folder, spec, choices.cell, byId('element').clientWidth),
      ),
    );
    if (!described) return;
    update.show('functions', described.content);
    if (!update.isCurrent()) return;
    this.sliders.show(isFile ? [] : parametersOfBasis(described.parameters));
    [byId('cell-choice').hidden, this.cell.value] = [described.cells.length < 2, described.cell];
    update.tell();
  }

  file(kind: FileKind): ReturnType<View['file']> {
    return this.session.lanes[0].call((engine) => engine.file('element', kind));
  }
}
