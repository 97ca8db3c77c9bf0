// The subjects, with their baselines, notes and history reports.

/** @import { Subject } from "../protocol.js" */
/** @import { Setting } from "../dialogs/settings.js" */

import { openEditor } from "../dialogs/editor.js";
import { openDialog } from "../dialogs/frame.js";
import { newField } from "../dialogs/settings.js";
import { button, empty, field, input, table } from "../page/controls.js";
import { h } from "../page/dom.js";
import { fixed } from "../page/format.js";
import { t } from "../page/language.js";
import { baselines } from "../plots/baselines.js";
import { downloadReport } from "../server/actions.js";
import { ask } from "../server/api.js";
import { loadSubjects } from "../server/loading.js";
import { setList } from "../state/screen.js";
import { isOperator, state } from "../state/store.js";
import { earlierOutcomes } from "../words/outcomes.js";

const MOST_BASELINES = 20;

export function subjectList() {
  const { subjects, loadProblem } = state;
  const add = isOperator() && button(t("Add subject…"), askToAdd, { class: "primary" });
  if (loadProblem) return empty(t("The subjects cannot be listed"), h("p", {}, loadProblem));
  if (!subjects) return empty(t("Loading the subjects…"));
  if (!subjects.length) {
    return empty(
      t("No subject yet"),
      h("p", {}, t("Add one here, or when you start a session.")),
      add,
    );
  }
  return h(
    "div.listing",
    {},
    h("div.toolbar", {}, h("h1", {}, t("Subjects")), h("div.last", {}, add)),
    table(
      [
        t("Code"),
        t("Outcomes"),
        t("Latest baseline Pt"),
        t("From day to day"),
        t("Notes"),
        t("Actions"),
      ],
      subjects.map(row),
    ),
  );
}

/** @param {Subject} subject */
function row(subject) {
  const isBusy = state.downloads.has(`subject ${subject.id}`);
  const showSessions = () => {
    setList({ subject: subject.code, offset: 0, rows: null });
    location.assign("#/sessions");
  };
  const cells = [
    h("b", {}, subject.code),
    earlierOutcomes(subject.code),
    fixed(subject.baselines.at(-1)?.pt, 3),
    subject.baselines.length > 1 && baselines(subject.baselines.slice(-MOST_BASELINES), null),
    h("p.own-words", {}, subject.notes),
    h(
      "div.row",
      {},
      button(t("Sessions"), showSessions),
      button(t("History report"), () => downloadReport(subject), { "aria-busy": isBusy && "true" }),
      isOperator() && button(t("Notes…"), () => askForNotes(subject)),
    ),
  ];
  return { key: String(subject.id), cells };
}

/** @type {() => Setting} */
const notesSetting = () => ({
  name: "notes",
  label: t("Notes"),
  control: (notes, { onvalue }) =>
    h("textarea", { name: "notes", rows: 5, maxlength: 10_000, onvalue }, notes),
  read: (given) => given.text("notes") ?? "",
  words: (notes) => notes || t("not set"),
});

function askToAdd() {
  const code = input("code", null, { required: true, maxlength: 64 });
  openDialog({
    title: t("Add a subject"),
    confirm: t("Add"),
    body: () => [field(t("Code"), code, t("Use a code, never a name.")), newField(notesSetting())],
    async submit(given) {
      const subject = { code: given.text("code") ?? "", notes: given.text("notes") ?? "" };
      await ask("POST /api/subjects", {}, subject);
      await loadSubjects();
    },
  });
}

/** @param {Subject} subject */
function askForNotes(subject) {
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
      await loadSubjects();
    },
  });
}
