// How to write a Unicode character so that pdflatex prints it with no package, and about how wide it then is.

/** Reads a list of entries that are parted by spaces. Each is one character, followed at once by its LaTeX. */
function parseSpellings(list: string): Map<string, string> {
  const entries = list.trim().split(/\s+/);
  return new Map(entries.map((entry) => [entry[0], entry.slice(1)]));
}

/** The characters that are written in math mode. */
const MATH_SPELLINGS = parseSpellings(String.raw`
  α\alpha β\beta γ\gamma δ\delta ε\varepsilon ϵ\epsilon ζ\zeta η\eta θ\theta ϑ\vartheta ι\iota κ\kappa λ\lambda
  μ\mu µ\mu ν\nu ξ\xi π\pi ρ\rho σ\sigma ς\varsigma τ\tau υ\upsilon φ\varphi ϕ\phi χ\chi ψ\psi ω\omega
  Γ\Gamma Δ\Delta ∆\Delta Θ\Theta Λ\Lambda Ξ\Xi Π\Pi Σ\Sigma Υ\Upsilon Φ\Phi Ψ\Psi Ω\Omega
  −- ·\cdot ⋅\cdot ×\times ÷\div ±\pm ∓\mp ≤\leq ≥\geq ≠\neq ≈\approx ≡\equiv ∼\sim ∝\propto ≪\ll ≫\gg
  ∇\nabla ∂\partial ∫\int ∮\oint ∑\sum ∏\prod √\surd ∞\infty
  ∈\in ∉\notin ⊂\subset ∪\cup ∩\cap ∅\emptyset ∀\forall ∃\exists ⊥\perp ‖\|
  →\to ←\gets ↔\leftrightarrow ⇒\Rightarrow ↦\mapsto ⟨\langle ⟩\rangle
  ℓ\ell ℝ\mathbf{R} °^\circ ′' ″'' †\dagger ‡\ddagger •\bullet §\S ¶\P ⁄/ ¬\neg`);

/**
 * The characters that are written in text mode: LaTeX's special ones, letters, punctuation, and Greek that looks Latin.
 */
const TEXT_SPELLINGS = parseSpellings(String.raw`
  \\textbackslash{} ~\textasciitilde{} ^\textasciicircum{} <\textless{} >\textgreater{} |\textbar{}
  [{[} ]{]} *{*} "'' #\# $\$ %\% &\& _\_ {\{ }\}
  ß\ss{} æ\ae{} Æ\AE{} œ\oe{} Œ\OE{} ø\o{} Ø\O{} ł\l{} Ł\L{} ı\i{}
  –-- —--- ‐- ‑- …\dots{} ’' ”'' ${'‘` “`` ¡!` ¿?`'}
  ΑA ΒB ΕE ΖZ ΗH ΙI ΚK ΜM ΝN ΟO ΡP ΤT ΧX οo`);

/** The combining accents that LaTeX's own fonts have, each with the name of its command. */
const ACCENTS_ABOVE = parseSpellings(
  '\u0300` \u0301\' \u0302^ \u0303~ \u0304= \u0306u \u0307. \u0308" \u030ar \u030bH \u030cv',
);
/** The accents that stand under a letter: the dot and the cedilla. */
const ACCENTS_BELOW = parseSpellings('\u0323d \u0327c');

const SUPERSCRIPT = /[⁰¹²³⁴-⁾ⁿⁱ]/;
const SUBSCRIPT = /[₀-₎ₐ-ₜᵢⱼ]/;
const PRINTABLE_ASCII = /^[ -~]$/;

/** Upper bounds on the widths of characters in Computer Modern, in digits. The first class that matches holds. */
const WIDTH_CLASSES = [
  { characters: /[ijl.,:;'!|[\]]/, width: 0.62 },
  { characters: /[ ftrs()I-]/, width: 0.8 },
  { characters: /[\dacegoz_/*]/, width: 1 },
  { characters: /[bdhknpquvxy]/, width: 1.12 },
  { characters: /[mMW%]/, width: 2.06 },
  { characters: /[ -~]/, width: 1.58 },
];
const NON_ASCII_WIDTH = 2.1;

/** The width of a character with its combining marks, in widths of a digit. One such as ½ prints as several. */
export function characterWidth(character: string): number {
  const widthClass = WIDTH_CLASSES.find(({ characters }) => characters.test(character));
  return widthClass?.width ?? NON_ASCII_WIDTH * character.normalize('NFKC').length;
}

/** The LaTeX for a character with its combining marks, or undefined if it cannot be printed without a package. */
export function latexOfCharacter(character: string): string | undefined {
  if (MATH_SPELLINGS.has(character)) return `$${MATH_SPELLINGS.get(character)}$`;
  if (TEXT_SPELLINGS.has(character)) return TEXT_SPELLINGS.get(character);
  if (PRINTABLE_ASCII.test(character)) return character;
  if (/^\s$/.test(character)) return ' ';

  // Unicode's compatibility decomposition turns ² into 2, é into e and an accent, and ½ into 1⁄2.
  const parts = [...character.normalize('NFKD')];
  const [base] = parts;
  if (SUBSCRIPT.test(character)) return latexOfScript('_', base);
  if (SUPERSCRIPT.test(character)) return latexOfScript('^', base);
  if (parts.length === 2 && /[a-z]/i.test(base)) {
    const accent = parts[1];
    // Under an accent, i loses its dot.
    if (ACCENTS_ABOVE.has(accent)) return `\\${ACCENTS_ABOVE.get(accent)}{${base === 'i' ? '\\i' : base}}`;
    if (ACCENTS_BELOW.has(accent)) return `\\${ACCENTS_BELOW.get(accent)}{${base}}`;
  }
  if (parts.join('') === character) return undefined;
  const spellings = parts.map(latexOfCharacter);
  return spellings.includes(undefined) ? undefined : spellings.join('');
}

function latexOfScript(operator: '^' | '_', base: string): string | undefined {
  const ascii = base.replace('−', '-');
  return PRINTABLE_ASCII.test(ascii) ? `$${operator}{${ascii}}$` : undefined;
}
