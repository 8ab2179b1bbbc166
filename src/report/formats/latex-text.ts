import { printable } from './terminal.js';

/** LaTeX, and about how wide it prints, in widths of a digit. */
export interface Typeset {
  readonly source: string;
  readonly width: number;
}

const pairs = (list: string): string[][] =>
  list
    .trim()
    .split(/\s+/)
    .map((pair) => [pair[0], pair.slice(1)]);

const MATH = String.raw`
  α\alpha β\beta γ\gamma δ\delta ε\varepsilon ϵ\epsilon ζ\zeta η\eta θ\theta ϑ\vartheta ι\iota κ\kappa λ\lambda μ\mu µ\mu
  ν\nu ξ\xi π\pi ρ\rho σ\sigma ς\varsigma τ\tau υ\upsilon φ\varphi ϕ\phi χ\chi ψ\psi ω\omega Γ\Gamma Δ\Delta ∆\Delta
  Θ\Theta Λ\Lambda Ξ\Xi Π\Pi Σ\Sigma Υ\Upsilon Φ\Phi Ψ\Psi Ω\Omega −- ·\cdot ⋅\cdot ×\times ÷\div ±\pm ∓\mp ≤\leq ≥\geq
  ≠\neq ≈\approx ≡\equiv ∼\sim ∝\propto ≪\ll ≫\gg ∇\nabla ∂\partial ∫\int ∮\oint ∑\sum ∏\prod √\surd ∞\infty ∈\in
  ∉\notin ⊂\subset ∪\cup ∩\cap ∅\emptyset ∀\forall ∃\exists ⊥\perp ‖\| →\to ←\gets ↔\leftrightarrow ⇒\Rightarrow
  ↦\mapsto ⟨\langle ⟩\rangle ℓ\ell ℝ\mathbf{R} °^\circ ′' ″'' †\dagger ‡\ddagger •\bullet §\S ¶\P ⁄/ ¬\neg`;
const TEXT = String.raw`
  \\textbackslash{} ~\textasciitilde{} ^\textasciicircum{} <\textless{} >\textgreater{} |\textbar{} [{[} ]{]} *{*} "''
  #\# $\$ %\% &\& _\_ {\{ }\} ß\ss{} æ\ae{} Æ\AE{} œ\oe{} Œ\OE{} ø\o{} Ø\O{} ł\l{} Ł\L{} ı\i{} –-- —--- ‐- ‑- …\dots{} ’' ”''
  ΑA ΒB ΕE ΖZ ΗH ΙI ΚK ΜM ΝN ΟO ΡP ΤT ΧX οo`;
const SPELLINGS = new Map([
  ...pairs(MATH).map(([character, math]) => [character, `$${math}$`] as const),
  ...pairs(`${TEXT} ‘\` “\`\` ¡!\` ¿?\``).map(([character, text]) => [character, text] as const),
]);
/** The combining accents that LaTeX's own fonts have. */
const ACCENTS = new Map(
  pairs('\u0300` \u0301\' \u0302^ \u0303~ \u0304= \u0306u \u0307. \u0308" \u030ar \u030bH \u030cv \u0323d \u0327c') as [
    string,
    string,
  ][],
);
const SUPERSCRIPT = /[⁰¹²³⁴-⁾ⁿⁱ]/;
const SUBSCRIPT = /[₀-₎ₐ-ₜᵢⱼ]/;

/** No letter of Computer Modern is wider than its class says. */
// prettier-ignore
const WIDTHS: [RegExp, number][] = [
  [/[ijl.,:;'!|[\]]/, 0.62], [/[ ftrs()I-]/, 0.8], [/[\dacegoz_/*]/, 1], [/[bdhknpquvxy]/, 1.12], [/[mMW%]/, 2.06], [/[ -~]/, 1.58],
];
const WIDEST = 2.1;
/** A longer word may be broken anywhere. */
export const LONGEST_WORD = 26;

/** Stands round text that a plain article cannot print. */
export const FOREIGN = '\\unicodetext';

/** Writes text so that pdflatex prints it with no package, and keeps a list of what it cannot. */
export class Typesetter {
  readonly foreign = new Set<string>();

  /** With `mayBreak`, no word is too long for a narrow column. */
  text(text: string, mayBreak = false): Typeset {
    let source = '';
    let width = 0;
    let word = 0;
    for (const [cluster] of printable(text)
      .normalize('NFC')
      .matchAll(/\P{M}\p{M}*/gu)) {
      const own = WIDTHS.find(([pattern]) => pattern.test(cluster))?.[1] ?? WIDEST * cluster.normalize('NFKC').length;
      word = cluster === ' ' ? 0 : word + own;
      if (mayBreak && word > LONGEST_WORD) {
        source = `${source}\\hspace{0pt}`;
        word = own;
      }
      // Two hyphens would become a dash.
      source += (cluster === '-' && source.endsWith('-') ? '{}' : '') + (spelled(cluster) ?? this.wrapped(cluster));
      width += own;
    }
    return {
      source: source.replace(/\\unicodetext\{[^{}]*\}(?:(?:\\hspace\{0pt\}| )?\\unicodetext\{[^{}]*\})+/g, joined),
      width,
    };
  }

  number(cell: string, mayBreak = false): Typeset {
    const [, digits, exponent, mark] = /^(-?\d+\.?\d*)(?:e([-+]\d+))?(†?)$/.exec(cell) ?? [];
    if (digits === undefined || mayBreak) return this.text(cell, mayBreak);
    const sign = digits.startsWith('-') ? 0.8 : 0;
    const after = this.text(mark);
    const power = exponent && String(Number(exponent));
    const source = power ? `$${digits} \\times 10^{${power}}$` : sign ? `$${digits}$` : digits;
    return {
      source: source + after.source,
      width: this.text(digits).width + sign + (power ? 5.3 + 0.9 * power.length : 0) + after.width,
    };
  }

  private wrapped(cluster: string): string {
    this.foreign.add(cluster);
    return `${FOREIGN}{${cluster.replace(/[ -~]/, (plain) => (/[a-z\d]/i.test(plain) ? plain : ''))}}`;
  }
}

const joined = (run: string): string => `${FOREIGN}{${run.replace(/\\unicodetext|\\hspace\{0pt\}|[{}]/g, '')}}`;

function spelled(cluster: string): string | undefined {
  if (SPELLINGS.has(cluster) || /^[ -~]$/.test(cluster)) return SPELLINGS.get(cluster) ?? cluster;
  if (/^\s$/.test(cluster)) return ' ';
  const [base, ...rest] = cluster.normalize('NFKD');
  if (SUPERSCRIPT.test(cluster) || SUBSCRIPT.test(cluster)) {
    return /[ -~−]/.test(base) ? `$${SUBSCRIPT.test(cluster) ? '_' : '^'}{${base.replace('−', '-')}}$` : undefined;
  }
  if (/[a-z]/i.test(base) && rest.length === 1 && ACCENTS.has(rest[0])) {
    return `\\${ACCENTS.get(rest[0])}{${base === 'i' && rest[0] < '\u0323' ? '\\i' : base}}`;
  }
  // As ½ and the ligatures are.
  const parts = [base, ...rest].join('') === cluster ? [undefined] : [base, ...rest].map(spelled);
  return parts.includes(undefined) ? undefined : parts.join('');
}
