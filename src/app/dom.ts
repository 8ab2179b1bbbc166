// Small helpers for building and updating the elements of the page, which uses no framework.

import type { Markup } from '../report/svg/markup.js';

/** The element of page.html that has this id. */
export const byId = <T extends HTMLElement = HTMLElement>(id: string): T => document.getElementById(id) as T;

/** Creates an element. Strings among the content become text, and are never read as HTML. */
export function make<K extends keyof HTMLElementTagNameMap>(
  name: K,
  properties: Partial<HTMLElementTagNameMap[K]> = {},
  ...content: (Node | string)[]
): HTMLElementTagNameMap[K] {
  const element = Object.assign(document.createElement(name), properties);
  element.append(...content);
  return element;
}

/** Replaces the content of an element, or empties it. `Markup` comes from report/, which escapes all text in it. */
export function showMarkup(element: HTMLElement, markup?: Pick<Markup, 'text'>): void {
  element.innerHTML = markup?.text ?? '';
}

/** An item of a menu, or a tab. */
export interface Choice {
  readonly value: string;
  /** What the user sees; by default the value. */
  readonly label?: string;
}

export interface ChoiceGroup {
  /** With an empty heading, the choices stand at the top level of the menu. */
  readonly heading: string;
  readonly choices: readonly Choice[];
}

/**
 * Replaces the children of `parent` with what `build` returns, unless they were last built for equal `data`. A control
 * that is open or has the focus is therefore not disturbed by an update that changes nothing.
 */
export function rebuildIfChanged(parent: HTMLElement, data: unknown, build: () => HTMLElement[]): void {
  const key = JSON.stringify(data);
  if (parent.dataset.builtFor === key) return;
  parent.dataset.builtFor = key;
  parent.replaceChildren(...build());
}

export function fillMenu(menu: HTMLSelectElement, groups: readonly ChoiceGroup[], chosen: string): void {
  rebuildIfChanged(menu, groups, () => groups.flatMap(menuElementsOf));
  menu.value = chosen;
}

function menuElementsOf({ heading, choices }: ChoiceGroup): HTMLElement[] {
  const options = choices.map(({ value, label = value }) => make('option', { value }, label));
  return heading && options.length > 0 ? [make('optgroup', { label: heading }, ...options)] : options;
}

/** Returns the number box with this id, and calls `onCount` whenever a valid whole number is typed into it. */
export function wireCountBox(id: string, onCount: (count: number) => void): HTMLInputElement {
  const input = byId<HTMLInputElement>(id);
  input.addEventListener('input', () => {
    if (input.value !== '' && input.reportValidity()) onCount(input.valueAsNumber);
  });
  return input;
}

/** Fills `list` with a row of tabs, among which the left and right arrow keys move. */
export function showTabs(
  list: HTMLElement,
  tabs: readonly Choice[],
  chosen: string,
  onChoose: (value: string) => void,
): void {
  const hadFocus = list.contains(document.activeElement);
  const buttons = tabs.map(({ value, label = value }, index) => {
    const button = make('button', { role: 'tab', ariaSelected: String(value === chosen) }, label);
    button.tabIndex = value === chosen ? 0 : -1;
    button.onclick = () => onChoose(value);
    button.onkeydown = ({ key }) => {
      const step = { ArrowLeft: -1, ArrowRight: 1 }[key];
      if (step) onChoose(tabs[(index + step + tabs.length) % tabs.length].value);
    };
    return button;
  });
  list.replaceChildren(...buttons);
  if (hadFocus) buttons.find(({ tabIndex }) => tabIndex === 0)?.focus();
}
