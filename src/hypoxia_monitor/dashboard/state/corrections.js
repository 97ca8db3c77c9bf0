// A log read with its corrections, as the server's monitor/review/corrected_log.py reads it.

/** @import { Correction, LogEvent } from "../protocol.js" */

/** @typedef {{ time_s: number, text: string, isCorrected: boolean }} Corrected */

/**
 * The markers, the phases' starts or the verdicts on alarms, in time order.
 * @param {readonly LogEvent[]} log
 * @param {Correction["topic"]} topic
 * @returns {Map<number, Corrected>} By the `seq` of the first entry.
 */
export function corrected(log, topic) {
  /** @type {Map<number, Corrected>} */
  const notes = new Map();
  for (const { seq, entry } of log) {
    const { time_s, text, correction: fix } = entry;
    if (entry.topic === topic && !entry.alarm) notes.set(seq, { time_s, text, isCorrected: false });
    if (fix?.topic !== topic) continue;
    if (fix.text === null) notes.delete(fix.of ?? seq);
    else notes.set(fix.of ?? seq, { time_s: fix.time_s ?? 0, text: fix.text, isCorrected: true });
  }
  return new Map([...notes].sort(([, a], [, b]) => a.time_s - b.time_s));
}
