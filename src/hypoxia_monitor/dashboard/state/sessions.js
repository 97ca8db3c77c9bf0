// Changes that come from the server: its messages, and its answers to requests.

/** @import { AlarmEvent, EpochEvent, Heartbeat, Kind, LogEvent, Reading, SessionView, Snapshot, TraceMessage } from "../protocol.js" */

import { addEvent, addVitals, SWEEP_S, trim } from "./history.js";
import { changed, runningSessions, state, update, writable } from "./store.js";

// Heartbeats come each second, and the page must alarm within three.
const LOST_AFTER_MS = 2500;

/** @param {Snapshot} snapshot */
export function takeSnapshot(snapshot) {
  if (!snapshot.resumed) for (const [id, view] of state.sessions) writable.missing.set(id, view);
  writable.sessions = new Map(snapshot.sessions.map((view) => [view.id, view]));
  for (const id of state.sessions.keys()) writable.missing.delete(id);
  writable.hasConnected = true;
  updateHighestChair();
  takeReadings(snapshot);
}

/**
 * Only a heartbeat ends the lost-server alarm: a server whose watchdog hangs still sends snapshots.
 * @param {Heartbeat} heartbeat
 */
export function takeHeartbeat(heartbeat) {
  writable.lostAt = performance.now() + LOST_AFTER_MS;
  writable.isLost = false;
  writable.lostQuietAt = 0;
  const { speaker_problem: text, speaker_problem_coded: coded } = heartbeat;
  writable.speakerProblem = text ? { text, coded } : null;
  takeReadings(heartbeat);
}

/** @param {number} seconds */
export const takePause = (seconds) =>
  update({ pauseEndsAt: seconds ? performance.now() + seconds * 1000 : 0 });

/** @param {AlarmEvent} event */
export const takeAlarm = ({ seq }) => update({ latestAlarmSeq: seq });

/** @param {SessionView} view */
export function takeView(view) {
  if (view.ended_at) {
    writable.sessions.delete(view.id);
    if (view.id === state.route.id) writable.past = view;
    trim(view.id);
  } else {
    writable.sessions.set(view.id, view);
    const hasStopped = view.alarms.some(({ kind }) => kind === "no_data");
    if (hasStopped) amendReading(view.id, { eeg: "stale", pt: null, ps: null, alarm_pt: null });
  }
  updateHighestChair();
  changed();
}

/** One that is newer than the snapshot. @param {EpochEvent} epoch */
export function takeEpoch(epoch) {
  const { pt, ps, alarm_pt } = epoch;
  if (epoch.valid) amendReading(epoch.session, { pt, ps, alarm_pt });
  addEvent(epoch);
}

/** @param {LogEvent} event */
export function takeLogEntry(event) {
  const { session, entry } = event;
  if (entry.text_coded?.code === "alarms_turned_off") {
    const kinds = /** @type {Kind[]} */ (entry.text_coded.values.kinds);
    const earlier = state.turnedOff.get(session) ?? [];
    writable.turnedOff.set(session, [...new Set([...earlier, ...kinds])]);
  }
  addEvent(event);
}

export const dismissTurnedOff = () => update({ turnedOff: new Map() });

/** @param {TraceMessage} trace */
export function takeTrace(trace) {
  const recent = state.traces.filter(({ start_s }) => start_s > trace.start_s - SWEEP_S);
  update({ traces: [...recent, trace], tracedAt: performance.now() });
}

export const forgetTraces = () => update({ traces: [] });

/** @param {Partial<Pick<typeof state, "chairs" | "protocols" | "subjects" | "outcomes" | "erasures" | "past" | "loadProblem">>} loaded */
export const takeLoaded = (loaded) => update(loaded);

/** Drop what was loaded for a view that is no longer open. */
export function forgetClosedViews() {
  for (const id of [...state.histories.keys()]) trim(id);
  update({ loadProblem: "", past: state.past?.id === state.route.id ? state.past : null });
}

/** @param {SessionView[]} views */
export function dismissMissing(views) {
  for (const { id } of views) writable.missing.delete(id);
  changed();
}

/** @param {number} chair The last one on the wall. */
export function removeLastChair(chair) {
  writable.highestChair = chair - 1;
  updateHighestChair();
  changed();
}

function updateHighestChair() {
  const highest = runningSessions().at(-1)?.chair;
  writable.highestChair = highest ? Math.max(state.highestChair, highest) : 0;
}

/** @param {Snapshot | Heartbeat} message */
function takeReadings({ readings, sound_paused_s }) {
  writable.readings = new Map(readings.map((reading) => [reading.session, reading]));
  readings.forEach(addVitals);
  takePause(sound_paused_s);
}

/**
 * So that the numbers agree with the trend and the alarm, without waiting for a heartbeat.
 * @param {string} id
 * @param {Partial<Reading>} fields
 */
function amendReading(id, fields) {
  const reading = state.readings.get(id);
  if (reading?.eeg === "live") writable.readings.set(id, { ...reading, ...fields });
}
