// The alarms in words, and which of them comes first.

/** @import { Alarm, Kind, Priority, SessionView } from "../server/protocol.js" */

import { seats } from "./store.js";

/** The most urgent first. @type {Record<Kind, string>} */
export const ALARM_NAMES = {
  presyncope: "Pre-syncope",
  flat_eeg: "Flat EEG",
  spo2_low: "SpO₂ low",
  pulse_low: "Pulse low",
  pulse_high: "Pulse high",
  monitor_fault: "Monitor fault",
  no_data: "No EEG data",
  no_vitals: "No vital signs",
  poor_signal: "Poor signal",
  wrong_rate: "Wrong sampling rate",
  recording_failed: "Not recording",
  caution: "Caution",
  bad_channel: "Bad electrode",
};

/** Marks that tell the priorities apart without colour. @type {Record<Priority, string>} */
export const PRIORITY_MARKS = { high: "!!!", medium: "!!", low: "!" };

/** @type {Kind[]} */
const NEED_OXYGEN = ["presyncope", "flat_eeg", "spo2_low"];

/** @param {Alarm} alarm */
export function alarmWords({ kind, state }) {
  if (state === "latched") return `${ALARM_NAMES[kind]}, now over`;
  return `${ALARM_NAMES[kind]}${NEED_OXYGEN.includes(kind) ? ": give oxygen" : ""}`;
}

/** The classes that light an element for this alarm. @param {Alarm | undefined} alarm */
export function lightOf(alarm) {
  return alarm ? `lit ${alarm.priority}${alarm.sounding ? " flashing" : ""}` : "";
}

/**
 * @param {Alarm} a
 * @param {Alarm} b
 */
export function byUrgency(a, b) {
  const [priorities, kinds] = [Object.keys(PRIORITY_MARKS), Object.keys(ALARM_NAMES)];
  return (
    priorities.indexOf(a.priority) - priorities.indexOf(b.priority) ||
    Number(a.state === "latched") - Number(b.state === "latched") ||
    kinds.indexOf(a.kind) - kinds.indexOf(b.kind)
  );
}

/** Every seat's alarms, the most urgent first. @returns {Array<{ view: SessionView, alarm: Alarm }>} */
export function standing() {
  return seats()
    .flatMap((view) => view.alarms.map((alarm) => ({ view, alarm })))
    .sort((a, b) => byUrgency(a.alarm, b.alarm));
}

/** The alarm that is heard, or else the most urgent. */
export function headline() {
  const all = standing();
  return all.find(({ alarm }) => alarm.sounding) ?? all[0];
}
