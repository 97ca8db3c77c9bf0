// One chair as it is read from across the room.

/** @import { Alarm, Reading, SessionView } from "../protocol.js" */
/** @import { Child } from "../page/dom.js" */

import { giveOxygen } from "../dialogs/events.js";
import { startPhase } from "../dialogs/phases.js";
import { button } from "../page/controls.js";
import { h } from "../page/dom.js";
import { clock, fixed } from "../page/format.js";
import { decimal, t } from "../page/language.js";
import { tileTrend } from "../plots/trend.js";
import { vitalTrend } from "../plots/vitals.js";
import { acknowledge, confirmTestHeard } from "../server/actions.js";
import { hadOxygen, isGasQuestion, isTest } from "../state/alarms.js";
import { historyOf } from "../state/history.js";
import { addressOf } from "../state/route.js";
import { isOperator, nameOf, readingOf, state } from "../state/store.js";
import { subjectOf } from "../state/subjects.js";
import { nowOf } from "../state/timeline.js";
import { ALARM_NAMES, alarmNames, colourOf, lightOf, PRIORITY_MARKS } from "../words/alarms.js";
import {
  electrodeWords,
  needsFlag,
  ORIGIN_WORDS,
  PHASE_NAMES,
  thresholdWords,
  whoIs,
} from "../words/phrases.js";
import { gasLine } from "./gas.js";

/** Long codes differ at their ends, so those are never cut. */
const KEPT_AT_END = 5;

/**
 * @param {SessionView} view
 * @param {boolean} isOpen In the chair's own view, where it needs no trends and is no link.
 */
export function tile(view, isOpen) {
  const reading = readingOf(view.id);
  const [alarm] = alarmsOf(view);
  const isStale = state.isLost || reading?.eeg === "stale";
  const hasGasLine = isOpen || view.phase === "exposure";
  const classes = [
    alarm && `has-${colourOf(alarm)}`,
    alarm?.danger && alarm.state !== "latched" && "in-danger",
    isStale && "stale",
    isOpen && "open",
    hasGasLine && "has-gas-line",
    needsFlag(view.calibration) && "has-flag",
  ];
  const props = {
    key: view.id,
    class: classes.filter(Boolean).join(" "),
    "aria-label": nameOf(view),
    "data-chair": view.chair,
    "data-phase": view.phase,
    "data-large":
      (alarm?.state !== "latched" && /^spo2|^pulse/.exec(alarm?.kind ?? "")?.[0]) || "pt",
  };
  const trends = () => [
    tileTrend(historyOf(view.id), nowOf(view.id), view.calibration.threshold),
    vitalTrend(view, "spo2"),
    vitalTrend(view, "pulse"),
  ];
  return h(
    "article.tile",
    props,
    h(
      "div.face",
      {},
      heading(view, reading, isOpen),
      status(view, reading),
      h(
        "div.numbers",
        {},
        ptNumber(view, reading),
        ...vitals(view, reading),
        ...(isOpen ? [] : trends()),
      ),
      footer(view, reading, hasGasLine),
      hasGasLine && gasLine(view),
    ),
  );
}

/**
 * A bad electrode may last all session, so it shows in the footer and not as the tile's status.
 * @param {SessionView} view
 */
const alarmsOf = (view) => view.alarms.filter(({ kind }) => kind !== "bad_channel");

/**
 * @param {SessionView} view
 * @param {Reading | undefined} reading
 * @param {boolean} isOpen
 */
function heading(view, reading, isOpen) {
  const name = nameOf(view);
  const letters = [...name];
  const parts = [letters.slice(0, -KEPT_AT_END), letters.slice(-KEPT_AT_END)];
  const code = parts.map((part) => h("span", {}, part.join("")));
  const link = { href: addressOf(view.id), "aria-label": name };
  return h(
    "header",
    {},
    h("b.chair", { title: whoIs([view]) }, String(view.chair)),
    h("h2", { title: name }, h(isOpen ? "div" : "a", isOpen ? {} : link, ...code)),
    subjectOf(view.subject)?.notes &&
      h("b.has-notes", { role: "img", "aria-label": t("Has notes") }, "✎"),
    h("span.phase", { class: view.phase }, PHASE_NAMES[view.phase]),
    reading ? phaseClock(view, reading.time_s - view.phase_started_s) : h("span.clock", {}, "–:––"),
  );
}

/**
 * @param {SessionView} view
 * @param {number} elapsedS
 */
function phaseClock({ protocol, phase, limits }, elapsedS) {
  const longestS = phase === "exposure" ? limits.longest_exposure_s : null;
  const leftS = Math.min(protocol?.[`${phase}_s`] ?? Infinity, longestS ?? Infinity) - elapsedS;
  if (leftS === Infinity) return h("span.clock", {}, clock(elapsedS));
  const title = t("{time} in this phase", { time: clock(elapsedS) });
  if (leftS <= 0)
    return h(
      "span.clock.flag",
      { title, "data-clock": "over" },
      t("{time} over", { time: clock(-leftS) }),
    );
  return h(
    "span.clock",
    { title, "data-clock": "left" },
    t("{time} left", { time: clock(Math.ceil(leftS)) }),
  );
}

/**
 * @param {SessionView} view
 * @param {Reading | undefined} reading
 */
