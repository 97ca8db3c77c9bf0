// What buttons and keys ask of the server. The page changes only when the feed reports the result.

/** @import { BloodPressure, Download, Seen, SessionChange, SessionView, Subject } from "../protocol.js" */
/** @import { Item } from "../state/lines.js" */

import { language, t } from "../page/language.js";
import { quietLostAlarm } from "../state/connection.js";
import { limitsSetBy } from "../state/limits.js";
import { say, setDownloading } from "../state/screen.js";
import { secondsUntil, state, thresholdByHand } from "../state/store.js";
import { byChairs, markerWords, whoIs } from "../words/phrases.js";
import { ask, Problem, save, wordsOf } from "./api.js";

export const LONGEST_SILENCE_S = 120;

/** Show the reason if it fails. @param {Promise<unknown>} action */
export const attempt = (action) => action.catch((error) => say(wordsOf(error), "problem"));

/**
 * If it fails for one chair, it is still done for the others.
 * @param {SessionView[]} views
 * @param {(view: SessionView, index: number) => Promise<unknown>} action
 */
export async function forEachChair(views, action) {
  const results = await Promise.allSettled(views.map(action));
  const failures = results.map((result) => result.status === "rejected" && wordsOf(result.reason));
  const lines =
    views.length > 1 ? byChairs(views, (_, at) => failures.slice(at, at + 1)) : failures;
  if (failures.some(Boolean)) throw new Problem(lines.join("\n"));
}

/**
 * The server refuses it if what it would replace is no longer as the operator saw it.
 * @param {SessionView} seen
 * @param {SessionChange} wanted
 */
export async function change(seen, wanted) {
  if (!Object.keys(wanted).length) return;
  const request = { ...wanted, was: replacedBy(wanted, seen) };
  await ask("PATCH /api/sessions/{session_id}", { session_id: seen.id }, request);
}

/**
 * @param {SessionChange} wanted
 * @param {SessionView} view
 * @returns {Seen}
 */
function replacedBy(wanted, view) {
  const names = [...Object.keys(wanted), ...Object.keys(limitsSetBy(wanted))];
  const { phase = "recovery", protocol } = wanted;
  if (phase !== "recovery") names.push("oxygen_given_s");
  if (protocol?.gas) names.push("gas");
  if (protocol?.threshold) names.push("threshold");
  if (typeof protocol?.altitude_m === "number") names.push("altitude_m");
  // Either keeps "Time is up" on, so two operators must not each remove one unasked.
  if (names.includes("protocol") || names.includes("longest_exposure_s")) {
    names.push("protocol", "longest_exposure_s");
  }
  const named = (/** @type {object} */ values) =>
    Object.fromEntries(Object.entries(values).filter(([name]) => names.includes(name)));
  return { ...named({ ...view, threshold: thresholdByHand(view) }), limits: named(view.limits) };
}

/**
 * By kind, so that an alarm raised meanwhile is not acknowledged unseen.
 * @param {Item[]} items
 */
export function acknowledge(items) {
  for (const { view, alarm } of items) {
    const which = { kind: alarm.kind };
    attempt(ask("POST /api/sessions/{session_id}/acknowledge", { session_id: view.id }, which));
  }
}

/** @param {SessionView} view */
export function recordOxygen({ id, chair }) {
  return confirmed(
    t("Oxygen is recorded for chair {chair}, and its recovery has started.", { chair }),
    () => ask("POST /api/sessions/{session_id}/oxygen", { session_id: id }),
  );
}

/**
 * @param {SessionView} view
 * @param {boolean} permitted
 */
export const setGas = ({ id }, permitted) =>
  ask("POST /api/sessions/{session_id}/gas", { session_id: id }, { permitted });

/** @param {SessionView} view */
export const raiseTestAlarm = ({ id }) =>
  ask("POST /api/sessions/{session_id}/test-alarm", { session_id: id });

/** @param {SessionView[]} views */
export const confirmTestHeard = (views) =>
  attempt(
    forEachChair(views, ({ id }) =>
      ask("POST /api/sessions/{session_id}/test-alarm/heard", { session_id: id }),
    ),
  );

/**
 * @param {SessionView} view
 * @param {BloodPressure} reading
 */
export function recordPressure(view, reading) {
  const text = t("blood pressure: {systolic}/{diastolic}", reading);
  return confirmed(t("{who}: marked “{text}”", { who: whoIs([view]), text }), () =>
    ask("POST /api/sessions/{session_id}/blood-pressure", { session_id: view.id }, reading),
  );
}

/** Without a server, only this page's sound can be paused. */
export function togglePause() {
  if (state.isLost) {
    quietLostAlarm(secondsUntil(state.lostQuietAt) ? 0 : LONGEST_SILENCE_S);
    return;
  }
  const seconds = secondsUntil(state.pauseEndsAt) ? 0 : LONGEST_SILENCE_S;
  attempt(ask("POST /api/sound-pause", {}, { seconds }));
}

/**
 * @param {SessionView[]} views
 * @param {string} text
 */
export function mark(views, text) {
  const words = t("{who}: marked “{text}”", { who: whoIs(views), text: markerWords(text) });
  return confirmed(words, () =>
    forEachChair(views, ({ id }) =>
      ask("POST /api/sessions/{session_id}/markers", { session_id: id }, { text }),
    ),
  );
}

/**
 * Say that it is done, unless that would hide a warning about it.
 * @param {string} words
 * @param {() => Promise<unknown>} action
 */
async function confirmed(words, action) {
  const noteBefore = state.note;
  await action();
  if (state.note === noteBefore || state.note?.tone !== "problem") say(words);
}

/**
 * @param {string} session_id
 * @param {Download} download
 */
export function downloadFile(session_id, download) {
  const which = { session_id, download, language: language() };
  return downloadOnce(`${session_id} ${download}`, () =>
    save("GET /api/sessions/{session_id}/files/{download}", which),
  );
}

/** @param {Subject} subject */
export function downloadReport({ id }) {
  return downloadOnce(`subject ${id}`, () =>
    save("GET /api/subjects/{subject_id}/report", { subject_id: id }),
  );
}

/**
 * @param {string} name
 * @param {() => Promise<void>} make
 */
async function downloadOnce(name, make) {
  if (state.downloads.has(name)) return;
  setDownloading(name, true);
  await attempt(make());
  setDownloading(name, false);
}
