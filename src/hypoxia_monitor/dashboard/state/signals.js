// A session's other slow signals and its blood pressure, as series against time.

/** @import { EpochEvent, SessionHistory, SessionView, Trend } from "../protocol.js" */

import { EPOCH_S, historyOf } from "./history.js";
import { readingOf } from "./store.js";
import { markers, phaseAt, phaseSpans } from "./timeline.js";

/** @typedef {{ timeS: number, value: number }} Point */
/** @typedef {{ points: Point[], baseline: number | null }} Series `baseline` is that phase's median. */

/** An epoch is overdue after this long. */
const LIVE_FOR_S = 2 * EPOCH_S;

/** The page is drawn far more often than a history is replaced. @type {WeakMap<SessionHistory, Map<string, Series>>} */
const known = new WeakMap();

/** The mmHg of a marker such as "blood pressure: 120/80". @param {string} text */
export function pressureIn(text) {
  const match = /^blood pressure: (\d{2,3})\/(\d{2,3})$/.exec(text);
  return match && { systolic: Number(match[1]), diastolic: Number(match[2]) };
}

/**
 * @param {SessionView} view
 * @param {Trend} trend
 */
export function signalSeries({ id }, trend) {
  return seriesOf(historyOf(id), JSON.stringify(trend), ({ epochs }) =>
    epochs.flatMap((epoch) => {
      const value = valueIn(epoch, trend);
      return value === null ? [] : { timeS: epoch.start_s + EPOCH_S, value };
    }),
  );
}

/** The systolic and the diastolic. @param {SessionView} view */
export function pressureSeries({ id }) {
  return /** @type {const} */ (["systolic", "diastolic"]).map((name) =>
    seriesOf(historyOf(id), name, (history) =>
      markers(history).flatMap(({ time_s, text }) => {
        const pressure = pressureIn(text);
        return pressure ? { timeS: time_s, value: pressure[name] } : [];
      }),
    ),
  );
}

/**
 * Null unless it came with the newest epoch, and that is fresh.
 * @param {SessionView} view
 * @param {Trend} trend
 */
export function presentValue({ id }, trend) {
  const [epoch, reading] = [historyOf(id).epochs.at(-1), readingOf(id)];
  if (!epoch || reading?.eeg !== "live") return null;
  return reading.time_s - (epoch.start_s + EPOCH_S) < LIVE_FOR_S ? valueIn(epoch, trend) : null;
}

/**
 * @param {EpochEvent} epoch
 * @param {Trend} trend
 */
function valueIn({ signals }, { stream, channel }) {
  const value = signals?.[stream]?.[channel];
  return typeof value === "number" ? value : null;
}

/**
 * @param {SessionHistory} history
 * @param {string} name
 * @param {(history: SessionHistory) => Point[]} pointsIn
 */
function seriesOf(history, name, pointsIn) {
  const all = known.get(history) ?? new Map();
  known.set(history, all);
  if (!all.has(name)) all.set(name, withBaseline(pointsIn(history), history));
  return /** @type {Series} */ (all.get(name));
}

/**
 * A share of zero, or of less, would mean nothing.
 * @param {Point[]} points
 * @param {SessionHistory} history
 */
function withBaseline(points, history) {
  const spans = phaseSpans(history);
  const atRest = points.filter(({ timeS }) => phaseAt(spans, timeS) === "baseline");
  const sorted = atRest.map(({ value }) => value).sort((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  const median = ((sorted[Math.floor(middle)] ?? 0) + (sorted[Math.ceil(middle)] ?? 0)) / 2;
  return { points, baseline: median > 0 ? median : null };
}
