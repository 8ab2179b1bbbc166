// Loads plugins: JavaScript modules of the user's that add bases to the registry.

import { pathToFileURL } from 'node:url';
import { atPlace, InputError, messageOf } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import type { BasisDefinition } from '../bases/definition.js';
import { registerBasis, registeredBases } from '../bases/registry.js';
import { digestOf } from './digest.js';
import { diskFiles, realPath } from './disk.js';

/** A plugin that has been loaded. */
export interface Plugin {
  /** The module's path, with every symbolic link followed. */
  readonly path: string;
  /** The digest of the module's text when it was loaded, by which a later change is noticed. */
  readonly digest: string;
}

const pluginsByPath = new Map<string, Plugin>();

/**
 * Runs a JavaScript module that adds bases. Its default export is a definition, a list of them, or a function that
 * is handed `registerBasis`; or it imports `registerBasis` itself.
 */
export async function loadPlugin(path: string): Promise<Plugin> {
  const modulePath = realPath(path) ?? path;
  const alreadyLoaded = pluginsByPath.get(modulePath);
  if (alreadyLoaded) return alreadyLoaded;
  // A plugin has no size limit of its own, so that of a mesh file serves.
  const plugin = { path: modulePath, digest: digestOf(diskFiles.read(path, LIMITS.meshBytes)) };
  const basisCountBefore = registeredBases().length;
  let exported: unknown;
  try {
    const module = await import(pathToFileURL(modulePath).href);
    exported = module.default;
    if (typeof exported === 'function') exported = await exported({ registerBasis });
  } catch (error) {
    throw new InputError(`${path}: the plugin failed to load: ${messageOf(error)}`);
  }
  // A CommonJS module that exports nothing has an empty object as its default.
  const definitions = [exported].flat().filter((definition) => Object.keys(definition ?? {}).length > 0);
  for (const definition of definitions) atPlace(path, () => registerBasis(definition as BasisDefinition));
  if (registeredBases().length === basisCountBefore) {
    throw new InputError(`${path}: the plugin added no basis; export a definition, or a list of them, as its default.`);
  }
  pluginsByPath.set(modulePath, plugin);
  return plugin;
}

/** Loads plugins one after another, so that their bases are registered in the order of the paths. */
export async function loadPlugins(paths: readonly string[]): Promise<Plugin[]> {
  const plugins: Plugin[] = [];
  for (const path of paths) plugins.push(await loadPlugin(path));
  return plugins;
}
