// Phases, markers and alarms as stretches of a session's time, read from its log.

/** @import { Kind, LogEvent, Phase, Priority } from "../protocol.js" */

import { corrected } from "./corrections.js";
import { EPOCH_S, historyOf } from "./history.js";
import { readingOf } from "./store.js";

/** @typedef {{ phase: Phase, startS: number, endS: number }} PhaseSpan */
/** @typedef {{ kind: Kind, priority: Priority, startS: number, endS: number }} AlarmSpan */

/** @type {Phase[]} */
export const PHASES = ["baseline", "exposure", "recovery"];

/** @param {readonly LogEvent[]} log */
export function phaseSpans(log) {
  /** @type {PhaseSpan} */
  let last = { phase: "baseline", startS: 0, endS: Infinity };
  const spans = [last];
  for (const entry of corrected(log, "phase").values()) {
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
  return spans.findLast((span) => span.startS <= timeS)?.phase ?? "baseline";
}

/**
 * A span ends with its condition, not with its acknowledgement. A test has none.
 * @param {readonly LogEvent[]} log
 */
export function alarmSpans(log) {
  /** @type {AlarmSpan[]} */
  const spans = [];
  for (const { entry } of log) {
    if (!entry.alarm || entry.alarm.state === "acknowledged" || entry.alarm.kind === "test")
      continue;
    const { kind, priority, state } = entry.alarm;
    const last = spans.findLast((span) => span.kind === kind);
    if (last?.endS === Infinity) last.endS = entry.time_s;
    if (state === "active") spans.push({ kind, priority, startS: entry.time_s, endS: Infinity });
  }
  return spans;
}

/** @param {readonly LogEvent[]} log */
export const markers = (log) => [...corrected(log, "marker").values()];

/** The session's time now, or when it was last known. @param {string} id */
export function nowOf(id) {
  const { epochs, log } = historyOf(id);
  const analysedS = (epochs.at(-1)?.start_s ?? -EPOCH_S) + EPOCH_S;
  return Math.max(analysedS, log.at(-1)?.entry.time_s ?? 0, readingOf(id)?.time_s ?? 0);
}
