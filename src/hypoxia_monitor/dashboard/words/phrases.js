// Phrases that several views share.

/** @import { ChannelQuality, EndReason, Phase, Protocol, Scale, SessionView, ThresholdOrigin } from "../protocol.js" */

import { dayAndTime, inMinutes } from "../page/format.js";
import { said, t, translated } from "../page/language.js";
import { pressureIn } from "../state/signals.js";
import { nameOf } from "../state/store.js";

/** @type {Record<ThresholdOrigin, string>} */
const ORIGINS = translated({
  default: "uncalibrated",
  calibrated: "calibrated",
  manual: "set by hand",
});

/** @type {Record<Phase, string>} */
export const PHASE_NAMES = translated({
  baseline: "Baseline",
  exposure: "Exposure",
  recovery: "Recovery",
});

export const ORIGIN_WORDS = translated({ simulated: "SIMULATED", replayed: "REPLAYED" });

/** @type {Record<EndReason, string>} */
export const END_REASONS = translated({
  planned: "As planned",
  time_limit: "Time was up",
  eeg_alarm: "EEG alarm",
  vital_signs: "SpO₂ or pulse",
  symptoms: "Symptoms",
  subject_asked: "The subject asked",
  fainted: "The subject fainted",
  technical: "Technical fault",
  other: "Another reason",
});

/** By the name that the marker stores. */
export const SYMPTOMS = translated({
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
});

const MARKERS = translated({ "oxygen on": "oxygen on", fainted: "fainted", symptoms: "symptoms" });

/** @type {Record<ChannelQuality["state"] | "unknown", string>} */
export const ELECTRODE_STATES = translated({
  good: "good",
  flat: "flat",
  railed: "railed",
  noisy: "noisy",
  missing: "missing",
  unknown: "unknown",
});

/** Calibration keeps a threshold within these. */
export const USUAL = { least: 0.1, most: 0.13 };

/** @param {number} threshold */
export const isUnusual = (threshold) => threshold < USUAL.least || threshold > USUAL.most;

/**
 * Whether drift or blinks held the accepted baseline's Pt as low as a fainting person's.
 * @param {SessionView} view
 */
export const hasSlowBaseline = ({ calibration: { baseline } }) =>
  baseline !== null && baseline.pt <= USUAL.most;

/** @param {{ threshold: number, origin: ThresholdOrigin }} calibration */
export const thresholdWords = ({ threshold, origin }) =>
  origin === "manual" && isUnusual(threshold) ? t("unusual, by hand") : ORIGINS[origin];

/** @param {{ threshold: number, origin: ThresholdOrigin }} calibration */
export const needsFlag = ({ threshold, origin }) =>
  origin === "default" || (origin === "manual" && isUnusual(threshold));

/** @param {Scale} scale */
export const scaleWords = ({ microvolts_per_unit, reason, reason_coded }) =>
  t("1 unit = {size} µV. {reason}", {
    size: Number(microvolts_per_unit.toPrecision(4)),
    reason: said(reason, reason_coded),
  });

/** @param {number} chair */
export const chairName = (chair) => t("Chair {chair}", { chair });

/** Such as "Chair 3" or "Chairs 1–4, 7". @param {SessionView[]} views */
export function whoIs(views) {
  if (views.some(({ ended_at }) => ended_at)) return views.map(nameOf).join(", ");
  const chairs = [...new Set(views.map(({ chair }) => chair))].sort((a, b) => a - b);
  if (chairs.length === 1) return chairName(chairs[0] ?? 0);
  const runs = chairs
    .filter((chair) => !chairs.includes(chair - 1))
    .map((first) => {
      const last = chairs.find((chair) => chair >= first && !chairs.includes(chair + 1)) ?? first;
      return last === first ? first : [first, last].join(last - first > 1 ? "–" : ", ");
    });
  return t("Chairs {numbers}", { numbers: runs.join(", ") });
}

/**
 * Each text once, after the chairs that it concerns, as in "Chairs 1–3: Still in exposure."
 * @param {SessionView[]} views
 * @param {(view: SessionView, index: number) => Array<string | false>} textsOf
 */
export function byChairs(views, textsOf) {
  const texts = views.map(textsOf);
  return [...new Set(texts.flat().filter(Boolean))].map(
    (text) => `${whoIs(views.filter((_, at) => texts[at]?.includes(text)))}: ${text}`,
  );
}

/** @param {Protocol} protocol */
export function protocolWords(protocol) {
  const { gas, altitude_m, baseline_s, exposure_s, recovery_s, limits, threshold } = protocol;
  const listed = (/** @type {unknown[]} */ ...parts) => parts.filter(Boolean).join(" ");
  return {
    air: listed(
      gas && t("Gas: {gas}.", { gas }),
      altitude_m !== null && t("Altitude {n} m.", { n: altitude_m }),
    ),
    phases: listed(
      baseline_s && t("Baseline {n} min.", { n: inMinutes(baseline_s) }),
      exposure_s && t("Exposure {n} min.", { n: inMinutes(exposure_s) }),
      recovery_s && t("Recovery {n} min.", { n: inMinutes(recovery_s) }),
    ),
    limits: listed(
      limits.spo2_low && t("SpO₂ below {n} %.", { n: limits.spo2_low }),
      limits.pulse_low && t("Pulse below {n}.", { n: limits.pulse_low }),
      limits.pulse_high && t("Pulse above {n}.", { n: limits.pulse_high }),
      limits.pulse_drop && t("Pulse drop {n} in 30 s.", { n: limits.pulse_drop }),
      limits.longest_exposure_s &&
        t("Longest exposure {n} min.", { n: inMinutes(limits.longest_exposure_s) }),
      threshold && t("Threshold {n}, in place of the calibrated one.", { n: threshold }),
    ),
  };
}

/**
 * When, and by whom. The service sends these names without the code that the log's have.
 * @param {string} at
 * @param {string} who
 */
export const signed = (at, who) => `${dayAndTime(at)}, ${who === "local" ? t("local") : who}`;

/** @param {EndReason} reason */
export const reasonWords = (reason) => t("Why it ended: {reason}", { reason: END_REASONS[reason] });

/** The markers that the page itself makes, by the text that is stored in every language. */
export function usualMarkers() {
  const symptoms = Object.entries(SYMPTOMS).map(([name, words]) => [
    `symptom: ${name}`,
    t("symptom: {name}", { name: words.toLowerCase() }),
  ]);
  return new Map(Object.entries({ ...MARKERS, ...Object.fromEntries(symptoms) }));
}

/** @param {string} typed */
export function storedMarker(typed) {
  const pressure = `blood pressure: ${typed.split(" ").at(-1)}`;
  return [...usualMarkers().keys(), pressure].find((text) => markerWords(text) === typed) ?? typed;
}

/** Anything else is someone's own words. @param {string} text @returns {string} */
export function markerWords(text) {
  const pressure = pressureIn(text);
  if (pressure) return t("blood pressure: {systolic}/{diastolic}", pressure);
  return usualMarkers().get(text) ?? text;
}

/** @param {SessionView} view */
export function electrodeWords({ quality }) {
  const bad = quality.filter(({ state }) => state !== "good");
  if (!quality.length) return t("Electrodes not checked yet");
  if (bad.length && bad.length <= 3)
    return t("Bad electrode: {sites}", { sites: bad.map(({ site }) => site).join(" ") });
  return t("{good} of {all} electrodes good", {
    good: quality.length - bad.length,
    all: quality.length,
  });
}
