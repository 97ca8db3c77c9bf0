// Typing a subject's code, and what is known of whoever has it.

/** @import { Subject } from "../protocol.js" */
/** @import { Props } from "../page/dom.js" */

import { button, input } from "../page/controls.js";
import { h } from "../page/dom.js";
import { t } from "../page/language.js";
import { ask } from "../server/api.js";
import { changed, state } from "../state/store.js";
import { chairsOf, isSameCode, subjectOf } from "../state/subjects.js";
import { earlierOutcomes } from "../words/outcomes.js";

const TYPING_PAUSE_MS = 200;
const MOST_ALIKE = 3;

/** A slip in a code would split one person's record, so a new one is compared with the known. */
export class CodeField {
  code = "";
  /** @type {readonly Subject[]} */
  #alike = [];
  /** @type {HTMLInputElement | undefined} */
  #element;

  /**
   * @param {string} name
   * @param {Props} props
   */
  control(name, props) {
    return input(name, null, {
      list: "subjects",
      maxlength: 64,
      ...props,
      onvalue: (text) => this.#take(text.trim()),
      created: (element) => {
        this.#element = /** @type {HTMLInputElement} */ (element);
      },
    });
  }

  /** @param {string | null} [own] The code that is being replaced, which is not offered. */
  hint(own) {
    const codes = this.#alike
      .map(({ code }) => code)
      .filter((code) => code !== own && !isSameCode(code, this.code));
    // A mistyped code stays known after its session has been moved away.
    const known = subjectOf(this.code)?.code;
    if (!codes.length || state.outcomes?.some(({ subject }) => subject === known)) return null;
    return h(
      "div.row.alike",
      { role: "status" },
      h("span.warning", {}, t("This code has no sessions, but is like a known one.")),
      ...codes
        .slice(0, MOST_ALIKE)
        .map((code) => button(t("Use {code}", { code }), () => this.#use(code), { key: code })),
    );
  }

  /** @param {string} code */
  #take(code) {
    this.code = code;
    this.#alike = [];
    setTimeout(async () => {
      if (!code || code !== this.code) return;
      const alike = await ask("GET /api/subjects", { like: code }).catch(() => []);
      if (code === this.code) this.#alike = alike;
      changed();
    }, TYPING_PAUSE_MS);
  }

  /** As if it were typed, so that the form drops its question. @param {string} code */
  #use(code) {
    if (!this.#element) return;
    this.#element.value = code;
    this.#element.dispatchEvent(new Event("input", { bubbles: true }));
    this.#element.focus();
  }
}

export function subjectCodes() {
  const codes = (state.subjects ?? []).map(({ code }) => h("option", { key: code, value: code }));
  return h("datalist", { id: "subjects" }, ...codes);
}

/** @param {string} code */
export function aboutSubject(code) {
  if (!code) return t("Pick a known code, or type a new one. Use a code, never a name.");
  if (chairsOf(code).length) return t("This subject is in a chair already.");
  const known = subjectOf(code);
  if (!known) return t("A new subject will be added.");
  return t("A known subject. Earlier baselines: {n}.", { n: known.baselines.length });
}

/** What to know before this person sits down. @param {string} code */
export function subjectFacts(code) {
  const notes = subjectOf(code)?.notes;
  return [
    earlierOutcomes(code),
    notes && h("p.subject-notes", { tabindex: 0 }, t("Notes: {notes}", { notes })),
  ];
}
