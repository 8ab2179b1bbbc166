import { pathToFileURL } from 'node:url';
import { at, InputError, messageOf } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import type { BasisDefinition } from '../bases/definition.js';
import { registerBasis, registeredBases } from '../bases/registry.js';
import { digestOf } from './digest.js';
import { diskFiles, realPath } from './disk.js';

/** A module as it was when it was run. */
export interface Plugin {
  /** With every link followed. */
  readonly path: string;
  readonly digest: string;
}

const loaded = new Map<string, Plugin>();

/**
 * Runs a JavaScript module that adds bases. Its default export is a definition, a list of them, or a function that
 * is handed `registerBasis`; or it imports `registerBasis` itself.
 */
export async function loadPlugin(path: string): Promise<Plugin> {
  const real = realPath(path) ?? path;
  const known = loaded.get(real);
  if (known) return known;
  const plugin = { path: real, digest: digestOf(diskFiles.read(path, LIMITS.meshBytes)) };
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
  loaded.set(real, plugin);
  return plugin;
}

/** One after another, since their order is that of their bases. */
export async function loadPlugins(paths: readonly string[]): Promise<Plugin[]> {
  const plugins: Plugin[] = [];
  for (const path of paths) plugins.push(await loadPlugin(path));
  return plugins;
}
