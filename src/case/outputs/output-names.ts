import { cached } from '../../base/cache.js';
import { InputError, type Warn } from '../../base/errors.js';
import { findName } from '../../base/names.js';
import { valueNamed, type Scope } from '../../formula/parsing/scope.js';
import { constant, variable, type Expression } from '../../formula/tree.js';
import { BOUNDARY_FAMILIES, FIGURES, FLUX, memberName } from '../../poisson/figures/catalogue.js';
import { memberOf, probeName } from '../../poisson/figures/names.js';

/** Something that a name in the formula of an output may stand for. */
interface Meaning {
  readonly kind: 'figure' | 'parameter' | 'probe' | 'output';
  /** As it was written, which may be with spaces and hyphens. */
  readonly name: string;
  readonly expression: Expression;
}

/** A name as a formula can hold it. */
export const spelledForFormulas = (name: string): string => name.replace(/[^\p{L}\d_]/gu, '_');

/** Formulas are read in Unicode's compatibility form, in which T₁ is T1. */
const spellingsOf = (name: string): string[] => [...new Set([name, name.normalize('NFKC')].map(spelledForFormulas))];

const describe = ({ kind, name }: Meaning): string => `the ${kind} "${name}"`;

/**
 * What the names in outputs stand for. Of several meanings, an output holds over all that came before it. Otherwise the
 * one that is spelled exactly so holds, and among equals the one added last.
 */
export class OutputNames {
  private readonly bySpelling = new Map<string, Meaning[]>();

  /** `boundaryNames` takes a mesh to answer, so it is asked only where a name is in doubt. */
  constructor(
    private readonly parameters: ReadonlyMap<string, number>,
    probeNames: readonly (string | undefined)[],
    private readonly boundaryNames: () => readonly string[],
  ) {
    const probeColumns = probeNames.map((_, k) => probeName(k));
    for (const name of [...FIGURES.map((figure) => figure.name), ...probeColumns])
      this.add({ kind: 'figure', name, expression: variable(name) });
    for (const [name, value] of parameters) this.add({ kind: 'parameter', name, expression: constant(value) });
    probeNames.forEach((name, k) => {
      if (name !== undefined) this.add({ kind: 'probe', name, expression: variable(probeColumns[k]) });
    });
  }

  add(meaning: Meaning): void {
    for (const spelling of spellingsOf(meaning.name)) cached(() => [], this.bySpelling)(spelling).push(meaning);
  }

  /** For one formula. `warn` is told of each name in it that could mean something else. */
  scope(laterOutputs: readonly string[], warn: Warn): Scope {
    const { parameters, bySpelling } = this;
    return {
      keys: () => parameters.keys(),
      get: (name) => parameters.get(name),
      overriding: (name) => {
        const meaning = this.meaningOf(name, warn);
        const isPremature =
          meaning?.kind !== 'output' && laterOutputs.some((later) => spellingsOf(later).includes(name));
        if (isPremature && (meaning || valueNamed(name, parameters)?.kind === 'number')) {
          warn(
            `"${name}" is read as ${meaning ? describe(meaning) : 'the constant'}, since the output of that name comes later. ` +
              'If the output is meant, list it first; if not, rename it.',
          );
        }
        return meaning?.kind === 'parameter' ? undefined : meaning?.expression;
      },
      furtherNames: () => [...[...bySpelling.keys()].filter((name) => !parameters.has(name)), memberName(FLUX, 'NAME')],
    };
  }

  private meaningOf(name: string, warn: Warn): Meaning | undefined {
    const meanings = this.candidatesFor(name);
    const isFigure = ({ kind }: Meaning): boolean => kind === 'figure' || kind === 'probe';
    const chosen =
      meanings.findLast(({ kind }) => kind === 'output') ??
      meanings.findLast((meaning) => meaning.name === name) ??
      meanings.at(-1);
    if (!chosen) return undefined;
    const isRefused =
      chosen.kind !== 'output' && this.parameters.has(name) && this.bySpelling.get(name)?.some(isFigure);
    if (isRefused) throw new InputError(`"${name}" names both a parameter and a figure; rename one.`);
    const rival = meanings.findLast(({ expression }) => !isSameValue(expression, chosen.expression));
    if (rival) warn(`"${name}" is read as ${describe(chosen)}, not as ${describe(rival)}; rename one of them.`);
    return chosen;
  }

  /** In rising order of precedence. Only a parameter is also found in another letter case. */
  private candidatesFor(name: string): Meaning[] {
    const family = BOUNDARY_FAMILIES.find((candidate) => memberOf(candidate, name));
    const boundary = family && memberOf(family, name);
    const named = this.bySpelling.get(name) ?? [];
    if (!family || !boundary) {
      if (named.length > 0 || name === 'x' || name === 'y') return named;
      const parameter = findName(name, [...this.parameters.keys()]);
      return parameter === undefined ? [] : (this.bySpelling.get(parameter) ?? []);
    }
    const isInDoubt = named.length > 0 || boundary.includes('_');
    const columns = (isInDoubt ? this.boundaryNames() : [])
      .filter((other) => spelledForFormulas(other) === boundary)
      .map((other) => memberName(family, other));
    const figure = (column: string): Meaning => ({ kind: 'figure', name: column, expression: variable(column) });
    if (columns.length > 1) return [...columns.reverse().map(figure), ...named];
    return named.length > 0 && columns.length === 0 ? named : [figure(name), ...named];
  }
}

/** An output that only shows a figure or a parameter under its own name changes nothing. */
function isSameValue(first: Expression, second: Expression): boolean {
  return first === second || (first.kind !== 'apply' && JSON.stringify(first) === JSON.stringify(second));
}
