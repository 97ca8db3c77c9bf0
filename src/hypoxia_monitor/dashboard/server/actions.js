// What buttons and keys ask of the server. The page changes only when the feed reports the result.

/** @import { Download, SessionChange, SessionView, Subject } from "../protocol.js" */
/** @import { Item } from "../state/lines.js" */

import { language, t } from "../page/language.js";
import { quietLostAlarm } from "../state/connection.js";
import { say, setDownloading } from "../state/screen.js";
import { secondsUntil, state } from "../state/store.js";
import { markerWords, whoIs } from "../words/phrases.js";
import { ask, Problem, save, wordsOf } from "./api.js";

export const LONGEST_SILENCE_S = 120;

/** Show the reason if it fails. @param {Promise<unknown>} action */
export const attempt = (action) => action.catch((error) => say(wordsOf(error), "problem"));

/**
 * If it fails for one chair, it is still done for the others.
 * @param {SessionView[]} views
 * @param {(session_id: string) => Promise<unknown>} action
 */
export async function forEachChair(views, action) {
  const results = await Promise.allSettled(views.map((view) => action(view.id)));
  const failures = views.flatMap((view, index) => {
    const result = results[index];
    const who = views.length > 1 ? `${whoIs([view])}: ` : "";
    return result?.status === "rejected" ? [who + wordsOf(result.reason)] : [];
  });
  if (failures.length) throw new Problem(failures.join(" "));
}

/**
 * @param {SessionView[]} views
 * @param {SessionChange} wanted
 */
export function change(views, wanted) {
  return forEachChair(views, (session_id) =>
    ask("PATCH /api/sessions/{session_id}", { session_id }, wanted),
  );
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
    forEachChair(views, (session_id) =>
      ask("POST /api/sessions/{session_id}/markers", { session_id }, { text }),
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
