import { pathToFileURL } from 'node:url';
import { at, InputError, messageOf } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import type { BasisDefinition } from '../element/definition.js';
import { registerBasis, registeredBases } from '../element/registry.js';
import { diskFiles, realPath } from './disk.js';

const loaded = new Set<string>();

/**
 * Runs a JavaScript module that adds bases. Its default export is a definition, a list of them, or a function that
 * is handed `registerBasis`; or it imports `registerBasis` itself.
 */
export async function loadPlugin(path: string): Promise<void> {
  const real = realPath(path) ?? path;
  if (loaded.has(real)) return;
  diskFiles.read(path, LIMITS.meshBytes);
  const before = registeredBases().length;
  let offered: unknown;
  try {
    ({ default: offered } = await import(pathToFileURL(real).href));
    if (typeof offered === 'function') offered = await offered({ registerBasis });
  } catch (error) {
    throw new InputError(`${path}: the plugin failed to load: ${messageOf(error)}`);
  }
  const definitions = [offered ?? []].flat().filter((each) => Object.keys(each as object).length > 0);
  at(path, () => definitions.forEach((definition) => registerBasis(definition as BasisDefinition)));
  if (registeredBases().length === before) {
    throw new InputError(`${path}: the plugin added no basis; export a definition, or a list of them, as its default.`);
  }
  loaded.add(real);
}
