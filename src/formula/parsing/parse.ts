import { InputError, type Warn } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { grouped } from '../../base/text.js';
import type { Operator } from '../operations.js';
import { apply, constant, constantValue, folder, negate, ZERO, type Expression } from '../tree.js';
import { call, functionNamed, type Callee } from './calls.js';
import { explainUnknownName, NO_PARAMETERS, valueNamed, type Scope } from './scope.js';
import { FormulaError, tokenize, type Token } from './tokens.js';
import { isUnitSymbol, unitWarnings } from './units.js';

const CLOSING = new Map(Object.entries({ '(': ')', '[': ']', '{': '}' }));
const TOO_LONG_A_CHAIN = `the formula chains more than ${grouped(LIMITS.formulaDepth)} operations; group terms in brackets.`;

/** `warn` is told of what is valid but may not be meant, such as a unit that is read as a factor. */
export function parseExpression(formula: string | number, scope: Scope = NO_PARAMETERS, warn?: Warn): Expression {
  if (typeof formula === 'number') return constant(formula);
  if (formula.length > LIMITS.formulaLength) {
    throw new InputError(`the formula has ${formula.length} characters; shorten it to ${LIMITS.formulaLength}.`);
  }
  const tokens = tokenize(formula, scope);
  const tree = new Parser(formula, tokens, scope).whole();
  const depth = folder<number>((_, depths) => 1 + Math.max(-1, ...depths))(tree);
  if (depth > LIMITS.formulaDepth) throw new InputError(TOO_LONG_A_CHAIN);
  if (warn) for (const warning of unitWarnings(formula, tokens, scope)) warn(warning);
  return tree;
}

/** A formula that must come to one finite number. */
export function parseNumber(formula: string | number, scope: Scope = NO_PARAMETERS, warn?: Warn): number {
  const value = constantValue(parseExpression(formula, scope, warn));
  if (value === undefined) throw new InputError(`"${formula}" depends on x or y; give a constant here.`);
  if (!Number.isFinite(value)) throw new InputError(`"${formula}" comes to ${value}; give a finite number.`);
  return value;
}

/** Recursive descent, one method for each level of precedence, loosest first. */
class Parser {
  private position = 0;
  private brackets = 0;
  /** The operators whose operand is being read. */
  private nesting = 0;
  /** Whether the factor just read could be meant to include a factor written straight after it. */
  private openEnded = false;
  /** The power whose exponent is being read. */
  private powerOver?: { brackets: number; isDotted: boolean };

  constructor(
    private readonly formula: string,
    private readonly tokens: readonly Token[],
    private readonly scope: Scope,
  ) {}

  whole(): Expression {
    const tree = this.conditional();
    if (this.next.kind !== 'end') this.unexpected('an operator');
    return tree;
  }

  private conditional(): Expression {
    const condition = this.chain(['or'], () => this.chain(['and'], () => this.negation()));
    if (!this.take('?')) return condition;
    return this.nested(() => {
      const ifTrue = this.conditional();
      if (!this.take(':')) this.unexpected('the ":" of "a ? b : c"');
      return apply('if', condition, ifTrue, this.conditional());
    });
  }

  private negation(): Expression {
    if (!this.take('not', '!')) return this.comparison();
    return this.nested(() => apply('==', this.negation(), ZERO));
  }

  /** 0 < x < 1 means what it does on paper. */
  private comparison(): Expression {
    const sum = (): Expression => this.chain(['+', '-'], () => this.product());
    let left = sum();
    let all: Expression | undefined;
    for (let symbol; (symbol = this.take('<', '<=', '>', '>=', '==', '!='));) {
      const right = sum();
      const operator = symbol.replace('>', '<') as Operator;
      const holds = symbol === operator ? apply(operator, left, right) : apply(operator, right, left);
      all = all ? apply('and', all, holds) : holds;
      left = right;
    }
    return all ?? left;
  }

  private product(): Expression {
    let tree = this.signed();
    for (let last: string | undefined; ;) {
      const symbol = this.take('*', '/');
      if (!symbol && !this.startsFactor()) return tree;
      if (!symbol) this.checkJuxtaposition(last === '/');
      tree = apply(symbol ?? '*', tree, this.signed());
      last = symbol;
    }
  }

  private checkJuxtaposition(afterDivision: boolean): void {
    const before = this.tokens[this.position - 1];
    if (this.next.kind === 'number' && ![...CLOSING.values()].includes(before.text)) {
      this.fail('an operator is missing before this number; write * to multiply, and no spaces inside a number.');
    }
    if (afterDivision) this.fail('a product after "/" is ambiguous: for 1/2x write (1/2)*x or 1/(2*x).');
    if (this.openEnded) {
      this.fail('it is ambiguous how far the root or exponent reaches; add brackets, as in √(2x) or e^(2x), or a *.');
    }
  }

  private signed(): Expression {
    const sign = this.take('+', '-');
    if (!sign) return this.power();
    const operand = this.nested(() => this.signed());
    return sign === '-' ? negate(operand) : operand;
  }

