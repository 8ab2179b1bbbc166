// The entry to the analysis of a problem before any solve: its coarsest fitted mesh, and its singularities. These do
// not depend on the basis or the refinement level, so they are cached, and all solves of one problem share them. A
// fitted mesh has edges along the straight jumps of the data, and vertices where the conditions change.

import QuickLRU from 'quick-lru';
import { memoize, memoizePerObject } from '../../base/cache.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import { createFold, type Expression } from '../../formula/tree.js';
import type { Problem } from '../../poisson/problem/problem.js';
import { CoarseProblem } from './coarse-problem.js';
import { Singularities } from './singularities.js';

/** What the analysis needs to know of a domain. */
export interface DomainToAnalyse {
  /** A text that is the same for all meshes of one domain. */
  readonly key: string;
  /** Set if the mesh comes from a file. Only the identity of the object matters here. */
  readonly file?: object;
  /** The mesh with the fewest cells that gives the domain. */
  coarsest(): Mesh;
}

/** What is known of a problem whatever its mesh and basis. */
export interface ProblemAnalysis {
  /** The problem on the coarsest mesh that fits its data. */
  readonly coarse: CoarseProblem;
  readonly singularities: Singularities;
}

/**
 * An analysis keeps alive the reference solutions (very accurate solves) that are cached with it, which are large, so
 * few are cached. More would seldom help, since a sweep goes through all its problems with one basis before it returns
 * to the first with the next basis.
 */
const MAX_CACHED_ANALYSES = 4;

type AnalysisCache = QuickLRU<string, ProblemAnalysis>;

const newCache = (): AnalysisCache => new QuickLRU({ maxSize: MAX_CACHED_ANALYSES });
const cacheOfGeneratedMeshes = newCache();
const cacheOfFile = memoizePerObject<object, AnalysisCache>(newCache);

/** The analysis of a problem on a domain. Equal problems share one, even if they are different objects. */
export function analysisOf(problem: Problem, domain: DomainToAnalyse): ProblemAnalysis {
  const analyse = (): ProblemAnalysis => {
    const isGenerated = !domain.file;
    const coarse = new CoarseProblem(problem, domain.coarsest(), isGenerated);
    return { coarse, singularities: new Singularities(coarse) };
  };
  const cache = domain.file ? cacheOfFile(domain.file) : cacheOfGeneratedMeshes;
  return memoize(analyse, cache)(`${domain.key} ${keyOfProblem(problem)}`);
}

/**
 * A text that identifies a problem: its JSON with a number in place of each formula, followed by the numbered nodes of
 * the formulas. A shared node is written once, since a source derived from `exact` would be huge as a tree.
 */
const keyOfProblem = memoizePerObject((problem: Problem): string => {
  const nodeTexts: string[] = [];
  const numberOfNode = createFold<number>((node, operandNumbers) => {
    nodeTexts.push(nodeText(node, operandNumbers));
    return nodeTexts.length;
  });
  const json = JSON.stringify(problem, (_, value) => (isExpression(value) ? numberOfNode(value) : value));
  return json + nodeTexts.join(' ');
});

function nodeText(node: Expression, operandNumbers: readonly number[]): string {
  if (node.kind === 'apply') return `${node.operator}(${operandNumbers})`;
  return node.kind === 'number' ? String(node.value) : node.name;
}

function isExpression(value: { kind?: string } | null): value is Expression {
  return value?.kind === 'apply' || value?.kind === 'number' || value?.kind === 'variable';
}
