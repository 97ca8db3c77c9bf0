// Every seat on one screen.

/** @import { Phase, SessionView } from "../server/protocol.js" */

import { askToEnd, startPhase } from "../dialogs/confirmations.js";
import { askForLimits, askForMarker } from "../dialogs/seat-settings.js";
import { askToStart } from "../dialogs/start.js";
import { button, empty } from "../page/controls.js";
import { h } from "../page/dom.js";
import { isOperator, seats } from "../state/store.js";
import { tile } from "./tile.js";

/** The style sheet has a grid for each of these numbers of seats. */
const GRIDS = [1, 2, 3, 4, 6, 9, 12];

export function overview() {
  const views = seats();
  if (!views.length) return welcome();
  const grid = GRIDS.find((most) => views.length <= most) ?? "many";
  return h(
    "div.overview",
    {},
    isOperator() && toolbar(views),
    h("div.tiles", { "data-grid": grid }, ...views.map((view) => tile(view, false))),
  );
}

function welcome() {
  const steps = [
    "Put the electrodes on, and turn on the amplifier’s LSL output.",
    "Start a session: pick its stream and the subject’s code.",
    "The seat’s view then says what to do at each step.",
  ];
  if (!isOperator()) {
    return empty("No session is running", h("p", {}, "Seats appear when an operator starts one."));
  }
  return empty(
    "No session is running",
    h("ol", {}, ...steps.map((step) => h("li", {}, step))),
    button("New session", askToStart, { class: "primary large" }),
  );
}

/** In a chamber, everyone's air changes at once. @param {SessionView[]} views */
function toolbar(views) {
  /** @type {(from: Phase, to: Phase) => ReturnType<typeof button>} */
  const step = (from, to) => {
    const due = views.filter((view) => view.phase === from);
    return button(`Start ${to}`, () => startPhase(due, to), { disabled: !due.length });
  };
  return h(
    "div.toolbar",
    {},
    h(
      "div.group",
      { role: "group", "aria-label": "All seats" },
      views.length > 1 && h("span.muted", {}, "All seats"),
      step("baseline", "exposure"),
      step("exposure", "recovery"),
      button("Marker…", () => askForMarker(views)),
      button("Limits…", () => askForLimits(views)),
      button("End…", () => askToEnd(views)),
    ),
    button("New session", askToStart, { class: "primary last" }),
  );
}
