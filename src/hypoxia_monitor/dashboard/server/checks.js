// Fetching the check before the gas.

/** @import { Check, SessionView } from "../protocol.js" */

import { ask, wordsOf } from "./api.js";

/** @typedef {readonly Check[] | null} Checks Null if they could not be fetched. */

// The gas may be on already, so the start of an exposure waits no longer than this.
const ANSWER_WITHIN_MS = 3000;

/** @returns {Promise<Checks>} */
export function fetchChecks() {
  return ask("GET /api/checks", {}, undefined, ANSWER_WITHIN_MS).catch((error) => {
    wordsOf(error); // the dialog says that there is no check
    return null;
  });
}

/**
 * @param {Checks} checks
 * @param {SessionView} view
 */
export const findingsOf = (checks, { id }) =>
  checks?.find(({ session }) => session === id)?.findings ?? [];

/**
 * @param {Checks} checks
 * @param {SessionView} view
 */
export const amissIn = (checks, view) =>
  findingsOf(checks, view).filter(({ is_amiss }) => is_amiss);
