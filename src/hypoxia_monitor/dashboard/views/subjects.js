// The subjects, with their baselines, notes, moves and history reports.

/** @import { Subject } from "../protocol.js" */

import { askToEraseSubject } from "../dialogs/archive.js";
import { askForNotes, askToAdd, askToRename } from "../dialogs/subjects.js";
import { button, empty, table } from "../page/controls.js";
import { h } from "../page/dom.js";
import { fixed } from "../page/format.js";
import { t } from "../page/language.js";
import { baselines } from "../plots/baselines.js";
import { downloadReport } from "../server/actions.js";
import { addressOf } from "../state/route.js";
import { setList } from "../state/screen.js";
import { isOperator, state } from "../state/store.js";
import { earlierOutcomes } from "../words/outcomes.js";
import { signed } from "../words/phrases.js";
import { erasureList } from "./erasures.js";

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
      erasureList(),
    );
  }
  return h(
    "div.listing.subjects",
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
    erasureList(),
  );
}

/** @param {Subject} subject */
function row(subject) {
  const isBusy = state.downloads.has(`subject ${subject.id}`);
  const showSessions = () => {
    setList({ subject: subject.code, offset: 0, rows: null });
    location.assign("#/sessions");
  };
  const codes = subject.former_codes.join(", ");
  const cells = [
    h(
      "div",
      {},
      h("b", {}, subject.code),
      codes && h("p.muted", {}, t("Formerly {codes}", { codes })),
    ),
    h("div", {}, earlierOutcomes(subject.code), moveList(subject)),
    fixed(subject.baselines.at(-1)?.pt, 3),
    subject.baselines.length > 1 && baselines(subject.baselines.slice(-MOST_BASELINES), null),
    h("p.own-words", {}, subject.notes),
    h(
      "div.row",
      {},
      button(t("Sessions"), showSessions),
      button(t("History report"), () => downloadReport(subject), { "aria-busy": isBusy && "true" }),
      isOperator() && button(t("Notes…"), () => askForNotes(subject)),
      isOperator() && button(t("Rename…"), () => askToRename(subject)),
      isOperator() && button(t("Erase…"), () => askToEraseSubject(subject)),
    ),
  ];
  return { key: String(subject.id), cells };
}

/** A renaming moves each of the subject's sessions too, which the former codes tell. @param {Subject} subject */
function moveList({ code, former_codes, moves }) {
  const isOwn = (/** @type {string | null} */ each) => [code, ...former_codes].includes(each ?? "");
  const lines = moves
    .filter(({ was, now }) => !isOwn(was) || !isOwn(now))
    .map(({ session, at, who, was, now }) => {
      const words = t("Session moved from {was} to {now}", { was: was ?? "–", now: now ?? "–" });
      return h("li", {}, h("a", { href: addressOf(session) }, words), ` ${signed(at, who)}`);
    });
  return lines.length > 0 && h("ul.changes", {}, ...lines);
}
