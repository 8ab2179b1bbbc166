// An output is a formula that a case defines, such as flux_top / 20. This file decides what each name in it stands for:
// a figure (a reported quantity of the solution), a parameter, a named probe (u at a point) or an earlier output. The
// user chooses most of these names, and a formula has to write "hot spot" and "hot-spot" both as hot_spot, so a name
// may have several meanings. The first of these rules that applies chooses among them:
//
//   1. The latest earlier output of that name.
//   2. The latest meaning whose name is spelled exactly as in the formula.
//   3. The latest meaning of any spelling.
//
// Figures are defined first, then parameters, and then probes. The user is warned whenever the choice matters.

import { times } from '../../base/arrays.js';
import { InputError, type Warn } from '../../base/errors.js';
import { findName } from '../../base/names.js';
import { valueNamed, type Scope } from '../../formula/parsing/scope.js';
import { constant, variable, type Expression } from '../../formula/tree.js';
import { BOUNDARY_FAMILIES, FIGURES, FLUX, memberName } from '../../poisson/figures/catalogue.js';
import type { FigureFamily } from '../../poisson/figures/figure.js';
import { eigenvalueName, memberOf, probeName } from '../../poisson/figures/names.js';

/** Something that a name may stand for. */
interface Meaning {
  readonly kind: 'figure' | 'parameter' | 'probe' | 'output';
  /** Its name where it is defined, which may have spaces and hyphens. */
  readonly name: string;
  /** Its value, in which each variable is the name of a figure. */
  readonly expression: Expression;
}

/** A name with an underscore in place of each character that the names in a formula cannot have. */
export const spellingInFormulas = (name: string): string => name.replace(/[^\p{L}\d_]/gu, '_');

/**
 * The ways in which a formula may write a name. Formulas are read in Unicode's compatibility form, in which T₁ is T1.
 */
const spellingsOf = (name: string): string[] => [...new Set([name, name.normalize('NFKC')].map(spellingInFormulas))];

const figureMeaning = (name: string): Meaning => ({ kind: 'figure', name, expression: variable(name) });

const describe = ({ kind, name }: Meaning): string => `the ${kind} "${name}"`;

export class OutputNames {
  /** The meanings of each spelling, in the order of their definition. Figures of boundaries are not among them. */
  private readonly meaningsBySpelling = new Map<string, Meaning[]>();

  /** `boundaryNames` may have to build a mesh, so it is called only for a name that could be ambiguous. */
  constructor(
    private readonly parameters: ReadonlyMap<string, number>,
    probeNames: readonly (string | undefined)[],
    private readonly boundaryNames: () => readonly string[],
    private readonly eigenvalueCount: number,
  ) {
    // A parameter with the name of an eigenvalue hides it.
    for (const name of times(eigenvalueCount, eigenvalueName)) if (!parameters.has(name)) this.add(figureMeaning(name));
    for (const { name } of FIGURES) this.add(figureMeaning(name));
    for (const index of probeNames.keys()) this.add(figureMeaning(probeName(index)));
    for (const [name, value] of parameters) this.add({ kind: 'parameter', name, expression: constant(value) });
    for (const [index, name] of probeNames.entries()) {
      if (name !== undefined) this.add({ kind: 'probe', name, expression: variable(probeName(index)) });
    }
  }

  add(meaning: Meaning): void {
    for (const spelling of spellingsOf(meaning.name)) {
      this.meaningsBySpelling.set(spelling, [...this.definedMeanings(spelling), meaning]);
    }
  }

