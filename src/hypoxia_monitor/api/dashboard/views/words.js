// Phrases that several views share.

/** @import { EndReason, Phase, Protocol, Scale, SessionView, ThresholdOrigin } from "../server/protocol.js" */

import { inMinutes } from "../page/format.js";
import { nameOf } from "../state/store.js";

/** @type {Record<ThresholdOrigin, string>} */
const ORIGINS = { default: "uncalibrated", calibrated: "calibrated", manual: "set by hand" };

/** @type {Record<Phase, string>} */
export const PHASE_NAMES = { baseline: "Baseline", exposure: "Exposure", recovery: "Recovery" };

export const ORIGIN_WORDS = { simulated: "SIMULATED", replayed: "REPLAYED" };

/** @type {Record<EndReason, string>} */
export const END_REASONS = {
  planned: "As planned",
  time_limit: "Time was up",
  eeg_alarm: "EEG alarm",
  vital_signs: "SpO₂ or pulse",
  symptoms: "Symptoms",
  subject_asked: "The subject asked",
  fainted: "The subject fainted",
  technical: "Technical fault",
  other: "Another reason",
};

/** By the name that the marker stores. */
export const SYMPTOMS = {
  dizziness: "Dizziness",
  headache: "Headache",
  nausea: "Nausea",
  "visual change": "Blurred or dim vision",
  tingling: "Tingling",
  "hot flush": "Hot flush",
  breathlessness: "Breathlessness",
  drowsiness: "Drowsiness",
  euphoria: "Euphoria",
  confusion: "Confusion",
};

/** Calibration keeps a threshold within these. */
export const USUAL = { least: 0.1, most: 0.13 };

/** @param {number} threshold */
export const isUnusual = (threshold) => threshold < USUAL.least || threshold > USUAL.most;

/** @param {{ threshold: number, origin: ThresholdOrigin }} calibration */
export const thresholdWords = ({ threshold, origin }) =>
  origin === "manual" && isUnusual(threshold) ? "unusual, by hand" : ORIGINS[origin];

/** @param {{ threshold: number, origin: ThresholdOrigin }} calibration */
export const needsFlag = ({ threshold, origin }) =>
  origin === "default" || (origin === "manual" && isUnusual(threshold));

/** @param {Scale} scale */
export const scaleWords = ({ microvolts_per_unit, reason }) =>
  `1 unit = ${Number(microvolts_per_unit.toPrecision(4))} µV. ${forOperators(reason)}`;

/** Such as "Chair 3" or "Chairs 1–4, 7". @param {SessionView[]} views */
export function whoIs(views) {
  if (views.some(({ ended_at }) => ended_at)) return views.map(nameOf).join(", ");
  const chairs = [...new Set(views.map(({ chair }) => chair ?? 0))].sort((a, b) => a - b);
  if (chairs.length === 1) return `Chair ${chairs[0]}`;
  const runs = chairs
    .filter((chair) => !chairs.includes(chair - 1))
    .map((first) => {
      const last = chairs.find((chair) => chair >= first && !chairs.includes(chair + 1)) ?? first;
      return last === first ? first : [first, last].join(last - first > 1 ? "–" : ", ");
    });
  return `Chairs ${runs.join(", ")}`;
}

/** @param {Protocol} protocol */
export function protocolWords({ gas, altitude_m, baseline_s, exposure_s, recovery_s, limits }) {
  const listed = (/** @type {unknown[]} */ ...parts) => parts.filter(Boolean).join(" ");
  return {
    air: listed(gas && `Gas: ${gas}.`, altitude_m !== null && `Altitude ${altitude_m} m.`),
    phases: listed(
      baseline_s && `Baseline ${inMinutes(baseline_s)} min.`,
      exposure_s && `Exposure ${inMinutes(exposure_s)} min.`,
      recovery_s && `Recovery ${inMinutes(recovery_s)} min.`,
    ),
    limits: listed(
      limits.spo2_low && `SpO₂ below ${limits.spo2_low} %.`,
      limits.pulse_low && `Pulse below ${limits.pulse_low}.`,
      limits.pulse_high && `Pulse above ${limits.pulse_high}.`,
      limits.pulse_drop && `Pulse drop ${limits.pulse_drop} in 30 s.`,
      limits.longest_exposure_s && `Longest exposure ${inMinutes(limits.longest_exposure_s)} min.`,
    ),
  };
}

/** The server's remedies name options of the command line, for which there are fields here. @param {string} text */
export const forOperators = (text) =>
  text
    .replace("with --channels", "as the channel order")
    .replace("--channels", "The order")
    .replace("--unit or --scale", "the unit");

/** @param {SessionView} view */
export function electrodeWords({ quality }) {
  const bad = quality.filter(({ state }) => state !== "good");
  if (!quality.length) return "Electrodes not checked yet";
  if (bad.length && bad.length <= 3)
    return `Bad electrode: ${bad.map(({ site }) => site).join(" ")}`;
  return `${quality.length - bad.length} of ${quality.length} electrodes good`;
}
