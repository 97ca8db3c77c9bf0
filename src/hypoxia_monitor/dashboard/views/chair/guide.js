// The one thing to do next, so that a newcomer is led through a whole session.

/** @import { Alarm, SessionView } from "../../protocol.js" */

import { askForChannels } from "../../dialogs/channels.js";
import { askAboutSender, askToCalibrate, askToEnd } from "../../dialogs/confirmations.js";
import { askWhyItEnded, giveOxygen } from "../../dialogs/events.js";
import { showCheck } from "../../dialogs/gas.js";
import { startPhase } from "../../dialogs/phases.js";
import { askToTestSound } from "../../dialogs/station.js";
import { button } from "../../page/controls.js";
import { h } from "../../page/dom.js";
import { said, t } from "../../page/language.js";
import { hadOxygen, isGasQuestion } from "../../state/alarms.js";
import { isOperator, state } from "../../state/store.js";
import { alarmWords } from "../../words/alarms.js";
import { ELECTRODE_STATES, END_REASONS, hasSlowBaseline } from "../../words/phrases.js";

/** @typedef {{ title: string, words: string, action?: Action, aside?: Action }} Step */
/** @typedef {[string, () => unknown]} Action */

/** @param {SessionView} view */
export function guide(view) {
  const { title, words, action, aside } = trouble(view) ?? preparation(view) ?? course(view);
  return h(
    "section.guide",
    { "aria-label": t("Next step") },
    h("strong", {}, title),
    h("p", {}, words),
    action && isOperator() && button(...action, { class: "primary", key: action[0] }),
    aside && isOperator() && button(...aside, { key: aside[0] }),
    isOperator() && button(t("Check…"), () => showCheck([view]), { class: "last" }),
  );
}

/**
 * @param {SessionView} view
 * @returns {Step | undefined}
 */
function trouble(view) {
  const [link, words] = [
    view.connection.state,
    said(view.connection.detail, view.connection.detail_coded),
  ];
  const alarm = view.alarms.find(({ priority }) => priority !== "low");
  if (state.isLost) {
    return {
      title: t("Not monitored"),
      words: t("All below is from before the connection was lost."),
    };
  }
  if (alarm?.danger) return answerTo(view, alarm);
  if (link === "refused" && view.connection.ch_names.length) {
    return {
      title: t("Unusable stream"),
      words,
      action: [t("Give order…"), () => askForChannels(view)],
    };
  }
  /** @type {Step["action"]} */
  const confirm = [t("Confirm…"), () => askAboutSender(view)];
  if (link === "replaced") {
    return { title: t("Whose amplifier?"), words, action: confirm };
  }
  if (link !== "connected") {
    const title = alarm?.kind === "no_data" ? alarmWords(view, alarm) : t("No stream");
    return { title, words: words || t("Looking for it…") };
  }
  if (view.vitals_connection.state === "replaced" && alarm?.priority !== "high") {
    return {
      title: t("Whose oximeter?"),
      words: said(view.vitals_connection.detail, view.vitals_connection.detail_coded),
      action: confirm,
    };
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
  if (alarm.state === "latched")
    return { title, words: t("Then acknowledge it in the alarm bar.") };
  const words = said(alarm.detail, alarm.detail_coded);
  if (isGasQuestion(alarm))
    return { title, words, action: [t("Start exposure"), () => startPhase([view], "exposure")] };
  if (!alarm.danger || hadOxygen(view, alarm)) return { title, words };
  return { title, words, action: [t("Oxygen given"), () => giveOxygen(view)] };
}

/**
 * @param {SessionView} view
 * @returns {Step | undefined}
 */
function preparation({ phase, quality, calibration }) {
  if (phase !== "baseline") return undefined;
  if (!state.isSoundHeard) {
    const words = t("Make sure that you will hear an alarm from where you stand.");
    return { title: t("Test the sound"), words, action: [t("Play the alarm"), askToTestSound] };
  }
  if (!calibration.collecting) return undefined;
  const bad = quality.filter(({ state }) => state !== "good" && state !== "missing");
  if (bad.length) {
    const sites = bad
      .map(({ site, state }) => t("{site} is {state}", { site, state: ELECTRODE_STATES[state] }))
      .join(", ");
    return {
      title: t("Check electrodes"),
      words: t("{sites}. Press on or re-gel each of them.", { sites }),
    };
  }
  if (calibration.refusal)
    return {
      title: t("Calibrating again"),
      words: said(calibration.refusal, calibration.refusal_coded),
    };
  const words = t(
    "Keep the subject still, with eyes closed, in normal air. It takes {seconds} s of clean EEG.",
    { seconds: calibration.needed_s },
  );
  return { title: t("Calibrating"), words };
}

/**
 * @param {SessionView} view
 * @returns {Step}
 */
function course(view) {
  switch (view.phase) {
    case "baseline": {
      if (hasSlowBaseline(view)) {
        return {
          title: t("Slow baseline"),
          words: t("Slow waves in the baseline may hide a collapse. Calibrate again."),
          action: [t("Recalibrate…"), () => askToCalibrate(view)],
          aside: [t("Start exposure"), () => startPhase([view], "exposure")],
        };
      }
      return {
        title: t("Before the gas"),
        words: t("Look at the check, and start exposure when the gas is turned on."),
        action: [t("Start exposure"), () => startPhase([view], "exposure")],
      };
    }
    case "exposure":
      return {
        title: t("Exposure"),
        words: t("Keep oxygen within reach. Start recovery when the subject has normal air again."),
        action: [t("Start recovery"), () => startPhase([view], "recovery")],
      };
    case "recovery":
      if (view.last_exposure && !view.end_reason) {
        return {
          title: t("Recovery"),
          words: t("The alarms stay on. Record why the exposure ended."),
          action: [t("Give the reason…"), () => askWhyItEnded(view)],
        };
      }
      return {
        title: t("Recovery"),
        aside: view.end_reason
          ? [
              t("Reason: {reason}", { reason: END_REASONS[view.end_reason] }),
              () => askWhyItEnded(view),
            ]
          : undefined,
        words: t("The alarms stay on. End the session when the subject has recovered."),
        action: [t("Finish…"), () => askToEnd([view])],
      };
  }
}
