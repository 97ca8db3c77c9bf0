// Recorded EEG, fetched a page at a time, with the neighbouring pages ahead of need.

/** @import { SessionView, TraceMessage } from "../protocol.js" */

import { changed } from "../state/store.js";
import { nowOf } from "../state/timeline.js";
import { ask, wordsOf } from "./api.js";

/** @typedef {{ traces: readonly TraceMessage[], problem: string, goodUntil: number }} Page */

const PAGE_S = 20;
const MOST_PAGES = 12;
// The end of a running session's recording grows, and what failed may work again.
const GROWING_S = 5;
const AGAIN_AFTER_MS = 4000;
const ANSWER_WITHIN_MS = 130_000;

/** @type {Map<string, Page>} */
const pages = new Map();
let isFetching = false;

export const forgetRecorded = () => pages.clear();

/** @param {SessionView} view @param {number} start_s */
const keyOf = (view, start_s) => JSON.stringify([view.id, view.channels, start_s]);

/** A trace lasts a second from its start. @param {number} fromS @param {number} toS */
function startsOf(fromS, toS) {
  const first = Math.max(Math.floor((fromS - 1) / PAGE_S), 0);
  const length = Math.floor(toS / PAGE_S) - first + 1;
  return Array.from({ length }, (_, index) => (first + index) * PAGE_S);
}

/**
 * @param {SessionView} view
 * @param {number} fromS
 * @param {number} toS
 * @returns {Array<Page | undefined>} Those that have not come yet are missing.
 */
export function pagesOf(view, fromS, toS) {
  return startsOf(fromS, toS).map((start_s) => pages.get(keyOf(view, start_s)));
}

/**
 * Fetch the most needed page, unless one is on its way. Its arrival redraws, which calls again.
 * @param {SessionView} view
 * @param {number} fromS
 * @param {number} toS
 */
export async function fetchRecorded(view, fromS, toS) {
  const endS = nowOf(view.id);
  const around = startsOf(fromS - PAGE_S / 2, Math.min(toS + PAGE_S / 2, endS));
  const start_s = [...startsOf(fromS, toS), ...around].find(
    (each) => (pages.get(keyOf(view, each))?.goodUntil ?? 0) < performance.now(),
  );
  if (isFetching || start_s === undefined) return;
  isFetching = true;
  /** @type {Page} */
  const page = { traces: [], problem: "", goodUntil: Infinity };
  try {
    const which = { session_id: view.id, start_s, length_s: PAGE_S };
    const route = "GET /api/sessions/{session_id}/eeg";
    page.traces = await ask(route, which, undefined, ANSWER_WITHIN_MS);
  } catch (error) {
    page.problem = wordsOf(error);
  } finally {
    isFetching = false;
  }
  if (page.problem || (!view.ended_at && start_s + PAGE_S > endS - GROWING_S)) {
    page.goodUntil = performance.now() + AGAIN_AFTER_MS;
  }
  pages.set(keyOf(view, start_s), page);
  for (const key of [...pages.keys()].slice(0, -MOST_PAGES)) pages.delete(key);
  changed();
}
