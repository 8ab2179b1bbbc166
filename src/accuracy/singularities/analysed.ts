import QuickLRU from 'quick-lru';
import { cached, perObject } from '../../base/cache.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import { folder, type Expression } from '../../formula/tree.js';
import type { Problem } from '../../poisson/problem/problem.js';
import { Outline } from './outline.js';
import { Singularities } from './singularities.js';

/** What accuracy needs of a domain. */
export interface Ground {
  /** The same for all meshes of one domain. */
  readonly key: string;
  /** Set where the mesh is the user's own. */
  readonly file?: object;
  /** The fewest cells that give the domain. */
  coarsest(): Mesh;
}

/** What is known of a problem whatever its mesh and basis. */
export interface Analysed {
  readonly outline: Outline;
  readonly singularities: Singularities;
}

/** Each may hold reference solutions, so few are kept: the jobs of a sweep come basis by basis. */
const MAX_KEPT = 4;
const newStore = (): QuickLRU<string, Analysed> => new QuickLRU({ maxSize: MAX_KEPT });
const ofShapes = newStore();
const ofFile = perObject<object, ReturnType<typeof newStore>>(newStore);

/** Problems that are the same but for their parameters' names or a basis's share one. */
export function analysed(problem: Problem, ground: Ground): Analysed {
  const store = ground.file ? ofFile(ground.file) : ofShapes;
  return cached(() => {
    const outline = new Outline(problem, ground.coarsest(), !ground.file);
    return { outline, singularities: new Singularities(outline) };
  }, store)(`${ground.key} ${keyOf(problem)}`);
}

/** Shared parts of formulas are written once, since a derived source would be huge as a tree. */
const keyOf = perObject((problem: Problem): string => {
  const nodes: string[] = [];
  const placeOf = folder<number>((node, operands) =>
    nodes.push(
      node.kind === 'apply' ? `${node.operator}(${operands})` : node.kind === 'number' ? String(node.value) : node.name,
    ),
  );
  const isFormula = (value: { kind?: string } | null): value is Expression =>
    ['apply', 'number', 'variable'].includes(value?.kind ?? '');
  return JSON.stringify(problem, (_, value) => (isFormula(value) ? placeOf(value) : value)) + nodes.join(' ');
});
