// The alarms of all chairs, in the server's ranking, and whether oxygen has answered them.

/** @import { Alarm, SessionView } from "../protocol.js" */

import { historyOf } from "./history.js";
import { runningSessions } from "./store.js";
import { markers } from "./timeline.js";

/** Starting the exposure answers it with yes, and acknowledging with no. @param {Alarm} alarm */
export const isGasQuestion = ({ kind }) => kind === "unmarked_exposure";

/** It is neither the person's alarm nor a fault. @param {Pick<Alarm, "kind">} alarm */
export const isTest = ({ kind }) => kind === "test";

/** The session's time at which oxygen was last marked. @param {SessionView} view */
export function oxygenAt({ id }) {
  const given = markers(historyOf(id)).filter(({ text }) => text === "oxygen on");
  return given.at(-1)?.time_s ?? -1;
}

/**
 * False for an alarm that was raised after the oxygen or has returned, since it needs oxygen again.
 * @param {SessionView} view
 * @param {Alarm} alarm
 */
export function hadOxygen(view, alarm) {
  return (
    alarm.state === "acknowledged" && view.phase === "recovery" && oxygenAt(view) >= alarm.since_s
  );
}

/**
 * Every chair's alarms, the most urgent first. At one priority, a live chair comes before a replay.
 * @returns {Array<{ view: SessionView, alarm: Alarm }>}
 */
export function allAlarms() {
  const isNotLive = (/** @type {SessionView} */ view) => Number(view.origin !== "live");
  return runningSessions()
    .flatMap((view) => view.alarms.map((alarm) => ({ view, alarm })))
    .sort(
      (a, b) =>
        (a.alarm.priority === b.alarm.priority && isNotLive(a.view) - isNotLive(b.view)) ||
        b.alarm.urgency - a.alarm.urgency,
    );
}

/** The alarm that is heard, or else the most urgent. */
export function headline() {
  const all = allAlarms();
  return all.find(({ alarm }) => alarm.sounding) ?? all[0];
}
