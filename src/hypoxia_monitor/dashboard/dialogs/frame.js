// Dialogs. They cover the view but never the alarm bar, which a modal <dialog> would disable.

/** @import { SessionView } from "../protocol.js" */
/** @import { Child } from "../page/dom.js" */

import { button, checkbox } from "../page/controls.js";
import { h } from "../page/dom.js";
import { parseNumber } from "../page/format.js";
import { t } from "../page/language.js";
import { Problem, wordsOf } from "../server/api.js";
import { showDialog } from "../state/screen.js";
import { changed, nameOf, state } from "../state/store.js";
import { whoIs } from "../words/phrases.js";

/**
 * @typedef {object} Form
 * @property {string} title
 * @property {SessionView[]} [chairs] Whom it concerns. Of several, any can be left out.
 * @property {boolean} [isWide]
 * @property {() => Child[]} body
 * @property {string} confirm The words of the button that does it.
 * @property {(given: Answers) => unknown} submit It closes unless this throws a Problem.
 * @property {boolean} [isGrave] The focus starts on Cancel.
 * @property {string} [cancel] Empty for a form that cannot be left.
 */

/** What was filled in. A field that was left empty is null. */
export class Answers {
  #data;
  #element;

  /** @param {HTMLFormElement} element */
  constructor(element) {
    this.#data = new FormData(element);
    this.#element = element;
  }

  /** @param {string} name */
  text(name) {
    return String(this.#data.get(name) ?? "").trim() || null;
  }

  /** @param {string} name */
  number(name) {
    const text = this.text(name);
    if (text === null) return null;
    const control = /** @type {HTMLInputElement} */ (this.#element.elements.namedItem(name));
    const [value, label] = [parseNumber(text), control.labels?.[0]?.textContent];
    if (Number.isNaN(value))
      throw new Problem(t("{label}: write a number such as 5000 or 2.5.", { label }));
    const [min, max] = [Number(control.min), Number(control.max)];
    if (control.max && (value < min || value > max)) {
      throw new Problem(t("{label}: give a number from {min} to {max}.", { label, min, max }));
    }
    return value;
  }

  /** In seconds. @param {string} name */
  minutes(name) {
    const minutes = this.number(name);
    return minutes && Math.round(minutes * 60);
  }

  /** The values that are ticked. @param {string} name */
  all(name) {
    return this.#data.getAll(name).map(String);
  }

  /** The chosen sessions that still run, as they are now. */
  chairs() {
    const views = this.all("session").flatMap((id) => state.sessions.get(id) ?? []);
    if (!views.length) throw new Problem(t("No running chair is chosen. Tick at least one."));
    return views;
  }
}

/** @type {Element | null} */
let opener = null;
/** @type {Element | null} */
let toFocus = null;
let nOpened = 0;

/**
 * @param {Form} form
 * @returns {() => boolean} Whether it is still open.
 */
export function openDialog(form) {
  const dialog = formView(form, () => state.dialog === dialog && closeDialog());
  opener = document.activeElement;
  showDialog(dialog);
  return () => state.dialog === dialog;
}

export function closeDialog() {
  toFocus = opener;
  showDialog(null);
}

/** Called once the view is drawn, since it takes no focus while a dialog makes it inert. */
export function returnFocus() {
  if (toFocus instanceof HTMLElement) toFocus.focus();
  toFocus = null;
}

/**
 * @param {Form} form
 * @param {() => unknown} onDone
 * @returns {() => Child}
 */
export function formView(form, onDone) {
  const { chairs, body, submit, isGrave, isWide } = form;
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
    const first = element.querySelector("input:not([name=session]), select, textarea");
    const start = isGrave
      ? element.querySelector("footer button")
      : (first ?? element.querySelector("[type=submit]"));
    if (start instanceof HTMLElement) start.focus();
  }

  return () =>
    h(
      "form.dialog",
      { key, class: isWide && "wide", role: "dialog", "aria-label": form.title, onsubmit, created },
      h("h1", {}, form.title),
      h("div.body", {}, chairs && chairChoice(chairs), ...body()),
      problem && h("p.problem", { role: "alert" }, problem),
      h(
        "footer",
        {},
        form.cancel !== "" && button(form.cancel ?? t("Cancel"), closeDialog),
        h("button.primary", { type: "submit", "aria-busy": isBusy && "true" }, form.confirm),
      ),
    );
}

/** @param {SessionView[]} views */
function chairChoice(views) {
  const [only] = views;
  if (only && views.length === 1) {
    const hidden = h("input", { type: "hidden", name: "session", value: only.id });
    return h("p.whose", {}, h("b", {}, whoIs(views)), ` ${nameOf(only)}`, hidden);
  }
  const boxes = views.map((view) =>
    checkbox("session", view.id, String(view.chair), {
      checked: true,
      title: nameOf(view),
      "aria-label": whoIs([view]),
      "data-chair": view.chair,
    }),
  );
  return h(
    "fieldset",
    {},
    h("legend", {}, t("For these chairs")),
    h("div.ticks.chairs", {}, ...boxes),
  );
}
