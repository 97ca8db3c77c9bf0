// Whether gas is permitted, and the check before it. The monitor drives no valve, so no words say
// that the gas is on or off.

/** @import { CheckItem, Finding, GasStop, Kind, SessionView } from "../protocol.js" */

import { t, translated } from "../page/language.js";
import { ALARM_NAMES, saidOfAlarms } from "./alarms.js";

/** @type {Record<GasStop, string>} */
const STOPS = translated({
  operator: "operator’s decision",
  oxygen: "oxygen was given",
  restart: "monitor restarted",
  correction: "phase corrected",
});

/** @type {Record<CheckItem, string>} */
const ITEMS = translated({
  eeg: "EEG",
  threshold: "threshold",
  electrodes: "electrodes",
  oximeter: "oximeter",
  limits: "limits",
  recording: "recording",
  sound: "sound",
  signals: "other signals",
  alarms: "alarms",
});

/** Empty if it is not withheld. @param {SessionView} view */
export const whyWithheld = ({ gas_withheld: cause }) =>
  cause ? (STOPS[/** @type {GasStop} */ (cause)] ?? ALARM_NAMES[/** @type {Kind} */ (cause)]) : "";

/** @param {Finding} finding */
export const findingWords = ({ text, text_coded }) => saidOfAlarms(text, text_coded);

/** Each item once. @param {readonly Finding[]} amiss */
export const amissWords = (amiss) =>
  t("Amiss: {items}.", { items: [...new Set(amiss.map(({ item }) => ITEMS[item]))].join(", ") });
