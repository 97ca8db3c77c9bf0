// Every chair on one screen, each in its own place.

/** @import { Phase, SessionView } from "../server/protocol.js" */

import { askToEnd, askToRemoveChair } from "../dialogs/confirmations.js";
import { askForMarker } from "../dialogs/events.js";
import { askToSeatGroup } from "../dialogs/group.js";
import { askForPhase, askToGoBack, canGoBack, startPhase } from "../dialogs/phases.js";
import { askToApply } from "../dialogs/protocols.js";
import { askForLimits } from "../dialogs/seat-settings.js";
import { askToStart } from "../dialogs/start.js";
import { button, empty } from "../page/controls.js";
import { h } from "../page/dom.js";
import { isOperator, places, seats, streamOfChair } from "../state/store.js";
import { tile } from "./tile.js";

/** The style sheet has a grid for each of these numbers of chairs. */
const GRIDS = [1, 2, 3, 4, 6, 9, 12];

export function overview() {
  const [views, chairs] = [seats(), places()];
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
    "Put the electrodes on, and turn on the amplifier’s LSL output.",
    "Start a session: pick the chair, its stream and the subject’s code.",
    "The chair’s view then says what to do at each step.",
  ];
  if (!isOperator()) {
    return empty("No session is running", h("p", {}, "Chairs appear when an operator starts one."));
  }
  return empty(
    "No session is running",
    h("ol", {}, ...steps.map((step) => h("li", {}, step))),
    h("div.row", {}, ...startButtons("large")),
  );
}

/** @param {string} size */
function startButtons(size) {
  return [
    button("Seat a group…", askToSeatGroup, { class: size, "data-action": "seat-group" }),
    button("New session", () => askToStart(), { class: `primary ${size}` }),
  ];
}

/**
 * @param {number} chair
 * @param {boolean} isLast Removing any other would move those after it.
 */
function emptyChair(chair, isLast) {
  return h(
    "div.vacant",
    { key: `chair ${chair}`, role: "group", "aria-label": `Chair ${chair}`, "data-chair": chair },
    h("p", {}, h("b.chair", {}, String(chair)), "Empty: not monitored"),
    h("small", {}, streamOfChair(chair)),
    isOperator() &&
      h(
        "div.row",
        {},
        button("Seat someone…", () => askToStart(chair)),
        isLast && button("Remove…", () => askToRemoveChair(chair), { class: "quiet" }),
      ),
  );
}

/** In a chamber, everyone's air changes at once. @param {SessionView[]} views */
function toolbar(views) {
  /** @type {(words: string, name: string, due: SessionView[], act: (due: SessionView[]) => unknown) => ReturnType<typeof button>} */
  const step = (words, name, due, act) =>
    button(words, () => act(due), { "data-action": name, disabled: !due.length });
  const start = views.length > 1 ? askForPhase : startPhase;
  const inPhase = (/** @type {Phase} */ phase) => views.filter((view) => view.phase === phase);
  const back = views.filter(canGoBack);
  return h(
    "div.toolbar",
    {},
    h(
      "div.group",
      { role: "group", "aria-label": "All chairs" },
      step("Protocol…", "protocol", views, askToApply),
      step("Start exposure", "exposure", inPhase("baseline"), (due) => start(due, "exposure")),
      step("Start recovery", "recovery", inPhase("exposure"), (due) => start(due, "recovery")),
      step("Marker…", "marker", views, askForMarker),
      step("Limits…", "limits", views, askForLimits),
      step("End…", "end", views, askToEnd),
      back.length > 0 && step("Back to exposure…", "back", back, askToGoBack),
    ),
    h("div.group.last", {}, ...startButtons("")),
  );
}
