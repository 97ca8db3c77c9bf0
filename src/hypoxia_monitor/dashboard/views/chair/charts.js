// The cards that hold a session's plots, with their legends and scales.

/** @import { Child } from "../../page/dom.js" */
/** @import { SessionView } from "../../protocol.js" */

import { askForPressure } from "../../dialogs/events.js";
import { askForSignals } from "../../dialogs/signals.js";
import { button, card, select } from "../../page/controls.js";
import { h } from "../../page/dom.js";
import { fixed } from "../../page/format.js";
import { t } from "../../page/language.js";
import { PHASE_COLOURS } from "../../plots/canvas.js";
import { eeg } from "../../plots/eeg.js";
import { PHASE_SHAPES, plane } from "../../plots/plane.js";
import { SHARES, spectrogram } from "../../plots/spectrogram.js";
import { TREND_COLOURS, trends } from "../../plots/trend.js";
import { VITAL_COLOURS, vitalTrend } from "../../plots/vitals.js";
import { historyOf } from "../../state/history.js";
import { setZoom } from "../../state/screen.js";
import { isOperator, readingOf, state } from "../../state/store.js";
import { nowOf, PHASES } from "../../state/timeline.js";
import { PHASE_NAMES } from "../../words/phrases.js";
import { clickable } from "./review.js";

/** @type {() => Array<[number, string]>} */
const spans = () => [
  [Infinity, t("Whole session")],
  [1800, t("Last 30 min")],
  [600, t("Last 10 min")],
  [120, t("Last 2 min")],
];
/** @type {() => Array<[number, string]>} */
const rowHeights = () => [25, 50, 100, 200, 500].map((n) => [n, t("{n} µV", { n })]);

/** @param {SessionView} view */
const isLive = (view) => readingOf(view.id)?.eeg === "live";

/**
 * @param {SessionView} view
 * @param {Child} otherSignals
 */
export function trendsCard(view, otherSignals) {
  const ps = view.ended_at ? "Ps" : `Ps ${fixed(readingOf(view.id)?.ps, 3)}`;
  const keys = legend(
    stroke(t("Alarm Pt"), TREND_COLOURS.alarmPt),
    stroke(view.ended_at ? "Pt" : `Pt ${fixed(readingOf(view.id)?.pt, 3)}`, TREND_COLOURS.pt),
    stroke(t("Threshold"), TREND_COLOURS.threshold, [6, 3]),
    stroke(ps, TREND_COLOURS.ps),
    stroke("SpO₂ %", VITAL_COLOURS.spo2),
    stroke(t("Pulse"), VITAL_COLOURS.pulse),
  );
  const plot = trends(
    historyOf(view.id),
    nowOf(view.id),
    state.zoom.spanS,
    view.calibration.threshold,
  );
  const controls = [
    button(t("Signals…"), () => askForSignals(view)),
    button(t("Blood pressure…"), () => askForPressure(view)),
  ];
  return card(
    "trends",
    t("Trends"),
    [
      keys,
      zoom("spanS", t("Time shown"), spans()),
      ...(isOperator() && !view.ended_at ? controls : []),
    ],
    clickable(view, plot),
    h(
      "div.vitals",
      {},
      vitalTrend(view, "spo2", state.zoom.spanS),
      vitalTrend(view, "pulse", state.zoom.spanS),
    ),
    otherSignals,
  );
}

/** @param {SessionView} view */
export function planeCard(view) {
  const keys = PHASES.map((phase) =>
    key(
      PHASE_NAMES[phase],
      h("text", { x: 5, y: 10, fill: PHASE_COLOURS[phase] }, PHASE_SHAPES[phase]),
    ),
  );
  const plot = plane(historyOf(view.id), view.calibration.threshold, isLive(view));
  return card("plane", t("Pt–Ps plane"), [], plot, legend(...keys));
}

/** @param {SessionView} view */
export function spectrogramCard(view) {
  const keys = SHARES.map(({ name, colour, dashes }) => stroke(name, colour, dashes));
  return card(
    "spectrogram",
    t("Generalised spectrum"),
    [h("span.legend", {}, t("weak"), h("span.shades"), t("strong"))],
    spectrogram(historyOf(view.id), view.calibration.baseline, nowOf(view.id), state.zoom.spanS),
    legend(...keys, h("span", {}, t("as % of baseline"))),
  );
}

/** @param {SessionView} view */
export function eegCard(view) {
  const newest = state.traces.at(-1);
  // The traces have their own socket, which can stall while the alarms' one does not.
  const isCurrent = newest && isLive(view) && performance.now() - state.tracedAt < 3000;
  return card(
    "eeg",
    t("Live EEG"),
    [gainChoice()],
    isCurrent
      ? eeg(state.traces, view.quality, state.zoom.rowUv)
      : h("p.empty", {}, t("No live EEG")),
  );
}

export const gainChoice = () => zoom("rowUv", t("Microvolts between traces"), rowHeights());

/**
 * @param {"spanS" | "rowUv"} name
 * @param {string} label
 * @param {Array<[number, string]>} options
 */
function zoom(name, label, options) {
  return select(options, state.zoom[name], { "aria-label": label }, (value) =>
    setZoom({ [name]: value }),
  );
}

/** @param {Array<ReturnType<typeof h>>} keys */
const legend = (...keys) => h("div.legend", {}, ...keys);

/**
 * @param {string} words
 * @param {ReturnType<typeof h>} sample
 */
function key(words, sample) {
  return h("span", {}, h("svg", { width: 18, height: 12, "aria-hidden": "true" }, sample), words);
}

/**
 * @param {string} words
 * @param {string} colour
 * @param {readonly number[]} dashes
 */
function stroke(words, colour, dashes = []) {
  const look = { stroke: colour, "stroke-width": 2, "stroke-dasharray": dashes.join(" ") || null };
  return key(words, h("path", { d: "M0 6h18", ...look }));
}
