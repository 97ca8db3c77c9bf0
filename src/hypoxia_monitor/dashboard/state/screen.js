// Changes to what this screen shows, which no other screen shares.

/** @import { Route } from "./route.js" */
/** @import { Dialog } from "./store.js" */

import { changed, state, update, writable } from "./store.js";

const NOTE_MS = { done: 4000, problem: 12_000 };

/** @param {Route} route */
export const showRoute = (route) => update({ route, dialog: null });

/** @param {Dialog | null} dialog */
export const showDialog = (dialog) => update({ dialog });

/** Which sessions to list. @param {Partial<typeof state.list>} part */
export const setList = (part) => update({ list: { ...state.list, ...part } });

/** @param {Partial<typeof state.zoom>} part */
export const setZoom = (part) => update({ zoom: { ...state.zoom, ...part } });

/** @param {boolean} isSoundOn */
export const setSoundOn = (isSoundOn) => update({ isSoundOn });

/** @param {boolean} isSoundHeard */
export const setSoundHeard = (isSoundHeard) => update({ isSoundHeard });

/**
 * @param {string} name
 * @param {boolean} isBusy
 */
export function setDownloading(name, isBusy) {
  if (isBusy) writable.downloads.add(name);
  else writable.downloads.delete(name);
  changed();
}

/**
 * Tell the operator how an action went.
 * @param {string} text
 * @param {"done" | "problem"} tone
 */
export function say(text, tone = "done") {
  const note = { text, tone };
  update({ note });
  setTimeout(() => state.note === note && update({ note: null }), NOTE_MS[tone]);
}
