// Dialogs. They cover the view but never the alarm bar, which a modal <dialog> would disable.

/** @import { SessionView } from "../protocol.js" */
/** @import { Child } from "../page/dom.js" */

import { button, checkbox } from "../page/controls.js";
import { h } from "../page/dom.js";
import { t } from "../page/language.js";
import { wordsOf } from "../server/api.js";
import { showDialog } from "../state/screen.js";
import { changed, nameOf, state } from "../state/store.js";
import { whoIs } from "../words/phrases.js";
import { Answers, Question } from "./answers.js";

/**
 * @typedef {object} Form
 * @property {string} title
 * @property {SessionView[]} [chairs] Whom it concerns. Of several, any can be left out.
 * @property {SessionView[]} [ticked] Those that are ticked at first, if not all.
 * @property {"wide" | "widest"} [width]
 * @property {(chosen: SessionView[]) => Child[]} body It is given the ticked chairs, as they are now.
 * @property {(chosen: SessionView[]) => Array<string | false>} [warnings] They stand by the
 * buttons, since the body may be scrolled out of sight.
 * @property {string} confirm The words of the button that does it.
 * @property {(given: Answers) => unknown} submit It closes unless this throws a Problem or
 * a Question.
 * @property {boolean} [isGrave] The focus starts on Cancel.
 * @property {string} [cancel] Empty for a form that has no such button.
 */

/** Between two searches for streams or ports. */
export const SEARCH_EVERY_MS = 2000;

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

/**
 * Keep what a dialog shows up to date.
 * @param {() => boolean} isOpen
 * @param {number} pauseMs
 * @param {() => Promise<unknown>} load
 */
export async function whileOpen(isOpen, pauseMs, load) {
  while (isOpen()) {
    await load();
    changed();
    await new Promise((resume) => setTimeout(resume, pauseMs));
  }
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
  const { chairs, body, warnings, submit, isGrave, width } = form;
  const key = `form ${++nOpened}`;
  const ticked = new Set((form.ticked ?? chairs)?.map(({ id }) => id));
  const only = chairs?.length === 1 && ticked.size === 1 ? chairs[0] : undefined;
  let problem = "";
  /** @type {Question | null} */
  let question = null;
  /** @type {string[]} */
  let asked = [];
  let isBusy = false;

  /** @param {SubmitEvent} event */
  async function onsubmit(event) {
    event.preventDefault();
    if (isBusy || !(event.target instanceof HTMLFormElement)) return;
    isBusy = true;
    changed();
    try {
      await submit(new Answers(event.target, asked));
      onDone();
    } catch (error) {
      question = error instanceof Question ? error : null;
      asked = question ? [...asked, question.message] : [];
      problem = question ? "" : wordsOf(error);
    } finally {
      isBusy = false;
      changed();
    }
  }

  /** A question was about the form as it stood. */
  function onvalue() {
    [question, asked] = [null, []];
    changed();
  }

  /** @param {Element} element */
  function created(element) {
    const first = element.querySelector("input:not([name=session]), select, textarea");
    const start = isGrave
      ? element.querySelector("footer button")
      : (first ?? element.querySelector("[type=submit]"));
    // Scrolling to a button could pass over the warnings.
    if (start instanceof HTMLElement) start.focus({ preventScroll: Boolean(isGrave) });
  }

  const props = { key, class: width, role: "dialog", "aria-label": form.title };
  return () => {
    const chosen = [...ticked].flatMap((id) => state.sessions.get(id) ?? []);
    const confirm = question?.confirm ?? form.confirm;
    return h(
      "form.dialog",
      { ...props, onsubmit, onvalue, created },
      h("h1", {}, form.title),
      h(
        "div.body",
        {},
        only ? onlyChair(only) : chairs && chairChoice(chairs, ticked),
        ...body(chosen),
      ),
      h("div.warnings", {}, ...(warnings?.(chosen) ?? []).map((w) => w && h("p.warning", {}, w))),
      problem && h("p.problem", { key: problem, role: "alert", created: reveal }, problem),
      question && questionView(question),
      h(
        "footer",
        { key: "buttons" },
        form.cancel !== "" && button(form.cancel ?? t("Cancel"), closeDialog),
        // A new button for a question, so that the rest of a double click cannot answer it.
        h(
          "button.primary",
          { key: confirm, type: "submit", "aria-busy": isBusy && "true" },
          confirm,
        ),
      ),
    );
  };
}

/** @param {Element} element */
const reveal = (element) => element.scrollIntoView({ block: "nearest" });

/** It takes the focus, so that a second Enter cannot answer it. @param {Question} question */
function questionView({ message }) {
  const created = (/** @type {Element} */ element) => /** @type {HTMLElement} */ (element).focus();
  return h("p.problem", { key: message, role: "alert", tabindex: -1, created }, message);
}

/** @param {SessionView} view */
function onlyChair(view) {
  const hidden = h("input", { type: "hidden", name: "session", value: view.id });
  return h("p.whose", {}, h("b", {}, whoIs([view])), ` ${nameOf(view)}`, hidden);
}

/**
 * @param {SessionView[]} views
 * @param {Set<string>} ticked Their ids, which a tick adds or removes.
 */
function chairChoice(views, ticked) {
  const boxes = views.map((view) =>
    checkbox("session", view.id, String(view.chair), {
      checked: ticked.has(view.id),
      onvalue: () => ticked.delete(view.id) || ticked.add(view.id),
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
