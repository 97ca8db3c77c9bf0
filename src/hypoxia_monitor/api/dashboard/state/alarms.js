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
  pulse_drop: "Pulse falling",
  exposure_time: "Time is up",
  monitor_fault: "Monitor fault",
  no_data: "No EEG data",
  no_vitals: "No vital signs",
  poor_signal: "Poor signal",
  threshold_low: "Threshold too low",
  narrow_band: "Slow waves filtered out",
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
export const needsOxygen = ({ kind, state }) => state !== "latched" && NEED_OXYGEN.includes(kind);

/** @param {Alarm} alarm */
export function alarmWords(alarm) {
  const name = ALARM_NAMES[alarm.kind];
  if (needsOxygen(alarm)) return `${name}: give oxygen`;
  return alarm.state === "latched" ? `${name}, now over` : name;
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

/**
 * Every seat's alarms, the most urgent first. At one priority, a person comes before a replay.
 * @returns {Array<{ view: SessionView, alarm: Alarm }>}
 */
export function standing() {
  const unreal = (/** @type {SessionView} */ view) => Number(view.origin !== "live");
  return seats()
    .flatMap((view) => view.alarms.map((alarm) => ({ view, alarm })))
    .sort(
      (a, b) =>
        (a.alarm.priority === b.alarm.priority && unreal(a.view) - unreal(b.view)) ||
        byUrgency(a.alarm, b.alarm),
    );
}

/** The alarm that is heard, or else the most urgent. */
export function headline() {
  const all = standing();
  return all.find(({ alarm }) => alarm.sounding) ?? all[0];
}
