// Phrases that several views share.

/** @import { Scale, SessionView, ThresholdOrigin } from "../server/protocol.js" */

import { nameOf } from "../state/store.js";

/** @type {Record<ThresholdOrigin, string>} */
const ORIGINS = { default: "uncalibrated", calibrated: "calibrated", manual: "set by hand" };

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

/** @param {SessionView[]} views */
export function whoIs(views) {
  return views.length > 3 ? `${views.length} seats` : views.map(nameOf).join(", ");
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
