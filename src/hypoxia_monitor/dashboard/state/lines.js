// The lines of the alarm bar: one for each person in danger, then one for each kind of fault.

/** @import { Alarm, SessionView } from "../protocol.js" */

import { allAlarms } from "./alarms.js";
import { runningSessions } from "./store.js";

/** @typedef {{ view: SessionView, alarm: Alarm }} Item */
/** @typedef {Item & { items: Item[], isPerson: boolean }} Line `view` and `alarm` are those of its first item. */

/** Sessions in the order in which they came into danger. @type {Set<string>} */
const arrivals = new Set();

/**
 * Of people in equal danger the newest goes last, so that no line moves just before a click.
 * @returns {Line[]}
 */
export function personLines() {
  const lines = runningSessions().flatMap((view) => {
    const alarms = view.alarms.filter(({ danger }) => danger);
    const items = alarms.map((alarm) => ({ view, alarm }));
    return items[0] ? [{ ...items[0], items, isPerson: true }] : [];
  });
  for (const id of arrivals) if (!lines.some(({ view }) => view.id === id)) arrivals.delete(id);
  for (const { view } of lines) arrivals.add(view.id);
  const order = [...arrivals];
  return lines.sort(
    (a, b) =>
      Number(a.view.origin !== "live") - Number(b.view.origin !== "live") ||
      b.alarm.danger - a.alarm.danger ||
      // A group's time runs out at the same moment, so its lines go by chair.
      (a.alarm.kind === "exposure_time" ? a.view.chair - b.view.chair : 0) ||
      order.indexOf(a.view.id) - order.indexOf(b.view.id),
  );
}

/** The most urgent first. @returns {Line[]} */
export function faultLines() {
  /** @type {Map<string, Line>} */
  const lines = new Map();
  for (const item of allAlarms().filter(({ alarm }) => !alarm.danger)) {
    const key = `${item.alarm.kind} ${item.alarm.priority}`;
    if (!lines.has(key)) lines.set(key, { ...item, items: [], isPerson: false });
    lines.get(key)?.items.push(item);
  }
  return [...lines.values()];
}

/** @param {Line} line */
export const soundingIn = (line) => line.items.filter(({ alarm }) => alarm.sounding);
