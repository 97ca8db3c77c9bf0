// Phases, markers and alarms as stretches of a session's time, read from its history.

/** @import { Kind, Phase, Priority, SessionHistory, Standing } from "../protocol.js" */

import { EPOCH_S, historyOf } from "./history.js";
import { readingOf } from "./store.js";

/** @typedef {{ phase: Phase, startS: number, endS: number }} PhaseSpan */
/** @typedef {{ kind: Kind, priority: Priority, startS: number, endS: number }} AlarmSpan */

/** @type {Phase[]} */
export const PHASES = ["baseline", "exposure", "recovery"];

/**
 * The markers or the phases' starts as the server has corrected them, and those logged since.
 * @param {SessionHistory} history
 * @param {"marker" | "phase"} topic
 * @returns {Standing[]} In time order.
 */
export function standing({ course, log }, topic) {
  const since = log
    .filter(({ seq, entry }) => seq > course.seq && entry.topic === topic)
    .map(({ seq, entry: { time_s, text } }) => ({ seq, time_s, text, is_corrected: false }));
  const known = topic === "marker" ? course.markers : course.phase_starts;
  return [...known, ...since].sort((a, b) => a.time_s - b.time_s);
}

/** @param {SessionHistory} history */
export const markers = (history) => standing(history, "marker");

/** @param {SessionHistory} history */
export function phaseSpans(history) {
  /** @type {PhaseSpan} */
  let last = { phase: "baseline", startS: 0, endS: Infinity };
  const spans = [last];
  for (const entry of standing(history, "phase")) {
    const phase = PHASES.find((name) => name === entry.text);
    if (!phase || phase === last.phase) continue;
    last.endS = entry.time_s;
    last = { phase, startS: entry.time_s, endS: Infinity };
    spans.push(last);
  }
  return spans;
}

/**
 * @param {PhaseSpan[]} spans
 * @param {number} timeS
 */
export function phaseAt(spans, timeS) {
  return spans.filter((span) => span.startS <= timeS).at(-1)?.phase ?? "baseline";
}

/**
 * A span ends with its condition, not with its acknowledgement. A test has none.
 * @param {SessionHistory} history
 */
export function alarmSpans({ log }) {
  /** @type {AlarmSpan[]} */
  const spans = [];
  for (const { entry } of log) {
    if (!entry.alarm || entry.alarm.state === "acknowledged" || entry.alarm.kind === "test")
      continue;
    const { kind, priority, state } = entry.alarm;
    const last = spans.filter((span) => span.kind === kind).at(-1);
    if (last?.endS === Infinity) last.endS = entry.time_s;
    if (state === "active") spans.push({ kind, priority, startS: entry.time_s, endS: Infinity });
  }
  return spans;
}

/** The session's time now, or when it was last known. @param {string} id */
export function nowOf(id) {
  const { epochs, log } = historyOf(id);
  const analysedS = (epochs.at(-1)?.start_s ?? -EPOCH_S) + EPOCH_S;
  return Math.max(analysedS, log.at(-1)?.entry.time_s ?? 0, readingOf(id)?.time_s ?? 0);
}
