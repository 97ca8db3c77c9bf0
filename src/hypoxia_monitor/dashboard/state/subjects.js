// Which subject a code means.

import { runningSessions, state } from "./store.js";

/** As on the server, case does not count. @type {(code: string | null, other: string) => boolean} */
export const isSameCode = (code, other) => code?.toLowerCase() === other.toLowerCase();

/** A lab may have both spellings, so the exact one comes first. @param {string | null} code */
export function subjectOf(code, subjects = state.subjects ?? []) {
  const same = subjects.filter((subject) => isSameCode(code, subject.code));
  return same.find((subject) => subject.code === code) ?? same[0];
}

/** A replay seats nobody. @param {string} code */
export const chairsOf = (code) =>
  runningSessions().filter((view) => view.origin !== "replayed" && isSameCode(view.subject, code));