function status(view, reading) {
  const [alarm] = alarmsOf(view);
  if (state.isLost) {
    const last = alarm && alarm.priority !== "low" ? alarm : undefined;
    const words = last
      ? t("Last known: {name}", { name: ALARM_NAMES[last.kind] })
      : t("Not monitored");
    return h("div.status", { class: lightOf(last) || "unknown" }, h("strong", {}, words));
  }
  if (!alarm) return statusWithoutAlarm(view, reading);
  const name = ALARM_NAMES[alarm.kind];
  const words = alarm.state === "latched" ? t("{name}, now over", { name }) : name;
  return h(
    "div.status",
    { class: lightOf(alarm), "data-kind": alarm.kind },
    h("strong", {}, `${PRIORITY_MARKS[alarm.priority]} ${words}`),
    isOperator() && answerButton(view, alarm),
  );
}

/**
 * @param {SessionView} view
 * @param {Alarm} alarm
 */
function answerButton(view, alarm) {
  if (alarm.danger && alarm.state !== "latched" && !hadOxygen(view, alarm)) {
    const props = { key: "oxygen", "data-action": "oxygen" };
    return button(t("Oxygen given"), () => giveOxygen(view), props);
  }
  // A tick would read as yes, so "Gas is off" is on the alarm's line alone.
  if (isGasQuestion(alarm)) {
    return button(t("Start exposure"), () => startPhase([view], "exposure"), { key: "exposure" });
  }
  if (isTest(alarm))
    return button(t("I heard it"), () => confirmTestHeard([view]), { key: "heard" });
  const key = `${alarm.kind} ${alarm.since_s}`;
  const props = {
    key,
    "aria-label": t("Acknowledge for chair {chair}", { chair: view.chair }),
    title: t("Acknowledge"),
  };
  return alarm.sounding && button("✓", () => acknowledge([{ view, alarm }]), props);
}

/**
 * @param {SessionView} view
 * @param {Reading | undefined} reading
 */
function statusWithoutAlarm({ calibration, fainted_s }, reading) {
  /** @type {(words: string, tone: string, extra?: Child) => Child} */
  const band = (words, tone, extra) =>
    h("div.status", { class: tone }, h("strong", {}, words), extra);
  if (reading?.eeg !== "live") return band(t("Waiting for EEG"), "unknown");
  if (!calibration.collecting) {
    if (reading.alarm_pt === null) return band(t("Cannot judge just now"), "unknown");
    return fainted_s === null
      ? band(t("Monitoring"), "calm")
      : band(t("Has fainted: keep watching"), "after-faint");
  }
  const [value, max] = [Math.floor(reading.calibration_collected_s), calibration.needed_s];
  const bar = h("progress", { value, max, "aria-label": t("Calibration") });
  return band(t("Calibrating {value} of {max} s", { value, max }), "busy", bar);
}

/**
 * @param {string} name
 * @param {string} label
 * @param {string} value
 * @param {boolean} isPast
 * @param {Child[]} limit
 */
function number(name, label, value, isPast, ...limit) {
  return h(
    `div.number.${name}`,
    {},
    h("span.label", {}, label),
    h("span.value", { class: isPast && "under" }, value),
    h("span.limit", {}, ...limit),
  );
}

/**
 * @param {SessionView} view
 * @param {Reading | undefined} reading
 */
function ptNumber({ calibration }, reading) {
  const [pt, { threshold }] = [reading?.alarm_pt, calibration];
  const origin = h(
    "span",
    { class: needsFlag(calibration) && "flag" },
    thresholdWords(calibration),
  );
  const limit = t("threshold {value}", { value: fixed(threshold, 3) });
  return number(
    "pt",
    t("Alarm Pt"),
    fixed(pt, 3),
    (pt ?? Infinity) < threshold,
    limit,
    " ",
    origin,
  );
}

/**
 * @param {SessionView} view
 * @param {Reading | undefined} reading
 */
function vitals({ limits, alarms, unmeasured }, reading) {
  const isPast = (/** @type {string} */ name) =>
    alarms.some(({ kind, state }) => kind.startsWith(name) && state !== "latched");
  const drop = limits.pulse_drop !== null && t("drop {value}", { value: limits.pulse_drop });
  const pulse = [rangeWords(limits.pulse_low, limits.pulse_high), drop].filter(Boolean).join(" ");
  const spo2 = rangeWords(limits.spo2_low, null);
  /** @type {(sign: "spo2" | "pulse", label: string, limit: string) => Child} */
  const shown = (sign, label, limit) => {
    const words = unmeasured.includes(sign) ? t("no sensor") : limit || t("no limit");
    return number(sign, label, fixed(reading?.[sign], 0), isPast(sign), words);
  };
  return [shown("spo2", "SpO₂ %", spo2), shown("pulse", t("Pulse"), pulse)];
}

/**
 * @param {number | null} low
 * @param {number | null} high
 */
function rangeWords(low, high) {
  if (low === null) return high === null ? "" : t("max {high}", { high });
  return high === null ? t("min {low}", { low }) : `${decimal(low)}–${decimal(high)}`;
}

/**
 * @param {SessionView} view
 * @param {Reading | undefined} reading
 * @param {boolean} hasGasLine
 */
function footer(view, reading, hasGasLine) {
  const others = alarmsOf(view).slice(1);
  const isLive = reading?.eeg === "live";
  const light = isLive && lightOf(view.alarms.find(({ kind }) => kind === "bad_channel"));
  const signal = isLive ? electrodeWords(view) : t("No live signal");
  const more = alarmNames(others.map(({ kind }) => kind));
  const about =
    view.gas_withheld && !hasGasLine ? t("Gas withheld") : (view.protocol?.name ?? view.stream);
  return h(
    "footer",
    { class: Boolean(light || more) && "has-alarm" },
    h("span", { class: light }, signal),
    more ? h("span.also", { class: lightOf(others[0]) }, more) : h("span.stream", {}, about),
    view.origin !== "live" && h("span.badge", {}, ORIGIN_WORDS[view.origin]),
  );
}
