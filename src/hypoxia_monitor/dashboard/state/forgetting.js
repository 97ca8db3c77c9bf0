// Dropping what this page may no longer hold.

import { state, update, writable } from "./store.js";

const BLANK = structuredClone(writable);

/** All that came from the archive. What is still there is fetched again. */
export function forgetStored() {
  // The log of a session that was moved may name the erased subject.
  for (const [id, history] of state.histories) {
    const log = history.log.filter(({ entry }) => !entry.move);
    if (state.sessions.has(id)) writable.histories.set(id, { ...history, log });
    else writable.histories.delete(id);
  }
  const { past, list, subjects, outcomes, note } = BLANK;
  update({ past, list, subjects, outcomes, note });
}

/**
 * All but this screen's own settings.
 * @param {boolean} isAlarmed Whether the lost-server alarm is to sound until someone signs in.
 */
export function forgetAll(isAlarmed) {
  const { route, zoom, isSoundOn, isSoundHeard } = state;
  const lost = isAlarmed && { hasConnected: true, isLost: true, lostAt: performance.now() };
  const own = { route, zoom, isSoundOn, isSoundHeard, needsSignIn: true };
  update({ ...structuredClone(BLANK), ...own, ...lost });
}
