// Whom a key acts on. Where it could mean two people, it acts on neither.

/** @import { SessionView } from "../protocol.js" */
/** @import { Line } from "./lines.js" */

import { faultLines, personLines, soundingIn } from "./lines.js";
import { sessionInFocus, state } from "./store.js";

/** The line that `A` acknowledges. @returns {Line | undefined} */
export function lineForKey() {
  const open = sessionInFocus();
  const [people, faults] = [personLines(), faultLines()].map((lines) =>
    lines.filter((line) => soundingIn(line).length),
  );
  if (!people || !faults || state.isLost) return undefined;
  if (people.length) {
    if (open) return people.find(({ view }) => view.id === open.id);
    return people.length === 1 ? people[0] : undefined;
  }
  return faults.find((line) => !open || soundingIn(line).some(({ view }) => view.id === open.id));
}

/** The chair that `O` gives oxygen to. @returns {SessionView | undefined} */
export function chairForKey() {
  const open = sessionInFocus();
  const people = personLines().map(({ view }) => view);
  if (!people.length) return open;
  if (open) return people.find(({ id }) => id === open.id);
  return people.length === 1 ? people[0] : undefined;
}