  /** The scope in which to parse one output. `laterOutputs` name those after it, which it cannot use. */
  scope(laterOutputs: readonly string[], warn: Warn): Scope {
    const { parameters, meaningsBySpelling } = this;
    return {
      keys: () => parameters.keys(),
      get: (name) => parameters.get(name),
      overridingValue: (name) => {
        const meaning = this.chooseMeaning(name, warn);
        if (laterOutputs.some((later) => spellingsOf(later).includes(name))) {
          this.warnOfLaterOutput(name, meaning, warn);
        }
        // The parser is left to look up a parameter itself. Given only the value, it could not tell that the name is
        // a parameter, and its warnings about units, as in "293 K", depend on that.
        return meaning?.kind === 'parameter' ? undefined : meaning?.expression;
      },
      suggestedNames: () => {
        const spellings = [...meaningsBySpelling.keys()].filter((name) => !parameters.has(name));
        if (this.eigenvalueCount === 0) return [...spellings, memberName(FLUX, 'NAME')];
        return spellings.filter((name) => !FIGURES.some((figure) => figure.name === name));
      },
    };
  }

  /** The user may think that a name refers to an output further down, when it silently means something else. */
  private warnOfLaterOutput(name: string, meaning: Meaning | undefined, warn: Warn): void {
    if (meaning?.kind === 'output') return;
    // A name that is not even a constant such as pi has no meaning, and the parser refuses it.
    if (!meaning && valueNamed(name, this.parameters)?.kind !== 'number') return;
    const reading = meaning ? describe(meaning) : 'the constant';
    warn(
      `"${name}" is read as ${reading}, since the output of that name comes later. ` +
        'If the output is meant, list it first; if not, rename it.',
    );
  }

  private chooseMeaning(name: string, warn: Warn): Meaning | undefined {
    const candidates = this.candidatesFor(name);
    const chosen =
      candidates.findLast(({ kind }) => kind === 'output') ??
      candidates.findLast((meaning) => meaning.name === name) ??
      candidates.at(-1);
    if (!chosen) return undefined;

    const namesFigure = this.definedMeanings(name).some(({ kind }) => kind === 'figure' || kind === 'probe');
    if (chosen.kind !== 'output' && namesFigure && this.parameters.has(name)) {
      throw new InputError(`"${name}" names both a parameter and a figure; rename one.`);
    }
    const rival = candidates.findLast(({ expression }) => !isSameValue(expression, chosen.expression));
    if (rival) warn(`"${name}" is read as ${describe(chosen)}, not as ${describe(rival)}; rename one of them.`);
    return chosen;
  }

  private definedMeanings(spelling: string): Meaning[] {
    return this.meaningsBySpelling.get(spelling) ?? [];
  }

  /** All that a name could mean, with the preferred meanings last. */
  private candidatesFor(name: string): Meaning[] {
    for (const family of BOUNDARY_FAMILIES) {
      const boundary = memberOf(family, name);
      if (boundary) return this.boundaryCandidates(family, boundary);
    }
    const defined = this.definedMeanings(name);
    if (defined.length > 0 || name === 'x' || name === 'y') return defined;
    // A parameter is found in another letter case too, except that x and y always remain the coordinates.
    const parameter = findName(name, [...this.parameters.keys()]);
    return parameter === undefined ? [] : this.definedMeanings(parameter);
  }

  /** The meanings of a name such as flux_top. Whether its boundary exists is otherwise checked only at the solve. */
  private boundaryCandidates(family: FigureFamily, spelledBoundary: string): Meaning[] {
    const name = memberName(family, spelledBoundary);
    const defined = this.definedMeanings(name);
    const mayBeAmbiguous = defined.length > 0 || spelledBoundary.includes('_');
    if (!mayBeAmbiguous) return [figureMeaning(name)];

    const boundaries = this.boundaryNames().filter((boundary) => spellingInFormulas(boundary) === spelledBoundary);
    if (boundaries.length > 1) {
      // Of several boundaries with this spelling, the first is preferred.
      const figures = boundaries.toReversed().map((boundary) => figureMeaning(memberName(family, boundary)));
      return [...figures, ...defined];
    }
    if (boundaries.length === 0 && defined.length > 0) return defined;
    return [figureMeaning(name), ...defined];
  }
}

/** Two meanings are no rivals if they are the same constant or variable, as in the output "energy: energy". */
function isSameValue(first: Expression, second: Expression): boolean {
  return first === second || (first.kind !== 'apply' && JSON.stringify(first) === JSON.stringify(second));
}
