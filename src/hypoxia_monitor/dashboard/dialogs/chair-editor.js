// Editing the settings of chairs. No alarm is turned off without a question that names it.

/** @import { SessionChange, SessionView } from "../protocol.js" */
/** @import { Answers } from "./answers.js" */
/** @import { Editor } from "./editor.js" */
/** @import { Form } from "./frame.js" */

import { t } from "../page/language.js";
import { change, forEachChair } from "../server/actions.js";
import { alarmsTurnedOff } from "../state/limits.js";
import { latest } from "../state/store.js";
import { alarmNames } from "../words/alarms.js";
import { byChairs } from "../words/phrases.js";
import { openEditor } from "./editor.js";

/**
 * @typedef {object} Completing
 * @property {(edited: SessionChange, given: Answers, seen: SessionView) => SessionChange} [complete]
 * Makes the request for one chair from what was edited.
 */

/**
 * @param {SessionView[]} chairs
 * @param {Pick<Editor<SessionView>, "settings" | "body"> & Pick<Form, "title" | "ticked">
 *   & { confirm?: string } & Completing} form
 */
export function editChairs(chairs, { complete = (edited) => edited, ...form }) {
  return openEditor({
    confirm: t("Save"),
    ...form,
    chairs,
    items: chairs,
    present: latest,
    save(edits, given) {
      const views = edits.map(({ seen }) => seen);
      const changes = edits.map(({ seen, wanted }) => complete(wanted, given, seen));
      const off = byChairs(views, (view, at) => [
        alarmNames(alarmsTurnedOff(view, changes[at] ?? {})),
      ]);
      if (off.length) {
        const question = [t("These alarms will no longer sound:"), ...off].join("\n");
        given.confirm(question, t("Turn alarms off"));
      }
      return forEachChair(views, (view, at) => change(view, changes[at] ?? {}));
    },
  });
}
