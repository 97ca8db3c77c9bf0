// Reading a dialog that was submitted.

import { parseNumber } from "../page/format.js";
import { t } from "../page/language.js";
import { Problem } from "../server/api.js";
import { state } from "../state/store.js";

/** The dialog shows its message, and waits for a click on a button with these words. */
export class Question extends Error {
  /**
   * @param {string} message
   * @param {string} confirm
   */
  constructor(message, confirm) {
    super(message);
    this.confirm = confirm;
  }
}

/** What was filled in. A field that was left empty is null. */
export class Answers {
  #data;
  #element;
  #answered;

  /**
   * @param {HTMLFormElement} element
   * @param {readonly string[]} answered The questions that were on show since the last edit.
   */
  constructor(element, answered) {
    this.#data = new FormData(element);
    this.#element = element;
    this.#answered = answered;
  }

  /**
   * Go on only if the operator has just said yes to these very words. Otherwise ask.
   * @param {string} question
   * @param {string} yes The words of the button.
   */
  confirm(question, yes) {
    if (!this.#answered.includes(question)) throw new Question(question, yes);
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
