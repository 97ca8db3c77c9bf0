// The one thing to do next, so that a newcomer is led through a whole session.

/** @import { Alarm, SessionView } from "../../server/protocol.js" */

import { askForChannels } from "../../dialogs/channels.js";
import { askAboutSender, askToEnd, startPhase } from "../../dialogs/confirmations.js";
import { askToTestSound } from "../../dialogs/station.js";
import { button } from "../../page/controls.js";
import { h } from "../../page/dom.js";
import { ALARM_NAMES, byUrgency, needsOxygen } from "../../state/alarms.js";
import { isOperator, state } from "../../state/store.js";
import { forOperators } from "../words.js";

/** @typedef {{ title: string, words: string, action?: [string, () => unknown] }} Step */

/** @param {SessionView} view */
export function guide(view) {
  const { title, words, action } = trouble(view) ?? preparation(view) ?? course(view);
  return h(
    "section.guide",
    { "aria-label": "Next step" },
    h("strong", {}, title),
    h("p", {}, forOperators(words)),
    action && isOperator() && button(...action, { class: "primary", key: action[0] }),
  );
}

/**
 * @param {SessionView} view
 * @returns {Step | undefined}
 */
function trouble(view) {
  const { state: link, detail: words } = view.connection;
  const [alarm] = view.alarms.filter(({ priority }) => priority !== "low").sort(byUrgency);
  if (state.isLost) {
    return { title: "Not monitored", words: "All below is from before the connection was lost." };
  }
  if (alarm && needsOxygen(alarm)) return answerTo(view, alarm);
  if (link === "refused" && view.connection.ch_names.length) {
    return { title: "Unusable stream", words, action: ["Give order…", () => askForChannels(view)] };
  }
  /** @type {Step["action"]} */
  const confirm = ["Confirm…", () => askAboutSender(view)];
  if (link === "replaced") {
    return { title: "Whose amplifier?", words, action: confirm };
  }
  if (link !== "connected") return { title: "No stream", words: words || "Looking for it…" };
  if (view.vitals_connection.state === "replaced" && alarm?.priority !== "high") {
    return { title: "Whose oximeter?", words: view.vitals_connection.detail, action: confirm };
  }
  return alarm && answerTo(view, alarm);
}

/**
 * @param {SessionView} view
 * @param {Alarm} alarm
 * @returns {Step}
 */
function answerTo(view, alarm) {
  const title = ALARM_NAMES[alarm.kind];
  if (alarm.state === "latched")
    return { title, words: "It is over. Check the subject, then acknowledge." };
  if (!needsOxygen(alarm)) return { title, words: alarm.detail };
  if (view.phase !== "exposure") return { title, words: "Give oxygen, and call the physician." };
  const words = "Give oxygen first. Then mark it, and start recovery.";
  return { title, words, action: ["Start recovery", () => startPhase([view], "recovery")] };
}

/**
 * @param {SessionView} view
 * @returns {Step | undefined}
 */
function preparation({ phase, quality, calibration }) {
  if (phase !== "baseline") return undefined;
  if (!state.isSoundTested) {
    const words = "Make sure that you will hear an alarm from where you stand.";
    return { title: "Test the sound", words, action: ["Play the alarm", askToTestSound] };
  }
  if (!calibration.collecting) return undefined;
  const bad = quality.filter(({ state }) => state !== "good" && state !== "missing");
  if (bad.length) {
    const sites = bad.map(({ site, state }) => `${site} is ${state}`).join(", ");
    return { title: "Check electrodes", words: `${sites}. Press on or re-gel each of them.` };
  }
  if (calibration.refusal) return { title: "Calibrating again", words: calibration.refusal };
  const words = `Keep the subject still, with eyes closed, in normal air. It takes ${calibration.needed_s} s of clean EEG.`;
  return { title: "Calibrating", words };
}

/**
 * @param {SessionView} view
 * @returns {Step}
 */
function course(view) {
  switch (view.phase) {
    case "baseline": {
      const hasLimits = Object.values(view.limits).some((limit) => limit !== null);
      const limits = hasLimits ? "" : "SpO₂ and pulse raise no alarm until you set limits. ";
      return {
        title: "Ready",
        words: `${limits}Start exposure when the gas is turned on.`,
        action: ["Start exposure", () => startPhase([view], "exposure")],
      };
    }
    case "exposure":
      return {
        title: "Exposure",
        words: "Keep oxygen within reach. Start recovery when the subject has normal air again.",
        action: ["Start recovery", () => startPhase([view], "recovery")],
      };
    case "recovery":
      return {
        title: "Recovery",
        words: "The alarms stay on. End the session when the subject has recovered.",
        action: ["Finish…", () => askToEnd([view])],
      };
  }
}
