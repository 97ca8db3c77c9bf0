// Each session's past. Only the open session keeps all of it, which bounds the page's memory.

/** @import { EpochEvent, SessionHistory, LogEvent, Reading, SpectrumEvent } from "../protocol.js" */

import { changed, state, writable } from "./store.js";

export const EPOCH_S = 4;
/** What a tile's trend shows. */
export const RECENT_S = 300;
/** What the plot of the live EEG shows. */
export const SWEEP_S = 8;

/** @type {SessionHistory} */
const EMPTY = {
  epochs: [],
  spectra: [],
  log: [],
  course: { seq: 0, markers: [], phase_starts: [], verdicts: [], end_reason: null },
};

/** A history is replaced and never altered, so plots can tell when to draw. @param {string} id */
export const historyOf = (id) => state.histories.get(id) ?? EMPTY;

/** @param {EpochEvent | SpectrumEvent | LogEvent} event */
export function addEvent(event) {
  addHistory(event.session, {
    epochs: event.type === "epoch" ? [event] : [],
    spectra: event.type === "spectrum" ? [event] : [],
    log: event.type === "log" ? [event] : [],
    course: EMPTY.course,
  });
}

/**
 * @param {string} id
 * @param {SessionHistory} more
 */
export function addHistory(id, more) {
  const known = historyOf(id);
  writable.histories.set(id, {
    epochs: merged(known.epochs, more.epochs),
    spectra: merged(known.spectra, more.spectra),
    log: merged(known.log, more.log),
    course: more.course.seq > known.course.seq ? more.course : known.course,
  });
  trim(id);
  changed();
}

/**
 * Epochs bring SpO₂ and pulse. While the EEG is lost, heartbeats do.
 * @package
 * @param {Reading} reading
 */
export function addVitals(reading) {
  const known = state.vitals.get(reading.session) ?? [];
  if (reading.eeg !== "stale" || reading.time_s - (known.at(-1)?.time_s ?? 0) < 1) return;
  writable.vitals.set(reading.session, [...known.slice(-RECENT_S), reading]);
}

/** SpO₂ and pulse in the order of time. @param {string} id */
export function vitalsOf(id) {
  const stored = historyOf(id).epochs.map(({ start_s, spo2, pulse }) => ({
    time_s: start_s + EPOCH_S,
    spo2,
    pulse,
  }));
  return [...stored, ...(state.vitals.get(id) ?? [])].sort((a, b) => a.time_s - b.time_s);
}

/**
 * Drop what no view shows.
 * @package
 * @param {string} id
 */
export function trim(id) {
  if (!state.sessions.has(id)) writable.vitals.delete(id);
  if (id === state.route.id) return;
  if (state.sessions.has(id)) writable.histories.set(id, recent(historyOf(id)));
  else writable.histories.delete(id);
}

/** @param {SessionHistory} history */
function recent({ epochs, log, course }) {
  const fromS = (epochs.at(-1)?.start_s ?? 0) - RECENT_S;
  // A phase or an alarm that began earlier may still colour the trend.
  const lasting = (/** @type {LogEvent} */ { entry }) =>
    entry.topic === "phase" || entry.text === "oxygen on" || entry.alarm?.priority === "high";
  return {
    epochs: epochs.filter((epoch) => epoch.start_s >= fromS),
    spectra: EMPTY.spectra,
    log: log.filter((event) => event.entry.time_s >= fromS || lasting(event)),
    course,
  };
}

/**
 * @template {{ seq: number }} T
 * @param {readonly T[]} known
 * @param {readonly T[]} more
 */
function merged(known, more) {
  if (!more.length) return known;
  const all = [...known, ...more].sort((a, b) => a.seq - b.seq);
  return all.filter((event, index) => event.seq !== all[index - 1]?.seq);
}
