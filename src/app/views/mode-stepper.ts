import { briefNumber } from '../../base/text.js';
import { byId } from '../dom.js';

const EIGENVALUE_DIGITS = 8;

/** The controls with which the user steps through the modes of an eigenvalue problem. Other problems hide them. */
export class ModeStepper {
  private readonly box = byId<HTMLInputElement>('mode');
  private readonly previous = byId<HTMLButtonElement>('previous-mode');
  private readonly next = byId<HTMLButtonElement>('next-mode');
  private eigenvalues: readonly number[] = [];
  /** It is kept while a case has fewer modes, as it may for a moment during an edit. */
  private chosen = 1;

  constructor(onStep: () => void) {
    const stepTo = (mode: number): void => {
      this.choose(Math.max(1, Math.min(this.eigenvalues.length, Math.round(mode) || 1)));
      onStep();
    };
    this.box.onchange = () => stepTo(Number(this.box.value));
    this.previous.onclick = () => stepTo(Number(this.mode) - 1);
    this.next.onclick = () => stepTo(Number(this.mode) + 1);
  }

  /** The number, from 1, of the mode to show. It is undefined for a problem that has none. */
  get mode(): number | undefined {
    return this.eigenvalues.length > 0 ? Math.min(this.chosen, this.eigenvalues.length) : undefined;
  }

  choose(mode: number): void {
    this.chosen = mode;
    this.show();
  }

  /** Offers the modes that have these eigenvalues. */
  offer(eigenvalues: readonly number[]): void {
    this.eigenvalues = eigenvalues;
    this.show();
  }

  private show(): void {
    const { mode, eigenvalues } = this;
    byId('mode-controls').hidden = mode === undefined;
    if (mode === undefined) return;
    this.box.max = String(eigenvalues.length);
    this.box.value = String(mode);
    this.previous.disabled = mode === 1;
    this.next.disabled = mode === eigenvalues.length;
    byId('mode-eigenvalue').textContent = `λ = ${briefNumber(eigenvalues[mode - 1], EIGENVALUE_DIGITS)}`;
  }
}
