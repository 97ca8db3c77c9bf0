// Adding, annotating and renaming subjects, and filing a session under another.

/** @import { SessionView, Subject } from "../protocol.js" */
/** @import { Setting } from "./settings.js" */

import { field } from "../page/controls.js";
import { h } from "../page/dom.js";
import { t } from "../page/language.js";
import { attempt, change } from "../server/actions.js";
import { ask, SLOW_MS } from "../server/api.js";
import { loadSubjects } from "../server/loading.js";
import { announceSubjects } from "../server/tabs.js";
import { setList } from "../state/screen.js";
import { latest, nameOf, state } from "../state/store.js";
import { chairsOf, subjectOf } from "../state/subjects.js";
import { byChairs } from "../words/phrases.js";
import { openEditor } from "./editor.js";
import { openDialog } from "./frame.js";
import { newField } from "./settings.js";
import { aboutSubject, CodeField, subjectCodes, subjectFacts } from "./subject-code.js";

/** @type {() => Setting} */
const notesSetting = () => ({
  name: "notes",
  label: t("Notes"),
  control: (notes, { onvalue }) =>
    h("textarea", { name: "notes", rows: 5, maxlength: 10_000, onvalue }, notes),
  read: (given) => given.text("notes") ?? "",
  words: (notes) => notes || t("not set"),
});

export function askToAdd() {
  const who = new CodeField();
  openDialog({
    title: t("Add a subject"),
    confirm: t("Add"),
    body: () => [
      field(
        t("Code"),
        who.control("code", { required: true, list: null }),
        subjectOf(who.code)
          ? t("This subject is in the list already.")
          : t("Use a code, never a name."),
      ),
      who.hint(),
      newField(notesSetting()),
    ],
    async submit(given) {
      const subject = { code: given.text("code") ?? "", notes: given.text("notes") ?? "" };
      await ask("POST /api/subjects", {}, subject);
      await loadSubjects();
    },
  });
}

/** @param {Subject} subject */
export function askForNotes(subject) {
  openEditor({
    title: t("Notes on {code}", { code: subject.code }),
    confirm: t("Save"),
    items: [subject],
    present: () => state.subjects?.find(({ id }) => id === subject.id) ?? subject,
    reload: loadSubjects,
    settings: [notesSetting()],
    body: (fields) => fields,
    async save([edit]) {
      if (edit?.wanted.notes === undefined) return;
      const request = { notes: edit.wanted.notes, was: edit.seen.notes };
      await ask("PATCH /api/subjects/{subject_id}", { subject_id: subject.id }, request);
      await announceSubjects();
    },
  });
}

/** @param {Subject} subject */
export function askToRename({ id, code: was }) {
  const who = new CodeField();
  openDialog({
    title: t("Rename {code}", { code: was }),
    confirm: t("Rename"),
    body: () => [
      field(
        t("New code"),
        who.control("code", { required: true }),
        t("All their sessions follow. To merge two subjects, give the other’s code."),
      ),
      who.hint(was),
      subjectCodes(),
    ],
    async submit(given) {
      const code = given.text("code") ?? "";
      await loadSubjects();
      const other =
        code === was
          ? undefined
          : subjectOf(
              code,
              state.subjects?.filter((each) => each.id !== id),
            );
      if (other) {
        const question = t(
          "{other} is another subject. Are {code} and {other} one person? Merging files all their sessions and notes under {other}, and cannot be undone.",
          { code: was, other: other.code },
        );
        given.confirm(question, t("Merge"));
      }
      const wanted = { code, merge: Boolean(other) };
      await ask("PATCH /api/subjects/{subject_id}", { subject_id: id }, wanted, SLOW_MS);
      setList({ subject: "", offset: 0, rows: null });
      await announceSubjects();
    },
  });
}

/** @param {SessionView} view */
export function askToMove(view) {
  const who = new CodeField();
  const present = () => (state.past?.id === view.id ? state.past : latest(view));
  let seen = view;
  const seated = () =>
    t("{code} is in this chair too. If two people were swapped, move that session next.", {
      code: who.code,
    });
  openDialog({
    title: t("Move the session to another subject"),
    confirm: t("Move"),
    body: () => [
      h(
        "p",
        {},
        t("It is filed under {name} now. Its recording, outcome and replays go with it.", {
          name: nameOf(present()),
        }),
      ),
      field(t("Subject"), who.control("subject", { required: true }), aboutSubject(who.code)),
      who.hint(),
      ...subjectFacts(who.code),
      subjectCodes(),
    ],
    warnings: () =>
      byChairs(chairsOf(who.code), ({ id }) => [!view.ended_at && id !== view.id && seated()]),
    submit: (given) =>
      change(seen, { subject: given.text("subject") ?? "" }).finally(() => {
        seen = present();
      }),
  });
  attempt(loadSubjects());
}
