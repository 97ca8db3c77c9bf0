// The parts that views and dialogs are built from.

/** @import { Child, Props } from "./dom.js" */

import { h } from "./dom.js";
import { decimal } from "./language.js";

/** @type {Element | null} */
let clickedFirst = null;

/**
 * The rest of a double click must not tick, confirm or open what the first click brought up.
 * @param {MouseEvent} event
 */
export function dropStrayClick(event) {
  const control = event.target instanceof Element ? event.target.closest("a, button, label") : null;
  if (event.detail < 2) clickedFirst = control;
  else if (control !== clickedFirst) event.preventDefault();
}

/**
 * @param {string} words
 * @param {() => unknown} action
 * @param {Props & { shortcut?: string }} [props]
 */
export function button(words, action, { shortcut, ...props } = {}) {
  // The second half of a double click would meet whatever the first one brought up.
  const onclick = (/** @type {MouseEvent} */ event) => event.detail < 2 && action();
  return h(
    "button",
    { type: "button", "aria-keyshortcuts": shortcut, onclick, ...props },
    words,
    shortcut && h("kbd", { "aria-hidden": "true" }, shortcut),
  );
}

/**
 * @param {string} name
 * @param {string} title
 * @param {Child[]} beside Shown at the title's right.
 * @param {Child[]} children
 */
export function card(name, title, beside, ...children) {
  return h(
    "section.card",
    { class: name, key: name, "aria-label": title },
    h("header", {}, h("h2", {}, title), ...beside),
    ...children,
  );
}

/**
 * @template {string | number} T
 * @param {Array<[T, string]>} options Values and their words.
 * @param {T} chosen
 * @param {Props} props
 * @param {(value: T) => unknown} [onChoice]
 */
export function select(options, chosen, props, onChoice) {
  /** @param {string} text */
  function onvalue(text) {
    const option = options.find(([value]) => String(value) === text);
    if (option) onChoice?.(option[0]);
  }
  const items = options.map(([value, words]) =>
    h("option", { key: `is ${value}`, value, selected: value === chosen }, words),
  );
  return h("select", { ...props, onvalue }, ...items);
}

/**
 * @param {string} words
 * @param {Child} control
 * @param {string} [hint]
 */
export function field(words, control, hint) {
  const label = h("label", {}, h("span", {}, words), control);
  return h("div.field", {}, label, hint && h("small", {}, hint));
}

/**
 * `value` is only what it starts with.
 * @param {string} name
 * @param {string | number | null} value
 * @param {Props} [props]
 */
export function input(name, value, props = {}) {
  // A browser's own number field drops a decimal comma, or the point, by its language.
  const typed = props.type === "number" && { type: "text", inputmode: "decimal" };
  const shown = typeof value === "number" ? decimal(value) : value;
  return h("input", { name, value: shown, autocomplete: "off", ...props, ...typed });
}

/**
 * @param {string} name
 * @param {string} value
 * @param {string} words
 * @param {Props} [props]
 */
export function checkbox(name, value, words, props = {}) {
  const box = input(name, value, { type: "checkbox", ...props });
  return h("label.choice.tick", { key: value }, box, words);
}

/**
 * @param {string[]} headings
 * @param {Array<{ key: string, cells: Child[] }>} rows
 */
export function table(headings, rows) {
  const head = h("tr", {}, ...headings.map((words) => h("th", { scope: "col" }, words)));
  const body = rows.map(({ key, cells }) =>
    h("tr", { key }, ...cells.map((cell, at) => h("td", { "data-heading": headings[at] }, cell))),
  );
  return h("div.table", {}, h("table", {}, h("thead", {}, head), h("tbody", {}, ...body)));
}

/**
 * @param {string} title
 * @param {Child[]} children What to do next.
 */
export const empty = (title, ...children) => h("div.empty", {}, h("h1", {}, title), ...children);
