// Dialogs. They cover the view but never the alarm bar, which a modal <dialog> would disable.

/** @import { Child } from "../page/dom.js" */

import { button } from "../page/controls.js";
import { h } from "../page/dom.js";
import { wordsOf } from "../server/api.js";
import { changed, state } from "../state/store.js";

/**
 * @typedef {object} Form
 * @property {string} title
 * @property {() => Child[]} body
 * @property {string} confirm The words of the button that does it.
 * @property {(given: Answers) => unknown} submit It closes unless this throws a Problem.
 * @property {boolean} [isGrave] The focus starts on Cancel.
 * @property {string} [cancel] Empty for a form that cannot be left.
 */

/** What was filled in. A field that was left empty is null. */
export class Answers {
  #data;

  /** @param {HTMLFormElement} element */
  constructor(element) {
    this.#data = new FormData(element);
  }

  /** @param {string} name */
  text(name) {
    return String(this.#data.get(name) ?? "").trim() || null;
  }

  /** @param {string} name */
  number(name) {
    const text = this.text(name);
    return text === null ? null : Number(text);
  }
}

/** @type {Element | null} */
let opener = null;
let nOpened = 0;

/**
 * @param {Form} form
 * @returns {() => boolean} Whether it is still open.
 */
export function openDialog(form) {
  const dialog = formView(form, () => state.dialog === dialog && closeDialog());
  opener = document.activeElement;
  state.dialog = dialog;
  changed();
  return () => state.dialog === dialog;
}

export function closeDialog() {
  state.dialog = null;
  changed();
  // After the frame in which the view stops being inert.
  requestAnimationFrame(() => opener instanceof HTMLElement && opener.focus());
}

/**
 * @param {Form} form
 * @param {() => unknown} onDone
 * @returns {() => Child}
 */
export function formView({ title, body, confirm, submit, isGrave, cancel = "Cancel" }, onDone) {
  const key = `form ${++nOpened}`;
  let problem = "";
  let isBusy = false;

  /** @param {SubmitEvent} event */
  async function onsubmit(event) {
    event.preventDefault();
    if (isBusy || !(event.target instanceof HTMLFormElement)) return;
    isBusy = true;
    changed();
    try {
      await submit(new Answers(event.target));
      onDone();
    } catch (error) {
      problem = wordsOf(error);
    } finally {
      isBusy = false;
      changed();
    }
  }

  /** @param {Element} element */
  function created(element) {
    const first = element.querySelector("input, select, textarea");
    const start = first ?? element.querySelector(isGrave ? "footer button" : "[type=submit]");
    if (start instanceof HTMLElement) start.focus();
  }

  return () =>
    h(
      "form.dialog",
      { key, role: "dialog", "aria-label": title, onsubmit, created },
      h("h1", {}, title),
      h("div.body", {}, ...body()),
      problem && h("p.problem", { role: "alert" }, problem),
      h(
        "footer",
        {},
        cancel && button(cancel, closeDialog),
        h("button.primary", { type: "submit", "aria-busy": isBusy && "true" }, confirm),
      ),
    );
}
