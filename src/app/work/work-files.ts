// How files join the user's work, leave it and are renamed. Each function returns new work, and changes nothing.
// Basis files belong to the user and not to a case, so they stay open when another case is opened. The work is the open
// files and the choices made with the controls. The `texts` of its folder are the case and then the basis files. A text
// is "shipped" if it is an unchanged example of the page. A `spec` names a basis, by its name or its path, with
// optional ":key=value,…".

import { InputError } from '../../base/errors.js';
import { fileNameOf } from '../../case/files/folder.js';
import { scalarAt, withValue } from '../editor/yaml-tree.js';
import { basesInUse, freePath, mentionsFile, specNamesFile, withMentionsRenamed, specWithPath } from './file-names.js';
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

/** New work, with the sentences that tell the user what has happened to it. */
export interface Change {
  readonly work: Work;
  readonly remarks: readonly string[];
}

/**
 * The work after another case is opened. The case brings its own meshes, and the old ones go. The open basis files
 * stay, except unchanged examples that came with the previous case.
 */
export function withCase(current: Work, incoming: Work): Change {
  const basesOfOldExample = basesInUse(current).filter(comesWithExample);
  const remainingTexts = current.folder.texts.filter((file) => !basesOfOldExample.includes(file));
  const remaining = withTexts(current, remainingTexts);
  const arriving = arrivingFiles(incoming, basisPathsOf(remaining.folder));
  const { work: staying, remarks: renamingRemarks } = withClashesRenamed(remaining, arriving);

  const keptBases = staying.folder.texts.slice(1).filter(({ path }) => arriving.every((file) => file.path !== path));
  const variants = incoming.choices.variants ?? current.choices.variants;
  const work = withChoices(withTexts(incoming, [...arriving, ...keptBases]), { variants });
  const usageRemarks = basesInUse(work)
    .filter((file) => keptBases.includes(file))
    .map(({ path }) => `The case names ${path}, and is solved with the file of that name in the editor.`);

  // The Element view stays on its basis, unless that has been closed or the incoming work has chosen one.
  const { element, cell } = staying.choices;
  const isElementClosed = basesOfOldExample.some(({ path }) => path === element);
  const keepsElement = !isElementClosed && incoming.choices.view !== 'element' && !incoming.choices.element;
  return {
    work: keepsElement ? withChoices(work, { element, cell }) : work,
    remarks: [...renamingRemarks, ...usageRemarks],
  };
}

/** The incoming case and basis files. An example that the case does not need is dropped if its path is taken. */
function arrivingFiles(incoming: Work, takenPaths: readonly string[]): TextFile[] {
  const [caseFile, ...bases] = incoming.folder.texts;
  const needed = basesNeededBy(incoming);
  const isDropped = (file: TextFile): boolean =>
    !needed.includes(file) && isShippedText(file.text) && takenPaths.includes(file.path);
  return [caseFile, ...bases.filter((file) => !isDropped(file))];
}

/** Renames each edited basis file whose path a different arriving file has, since the new case may use that path. */
function withClashesRenamed(open: Work, arriving: readonly TextFile[]): Change {
  const remarks: string[] = [];
  let work = open;
  for (const { path, text } of open.folder.texts.slice(1)) {
    const namesake = arriving.find((file) => file.path === path);
    if (!namesake || namesake.text === text || isShippedText(text)) continue;
    const newPath = freePath(path, [...work.folder.texts, ...arriving]);
    work = withFileRenamed(work, path, newPath);
    remarks.push(`The case brings its own ${path}, so yours is now called ${newPath}.`);
  }
  return { work, remarks };
}

/** A mesh of the earlier work that has the name of one which the present case mentions but lacks. */
export function meshOfNamesake(earlier: Work, { folder }: Work): MeshFile | undefined {
  const isLacking = (name: string): boolean =>
    mentionsFile(folder.texts[0], name) && folder.meshes.every((mesh) => fileNameOf(mesh.path) !== name);
  const mesh = earlier.folder.meshes.find(({ path }) => isLacking(fileNameOf(path)));
  return mesh && { path: fileNameOf(mesh.path), bytes: mesh.bytes };
}

/** Opens a basis file, and shows it in the Element view. If an edited file has its path, it gets a numbered one. */
export function withBasis(work: Work, file: TextFile): Work {
  const { texts } = work.folder;
  const index = texts.findIndex(({ path }) => path === file.path);
  // Index 0 is the case, which a basis file never replaces.
  const mayReplace = index > 0 && (texts[index].text === file.text || isShippedText(texts[index].text));
  const path = mayReplace ? file.path : freePath(file.path, texts);
  const newTexts = withFiles(texts, [{ path, text: file.text }]);
  return withChoices(withTexts(work, newTexts), { view: 'element', element: path });
}

/** Closes a basis file, and drops the choices that name it. */
export function withoutBasis(work: Work, path: string): Work {
  const texts = work.folder.texts.filter((file) => file.path !== path);
  const choices = mapSpecs(work.choices, (spec) => (specNamesFile(spec, path) ? undefined : spec));
  return { ...withTexts(work, texts), choices };
}

/** Gives a file another path, also wherever the other files and the choices name it. */
export function withFileRenamed(work: Work, from: string, to: string): Work {
  const texts = work.folder.texts.map((file) =>
    file.path === from ? { ...file, path: to } : withMentionsRenamed(file, from, to),
  );
  const choices = mapSpecs(work.choices, (spec) => (specNamesFile(spec, from) ? specWithPath(spec, to) : spec));
  return { ...withTexts(work, texts), choices };
}

/** Renames a file at the user's request. The key `name` in a basis file follows too, if it matched the file's name. */
export function withFileRenamedByUser(work: Work, from: string, to: string): Work {
  const stemOf = (path: string): string => fileNameOf(path).replace(/(\.basis)?\.\w+$/, '');
  const texts = work.folder.texts.map((file) => {
    const name = file.path === from ? scalarAt(file.text, 'name') : undefined;
    return name?.value === stemOf(from) ? { ...file, text: withValue(file.text, name, stemOf(to)) } : file;
  });
  return withFileRenamed(withTexts(work, texts), from, to);
}

/**
 * Goes back to earlier work that has the same open files. Basis files that had no part in its result keep their later
 * texts. If nothing differs, `earlier` itself is returned, so that the results cached for it still apply.
 */
export function revertTo(earlier: Work, later: Work): Work {
  const used = [earlier.folder.texts[0], ...basesNeededBy(earlier)];
  const texts = withFiles(later.folder.texts, used);
  return texts.every((file, k) => file === earlier.folder.texts[k]) ? earlier : withTexts(earlier, texts);
}

/** The number of lines in the files of `work` that appear nowhere in those of `replacement`. */
export function countLostLines(work: Work, replacement: Work): number {
  const linesOf = ({ folder }: Work): string[] => folder.texts.flatMap(({ text }) => text.split('\n'));
  const kept = new Set(linesOf(replacement));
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
  const specs = chosen.filter((spec) => spec !== undefined);
  return basesInUse(work, specs);
}

/** Applies `change` to every basis that the choices name. A basis for which it returns undefined is dropped. */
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
