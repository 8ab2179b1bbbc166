import { InputError } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { grouped } from '../base/text.js';
import { kindOfFile } from '../case/file-kind.js';
import { NO_FILES, readText } from '../case/files.js';
import { fileNameOf, type Folder } from '../case/folder.js';
import type { Session } from './session.js';
import { withFiles, workOn } from './work.js';

/** Takes in case, basis and Gmsh files. */
export async function openFiles(session: Session, files: readonly File[]): Promise<void> {
  const read = await Promise.all(files.map(readFile));
  const [cases, bases, [other]] = ['case', 'basis', 'other'].map((kind) =>
    read.flatMap((file) => ('text' in file && kindOfFile(file.text) === kind ? file : [])),
  );
  if (other) throw new InputError(`${other.path}: this holds results or settings; choose a case, a basis or a mesh.`);
  const meshes = read.flatMap((file) => ('bytes' in file ? file : []));
  if (cases.length > 1)
    throw new InputError(`${cases.map(({ path }) => path).join(', ')}: the page holds one case at a time; choose one.`);
  const { work } = session;
  const [current, ...others] = work.folder.texts;
  // A new file takes the place of any with its name.
  const placed = <T extends { path: string }>(old: readonly T[], added: readonly T[]): T[] =>
    withFiles(
      old,
      added.map((file) => ({
        ...file,
        path: old.find(({ path }) => fileNameOf(path) === file.path)?.path ?? file.path,
      })),
    );
  const folder = { texts: [cases[0] ?? current, ...placed(others, bases)], meshes: placed(work.folder.meshes, meshes) };
  const unnamed = cases.length === 0 && meshes.find(({ path }) => !current.text.includes(path));
  if (unnamed) folder.texts[0] = await caseFor(session, { texts: [], meshes }, unnamed.path);
  const element = folder.texts.find(({ path }, k) => k > 0 && fileNameOf(path) === bases[0]?.path)?.path;
  const choices =
    cases.length > 0 || unnamed
      ? {}
      : bases.length > 0 && !current.text.includes(bases[0].path)
        ? { ...work.choices, view: 'element' as const, element }
        : work.choices;
  session.open({ ...workOn(folder, choices), isForeign: work.isForeign && cases.length === 0, isEdited: true });
}

async function readFile(file: File): Promise<Folder['texts'][number] | Folder['meshes'][number]> {
  const { name: path, size } = file;
  const isMesh = /\.msh\d*$/i.test(path) || (await file.slice(0, 20).text()).includes('$MeshFormat');
  if (!isMesh && !/\.(ya?ml|json|txt)$/i.test(path))
    throw new InputError(
      `${path}: this is no case, basis or Gmsh mesh; those end in .yaml, .json or .msh${/\.geo$/i.test(path) ? '. Mesh it with gmsh -2 first' : ''}.`,
    );
  const most = isMesh ? LIMITS.pageMeshBytes : LIMITS.documentBytes;
  if (size > most)
    throw new InputError(`${path}: it has ${grouped(size)} bytes, over the page's limit of ${grouped(most)}.`);
  const bytes = new Uint8Array(await file.arrayBuffer());
  return isMesh ? { path, bytes } : { path, text: readText({ ...NO_FILES, read: () => bytes }, path) };
}

/** A case to start from, which lists the names in the mesh. */
async function caseFor({ lanes: [lane] }: Session, folder: Folder, path: string): Promise<Folder['texts'][number]> {
  const answer = await lane.replace((engine) => engine.namesIn(folder, path));
  if (answer && !answer.value) throw new InputError(answer.messages[0].text);
  const listed = (names: readonly string[] = []): string => names.join(', ').replace(/\s/g, ' ') || 'none';
  const lines = [
    `title: ${JSON.stringify(path)}`,
    `mesh: { file: ${JSON.stringify(path)} }`,
    `\n# Named regions: ${listed(answer?.value?.regions)}`,
    'equation: { diffusion: 1, source: 1 }',
    `\n# Named boundaries: ${listed(answer?.value?.boundary)}`,
    'boundary:\n  all: 0',
    '\nbasis: lagrange:degree=2\n',
  ];
  return { path: `${path.replace(/\.\w+$/, '')}.yaml`, text: lines.join('\n') };
}
