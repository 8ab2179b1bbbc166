import { InputError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { findName, nearestName } from '../../base/names.js';
import { grouped } from '../../base/text.js';
import { kindOfFile } from '../../case/files/file-kind.js';
import { NO_FILES, readText } from '../../case/files/files.js';
import { fileNameOf } from '../../case/files/folder.js';
import { notify } from '../controls/notice.js';
import { entriesIn } from '../editor/yaml-tree.js';
import type { MeshNames } from '../engine/engine.js';
import { Lane } from '../engine/lane.js';
import { basesInUse, freePath, namesFile } from './file-names.js';
import type { Session } from './session.js';
import { isShippedText, SHIPPED } from './shipped.js';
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

/** Takes in case, basis and Gmsh files. If one of them is refused, the work stays as it is. */
export async function openFiles(session: Session, files: readonly File[]): Promise<void> {
  const read = await Promise.all(files.map(readFile));
  const meshes = read.filter((file) => 'bytes' in file);
  const texts = read.filter((file) => 'text' in file);
  const cases = texts.filter((file) => kindOf(file) === 'case');
  const bases = texts.filter((file) => !cases.includes(file));
  if (cases.length > 1) {
    throw new InputError(`${cases.map(({ path }) => path).join(', ')}: the page holds one case at a time; choose one.`);
  }
  if (cases.length === 1) return session.openCase(workOn({ texts: [...cases, ...bases], meshes }));

  const names = await namesInMeshes(meshes);
  const { work } = session;
  const placed = meshes.map((mesh) => atPathOfNamesake(mesh, work.folder.meshes));
  const unnamed = placed.findIndex(({ path }) => !namesFile(work.folder.texts[0], path));
  if (unnamed >= 0) {
    return session.openCase(workOn({ texts: [caseFor(meshes[unnamed].path, names[unnamed]), ...bases], meshes }));
  }
  // With a new mesh the case is still the same piece of work.
  if (placed.length > 0) session.change(withMeshes(work, placed));
  const replaced = work.folder.meshes.filter(({ path }) => placed.some((mesh) => mesh.path === path));
  const remarks = replaced.map(({ path }) => `The new ${fileNameOf(path)} has taken the place of the earlier one.`);
  if (bases.length > 0) {
    const change = withOpenedBases(session.work, bases);
    session.changeFiles(change.work);
    remarks.push(...change.remarks);
  }
  notify(remarks.join(' '));
}

/** Each takes the place of the basis file with its name. Unless the case uses it, the Element view shows the first. */
function withOpenedBases(work: Work, bases: readonly TextFile[]): Change {
  const [caseFile, ...open] = work.folder.texts;
  const placed = bases.map((file) => atPathOfNamesake({ ...file, path: freePath(file.path, [caseFile]) }, open));
  const displaced = open.filter(
    ({ path, text }) => !isShippedText(text) && placed.some((file) => file.path === path && file.text !== text),
  );
  const extended = withTexts(work, [caseFile, ...withFiles(open, placed)]);
  const isUsed = basesInUse(extended).includes(placed[0]);
  return {
    work: isUsed ? extended : withChoices(extended, { view: 'element', element: placed[0].path }),
    remarks: displaced.map(({ path }) => `The ${path} that was open is now under Examples, with your earlier work.`),
  };
}

/** A browser does not tell which folder a file came from. */
function atPathOfNamesake<T extends { readonly path: string }>(file: T, open: readonly T[]): T {
  const namesake =
    open.find(({ path }) => path === file.path) ?? open.find(({ path }) => fileNameOf(path) === file.path);
  return { ...file, path: namesake?.path ?? file.path };
}

async function readFile(file: File): Promise<TextFile | MeshFile> {
  const { name: path, size } = file;
  const isMesh = /\.msh\d*$/i.test(path) || (await file.slice(0, 20).text()).includes('$MeshFormat');
  if (!isMesh && !/\.(ya?ml|json|txt)$/i.test(path)) {
    throw new InputError(
      `${path}: this is no case, basis or Gmsh mesh; those end in .yaml, .json or .msh${/\.geo$/i.test(path) ? '. Mesh it with gmsh -2 first' : ''}.`,
    );
  }
  const most = isMesh ? LIMITS.pageMeshBytes : LIMITS.documentBytes;
  if (size > most) {
    throw new InputError(`${path}: it has ${grouped(size)} bytes, over the page's limit of ${grouped(most)}.`);
  }
  const bytes = new Uint8Array(await file.arrayBuffer());
  return isMesh ? { path, bytes } : { path, text: readText({ ...NO_FILES, read: () => bytes }, path) };
}

/** Where the telling keys are mistyped or missing, a file is of the kind whose keys its own are closest to. */
function kindOf({ path, text }: TextFile): 'case' | 'basis' {
  if (!/^\s*[^\s#]/m.test(text)) throw new InputError(`${path}: this file is empty, so it is not opened.`);
  const keys = entriesIn(text).map(({ key }) => key);
  const evident = kindOfFile(text);
  if (evident === 'other') {
    throw new InputError(`${path}: this holds results or settings; choose a case, a basis or a mesh.`);
  }
  if (evident === 'case') return 'case';
  if (/\.basis\.\w+$/i.test(path)) return 'basis';
  const [asCase, asBasis] = [SHIPPED.schemas.case, SHIPPED.schemas.basis].map(({ properties = {} }) => {
    const known = Object.keys(properties);
    return keys.filter((key) => nearestName(key, known)).length + 2 * keys.filter((key) => findName(key, known)).length;
  });
  const statesProblem = keys.some((key) => nearestName(key, ['mesh', 'geometry', 'equation', 'boundary']));
  if (statesProblem && asCase > asBasis) return 'case';
  if (evident === 'basis' || asBasis > asCase) return 'basis';
  throw new InputError(
    `${path}: this is neither a case, which has "geometry" or "mesh", nor a basis file, which has "functions", "span", "curves" or "mean".`,
  );
}

/** Reads the meshes, and refuses any that is damaged. A worker of its own does so, which leaves a running solve alone. */
async function namesInMeshes(meshes: readonly MeshFile[]): Promise<MeshNames[]> {
  const lane = new Lane(() => lane.end());
  const names: MeshNames[] = [];
  try {
    for (const mesh of meshes) {
      notify(`Reading ${mesh.path}…`);
      const answer = await lane.call((engine) => engine.namesIn(mesh));
      if (!answer?.value) {
        throw new InputError(answer?.messages[0].text ?? `${mesh.path}: the browser could not read it.`);
      }
      names.push(answer.value);
    }
  } finally {
    lane.end();
  }
  return names;
}

/** A case to start from, which lists the names in the mesh. */
function caseFor(path: string, { regions, boundary }: MeshNames): TextFile {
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
