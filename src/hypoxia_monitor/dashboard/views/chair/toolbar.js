// What an operator does to the open chair.

/** @import { SessionView } from "../../protocol.js" */

import { askForDetails, askForLimits } from "../../dialogs/chair-settings.js";
import { askToEnd } from "../../dialogs/confirmations.js";
import { askAboutFaint, askForMarker, askForSymptoms, giveOxygen } from "../../dialogs/events.js";
import { startPhase } from "../../dialogs/phases.js";
import { askToApply } from "../../dialogs/protocols.js";
import { askForVitals } from "../../dialogs/vitals.js";
import { button } from "../../page/controls.js";
import { h } from "../../page/dom.js";
import { t } from "../../page/language.js";
import { chairForKey } from "../../state/key-targets.js";
import { PHASES } from "../../state/timeline.js";
import { PHASE_NAMES } from "../../words/phrases.js";

/** @param {SessionView} view */
export function chairToolbar(view) {
  const phases = PHASES.map((phase) =>
    button(PHASE_NAMES[phase], () => phase !== view.phase && startPhase([view], phase), {
      class: phase,
      "aria-pressed": String(phase === view.phase),
    }),
  );
  return h(
    "div.toolbar",
    {},
    h("a.button.quiet", { href: "#/" }, t("‹ All chairs")),
    h("div.group.phases", { role: "group", "aria-label": t("Phase") }, ...phases),
    h(
      "div.group.markers",
      { role: "group", "aria-label": t("Markers") },
      button(t("Oxygen given"), () => giveOxygen(view), {
        shortcut: chairForKey() === view ? "O" : undefined,
      }),
      button(t("Symptoms…"), () => askForSymptoms(view), { shortcut: "S" }),
      button(t("Fainted…"), () => askAboutFaint(view), { shortcut: "F" }),
      button(t("Marker…"), () => askForMarker([view]), { shortcut: "M" }),
    ),
    h(
      "div.group.last",
      {},
      button(t("Protocol…"), () => askToApply([view])),
      button(t("Limits…"), () => askForLimits([view])),
      button(t("Oximeter…"), () => askForVitals(view)),
      button(t("Details…"), () => askForDetails(view)),
      button(t("End…"), () => askToEnd([view])),
    ),
  );
}
