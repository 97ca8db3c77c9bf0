// One session in full: a running chair, or one that has ended.

/** @import { SessionView } from "../../protocol.js" */

import { empty } from "../../page/controls.js";
import { h } from "../../page/dom.js";
import { said, t } from "../../page/language.js";
import { reviewedS } from "../../state/review.js";
import { isOperator, state } from "../../state/store.js";
import { tile } from "../tile.js";
import { calibrationCard } from "./calibration.js";
import { eegCard, gainChoice, planeCard, spectrogramCard, trendsCard } from "./charts.js";
import { electrodesCard } from "./electrodes.js";
import { guide } from "./guide.js";
import { logCard } from "./log.js";
import { filesCard, pastHeading } from "./past.js";
import { reviewCard } from "./review.js";
import { otherSignals } from "./signals.js";
import { subjectCard } from "./subject.js";
import { chairToolbar } from "./toolbar.js";

export function sessionPage() {
  const running = state.sessions.get(state.route.id);
  const view = running ?? state.past;
  if (!view && !state.loadProblem) return empty(t("Loading the session…"));
  if (!view) {
    const way = h("a", { href: "#/sessions" }, t("Pick one under Sessions."));
    return empty(t("This session cannot be shown"), h("p", {}, state.loadProblem), way);
  }
  const { notes, notes_coded } = view.connection;
  return h(
    "div.chair-page",
    { class: !running && "ended" },
    running ? isOperator() && chairToolbar(view) : pastHeading(view),
    running && guide(view),
    notes.length > 0 &&
      h("p.warning", {}, notes.map((note, at) => said(note, notes_coded[at])).join(" ")),
    state.loadProblem &&
      h("p.problem", {}, t("The history is incomplete. {cause}", { cause: state.loadProblem })),
    cards(view),
  );
}

/** @param {SessionView} view */
function cards(view) {
  const isOver = Boolean(view.ended_at);
  const timeS = reviewedS();
  const signals = otherSignals(view);
  const classes = [timeS !== null && "reviewing", signals && "has-signals"];
  return h(
    "div.cards",
    { class: classes.filter(Boolean).join(" ") },
    h(
      "div.side",
      {},
      isOver ? filesCard(view) : tile(view, true),
      subjectCard(view),
      calibrationCard(view),
      electrodesCard(view),
    ),
    trendsCard(view, signals),
    ...(timeS === null
      ? [!isOver && eegCard(view), spectrogramCard(view), planeCard(view)]
      : [reviewCard(view, timeS, gainChoice())]),
    logCard(view),
  );
}
