// Fetching what the open view needs beyond the live feed.

import { addHistory, EPOCH_S, RECENT_S, trim } from "../state/history.js";
import { changed, state } from "../state/store.js";
import { ask, wordsOf } from "./api.js";

export const PAGE_ROWS = 50;

/** Chairs whose recent history failed to load. @type {Set<string>} */
const lacking = new Set();
let queue = Promise.resolve();
let latestLoad = 0;

/** One at a time, to spare a server that is also watching people. @param {string} id */
export function loadRecent(id) {
  queue = queue.then(async () => {
    if (!state.sessions.has(id)) return;
    const after_s = Math.max((state.readings.get(id)?.time_s ?? 0) - RECENT_S - EPOCH_S, 0);
    const route = "GET /api/sessions/{session_id}/history";
    const history = await ask(route, { session_id: id, after_s }).catch(() => void lacking.add(id));
    if (history) addHistory(id, history);
    changed();
  });
}

export function retryLoads() {
  for (const id of lacking) loadRecent(id);
  lacking.clear();
}

export async function loadRoute() {
  const load = ++latestLoad;
  const isWanted = () => load === latestLoad;
  state.loadProblem = "";
  if (state.past?.id !== state.route.id) state.past = null;
  for (const id of [...state.histories.keys()]) trim(id);
  if (!state.hasConnected) return;
  try {
    if (state.route.page === "session") await loadSession(state.route.id, isWanted);
    if (state.route.page === "sessions") await loadList(isWanted);
    if (state.route.page === "sessions" || state.route.page === "subjects") await loadSubjects();
    if (state.route.page === "protocols") await loadProtocols();
  } catch (error) {
    if (isWanted()) state.loadProblem = wordsOf(error);
  }
  changed();
}

/** Without them, the wall still shows every chair that is in use. */
export async function loadChairs() {
  state.chairs = await ask("GET /api/chairs", {}).catch(() => state.chairs);
  changed();
}

export async function loadProtocols() {
  state.protocols = await ask("GET /api/protocols", {});
}

export async function loadSubjects() {
  state.subjects = await ask("GET /api/subjects", {});
  state.outcomes = await ask("GET /api/outcomes", {});
}

/**
 * @param {string} session_id
 * @param {() => boolean} isWanted
 */
async function loadSession(session_id, isWanted) {
  if (!state.sessions.has(session_id)) {
    const view = await ask("GET /api/sessions/{session_id}", { session_id });
    if (isWanted() && view.ended_at) state.past = view;
  }
  addHistory(session_id, await ask("GET /api/sessions/{session_id}/history", { session_id }));
}

/** One row more than a page shows whether there is a next. @param {() => boolean} isWanted */
async function loadList(isWanted) {
  const { subject, offset } = state.list;
  const query = { subject: subject || null, offset, limit: PAGE_ROWS + 1 };
  const rows = await ask("GET /api/sessions", query);
  if (isWanted()) state.list.rows = rows;
}
