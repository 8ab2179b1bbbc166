import type { Markup } from '../report/svg/markup.js';

export const byId = <T extends HTMLElement = HTMLElement>(id: string): T => document.getElementById(id) as T;

/** Strings among the content are text. */
export function make<K extends keyof HTMLElementTagNameMap>(
  name: K,
  properties: Partial<HTMLElementTagNameMap[K]> = {},
  ...content: (Node | string)[]
): HTMLElementTagNameMap[K] {
  const element = Object.assign(document.createElement(name), properties);
  element.append(...content);
  return element;
}

/** What the report's code has written, and so escaped. */
export function showMarkup(element: HTMLElement, markup?: Pick<Markup, 'text'>): void {
  element.innerHTML = markup?.text ?? '';
}

export type Choice = readonly [value: string, text?: string];

/** Builds the controls for some choices, unless they are there. One that is open, or has the focus, then stays so. */
export function showChoices(parent: HTMLElement, choices: unknown, build: () => HTMLElement[]): void {
  const key = JSON.stringify(choices);
  if (parent.dataset.choices === key) return;
  parent.dataset.choices = key;
  parent.replaceChildren(...build());
}

/** Each group has a heading, which may be empty. */
export function fillMenu(
  menu: HTMLSelectElement,
  groups: readonly (readonly [string, readonly Choice[]])[],
  chosen: string,
): void {
  showChoices(menu, groups, () =>
    groups.flatMap(([label, choices]): HTMLElement[] => {
      const options = choices.map(([value, text = value]) => make('option', { value }, text));
      return label && options.length > 0 ? [make('optgroup', { label }, ...options)] : options;
    }),
  );
  menu.value = chosen;
}

/** Calls back with each valid whole number. */
export function onCount(id: string, take: (count: number) => void): HTMLInputElement {
  const input = byId<HTMLInputElement>(id);
  input.addEventListener('input', () => input.value !== '' && input.reportValidity() && take(input.valueAsNumber));
  return input;
}

/** A row of tabs, among which the arrow keys move. */
export function showTabs(
  list: HTMLElement,
  tabs: readonly Choice[],
  chosen: string,
  choose: (value: string) => void,
): void {
  const hadFocus = list.contains(document.activeElement);
  const buttons = tabs.map(([value, text = value], k) =>
    make(
      'button',
      {
        role: 'tab',
        ariaSelected: String(value === chosen),
        tabIndex: value === chosen ? 0 : -1,
        onclick: () => choose(value),
        onkeydown({ key }: KeyboardEvent) {
          const step = { ArrowLeft: -1, ArrowRight: 1 }[key];
          if (step) choose(tabs[(k + step + tabs.length) % tabs.length][0]);
        },
      },
      text,
    ),
  );
  list.replaceChildren(...buttons);
  if (hadFocus) buttons.find(({ tabIndex }) => tabIndex === 0)?.focus();
}

/** One run of `work` at a time. Calls in the meantime come to one more. */
export function coalesced(work: () => Promise<void>): () => void {
  let isRunning = false;
  let isDue = false;
  return async () => {
    isDue = true;
    if (isRunning) return;
    isRunning = true;
    try {
      while (isDue) {
        isDue = false;
        await work();
      }
    } finally {
      isRunning = false;
    }
  };
}
