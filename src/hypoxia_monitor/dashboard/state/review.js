// Which moment of the open session is being looked back at.

import { changed, state } from "./store.js";
import { nowOf } from "./timeline.js";

export const WINDOW_S = 10;

let moment = { id: "", timeS: 0 };

addEventListener("hashchange", stopReview);

/** The middle of the EEG on show, or null. */
export const reviewedS = () => (moment.id && moment.id === state.route.id ? moment.timeS : null);

/** @param {number} timeS */
export function reviewAt(timeS) {
  const { id } = state.route;
  moment = { id, timeS: Math.min(Math.max(timeS, 0), nowOf(id)) };
  changed();
}

/** @param {number} seconds */
export const moveBy = (seconds) => reviewAt(moment.timeS + seconds);

export function stopReview() {
  moment = { id: "", timeS: 0 };
  changed();
}
