import { omseFormOf } from '../../bases/omse-forms.js';
import type { CellKind } from '../../core/mesh/reference-cell.js';
import { byId, fillMenu, type Choice } from '../dom.js';
import { nameIn, parametersIn, parametersOfSpec, specWithParameter, textWithParameter } from '../editor/parameters.js';
import { Sliders } from '../editor/sliders.js';
import type { FileKind } from '../engine/engine.js';
import type { Session, Update, View } from '../work/session.js';
import { SHIPPED } from '../work/shipped.js';
import { basisGroups, elementOf, withChoices, type TextFile, type Work } from '../work/work.js';

/** The basis file that the view shows, if it is no basis of the catalogue. */
export function fileOfElement(work: Work): TextFile | undefined {
  return work.folder.texts.slice(1).find(({ path }) => path === elementOf(work));
}

/** The functions of one basis, and what follows from them. */
export class ElementView implements View {
  private readonly menu = byId<HTMLSelectElement>('element-name');
  private readonly cell = byId<HTMLSelectElement>('cell');
  /** They write the text of a basis file, or the SPEC of a basis of the catalogue. */
  private readonly sliders = new Sliders(byId('element-sliders'), (name, written) => {
    const { work } = this.session;
    const file = fileOfElement(work);
    if (file) this.session.edit(file.path, textWithParameter(file.text, name, written));
    else this.session.choose({ element: specWithParameter(elementOf(work), name, written) });
  });
  /** The values of the parameters of the last basis that could be built, some of which may follow from others. */
  private built?: { name: string; parameters: Readonly<Record<string, number>> };

  constructor(private readonly session: Session) {
    this.menu.onchange = () => {
      const { value } = this.menu;
      session.choose({ element: session.work.choices.variants?.find((spec) => nameIn(spec) === value) ?? value });
    };
    this.cell.onchange = () => session.choose({ cell: this.cell.value as CellKind });
  }

  async update(update: Update): Promise<void> {
    const { work } = update;
    const spec = elementOf(work);
    const name = fileOfElement(work) ? spec : nameIn(spec);
    // OMSE has no functions of its own.
    const groups = basisGroups(withChoices(work, { variants: [] }), [name]).map(
      ([heading, specs]) => [heading, specs.flatMap((each): Choice[] => (omseFormOf(each) ? [] : [[each]]))] as const,
    );
    fillMenu(this.menu, groups, name);
    // These come first, so that a value which is refused can be corrected.
    this.showSliders(work);
    const described = update.take(
      await this.session.lanes[0].replace((engine) =>
        engine.describe(work.folder, spec, work.choices.cell, byId('element').clientWidth),
      ),
    );
    if (!described) return;
    update.show('element-figures', described.figures);
    update.show('element-details', described.details);
    if (!update.isCurrent()) return;
    this.built = { name, parameters: described.parameters };
    this.showSliders(work);
    byId('cell-choice').hidden = described.cells.length < 2;
    this.cell.value = described.cell;
    const others = (work.choices.variants ?? []).filter((variant) => nameIn(variant) !== name);
    if (spec !== name) this.session.remember({ variants: [...others, spec] });
    update.tell();
  }

  file(kind: FileKind): ReturnType<View['file']> {
    return this.session.lanes[0].call((engine) => engine.file('element', kind));
  }

  private showSliders(work: Work): void {
    const file = fileOfElement(work);
    if (file) return this.sliders.show(file.path, parametersIn(file.text));
    const spec = elementOf(work);
    const name = nameIn(spec);
    const known = this.built?.name === name ? this.built : SHIPPED.catalogue.find((basis) => basis.name === name);
    this.sliders.show(name, parametersOfSpec(spec, known?.parameters ?? {}));
  }
}
