// One seat as it is read from across the room.

/** @import { Reading, SessionView } from "../server/protocol.js" */
/** @import { Child } from "../page/dom.js" */

import { button } from "../page/controls.js";
import { h } from "../page/dom.js";
import { capital, clock, fixed } from "../page/format.js";
import { tileTrend } from "../plots/trend.js";
import { acknowledge } from "../server/actions.js";
import { ALARM_NAMES, alarmWords, byUrgency, lightOf, PRIORITY_MARKS } from "../state/alarms.js";
import { historyOf } from "../state/history.js";
import { addressOf } from "../state/route.js";
import { isOperator, nameOf, readingOf, state } from "../state/store.js";
import { nowOf } from "../state/timeline.js";
import { electrodeWords, needsFlag, thresholdWords } from "./words.js";

/**
 * @param {SessionView} view
 * @param {boolean} isOpen In the seat's own view, where it needs no trend and is no link.
 */
export function tile(view, isOpen) {
  const reading = readingOf(view.id);
  const [alarm] = alarmsOf(view);
  const isStale = state.isLost || reading?.eeg === "stale";
  const classes = [
    alarm && `has-${alarm.priority}`,
    alarm?.state === "latched" && "over",
    isStale && "stale",
    isOpen && "open",
  ];
  return h(
    "article.tile",
    { key: view.id, class: classes.filter(Boolean).join(" "), "aria-label": nameOf(view) },
    h(
      "div.face",
      {},
      heading(view, reading, isOpen),
      status(view, reading),
      h("div.numbers", {}, ptNumbers(view, reading), ...vitals(view, reading)),
      !isOpen && tileTrend(historyOf(view.id), nowOf(view.id), view.calibration.threshold),
      footing(view, reading),
    ),
  );
}

/**
 * A bad electrode may last all session, so it lights the foot and leaves the band to the subject.
 * @param {SessionView} view
 */
const alarmsOf = (view) => view.alarms.filter(({ kind }) => kind !== "bad_channel").sort(byUrgency);

/**
 * @param {SessionView} view
 * @param {Reading | undefined} reading
 * @param {boolean} isOpen
 */
function heading(view, reading, isOpen) {
  const name = nameOf(view);
  return h(
    "header",
    {},
    h("h2", { title: name }, isOpen ? name : h("a", { href: addressOf(view.id) }, name)),
    h("span.phase", { class: view.phase }, capital(view.phase)),
    h("span.clock", {}, reading ? clock(reading.time_s - view.phase_started_s) : "–:––"),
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
    const words = last ? `Last known: ${ALARM_NAMES[last.kind]}` : "Not monitored";
    return h("div.status", { class: lightOf(last) || "unknown" }, h("strong", {}, words));
  }
  if (!alarm) return calmStatus(view, reading);
  const key = `${alarm.kind} ${alarm.since_s}`;
  const props = { key, "aria-label": `Acknowledge for ${nameOf(view)}`, title: "Acknowledge" };
  return h(
    "div.status",
    { class: lightOf(alarm) },
    h("strong", {}, `${PRIORITY_MARKS[alarm.priority]} ${alarmWords(alarm)}`),
    alarm.sounding && isOperator() && button("✓", () => acknowledge(view, [alarm]), props),
  );
}

/**
 * @param {SessionView} view
 * @param {Reading | undefined} reading
 */
function calmStatus({ calibration }, reading) {
  /** @type {(words: string, tone: string, extra?: Child) => Child} */
  const band = (words, tone, extra) =>
    h("div.status", { class: tone }, h("strong", {}, words), extra);
  if (reading?.eeg !== "live") return band("Waiting for EEG", "unknown");
  if (!calibration.collecting) {
    return reading.alarm_pt === null
      ? band("Cannot judge just now", "unknown")
      : band("Monitoring", "calm");
  }
  const [value, max] = [Math.floor(reading.calibration_collected_s), calibration.needed_s];
  const bar = h("progress", { value, max, "aria-label": "Calibration" });
  return band(`Calibrating ${value} of ${max} s`, "busy", bar);
}

/**
 * @param {SessionView} view
 * @param {Reading | undefined} reading
 */
function ptNumbers({ calibration: { threshold, origin } }, reading) {
  const isUnder = (/** @type {number | null | undefined} */ pt) => (pt ?? Infinity) < threshold;
  const judged = h(
    "b",
    { class: isUnder(reading?.alarm_pt) && "under" },
    fixed(reading?.alarm_pt, 3),
  );
  return h(
    "div.number.pt",
    {},
    h(
      "div",
      {},
      h("span.label", {}, "Pt"),
      h("span.value", { class: isUnder(reading?.pt) && "under" }, fixed(reading?.pt, 3)),
    ),
    h("span.limit", {}, "alarm’s own Pt ", judged),
    h(
      "span.limit",
      {},
      "threshold ",
      h("b", {}, threshold.toFixed(3)),
      " ",
      h(
        "span",
        { class: needsFlag({ threshold, origin }) && "flag" },
        thresholdWords({ threshold, origin }),
      ),
    ),
  );
}

/**
 * @param {SessionView} view
 * @param {Reading | undefined} reading
 */
function vitals({ limits: { spo2_low, pulse_low, pulse_high }, alarms }, reading) {
  /** @type {(name: string, label: string, value: number | null | undefined, limit: string) => Child} */
  const number = (name, label, value, limit) => {
    const isPast = alarms.some(({ kind, state }) => kind.startsWith(name) && state !== "latched");
    return h(
      `div.number.${name}`,
      {},
      h("span.label", {}, label),
      h("span.value", { class: isPast && "under" }, fixed(value, 0)),
      h("span.limit", {}, limit),
    );
  };
  return [
    number("spo2", "SpO₂ %", reading?.spo2, limitWords(spo2_low, null)),
    number("pulse", "Pulse", reading?.pulse, limitWords(pulse_low, pulse_high)),
  ];
}

/**
 * @param {number | null} low
 * @param {number | null} high
 */
function limitWords(low, high) {
  if (low === null) return high === null ? "no limit" : `max ${high}`;
  return high === null ? `min ${low}` : `${low}–${high}`;
}

/**
 * @param {SessionView} view
 * @param {Reading | undefined} reading
 */
function footing(view, reading) {
  const others = alarmsOf(view).slice(1);
  const electrodes = view.alarms.find(({ kind }) => kind === "bad_channel");
  const signal = reading?.eeg === "live" ? electrodeWords(view) : "No live signal";
  const more = others.map(({ kind }) => ALARM_NAMES[kind]).join(", ");
  return h(
    "footer",
    {},
    h("span", { class: reading?.eeg === "live" && lightOf(electrodes) }, signal),
    more ? h("span.also", { class: lightOf(others[0]) }, more) : h("span.stream", {}, view.stream),
    view.origin !== "live" && h("span.badge", {}, view.origin),
  );
}
