// Whose session it is, and the lab's notes on them.

/** @import { SessionView } from "../../protocol.js" */

import { askForNotes, askToMove } from "../../dialogs/subjects.js";
import { button, card } from "../../page/controls.js";
import { h } from "../../page/dom.js";
import { t } from "../../page/language.js";
import { isOperator } from "../../state/store.js";
import { subjectOf } from "../../state/subjects.js";

/** @param {SessionView} view */
export function subjectCard(view) {
  const subject = subjectOf(view.subject);
  const controls = [
    subject && button(t("Notes…"), () => askForNotes(subject)),
    button(t("Move…"), () => askToMove(view)),
  ];
  const notes = subject?.notes && h("p.subject-notes", { tabindex: 0 }, subject.notes);
  return (
    (isOperator() || notes) && card("subject", t("Subject"), isOperator() ? controls : [], notes)
  );
}
