// Fetching what the open view needs beyond the live feed.

import { addHistory, EPOCH_S, RECENT_S } from "../state/history.js";
import { setList } from "../state/screen.js";
import { forgetClosedViews, takeLoaded } from "../state/sessions.js";
import { state } from "../state/store.js";
import { ask, wordsOf } from "./api.js";

export const PAGE_ROWS = 50;
const AFTER_ALL_EPOCHS_S = 1e9;

/** Sessions whose recent history failed to load. @type {Set<string>} */
const lacking = new Set();
let queue = Promise.resolve();
let latestLoad = 0;
let areSubjectsDue = false;

/** What a tile shows. @param {string} id */
export const loadRecent = (id) =>
  loadHistory(id, Math.max((state.readings.get(id)?.time_s ?? 0) - RECENT_S - EPOCH_S, 0));

/** Only the server works out what a correction means. @param {string} id */
export const loadCourse = (id) => loadHistory(id, AFTER_ALL_EPOCHS_S);

/**
 * One at a time, to spare a server that is also watching people.
 * @param {string} id
 * @param {number} after_s
 */
function loadHistory(id, after_s) {
  queue = queue.then(async () => {
    if (!state.sessions.has(id) && state.past?.id !== id) return;
    const route = "GET /api/sessions/{session_id}/history";
    const history = await ask(route, { session_id: id, after_s }).catch(() => void lacking.add(id));
    if (history) addHistory(id, history);
  });
}

/** At the next heartbeat, so that a whole group's start asks once. */
export function renewSubjects() {
  areSubjectsDue = true;
}

export function loadWhatIsDue() {
  if (areSubjectsDue) {
    areSubjectsDue = false;
    loadSubjects().catch(renewSubjects);
  }
  for (const id of lacking) loadRecent(id);
  lacking.clear();
}

export async function loadRoute() {
  const load = ++latestLoad;
  const isWanted = () => load === latestLoad;
  forgetClosedViews();
  if (!state.hasConnected) return;
  try {
    const { page, id } = state.route;
    if (page === "chairs" || page === "session") renewSubjects(); // for their notes
    if (page === "session") await loadSession(id, isWanted);
    if (page === "sessions") await loadList(isWanted);
    if (page === "sessions" || page === "subjects") {
      await loadSubjects();
      takeLoaded({ erasures: await ask("GET /api/erasures", {}) });
    }
    if (page === "protocols") await loadProtocols();
  } catch (error) {
    if (isWanted()) takeLoaded({ loadProblem: wordsOf(error) });
  }
}

/** Without them, the wall still shows every chair that is in use. */
export async function loadChairs() {
  takeLoaded({ chairs: await ask("GET /api/chairs", {}).catch(() => state.chairs) });
}

export async function loadProtocols() {
  takeLoaded({ protocols: await ask("GET /api/protocols", {}) });
}

export async function loadSubjects() {
  takeLoaded({ subjects: await ask("GET /api/subjects", {}) });
  takeLoaded({ outcomes: await ask("GET /api/outcomes", {}) });
}

/**
 * @param {string} session_id
 * @param {() => boolean} isWanted
 */
async function loadSession(session_id, isWanted) {
  if (!state.sessions.has(session_id)) {
    const view = await ask("GET /api/sessions/{session_id}", { session_id });
    if (isWanted() && view.ended_at) takeLoaded({ past: view });
  }
  addHistory(session_id, await ask("GET /api/sessions/{session_id}/history", { session_id }));
}

/** One row more than a page shows whether there is a next. @param {() => boolean} isWanted */
async function loadList(isWanted) {
  const { subject, offset } = state.list;
  const query = { subject: subject || null, offset, limit: PAGE_ROWS + 1 };
  const rows = await ask("GET /api/sessions", query);
  if (isWanted()) setList({ rows });
}
