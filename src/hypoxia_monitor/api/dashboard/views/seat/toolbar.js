// What an operator does to the open seat.

/** @import { SessionView } from "../../server/protocol.js" */

import { askToEnd } from "../../dialogs/confirmations.js";
import { askAboutFaint, askForMarker, askForSymptoms, giveOxygen } from "../../dialogs/events.js";
import { startPhase } from "../../dialogs/phases.js";
import { askToApply } from "../../dialogs/protocols.js";
import { askForDetails, askForLimits } from "../../dialogs/seat-settings.js";
import { askForVitals } from "../../dialogs/vitals.js";
import { button } from "../../page/controls.js";
import { h } from "../../page/dom.js";
import { chairForKey } from "../../state/aim.js";
import { PHASES } from "../../state/timeline.js";
import { PHASE_NAMES } from "../words.js";

/** @param {SessionView} view */
export function seatToolbar(view) {
  const phases = PHASES.map((phase) =>
    button(PHASE_NAMES[phase], () => phase !== view.phase && startPhase([view], phase), {
      class: phase,
      "aria-pressed": String(phase === view.phase),
    }),
  );
  return h(
    "div.toolbar",
    {},
    h("a.button.quiet", { href: "#/" }, "‹ All chairs"),
    h("div.group.phases", { role: "group", "aria-label": "Phase" }, ...phases),
    h(
      "div.group.markers",
      { role: "group", "aria-label": "Markers" },
      button("Oxygen given", () => giveOxygen(view), {
        shortcut: chairForKey() === view ? "O" : undefined,
      }),
      button("Symptoms…", () => askForSymptoms(view), { shortcut: "S" }),
      button("Fainted…", () => askAboutFaint(view), { shortcut: "F" }),
      button("Marker…", () => askForMarker([view]), { shortcut: "M" }),
    ),
    h(
      "div.group.last",
      {},
      button("Protocol…", () => askToApply([view])),
      button("Limits…", () => askForLimits([view])),
      button("Oximeter…", () => askForVitals(view)),
      button("Details…", () => askForDetails(view)),
      button("End…", () => askToEnd([view])),
    ),
  );
}
