// The one thing to do next, so that a newcomer is led through a whole session.

/** @import { Alarm, SessionView } from "../../server/protocol.js" */

import { askForChannels } from "../../dialogs/channels.js";
import { askAboutSender, askToEnd } from "../../dialogs/confirmations.js";
import { askWhyItEnded, giveOxygen } from "../../dialogs/events.js";
import { startPhase } from "../../dialogs/phases.js";
import { askToTestSound } from "../../dialogs/station.js";
import { button } from "../../page/controls.js";
import { h } from "../../page/dom.js";
import { alarmWords, byUrgency, dangerOf, hadOxygen } from "../../state/alarms.js";
import { isOperator, state } from "../../state/store.js";
import { END_REASONS, forOperators } from "../words.js";

/** @typedef {{ title: string, words: string, action?: Action, aside?: Action }} Step */
/** @typedef {[string, () => unknown]} Action */

/** @param {SessionView} view */
export function guide(view) {
  const { title, words, action, aside } = trouble(view) ?? preparation(view) ?? course(view);
  return h(
    "section.guide",
    { "aria-label": "Next step" },
    h("strong", {}, title),
    h("p", {}, forOperators(words)),
    action && isOperator() && button(...action, { class: "primary", key: action[0] }),
    aside && isOperator() && button(...aside, { key: aside[0] }),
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
  if (alarm && dangerOf(alarm)) return answerTo(view, alarm);
  if (link === "refused" && view.connection.ch_names.length) {
    return { title: "Unusable stream", words, action: ["Give order…", () => askForChannels(view)] };
  }
  /** @type {Step["action"]} */
  const confirm = ["Confirm…", () => askAboutSender(view)];
  if (link === "replaced") {
    return { title: "Whose amplifier?", words, action: confirm };
  }
  if (link !== "connected") {
    const title = alarm?.kind === "no_data" ? alarmWords(view, alarm) : "No stream";
    return { title, words: words || "Looking for it…" };
  }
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
  const title = alarmWords(view, alarm);
  if (alarm.state === "latched") return { title, words: "Then acknowledge it in the alarm bar." };
  if (!dangerOf(alarm) || hadOxygen(view, alarm)) return { title, words: alarm.detail };
  return { title, words: alarm.detail, action: ["Oxygen given", () => giveOxygen(view)] };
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
      return {
        title: "Ready",
        words: hasLimits
          ? "Start exposure when the gas is turned on."
          : "SpO₂ and pulse raise no alarm until you set limits. Start exposure when the gas is turned on.",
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
      if (view.last_exposure && !view.end_reason) {
        return {
          title: "Recovery",
          words: "The alarms stay on. Record why the exposure ended.",
          action: ["Give the reason…", () => askWhyItEnded(view)],
        };
      }
      return {
        title: "Recovery",
        aside: view.end_reason
          ? [`Reason: ${END_REASONS[view.end_reason]}`, () => askWhyItEnded(view)]
          : undefined,
        words: "The alarms stay on. End the session when the subject has recovered.",
        action: ["Finish…", () => askToEnd([view])],
      };
  }
}
