// SpO₂ and pulse against time, with the lab's limits.

/** @import { SessionView } from "../protocol.js" */
/** @typedef {"spo2" | "pulse"} Sign */

import { translated } from "../page/language.js";
import { EPOCH_S, RECENT_S, vitalsOf } from "../state/history.js";
import { nowOf } from "../state/timeline.js";
import { Axes, rangeOf } from "./axes.js";
import { dot, line, plot } from "./canvas.js";
import { MARGINS, TREND_COLOURS, timeRange } from "./trend.js";

export const VITAL_COLOURS = { spo2: "#8cc4ff", pulse: "#8fdcaa" };
const LABELS = translated({ spo2: "SpO₂ over time", pulse: "Pulse over time" });
/** So that a steady value does not look like a wild one. */
const USUAL = { spo2: [85, 98], pulse: [60, 90] };

/**
 * @param {SessionView} view
 * @param {Sign} sign
 * @param {number} [spanS] Of a chair's trends, whose times it shares. A tile gives none.
 */
export function vitalTrend({ id, limits, unmeasured }, sign, spanS) {
  const times = timeRange(nowOf(id), spanS ?? RECENT_S);
  const readings = vitalsOf(id).filter(({ time_s }) => time_s >= times[0]);
  const all = sign === "spo2" ? [limits.spo2_low] : [limits.pulse_low, limits.pulse_high];
  const levels = unmeasured.includes(sign) ? [] : all.filter((level) => level !== null);
  const inputs = [readings.length, readings.at(-1)?.time_s, ...times, levels.join()];
  return plot(LABELS[sign], inputs, (pen, width, height) => {
    const hasScale = spanS !== undefined || (height > 130 && width > 150);
    const left = spanS === undefined ? 32 : MARGINS.left;
    const box = hasScale
      ? { left, right: width - MARGINS.right, top: 6, bottom: height - (spanS ? 6 : 22) }
      : { left: 0, right: width - 5, top: 4, bottom: height - 4 };
    const values = readings.map((reading) => reading[sign]);
    const range = rangeOf(values, [...USUAL[sign], ...(hasScale ? levels : [])]);
    const axes = new Axes(pen, box, times, range);
    if (hasScale) {
      axes.levels();
      axes.times(!spanS);
    }
    for (const level of levels) drawLimit(axes, level);
    const points = readings.flatMap(({ time_s, [sign]: value }, index) => {
      const point = value === null ? null : axes.point(time_s, value);
      const isAfterGap = time_s - (readings[index - 1]?.time_s ?? Infinity) > EPOCH_S * 2.5;
      return isAfterGap ? [null, point] : [point];
    });
    line(pen, points, VITAL_COLOURS[sign], 1.75);
    const last = points.at(-1);
    if (last) dot(pen, ...last, 3, VITAL_COLOURS[sign]);
  });
}

/**
 * @param {Axes} axes
 * @param {number} level
 */
function drawLimit(axes, level) {
  if (level < axes.up[0] || level > axes.up[1]) return;
  const ends = [axes.point(0, level), axes.point(Infinity, level)];
  line(axes.pen, ends, TREND_COLOURS.threshold, 1, [6, 4]);
}
