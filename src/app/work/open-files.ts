// Opens the files that the user drops on the page or chooses with Open: a case, basis files and Gmsh meshes. The work
// is the state of the page. The `texts` of its folder are the case and then the basis files.

import { InputError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { findName, nearestName } from '../../base/names.js';
import { integerText } from '../../base/text.js';
import { kindOfFile } from '../../case/files/file-kind.js';
import { NO_FILES, readText } from '../../case/files/files.js';
import { fileNameOf } from '../../case/files/folder.js';
import { notify } from '../controls/notice.js';
import { entriesIn } from '../editor/yaml-tree.js';
import type { MeshNames } from '../engine/engine.js';
import { EngineWorker } from '../engine/engine-worker.js';
import { basesInUse, freePath, mentionsFile } from './file-names.js';
import type { Session } from './session.js';
import { isShippedText, SHIPPED, type Schema } from './shipped.js';
import type { Change } from './work-files.js';
import {
  withChoices,
  withFiles,
  withMeshes,
  withTexts,
  workOn,
  type MeshFile,
  type TextFile,
  type Work,
} from './work.js';

/** If one of the files is refused, this throws, and the work stays as it is. */
export async function openFiles(session: Session, files: readonly File[]): Promise<void> {
  const contents = await Promise.all(files.map(readFile));
  const meshes = contents.filter((file) => 'bytes' in file);
  const texts = contents.filter((file) => 'text' in file);
  const cases = texts.filter((file) => kindOf(file) === 'case');
  const bases = texts.filter((file) => !cases.includes(file));
  if (cases.length > 1) {
    throw new InputError(`${cases.map(({ path }) => path).join(', ')}: the page holds one case at a time; choose one.`);
  }
  if (cases.length === 1) return session.openCase(workOn({ texts: [...cases, ...bases], meshes }));

  const names = await namesInMeshes(meshes);
  const { folder } = session.work;
  const placedMeshes = meshes.map((mesh) => atPathOfNamesake(mesh, folder.meshes));
  // A mesh that the open case does not name gets a case of its own.
  const unusedIndex = placedMeshes.findIndex(({ path }) => !mentionsFile(folder.texts[0], path));
  if (unusedIndex < 0) return addToOpenCase(session, placedMeshes, bases);
  const newCase = starterCaseFor(meshes[unusedIndex].path, names[unusedIndex]);
  session.openCase(workOn({ texts: [newCase, ...bases], meshes }));
}

function addToOpenCase(session: Session, meshes: readonly MeshFile[], bases: readonly TextFile[]): void {
  const { work } = session;
  // With a new mesh the case is still the same stored work, so this is an ordinary change.
  if (meshes.length > 0) session.change(withMeshes(work, meshes));
  const replaced = work.folder.meshes.filter(({ path }) => meshes.some((mesh) => mesh.path === path));
  const remarks = replaced.map(({ path }) => `The new ${fileNameOf(path)} has taken the place of the earlier one.`);
  if (bases.length > 0) {
    const change = withOpenedBases(session.work, bases);
    session.changeFiles(change.work);
    remarks.push(...change.remarks);
  }
  notify(remarks.join(' '));
}

/** Each new basis file replaces any open one of its name. The Element view shows the first, unless the case uses it. */
function withOpenedBases(work: Work, bases: readonly TextFile[]): Change {
  const [caseFile, ...openBases] = work.folder.texts;
  const placed = bases.map((file) => atPathOfNamesake({ ...file, path: freePath(file.path, [caseFile]) }, openBases));
  // Only the user's own texts are worth a remark, and not the examples that are built into the page.
  const displaced = openBases.filter(
    ({ path, text }) => !isShippedText(text) && placed.some((file) => file.path === path && file.text !== text),
  );
  const newWork = withTexts(work, [caseFile, ...withFiles(openBases, placed)]);
  const isUsed = basesInUse(newWork).includes(placed[0]);
  return {
    work: isUsed ? newWork : withChoices(newWork, { view: 'element', element: placed[0].path }),
    remarks: displaced.map(({ path }) => `The ${path} that was open is now under Examples, with your earlier work.`),
  };
}

/** Gives a file the path of the open file that has its name, since a browser does not tell a file's folder. */
function atPathOfNamesake<T extends { readonly path: string }>(file: T, open: readonly T[]): T {
  const namesake =
    open.find(({ path }) => path === file.path) ?? open.find(({ path }) => fileNameOf(path) === file.path);
  return { ...file, path: namesake?.path ?? file.path };
}

async function readFile(file: File): Promise<TextFile | MeshFile> {
  const { name: path, size } = file;
  const isMesh = /\.msh\d*$/i.test(path) || (await file.slice(0, 20).text()).includes('$MeshFormat');
  if (!isMesh && !/\.(ya?ml|json|txt)$/i.test(path)) {
    const hint = /\.geo$/i.test(path) ? ' Mesh it with gmsh -2 first.' : '';
    throw new InputError(`${path}: this is no case, basis or Gmsh mesh; those end in .yaml, .json or .msh.${hint}`);
  }
  const maxBytes = isMesh ? LIMITS.pageMeshBytes : LIMITS.documentBytes;
  if (size > maxBytes) {
    throw new InputError(
      `${path}: it has ${integerText(size)} bytes, over the page's limit of ${integerText(maxBytes)}.`,
    );
  }
  const bytes = new Uint8Array(await file.arrayBuffer());
  return isMesh ? { path, bytes } : { path, text: readText({ ...NO_FILES, read: () => bytes }, path) };
}

/** If the keys that decide the kind are mistyped or missing, the file is of the kind whose keys it resembles more. */
function kindOf({ path, text }: TextFile): 'case' | 'basis' {
  const hasContent = /^\s*[^\s#]/m.test(text);
  if (!hasContent) throw new InputError(`${path}: this file is empty, so it is not opened.`);
  const evidentKind = kindOfFile(text);
  if (evidentKind === 'other') {
    throw new InputError(`${path}: this holds results or settings; choose a case, a basis or a mesh.`);
  }
  if (evidentKind === 'case') return 'case';
  if (/\.basis\.\w+$/i.test(path)) return 'basis';
  const keys = entriesIn(text).map(({ key }) => key);
  const caseScore = resemblance(keys, SHIPPED.schemas.case);
  const basisScore = resemblance(keys, SHIPPED.schemas.basis);
  const statesProblem = keys.some((key) => nearestName(key, ['mesh', 'geometry', 'equation', 'boundary']));
  if (statesProblem && caseScore > basisScore) return 'case';
  if (evidentKind === 'basis' || basisScore > caseScore) return 'basis';
  throw new InputError(
    `${path}: this is neither a case, which has "geometry" or "mesh", ` +
      'nor a basis file, which has "functions", "span", "curves" or "mean".',
  );
}

/** Scores one point for each key that is close to a top-level key of the schema, and two more if it matches. */
function resemblance(keys: readonly string[], { properties = {} }: Schema): number {
  const schemaKeys = Object.keys(properties);
  const closeCount = keys.filter((key) => nearestName(key, schemaKeys)).length;
  const matchCount = keys.filter((key) => findName(key, schemaKeys)).length;
  return closeCount + 2 * matchCount;
}

/** Reads the meshes, and throws if one is damaged. This uses a worker of its own, so that a running solve goes on. */
async function namesInMeshes(meshes: readonly MeshFile[]): Promise<MeshNames[]> {
  // If the worker fails, terminating it makes the call below resolve to undefined.
  const worker = new EngineWorker(() => worker.terminate());
  const names: MeshNames[] = [];
  try {
    for (const mesh of meshes) {
      notify(`Reading ${mesh.path}…`);
      const answer = await worker.call((engine) => engine.namesIn(mesh));
      if (!answer?.value) {
        throw new InputError(answer?.messages[0].text ?? `${mesh.path}: the browser could not read it.`);
      }
      names.push(answer.value);
    }
  } finally {
    worker.terminate();
  }
  return names;
}

/** A case to start from, which lists the names in the mesh. */
function starterCaseFor(path: string, { regions, boundary }: MeshNames): TextFile {
  const listed = (names: readonly string[]): string => names.join(', ').replace(/\s/g, ' ') || 'none';
  const lines = [
    `title: ${JSON.stringify(path)}`,
    `mesh: { file: ${JSON.stringify(path)} }`,
    `\n# Named regions: ${listed(regions)}`,
    'equation: { diffusion: 1, source: 1 }',
    `\n# Named boundaries: ${listed(boundary)}`,
    'boundary:\n  all: 0',
    '\nbasis: lagrange:degree=2\n',
  ];
  return { path: `${path.replace(/\.\w+$/, '')}.yaml`, text: lines.join('\n') };
}
