// What an operator does to the open seat.

/** @import { SessionView } from "../../server/protocol.js" */

import { askToEnd, startPhase } from "../../dialogs/confirmations.js";
import { askForDetails, askForLimits, askForMarker } from "../../dialogs/seat-settings.js";
import { askForVitals } from "../../dialogs/vitals.js";
import { button } from "../../page/controls.js";
import { h } from "../../page/dom.js";
import { capital } from "../../page/format.js";
import { addMarker, MARKERS } from "../../server/actions.js";
import { PHASES } from "../../state/timeline.js";

/** @param {SessionView} view */
export function seatToolbar(view) {
  const phases = PHASES.map((phase) =>
    button(capital(phase), () => phase !== view.phase && startPhase([view], phase), {
      class: phase,
      "aria-pressed": String(phase === view.phase),
    }),
  );
  const markers = Object.entries(MARKERS).map(([shortcut, text]) =>
    button(capital(text), () => addMarker([view], text), { shortcut }),
  );
  return h(
    "div.toolbar",
    {},
    h("a.button.quiet", { href: "#/" }, "‹ All seats"),
    h("div.group.phases", { role: "group", "aria-label": "Phase" }, ...phases),
    h(
      "div.group.markers",
      { role: "group", "aria-label": "Markers" },
      h("span.muted", {}, "Mark"),
      ...markers,
      button("Other…", () => askForMarker([view]), { shortcut: "M" }),
    ),
    h(
      "div.group.last",
      {},
      button("Limits…", () => askForLimits([view])),
      button("Oximeter…", () => askForVitals(view)),
      button("Details…", () => askForDetails(view)),
      button("End session…", () => askToEnd([view])),
    ),
  );
}
