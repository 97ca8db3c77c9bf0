// Changes to who is signed in, and to whether the server counts as lost.

/** @import { Caller } from "../protocol.js" */

import { state, update } from "./store.js";

/** @param {Caller | null} caller */
export const signIn = (caller) => update({ caller, needsSignIn: false });

export const requireSignIn = () => update({ caller: null, needsSignIn: true });

/** This can bring the lost-server alarm nearer, but never put it off. @param {number} withinMs */
export const expectHeartbeat = (withinMs) =>
  update({ lostAt: Math.min(state.lostAt, performance.now() + withinMs) });

export const expectNoHeartbeat = () => update({ lostAt: Infinity, isLost: false });

export const markServerLost = () => update({ isLost: true });

/** @param {number} seconds */
export const quietLostAlarm = (seconds) =>
  update({ lostQuietAt: performance.now() + seconds * 1000 });
