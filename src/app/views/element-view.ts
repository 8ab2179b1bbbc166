import { omseFormOf } from '../../bases/omse-forms.js';
import type { CellKind } from '../../core/mesh/reference-cell.js';
import { byId, fillMenu } from '../dom.js';
import {
  nameInSpec,
  parametersIn,
  parametersOfSpec,
  specWithParameter,
  textWithParameter,
} from '../editor/parameters.js';
import { Sliders } from '../editor/sliders.js';
import type { FileKind } from '../engine/engine.js';
import type { Session } from '../work/session.js';
import { SHIPPED } from '../work/shipped.js';
import { basisGroups, elementOf, withChoices, type TextFile, type Work } from '../work/work.js';
import type { Update, View } from './view.js';

/** The basis file that the Element view shows, or undefined if it shows a basis of the catalogue. */
export function fileOfElement(work: Work): TextFile | undefined {
  return work.folder.texts.slice(1).find(({ path }) => path === elementOf(work));
}

/**
 * The Element view: the functions of one basis, and its properties. A SPEC names the basis: it is the path of a basis
 * file, or a name from the catalogue with optional ":key=value,…".
 */
export class ElementView implements View {
  private readonly menu = byId<HTMLSelectElement>('element-name');
  private readonly cell = byId<HTMLSelectElement>('cell');
  private readonly surfaces = byId<HTMLInputElement>('surfaces');
  /** The sliders edit the text of a basis file, or the SPEC of a basis of the catalogue. */
  private readonly sliders = new Sliders(byId('element-sliders'), (name, written) => {
    const { work } = this.session;
    const file = fileOfElement(work);
    if (file) this.session.edit(file.path, textWithParameter(file.text, name, written));
    else this.session.choose({ element: specWithParameter(elementOf(work), name, written) });
  });
  /** The last basis that could be built, with the values of its parameters, some of which may depend on others. */
  private built?: { name: string; parameters: Readonly<Record<string, number>> };

  constructor(private readonly session: Session) {
    this.menu.onchange = () => {
      const name = this.menu.value;
      // A basis comes back with the values at which the user left its sliders.
      const variant = session.work.choices.variants?.find((spec) => nameInSpec(spec) === name);
      session.choose({ element: variant ?? name });
    };
    this.cell.onchange = () => session.choose({ cell: this.cell.value as CellKind });
    this.surfaces.onchange = () => session.choose({ surfaces: this.surfaces.checked || undefined });
  }

  async update(update: Update): Promise<void> {
    const { work } = update;
    const spec = elementOf(work);
    const name = fileOfElement(work) ? spec : nameInSpec(spec);
    this.showMenu(work, name);
    this.surfaces.checked = work.choices.surfaces === true;
    // The sliders are shown before the basis is built, so that a value which is refused can be corrected.
    this.showSliders(work);
    const answer = await this.session.mainWorker.replace((engine) =>
      engine.describe(work.folder, spec, work.choices, byId('element').clientWidth),
    );
    const description = update.accept(answer);
    if (!description) return;
    update.show('element-figures', description.figures);
    update.show('element-details', description.details);
    if (!update.isCurrent()) return;
    this.built = { name, parameters: description.parameters };
    this.showSliders(work);
    byId('cell-choice').hidden = description.cells.length < 2;
    this.cell.value = description.cell;
    // A SPEC of the catalogue that has options is remembered as the variant of its basis.
    if (spec !== name) {
      const variantsOfOtherBases = (work.choices.variants ?? []).filter((variant) => nameInSpec(variant) !== name);
      this.session.remember({ variants: [...variantsOfOtherBases, spec] });
    }
    update.finish();
  }

  file(kind: FileKind): ReturnType<View['file']> {
    return this.session.mainWorker.call((engine) => engine.file('element', kind));
  }

  private showMenu(work: Work, chosen: string): void {
    // A variant is a basis of the catalogue with the values that its sliders were left at. The menu lists only the
    // names.
    const groups = basisGroups(withChoices(work, { variants: [] }), [chosen]).map(({ heading, specs }) => ({
      heading,
      // OMSE, the optimal-basis method, has no fixed functions to show.
      choices: specs.filter((spec) => !omseFormOf(spec)).map((value) => ({ value })),
    }));
    fillMenu(this.menu, groups, chosen);
  }

  private showSliders(work: Work): void {
    const file = fileOfElement(work);
    if (file) return this.sliders.show(file.path, parametersIn(file.text));
    const spec = elementOf(work);
    const name = nameInSpec(spec);
    const basis = this.built?.name === name ? this.built : SHIPPED.catalogue.find((listed) => listed.name === name);
    this.sliders.show(name, parametersOfSpec(spec, basis?.parameters ?? {}));
  }
}
