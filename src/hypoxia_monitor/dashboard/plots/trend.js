// Pt and Ps against time, with the threshold, the phases, the markers and the alarms.

/** @import { EpochEvent, SessionHistory } from "../protocol.js" */
/** @import { Range } from "./axes.js" */

import { t } from "../page/language.js";
import { EPOCH_S, RECENT_S } from "../state/history.js";
import { alarmSpans, markers, phaseSpans } from "../state/timeline.js";
import { ALARM_NAMES } from "../words/alarms.js";
import { markerWords, PHASE_NAMES } from "../words/phrases.js";
import { Axes, rangeOf } from "./axes.js";
import { ALARM_COLOURS, dot, INK, line, PHASE_COLOURS, plot, write } from "./canvas.js";

export const TREND_COLOURS = {
  pt: "#7f8fa3",
  alarmPt: INK.text,
  threshold: ALARM_COLOURS.high,
  ps: "#c3a6ff",
};
/** Shared with the spectrogram, so that their times line up. */
export const MARGINS = { left: 50, right: 8 };

/**
 * The stretch of time to show. It moves an epoch at a time, to spare redrawing.
 * @param {number} nowS
 * @param {number} spanS
 * @returns {Range}
 */
export function timeRange(nowS, spanS) {
  const endS = Math.max(Math.ceil(nowS / EPOCH_S) * EPOCH_S, 120);
  return [Math.max(endS - spanS, 0), endS];
}

/**
 * @param {SessionHistory} history
 * @param {number} nowS
 * @param {number} threshold
 */
export function tileTrend(history, nowS, threshold) {
  const times = timeRange(nowS, RECENT_S);
  return plot(
    t("Alarm Pt in the last 5 minutes"),
    [history, ...times, threshold],
    (pen, width, height) => {
      const hasScale = height > 130;
      const box = hasScale
        ? { left: 38, right: width - 6, top: 6, bottom: height - 22 }
        : { left: 0, right: width - 5, top: 4, bottom: height - 4 };
      const epochs = shown(history.epochs, times);
      const judged = epochs.map((epoch) => epoch.alarm_pt);
      const axes = new Axes(pen, box, times, ptRange(epochs, threshold, judged));
      if (hasScale) {
        axes.levels();
        axes.times();
      }
      drawPhases(axes, history, nowS, [box.bottom + 1, box.bottom + 4]);
      drawAlarms(axes, history, nowS);
      drawThreshold(axes, epochs, threshold);
      const points = pointsOf(axes, epochs, (epoch) => epoch.alarm_pt);
      line(pen, points, TREND_COLOURS.alarmPt, 2);
      const last = points.at(-1);
      if (last) dot(pen, ...last, 3.5, TREND_COLOURS.alarmPt);
    },
  );
}

/**
 * @param {SessionHistory} history
 * @param {number} nowS
 * @param {number} spanS
 * @param {number} threshold
 */
export function trends(history, nowS, spanS, threshold) {
  const times = timeRange(nowS, spanS);
  return plot(t("Pt and Ps against time"), [history, ...times, threshold], (pen, width, height) => {
    const epochs = shown(history.epochs, times);
    const sides = { left: MARGINS.left, right: width - MARGINS.right };
    const split = Math.round(height * 0.64);
    const psOf = (/** @type {EpochEvent} */ epoch) => (epoch.valid ? epoch.ps : null);
    const ptBox = { ...sides, top: 24, bottom: split };
    const psBox = { ...sides, top: split + 16, bottom: height - 20 };
    const judgedPts = epochs.map((epoch) => epoch.alarm_pt);
    const pt = new Axes(pen, ptBox, times, ptRange(epochs, threshold, judgedPts));
    const ps = new Axes(pen, psBox, times, rangeOf(epochs.map(psOf), []));
    for (const axes of [pt, ps]) {
      axes.levels();
      axes.times(axes === ps);
      drawAlarms(axes, history, nowS);
    }
    drawPhases(pt, history, nowS, [17, 20]);
    namePhases(pt, history, nowS);
    drawThreshold(pt, epochs, threshold);
    const judged = pointsOf(pt, epochs, (epoch) => epoch.alarm_pt);
    const measured = pointsOf(pt, epochs, (epoch) => (epoch.valid ? epoch.pt : null));
    const weight = epochs.length > width / 2 ? 1 : 1.75;
    line(pen, measured, TREND_COLOURS.pt, 1);
    line(pen, judged, TREND_COLOURS.alarmPt, weight);
    line(pen, pointsOf(ps, epochs, psOf), TREND_COLOURS.ps, weight);
    drawNotes(pt, ps, history);
    write(pen, "Pt", 0, ptBox.top - 15, "left", TREND_COLOURS.alarmPt);
    write(pen, "Ps", 0, psBox.top - 4, "left", TREND_COLOURS.ps);
  });
}

/**
 * @param {readonly EpochEvent[]} epochs
 * @param {Range} times
 */
export const shown = (epochs, [fromS]) => epochs.filter((e) => e.start_s + EPOCH_S >= fromS);