  private power(): Expression {
    if (this.take('√')) {
      const bracketed = CLOSING.has(this.next.text);
      const root = apply('sqrt', bracketed ? this.primary() : this.nested(() => this.power()));
      this.openEnded = !bracketed;
      return bracketed ? this.raised(root) : root;
    }
    const base = this.primary();
    this.openEnded = false;
    return this.raised(base);
  }

  private raised(base: Expression): Expression {
    if (this.next.kind === 'superscript') {
      return apply('^', base, constant(Number(this.tokens[this.position++].text)));
    }
    const written = this.tokens[this.position - 1];
    if (!this.take('^')) return base;
    const first = this.next;
    const outer = this.powerOver;
    const isDotted = this.formula.startsWith('.^', this.tokens[this.position - 1].offset - 1);
    if (outer?.brackets === this.brackets && (isDotted || outer.isDotted)) {
      this.fail('MATLAB groups a.^b.^c from the left, and mathematics from the right; add brackets.', written);
    }
    this.powerOver = { brackets: this.brackets, isDotted };
    const exponent = this.nested(() => this.signed());
    this.powerOver = outer;
    // x^2y is a monomial, but e^2x and x^ny are read both ways.
    const monomial = first.kind === 'number' && written.kind !== 'number' && written.text.toLowerCase() !== 'e';
    this.openEnded = !monomial && !CLOSING.has(first.text);
    return apply('^', base, exponent);
  }

  private primary(): Expression {
    const token = this.next;
    if (token.kind === 'symbol' && CLOSING.has(token.text)) return this.bracketed(false)[0];
    if (token.kind !== 'number' && token.kind !== 'name') this.unexpected('a number, a name or "("');
    this.position++;
    if (token.kind === 'number') return constant(Number(token.text));
    const value = valueNamed(token.text, token.isQualified ? NO_PARAMETERS : this.scope);
    const callee = functionNamed(token.text);
    if (token.isQualified && value?.kind === 'variable') {
      this.fail('write x or y alone, with nothing before it.', token);
    }
    if (value) return value;
    if (callee) return this.call(callee, token);
    if (this.tokens[this.position - 2]?.kind === 'number' && isUnitSymbol(token.text)) {
      this.fail(
        `unknown name "${token.text}". Formulas have no units: if it is one, remove it and give all numbers in one system of units; if not, add it under "parameters".`,
        token,
      );
    }
    const isParameter = token.isQualified && valueNamed(token.text, this.scope);
    return this.fail(
      isParameter
        ? `write the parameter ${token.text} alone, with nothing before it.`
        : explainUnknownName(token.text, this.scope),
      token,
    );
  }

  private call(callee: Callee, name: Token): Expression {
    // sin²(x) is a square; sin⁻¹(x) could be an inverse or a reciprocal, and is refused below.
    const raised = this.next.kind === 'superscript' && !this.next.text.startsWith('-');
    const exponent = constant(raised ? Number(this.tokens[this.position++].text) : 1);
    if (this.next.kind !== 'symbol' || !CLOSING.has(this.next.text)) {
      this.fail(`a function needs its argument in brackets straight after it, as in ${name.text}(x).`, name);
    }
    const result = call(callee, this.bracketed(true), name.text);
    return typeof result === 'string' ? this.fail(result, name) : apply('^', result, exponent);
  }

  private bracketed(list: boolean): Expression[] {
    const closing = CLOSING.get(this.tokens[this.position++].text) as string;
    if (++this.brackets > LIMITS.formulaNesting) {
      this.fail(`the formula is nested more than ${LIMITS.formulaNesting} brackets deep; flatten it.`);
    }
    const items = [this.conditional()];
    while (list && this.take(',')) items.push(this.conditional());
    if (!this.take(closing)) this.unexpected(`a closing "${closing}"`);
    this.brackets--;
    return items;
  }

  private chain(operators: Operator[], operand: () => Expression): Expression {
    let tree = operand();
    for (let operator; (operator = this.take(...operators));) tree = apply(operator, tree, operand());
    return tree;
  }

  private nested<T>(read: () => T): T {
    if (++this.nesting > LIMITS.formulaDepth) this.fail(TOO_LONG_A_CHAIN);
    const result = read();
    this.nesting--;
    return result;
  }

  private get next(): Token {
    return this.tokens[this.position];
  }

  private startsFactor(): boolean {
    const { kind, text } = this.next;
    return kind === 'number' || kind === 'name' || text === '√' || CLOSING.has(text);
  }

  private take<T extends string>(...symbols: T[]): T | undefined {
    const symbol = this.next.kind === 'symbol' ? symbols.find((text) => text === this.next.text) : undefined;
    if (symbol) this.position++;
    return symbol;
  }

  private unexpected(wanted: string): never {
    const { kind, text, offset } = this.next;
    if (text === ',' && /^\d,\d/.test(this.formula.slice(offset - 1))) {
      this.fail('this looks like a decimal comma; write a point, as in 0.5, and no thousands separators.');
    }
    return this.fail(`expected ${wanted}, but ${kind === 'end' ? 'the formula ends' : `found "${text}"`}.`);
  }

  private fail(cause: string, token: Token = this.next): never {
    throw new FormulaError(cause, this.formula, token.offset);
  }
}
