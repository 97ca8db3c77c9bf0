// One of the other signals against time, in its own unit or as a share of its baseline.

/** @import { Series } from "../state/signals.js" */
/** @import { Range } from "./axes.js" */

import { decimal } from "../page/language.js";
import { EPOCH_S, historyOf } from "../state/history.js";
import { state } from "../state/store.js";
import { nowOf } from "../state/timeline.js";
import { Axes, LABEL_HEIGHT } from "./axes.js";
import { dot, INK, line, plot, write } from "./canvas.js";
import { drawPhases, MARGINS, timeRange } from "./trend.js";

const COLOUR = "#e3c9a3";

export const isInPercent = () => state.zoom.signals === "percent";

/** To three digits, or whole. @param {number} value */
export const brief = (value) =>
  decimal(Math.abs(value) >= 100 ? Math.round(value) : Number(value.toPrecision(3)));

/**
 * On the scale that is chosen. Null for a share of no baseline.
 * @param {number | null | undefined} value
 * @param {Series} series
 */
export function scaled(value, { baseline }) {
  if (typeof value !== "number") return null;
  return isInPercent() ? baseline && (100 * value) / baseline : value;
}

/**
 * @param {string} label
 * @param {string} id
 * @param {Series[]} all
 * @param {"line" | "dots"} style
 */
export function signalTrend(label, id, all, style) {
  const times = timeRange(nowOf(id), state.zoom.spanS);
  return plot(label, [...all, ...times, isInPercent()], (pen, width, height) => {
    const shown = all.map((series) => shownOf(series, times));
    const box = { left: MARGINS.left, right: width - MARGINS.right, top: 6, bottom: height - 6 };
    const values = shown.flat().map(({ value }) => value);
    const axes = new Axes(pen, box, times, rangeAround(isInPercent() ? [...values, 100] : values));
    if (values.length) nameEnds(axes, values);
    axes.times(false);
    drawPhases(axes, historyOf(id), nowOf(id), [box.bottom + 2, box.bottom + 4]);
    if (isInPercent()) {
      line(pen, [axes.point(0, 100), axes.point(Infinity, 100)], INK.muted, 1, [2, 3]);
    }
    for (const points of shown) {
      const places = points.flatMap(({ timeS, value }, index) => {
        const isAfterGap = timeS - (points[index - 1]?.timeS ?? Infinity) > EPOCH_S * 1.5;
        return isAfterGap ? [null, axes.point(timeS, value)] : [axes.point(timeS, value)];
      });
      if (style === "line") line(pen, places, COLOUR, 1.75);
      places.forEach((place, at) => {
        const isAlone = !places[at - 1] && !places[at + 1];
        if (place && (style === "dots" || isAlone)) dot(pen, ...place, 3, COLOUR);
      });
    }
  });
}

/**
 * So low a plot often holds only one round value, which gives no scale.
 * @param {Axes} axes
 * @param {number[]} values
 */
function nameEnds(axes, values) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const ends = axes.y(low) - axes.y(high) < LABEL_HEIGHT ? [high] : [low, high];
  for (const end of ends) write(axes.pen, brief(end), axes.box.left - 6, axes.y(end), "right");
}

/**
 * @param {Series} series
 * @param {Range} times
 */
function shownOf(series, [fromS]) {
  return series.points.flatMap((point) => {
    const value = scaled(point.value, series);
    return value === null || point.timeS < fromS ? [] : { ...point, value };
  });
}

/**
 * It may go below zero. It is wide enough that a steady value does not look like a wild one.
 * @param {number[]} values
 * @returns {Range}
 */
function rangeAround(values) {
  if (!values.length) return [0, 1];
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const margin = Math.max((high - low) * 0.1, Math.abs(high) * 0.02) || 1;
  return [low - margin, high + margin];
}
