// How files join and leave the work. Basis files are the user's own, and stay when the case changes.

import { InputError } from '../../base/errors.js';
import { fileNameOf } from '../../case/files/folder.js';
import { scalarAt, withValue } from '../editor/yaml-tree.js';
import { basesInUse, freePath, namesFile, specNames, withMentionsRenamed, withPath } from './file-names.js';
import { comesWithExample, isShippedText } from './shipped.js';
import {
  basisPathsOf,
  elementOf,
  withChoices,
  withFiles,
  withTexts,
  type Choices,
  type MeshFile,
  type TextFile,
  type Work,
} from './work.js';

/** New work, with what the user must be told of it. */
export interface Change {
  readonly work: Work;
  readonly remarks: readonly string[];
}

/**
 * Another case, with its own meshes and no others. The open basis files stay, but for the examples that came with the case
 * before. Where two different files have one name, the incoming one keeps it, since its case may use it.
 */
export function withCase(current: Work, incoming: Work): Change {
  const remarks: string[] = [];
  const cameWithCase = basesInUse(current).filter(comesWithExample);
  let staying = withTexts(
    current,
    current.folder.texts.filter((file) => !cameWithCase.includes(file)),
  );
  const needed = basesNeededBy(incoming);
  // An example that a link merely had open is not worth renaming the user's file for.
  const arriving = incoming.folder.texts.filter(
    (file, k) =>
      k === 0 ||
      needed.includes(file) ||
      !isShippedText(file.text) ||
      !basisPathsOf(staying.folder).includes(file.path),
  );
  for (const { path, text } of staying.folder.texts.slice(1)) {
    const rival = arriving.find((file) => file.path === path);
    if (!rival || rival.text === text || isShippedText(text)) continue;
    const newPath = freePath(path, [...staying.folder.texts, ...arriving]);
    staying = renamed(staying, path, newPath);
    remarks.push(`The case brings its own ${path}, so yours is now called ${newPath}.`);
  }
  const kept = staying.folder.texts.slice(1).filter(({ path }) => arriving.every((file) => file.path !== path));
  const work = withChoices(withTexts(incoming, [...arriving, ...kept]), {
    variants: incoming.choices.variants ?? current.choices.variants,
  });
  for (const { path } of basesInUse(work).filter((file) => kept.includes(file))) {
    remarks.push(`The case names ${path}, and is solved with the file of that name in the editor.`);
  }
  const { element, cell } = staying.choices;
  const keepsElement = incoming.choices.view !== 'element' && !cameWithCase.some(({ path }) => path === element);
  return { work: keepsElement && !incoming.choices.element ? withChoices(work, { element, cell }) : work, remarks };
}

/** A mesh of some earlier work with the name of one that the present case lacks. */
export function meshOfNamesake(earlier: Work, { folder }: Work): MeshFile | undefined {
  return earlier.folder.meshes
    .map(({ path, bytes }) => ({ path: fileNameOf(path), bytes }))
    .find(
      ({ path }) => namesFile(folder.texts[0], path) && folder.meshes.every((mesh) => fileNameOf(mesh.path) !== path),
    );
}

/** With a further basis file, which the Element view then shows. If an edited file has its name, it gets another. */
export function withBasis(work: Work, file: TextFile): Work {
  const { texts } = work.folder;
  const index = texts.findIndex(({ path }) => path === file.path);
  const mayReplace = index > 0 && (texts[index].text === file.text || isShippedText(texts[index].text));
  const path = mayReplace ? file.path : freePath(file.path, texts);
  return withChoices(withTexts(work, withFiles(texts, [{ path, text: file.text }])), {
    view: 'element',
    element: path,
  });
}

export function withoutBasis(work: Work, path: string): Work {
  const choices = mapSpecs(work.choices, (spec) => (specNames(spec, path) ? undefined : spec));
  return {
    ...withTexts(
      work,
      work.folder.texts.filter((file) => file.path !== path),
    ),
    choices,
  };
}

/** With another path for a file, also wherever the other files and the choices name it. */
export function renamed(work: Work, from: string, to: string): Work {
  const texts = work.folder.texts.map((file) =>
    file.path === from ? { ...file, path: to } : withMentionsRenamed(file, from, to),
  );
  const choices = mapSpecs(work.choices, (spec) => (specNames(spec, from) ? withPath(spec, to) : spec));
  return { ...withTexts(work, texts), choices };
}

/** As the user renames a file: the `name` within a basis file follows too, if it was that of the file. */
export function renamedByUser(work: Work, from: string, to: string): Work {
  const stemOf = (path: string): string => fileNameOf(path).replace(/(\.basis)?\.\w+$/, '');
  const texts = work.folder.texts.map((file) => {
    const name = file.path === from ? scalarAt(file.text, 'name') : undefined;
    return name?.value === stemOf(from) ? { ...file, text: withValue(file.text, name, stemOf(to)) } : file;
  });
  return renamed(withTexts(work, texts), from, to);
}

/** Earlier work with the same files, which keeps the later texts of the basis files that had no part in its result. */
export function reverted(earlier: Work, later: Work): Work {
  const used = [earlier.folder.texts[0], ...basesNeededBy(earlier)];
  const texts = withFiles(later.folder.texts, used);
  return texts.every((file, k) => file === earlier.folder.texts[k]) ? earlier : withTexts(earlier, texts);
}

/** How many lines of some work another has nowhere. */
export function countLostLines(work: Work, other: Work): number {
  const linesOf = ({ folder }: Work): string[] => folder.texts.flatMap(({ text }) => text.split('\n'));
  const kept = new Set(linesOf(other));
  return linesOf(work).filter((line) => !kept.has(line)).length;
}

/** The path for a name that the user has typed for a file. It gets an extension if it has none. */
export function pathForName({ folder }: Work, typed: string, oldPath: string): string {
  const name = typed.trim();
  if (!/^[\p{L}\d_][\p{L}\d_. -]{0,99}$/u.test(name)) {
    throw new InputError(`"${name}" cannot name a file; use up to 100 letters, digits, spaces, dots, "-" and "_".`);
  }
  const extension = oldPath === folder.texts[0].path ? '.yaml' : '.basis.yaml';
  const path = /\.(ya?ml|json)$/i.test(name) ? name : name.replace(/\.basis$/, '') + extension;
  if (path !== oldPath && folder.texts.some((file) => file.path === path)) {
    throw new InputError(`A file called ${path} is open already; choose another name, or close that one first.`);
  }
  return path;
}

/** The basis files that the case or the choices name. */
export function basesNeededBy(work: Work): TextFile[] {
  const { view, basis, compared = [], element } = work.choices;
  const chosen = [basis, ...compared, view === 'element' ? elementOf(work) : element];
  return basesInUse(
    work,
    chosen.filter((spec) => spec !== undefined),
  );
}

/** A SPEC for which `change` gives nothing is no longer chosen. */
function mapSpecs(choices: Choices, change: (spec: string) => string | undefined): Choices {
  const { basis, compared, element, caseStudy } = choices;
  const changeAll = (specs: readonly string[]): string[] => specs.flatMap((spec) => change(spec) ?? []);
  return {
    ...choices,
    basis: basis && change(basis),
    element: element && change(element),
    compared: compared && changeAll(compared),
    caseStudy: caseStudy && { ...caseStudy, bases: changeAll(caseStudy.bases) },
  };
}
