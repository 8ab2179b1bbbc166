import { InputError, type Warn } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { integerText } from '../../base/text.js';
import type { Operator } from '../operations.js';
import { apply, constant, constantValue, createFold, negate, ONE, ZERO, type Expression } from '../tree.js';
import { buildCall, functionNamed, type Callee } from './calls.js';
import { FormulaError } from './formula-error.js';
import { explainUnknownName, NO_PARAMETERS, valueNamed, type Scope } from './scope.js';
import { tokenize, type Token } from './tokens.js';
import { isUnitSymbol, unitWarnings } from './units.js';

// Reads the text of a formula into an expression tree. The notation is that of papers, where 2πx is a product and x² a
// power. What could be read in two ways, such as 1/2x, is refused.

/** The closing bracket for each opening one. All three kinds mean the same. */
const CLOSING_BRACKETS = new Map(Object.entries({ '(': ')', '[': ']', '{': '}' }));
const TOO_DEEP = `the formula chains more than ${integerText(LIMITS.formulaDepth)} operations; group terms in brackets.`;

/** Parses a formula. `warn` is told of what is valid but may not be meant, such as a unit that is read as a factor. */
export function parseExpression(formula: string | number, scope: Scope = NO_PARAMETERS, warn?: Warn): Expression {
  if (typeof formula === 'number') return constant(formula);
  if (formula.length > LIMITS.formulaLength) {
    throw new InputError(`the formula has ${formula.length} characters; shorten it to ${LIMITS.formulaLength}.`);
  }
  const tokens = tokenize(formula, scope);
  const tree = new Parser(formula, tokens, scope).parse();
  if (depthOf(tree) > LIMITS.formulaDepth) throw new InputError(TOO_DEEP);
  if (warn) {
    for (const warning of unitWarnings(formula, tokens, scope)) warn(warning);
  }
  return tree;
}

/** The value of a formula that must come to one finite number. */
export function parseNumber(formula: string | number, scope: Scope = NO_PARAMETERS, warn?: Warn): number {
  const value = constantValue(parseExpression(formula, scope, warn));
  if (value === undefined) throw new InputError(`"${formula}" depends on x or y; give a constant here.`);
  if (!Number.isFinite(value)) throw new InputError(`"${formula}" comes to ${value}; give a finite number.`);
  return value;
}

/** The number of operations on the longest path from the root to a leaf. */
function depthOf(tree: Expression): number {
  return createFold<number>((node, depths) => (node.kind === 'apply' ? 1 + Math.max(...depths) : 0))(tree);
}

/**
 * A recursive-descent parser, with one method for each rule of this grammar. Here { } repeats, and [ ] is optional.
 *
 *     conditional = disjunction ["?" conditional ":" conditional]
 *     disjunction = conjunction {"or" conjunction}
 *     conjunction = negation {"and" negation}
 *     negation    = ("not" | "!") negation | comparison
 *     comparison  = sum {("<" | "<=" | ">" | ">=" | "==" | "!=") sum}
 *     sum         = product {("+" | "-") product}
 *     product     = signed {["*" | "/"] signed}
 *     signed      = ("+" | "-") signed | power
 *     power       = "√" power | primary [superscript | "^" signed]
 *     primary     = number | name | call | "(" conditional ")"
 *     call        = name [superscript] "(" conditional {"," conditional} ")"
 */
class Parser {
  /** The index of the next token. */
  private position = 0;
  /** The number of brackets that are open. */
  private bracketDepth = 0;
  /** The number of operators whose operand is being read by recursion. */
  private operatorDepth = 0;
  /**
   * Whether the latest factor ends in a root or an exponent that might be meant to reach further, as in √2x or e^2x.
   */
  private isFactorOpenEnded = false;
  /** The power whose exponent is being read. It is elementwise if it was written with MATLAB's ".^". */
  private enclosingPower?: { bracketDepth: number; isElementwise: boolean };

  constructor(
    private readonly formula: string,
    private readonly tokens: readonly Token[],
    private readonly scope: Scope,
  ) {}

  parse(): Expression {
    const tree = this.parseConditional();
    if (this.next.kind !== 'end') this.failExpecting('an operator');
    return tree;
  }

  private parseConditional(): Expression {
    const condition = this.parseDisjunction();
    if (!this.take('?')) return condition;
    return this.descend(() => {
      const ifTrue = this.parseConditional();
      if (!this.take(':')) this.failExpecting('the ":" of "a ? b : c"');
      return apply('if', condition, ifTrue, this.parseConditional());
    });
  }

  private parseDisjunction(): Expression {
    return this.parseLeftAssociative(['or'], () => this.parseConjunction());
  }

