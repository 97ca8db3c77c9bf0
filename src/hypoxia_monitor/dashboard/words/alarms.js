// How an alarm reads and looks.

/** @import { Alarm, Kind, Priority, SessionView } from "../protocol.js" */

import { said, t, translated } from "../page/language.js";
import { hadOxygen, isTest } from "../state/alarms.js";

/** @type {Record<Kind, string>} */
export const ALARM_NAMES = translated({
  fainted: "Fainted",
  presyncope: "Pre-syncope",
  flat_eeg: "Flat EEG",
  spo2_low: "SpO₂ low",
  pulse_low: "Pulse low",
  pulse_high: "Pulse high",
  pulse_drop: "Pulse falling",
  exposure_time: "Time is up",
  monitor_fault: "Monitor fault",
  no_data: "No EEG data",
  test: "Test alarm",
  unmarked_exposure: "Gas may be on",
  no_vitals: "No oximeter reading",
  poor_signal: "Poor signal",
  threshold_low: "Threshold too low",
  no_baseline: "No baseline",
  narrow_band: "Slow waves filtered out",
  wrong_rate: "Wrong sampling rate",
  recording_failed: "Not recording",
  caution: "Caution",
  bad_channel: "Bad electrode",
});

/** @param {readonly Kind[]} kinds */
export const alarmNames = (kinds) => kinds.map((kind) => ALARM_NAMES[kind]).join(", ");

const kindName = (/** @type {string} */ kind) => ALARM_NAMES[/** @type {Kind} */ (kind)];

/** A text of the service that may name alarms, which it does by their names in the API. @type {typeof said} */
export const saidOfAlarms = (text, coded, names) =>
  said(text, coded, { kind: kindName, kinds: kindName, ...names });

/** Marks that tell the priorities apart without colour. @type {Record<Priority, string>} */
export const PRIORITY_MARKS = { high: "!!!", medium: "!!", low: "!" };

/** The name with what to do, which docs/lab/operator.md repeats. @type {Record<Kind, string>} */
const ORDERS = translated({
  fainted: "Fainted: give oxygen, call the physician",
  presyncope: "Pre-syncope: give oxygen",
  flat_eeg: "Flat EEG: give oxygen, call the physician",
  spo2_low: "SpO₂ low: give oxygen",
  pulse_low: "Pulse low: give oxygen",
  pulse_high: "Pulse high: give oxygen",
  pulse_drop: "Pulse falling: give oxygen",
  exposure_time: "Time is up: end the exposure",
  monitor_fault: "Monitor fault: watch the subject",
  no_data: "No EEG data: watch the subject",
  test: "Test alarm: confirm that you hear it",
  unmarked_exposure: "Gas may be on: check it now",
  no_vitals: "No oximeter reading: check the finger clip",
  poor_signal: "Poor signal: watch the subject",
  threshold_low: "Threshold too low: give oxygen",
  no_baseline: "No baseline: watch the subject",
  narrow_band: "Slow waves filtered out: watch the subject",
  wrong_rate: "Wrong sampling rate: check the amplifier",
  recording_failed: "Not recording: check the disk",
  caution: "Caution: look at the subject",
  bad_channel: "Bad electrode: check its contact",
});

/**
 * @param {SessionView} view
 * @param {Alarm} alarm
 */
export function alarmWords(view, alarm) {
  const name = ALARM_NAMES[alarm.kind];
  if (alarm.state === "latched") return t("{name}, now over: check the subject", { name });
  if (!alarm.danger || !hadOxygen(view, alarm)) return ORDERS[alarm.kind];
  return alarm.sounding
    ? t("{name} despite oxygen: call the physician", { name })
    : t("{name}, on oxygen: keep watching", { name });
}

/** A test sounds as a high alarm, but never looks like one. @param {Pick<Alarm, "kind" | "priority">} alarm */
export const colourOf = (alarm) => (isTest(alarm) ? "test" : alarm.priority);

/** The classes that light an element for this alarm. @param {Alarm | undefined} alarm */
export function lightOf(alarm) {
  return alarm ? `lit ${colourOf(alarm)}${alarm.sounding ? " flashing" : ""}` : "";
}
