// Every chair on one screen, each in its own place.

/** @import { SessionView } from "../protocol.js" */

import { askForLimits } from "../dialogs/chair-settings.js";
import { askToEnd, askToRemoveChair } from "../dialogs/confirmations.js";
import { askForMarker } from "../dialogs/events.js";
import { showCheck } from "../dialogs/gas.js";
import { askToSeatGroup } from "../dialogs/group.js";
import {
  askForPhase,
  askToExposeGroup,
  askToGoBack,
  canGoBack,
  startPhase,
} from "../dialogs/phases.js";
import { askToApply } from "../dialogs/protocols.js";
import { askToStart } from "../dialogs/start.js";
import { button, empty } from "../page/controls.js";
import { h } from "../page/dom.js";
import { t } from "../page/language.js";
import { isOperator, places, runningSessions, streamOfChair } from "../state/store.js";
import { chairName } from "../words/phrases.js";
import { drillButtons } from "./sessions.js";
import { tile } from "./tile.js";

/** The style sheet has a grid for each of these numbers of chairs. */
const GRIDS = [1, 2, 3, 4, 6, 9, 12];

export function overview() {
  const [views, chairs] = [runningSessions(), places()];
  if (!chairs.length) return welcome();
  const cells = chairs.map((chair) => {
    const view = views.find((each) => each.chair === chair);
    return view ? tile(view, false) : emptyChair(chair, chair === chairs.length);
  });
  const grid = GRIDS.find((most) => chairs.length <= most) ?? "many";
  return h(
    "div.overview",
    {},
    isOperator() && toolbar(views),
    h("div.tiles", { "data-grid": grid }, ...cells),
  );
}

function welcome() {
  const steps = [
    t("Put the electrodes on, and turn on the amplifier’s LSL output."),
    t("Start a session: pick the chair, its stream and the subject’s code."),
    t("The chair’s view then says what to do at each step."),
  ];
  if (!isOperator()) {
    return empty(
      t("No session is running"),
      h("p", {}, t("Chairs appear when an operator starts one.")),
    );
  }
  return empty(
    t("No session is running"),
    h("ol", {}, ...steps.map((step) => h("li", {}, step))),
    h("div.row", {}, ...startButtons("large")),
    h("p.muted", {}, t("Or practise without anyone in a chair:")),
    drillButtons(),
  );
}

/** @param {string} size */
function startButtons(size) {
  return [
    button(t("Seat a group…"), askToSeatGroup, { class: size, "data-action": "seat-group" }),
    button(t("New session"), () => askToStart(), { class: `primary ${size}` }),
  ];
}

/**
 * @param {number} chair
 * @param {boolean} isLast Removing any other would move those after it.
 */
function emptyChair(chair, isLast) {
  return h(
    "div.vacant",
    { key: `chair ${chair}`, role: "group", "aria-label": chairName(chair), "data-chair": chair },
    h("p", {}, h("b.chair", {}, String(chair)), t("Empty: not monitored")),
    h("small", {}, streamOfChair(chair)),
    isOperator() &&
      h(
        "div.row",
        {},
        button(t("Seat someone…"), () => askToStart(chair)),
        isLast && button(t("Remove…"), () => askToRemoveChair(chair), { class: "quiet" }),
      ),
  );
}

/** In a chamber, everyone's air changes at once. @param {SessionView[]} views */
function toolbar(views) {
  /** @type {(words: string, name: string, due: SessionView[], act: (due: SessionView[]) => unknown) => ReturnType<typeof button>} */
  const step = (words, name, due, act) =>
    button(words, () => act(due), { "data-action": name, disabled: !due.length });
  const isGroup = views.length > 1;
  const exposed = views.filter(({ phase }) => phase === "exposure");
  const unexposed = views.filter(({ phase }) => phase !== "exposure");
  const back = views.filter(canGoBack);
  return h(
    "div.toolbar",
    {},
    h(
      "div.group",
      { role: "group", "aria-label": t("All chairs") },
      step(t("Protocol…"), "protocol", views, askToApply),
      step(t("Check…"), "check", views, showCheck),
      step(t("Start exposure"), "exposure", unexposed, (due) =>
        isGroup ? askToExposeGroup(due) : startPhase(due, "exposure"),
      ),
      step(t("Start recovery"), "recovery", exposed, (due) =>
        isGroup ? askForPhase(due, "recovery") : startPhase(due, "recovery"),
      ),
      step(t("Marker…"), "marker", views, askForMarker),
      step(t("Limits…"), "limits", views, askForLimits),
      step(t("End…"), "end", views, askToEnd),
      back.length > 0 && step(t("Back to exposure…"), "back", back, askToGoBack),
    ),
    h("div.group.last", {}, ...startButtons("")),
  );
}