  private parseConjunction(): Expression {
    return this.parseLeftAssociative(['and'], () => this.parseNegation());
  }

  private parseNegation(): Expression {
    if (!this.take('not', '!')) return this.parseComparison();
    return this.descend(() => apply('==', this.parseNegation(), ZERO));
  }

  /** A chain of comparisons means what it does on paper: 0 < x < 1 is "0 < x and x < 1". */
  private parseComparison(): Expression {
    let left = this.parseSum();
    let chain: Expression | undefined;
    for (;;) {
      const symbol = this.take('<', '<=', '>', '>=', '==', '!=');
      if (!symbol) return chain ?? left;
      const right = this.parseSum();
      const comparison = buildComparison(symbol, left, right);
      chain = chain ? apply('and', chain, comparison) : comparison;
      left = right;
    }
  }

  private parseSum(): Expression {
    return this.parseLeftAssociative(['+', '-'], () => this.parseProduct());
  }

  private parseProduct(): Expression {
    let tree = this.parseSigned();
    let isAfterDivision = false;
    for (;;) {
      const symbol = this.take('*', '/');
      if (!symbol) {
        if (!this.isAtFactor()) return tree;
        this.checkImplicitProduct(isAfterDivision);
      }
      tree = apply(symbol ?? '*', tree, this.parseSigned());
      isAfterDivision = symbol === '/';
    }
  }

  /** Refuses a factor with no * before it where that is ambiguous, or more likely a typing mistake. */
  private checkImplicitProduct(isAfterDivision: boolean): void {
    const isAfterBracket = [...CLOSING_BRACKETS.values()].includes(this.previous.text);
    if (this.next.kind === 'number' && !isAfterBracket) {
      this.fail('an operator is missing before this number; write * to multiply, and no spaces inside a number.');
    }
    if (isAfterDivision) this.fail('a product after "/" is ambiguous: for 1/2x write (1/2)*x or 1/(2*x).');
    if (this.isFactorOpenEnded) {
      this.fail('it is ambiguous how far the root or exponent reaches; add brackets, as in √(2x) or e^(2x), or a *.');
    }
  }

  private parseSigned(): Expression {
    const sign = this.take('+', '-');
    if (!sign) return this.parsePower();
    const operand = this.descend(() => this.parseSigned());
    return sign === '-' ? negate(operand) : operand;
  }

  private parsePower(): Expression {
    const isRoot = this.take('√') !== undefined;
    if (isRoot && !this.isAtOpeningBracket()) {
      const radicand = this.descend(() => this.parsePower());
      this.isFactorOpenEnded = true;
      return apply('sqrt', radicand);
    }
    const primary = this.parsePrimary();
    this.isFactorOpenEnded = false;
    // A root with brackets acts like a call, so that √(x)^2 is the square of the root.
    return this.parseExponent(isRoot ? apply('sqrt', primary) : primary);
  }

  /** Raises a base to the exponent that follows it, if one does. */
  private parseExponent(base: Expression): Expression {
    if (this.next.kind === 'superscript') return apply('^', base, constant(Number(this.advance().text)));
    const endOfBase = this.previous;
    if (!this.take('^')) return base;
    const startOfExponent = this.next;

    const isElementwise = this.formula.startsWith('.^', this.previous.offset - 1);
    const outerPower = this.enclosingPower;
    if (outerPower?.bracketDepth === this.bracketDepth && (isElementwise || outerPower.isElementwise)) {
      this.fail('MATLAB groups a.^b.^c from the left, and mathematics from the right; add brackets.', endOfBase);
    }
    this.enclosingPower = { bracketDepth: this.bracketDepth, isElementwise };
    const exponent = this.descend(() => this.parseSigned());
    this.enclosingPower = outerPower;

    // x^2y is the monomial x²·y, but e^2x and x^ny are read both ways.
    const isMonomial =
      startOfExponent.kind === 'number' && endOfBase.kind !== 'number' && endOfBase.text.toLowerCase() !== 'e';
    this.isFactorOpenEnded = !isMonomial && !CLOSING_BRACKETS.has(startOfExponent.text);
    return apply('^', base, exponent);
  }

  private parsePrimary(): Expression {
    if (this.isAtOpeningBracket()) return this.parseInBrackets(() => this.parseConditional());
    if (this.next.kind === 'number') return constant(Number(this.advance().text));
    if (this.next.kind !== 'name') this.failExpecting('a number, a name or "("');

    const name = this.advance();
    const value = valueNamed(name.text, name.isQualified ? NO_PARAMETERS : this.scope);
    if (name.isQualified && value?.kind === 'variable') this.fail('write x or y alone, with nothing before it.', name);
    if (value) return value;
    const callee = functionNamed(name.text);
    return callee ? this.parseCall(callee, name) : this.fail(this.explainName(name), name);
  }