/**
 * Each at its epoch's end, when it became known. No line crosses a gap.
 * @param {Axes} axes
 * @param {readonly EpochEvent[]} epochs
 * @param {(epoch: EpochEvent) => number | null} pick
 */
export function pointsOf(axes, epochs, pick) {
  return epochs.flatMap((epoch, index) => {
    const value = pick(epoch);
    const point = value === null ? null : axes.point(epoch.start_s + EPOCH_S, value);
    const isAfterGap = epoch.start_s - (epochs[index - 1]?.start_s ?? Infinity) > EPOCH_S * 1.5;
    return isAfterGap ? [null, point] : [point];
  });
}

/**
 * @param {readonly EpochEvent[]} epochs
 * @param {number} threshold
 * @param {Array<number | null>} more
 */
function ptRange(epochs, threshold, more) {
  const values = [...epochs.map((epoch) => (epoch.valid ? epoch.pt : null)), ...more];
  return rangeOf(values, [threshold * 0.8, threshold * 1.6]);
}

/**
 * @param {Axes} axes
 * @param {readonly EpochEvent[]} epochs
 * @param {number} present
 */
function drawThreshold(axes, epochs, present) {
  let value = epochs[0]?.threshold ?? present;
  const points = [axes.point(0, value)];
  const latest = { start_s: (epochs.at(-1)?.start_s ?? 0) + EPOCH_S, threshold: present };
  for (const { start_s, threshold } of [...epochs, latest]) {
    if (threshold !== value)
      points.push(axes.point(start_s, value), axes.point(start_s, threshold));
    value = threshold;
  }
  line(axes.pen, [...points, axes.point(Infinity, value)], TREND_COLOURS.threshold, 1.5, [6, 4]);
}

/**
 * @param {Axes} axes
 * @param {SessionHistory} history
 * @param {number} nowS
 * @param {Range} rows
 */
export function drawPhases(axes, history, nowS, rows) {
  for (const { phase, startS, endS } of phaseSpans(history)) {
    axes.shade([startS, Math.min(endS, nowS)], PHASE_COLOURS[phase], rows);
    if (startS > axes.across[0]) axes.upright(axes.x(startS), `${PHASE_COLOURS[phase]}80`);
  }
}

/**
 * @param {Axes} axes
 * @param {SessionHistory} history
 * @param {number} nowS
 */
function namePhases(axes, history, nowS) {
  for (const { phase, startS, endS } of phaseSpans(history)) {
    const left = Math.max(axes.x(startS), axes.box.left);
    const fits =
      axes.x(Math.min(endS, nowS)) - left > axes.pen.measureText(PHASE_NAMES[phase]).width + 6;
    if (fits) write(axes.pen, PHASE_NAMES[phase], left + 1, 8, "left", PHASE_COLOURS[phase]);
  }
}

/**
 * High alarms shade the plot; the others are a strip along its foot.
 * @param {Axes} axes
 * @param {SessionHistory} history
 * @param {number} nowS
 */
function drawAlarms(axes, history, nowS) {
  const { bottom } = axes.box;
  for (const { priority, startS, endS } of alarmSpans(history)) {
    /** @type {Range} */
    const times = [startS, Math.min(endS, nowS)];
    if (priority === "high") axes.shade(times, `${ALARM_COLOURS.high}38`);
    else
      axes.shade(times, ALARM_COLOURS[priority], [bottom - (priority === "low" ? 2 : 5), bottom]);
  }
}

/**
 * The markers' lines, and the words of markers and high alarms wherever they find room.
 * @param {Axes} pt
 * @param {Axes} ps
 * @param {SessionHistory} history
 */
function drawNotes(pt, ps, history) {
  const notes = [
    ...alarmSpans(history)
      .filter(({ priority }) => priority === "high")
      .map(({ kind, startS }) => ({ timeS: startS, text: ALARM_NAMES[kind], isAlarm: true })),
    ...markers(history).map(({ time_s, text }) => ({
      timeS: time_s,
      text: markerWords(text),
      isAlarm: false,
    })),
  ].filter(({ timeS }) => timeS >= pt.across[0]);
  /** @type {Range[][]} */
  const rows = [[], [], []];
  for (const { timeS, text, isAlarm } of notes) {
    const x = pt.x(timeS);
    if (!isAlarm) for (const axes of [pt, ps]) axes.upright(x, INK.muted, [2, 3]);
    const words = text.length > 24 ? `${text.slice(0, 23)}…` : text;
    const width = pt.pen.measureText(words).width + 6;
    const left = x + width > pt.box.right ? x - width : x + 1;
    const row = rows.findIndex((taken) => taken.every(([a, b]) => left > b || left + width < a));
    if (row < 0) continue;
    rows[row]?.push([left, left + width]);
    const y = pt.box.top + 8 + row * 16;
    pt.pen.fillStyle = `${INK.card}d8`;
    pt.pen.fillRect(left, y - 8, width, 16);
    write(pt.pen, words, left + 3, y, "left", isAlarm ? "#ff9a92" : INK.text);
  }
}