  /** The message for the name that has just been read, which is neither a value nor a function. */
  private explainName({ text, isQualified }: Token): string {
    const isAfterNumber = this.tokens[this.position - 2]?.kind === 'number';
    if (isAfterNumber && isUnitSymbol(text)) {
      return (
        `unknown name "${text}". Formulas have no units: if it is one, remove it and give all numbers in one system ` +
        'of units; if not, add it under "parameters".'
      );
    }
    if (isQualified && valueNamed(text, this.scope)) {
      return `write the parameter ${text} alone, with nothing before it.`;
    }
    return explainUnknownName(text, this.scope);
  }

  private parseCall(callee: Callee, name: Token): Expression {
    // sin²(x) is a square. But sin⁻¹(x) could be an inverse or a reciprocal, so it is left to fail the next check.
    const hasExponent = this.next.kind === 'superscript' && !this.next.text.startsWith('-');
    const exponent = hasExponent ? constant(Number(this.advance().text)) : ONE;
    if (!this.isAtOpeningBracket()) {
      this.fail(`a function needs its argument in brackets straight after it, as in ${name.text}(x).`, name);
    }
    const operands = this.parseInBrackets(() => this.parseArguments());
    const call = buildCall(callee, operands, name.text, (cause) => this.fail(cause, name));
    return apply('^', call, exponent);
  }

  private parseArguments(): Expression[] {
    const operands = [this.parseConditional()];
    while (this.take(',')) operands.push(this.parseConditional());
    return operands;
  }

  /** Reads an opening bracket, its contents, and the closing bracket of the same kind. */
  private parseInBrackets<T>(parseContents: () => T): T {
    const closing = CLOSING_BRACKETS.get(this.advance().text) as string;
    this.bracketDepth++;
    if (this.bracketDepth > LIMITS.formulaNesting) {
      this.fail(`the formula is nested more than ${LIMITS.formulaNesting} brackets deep; flatten it.`);
    }
    const contents = parseContents();
    if (!this.take(closing)) this.failExpecting(`a closing "${closing}"`);
    this.bracketDepth--;
    return contents;
  }

  private parseLeftAssociative(operators: Operator[], parseOperand: () => Expression): Expression {
    let tree = parseOperand();
    for (;;) {
      const operator = this.take(...operators);
      if (!operator) return tree;
      tree = apply(operator, tree, parseOperand());
    }
  }

  /** Reads an operand by recursion, and refuses a depth that could overflow the stack. */
  private descend(parseOperand: () => Expression): Expression {
    this.operatorDepth++;
    if (this.operatorDepth > LIMITS.formulaDepth) this.fail(TOO_DEEP);
    const operand = parseOperand();
    this.operatorDepth--;
    return operand;
  }

  private get next(): Token {
    return this.tokens[this.position];
  }

  private get previous(): Token {
    return this.tokens[this.position - 1];
  }

  private isAtOpeningBracket(): boolean {
    return CLOSING_BRACKETS.has(this.next.text);
  }

  private isAtFactor(): boolean {
    const { kind, text } = this.next;
    return kind === 'number' || kind === 'name' || text === '√' || this.isAtOpeningBracket();
  }

  /** Consumes the next token, and returns it. */
  private advance(): Token {
    this.position++;
    return this.previous;
  }

  /** Consumes the next token if it is one of these symbols, and returns which. */
  private take<T extends string>(...symbols: T[]): T | undefined {
    const symbol = this.next.kind === 'symbol' ? symbols.find((text) => text === this.next.text) : undefined;
    if (symbol) this.position++;
    return symbol;
  }

  private failExpecting(expected: string): never {
    const { kind, text, offset } = this.next;
    if (text === ',' && /^\d,\d/.test(this.formula.slice(offset - 1))) {
      this.fail('this looks like a decimal comma; write a point, as in 0.5, and no thousands separators.');
    }
    return this.fail(`expected ${expected}, but ${kind === 'end' ? 'the formula ends' : `found "${text}"`}.`);
  }

  private fail(cause: string, token: Token = this.next): never {
    throw new FormulaError(cause, this.formula, token.offset);
  }
}

/** A tree has no > or >=, so those swap their operands. */
function buildComparison(symbol: Operator | '>' | '>=', left: Expression, right: Expression): Expression {
  if (symbol === '>') return apply('<', right, left);
  if (symbol === '>=') return apply('<=', right, left);
  return apply(symbol, left, right);
}
