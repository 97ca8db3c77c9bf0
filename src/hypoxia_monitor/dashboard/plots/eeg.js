// The live EEG. It is written over from left to right, so waves stand still while they are read.

/** @import { ChannelQuality, TraceMessage } from "../protocol.js" */
/** @import { Pen } from "./canvas.js" */

import { t } from "../page/language.js";
import { SWEEP_S } from "../state/history.js";
import { Axes, within } from "./axes.js";
import { ALARM_COLOURS, INK, line, plot, write } from "./canvas.js";

const ERASED_S = 0.25;

/**
 * @param {readonly TraceMessage[]} traces Oldest first.
 * @param {readonly ChannelQuality[]} quality
 * @param {number} rowUv Microvolts from one channel's line to the next.
 */
export function eeg(traces, quality, rowUv) {
  return plot(t("Live EEG"), [traces, quality, rowUv], (pen, width, height) => {
    const last = traces.at(-1);
    if (!last) return;
    const box = { left: 34, right: width - 2, top: 2, bottom: height - 30 };
    const axes = new Axes(pen, box, [0, SWEEP_S], [last.ch_names.length, 0]);
    for (let second = 0; second <= SWEEP_S; second++) axes.upright(axes.x(second));
    last.ch_names.forEach((name, row) => {
      const isBad = quality.some(({ site, state }) => site === name && state !== "good");
      write(pen, name, 0, axes.y(row + 0.5), "left", isBad ? ALARM_COLOURS.low : INK.muted);
      axes.inside(() => {
        const points = pointsOf(axes, traces, name, row, rowUv);
        line(pen, points, isBad ? "#55657a" : "#cfe0f2", 1);
      });
    });
    drawScale(pen, axes, height, rowUv);
  });
}

/**
 * Negative is up, as electroencephalographers draw it.
 * @param {Axes} axes
 * @param {readonly TraceMessage[]} traces
 * @param {string} name
 * @param {number} row
 * @param {number} rowUv
 */
function pointsOf(axes, traces, name, row, rowUv) {
  const last = traces.at(-1);
  const endS = last ? last.start_s + (last.samples[0]?.length ?? 0) / last.sfreq : 0;
  /** @type {Array<[number, number] | null>} */
  const points = [];
  let before = -Infinity;
  for (const { start_s, sfreq, ch_names, samples } of traces) {
    samples[ch_names.indexOf(name)]?.forEach((microvolts, index) => {
      const timeS = start_s + index / sfreq;
      if (timeS < endS - SWEEP_S + ERASED_S) return;
      const acrossS = timeS % SWEEP_S;
      if (Math.abs(acrossS - before) > 2 / sfreq) points.push(null);
      points.push([axes.x(acrossS), axes.y(row + 0.5 + within(microvolts / rowUv, [-2, 2]))]);
      before = acrossS;
    });
  }
  return points;
}

/**
 * @param {Pen} pen
 * @param {Axes} axes
 * @param {number} height
 * @param {number} rowUv
 */
function drawScale(pen, axes, height, rowUv) {
  const [left, right, foot] = [axes.x(SWEEP_S - 1), axes.x(SWEEP_S), height - 2];
  /** @type {Array<[number, number]>} */
  const corner = [
    [left, foot - (axes.y(1) - axes.y(0))],
    [left, foot],
    [right, foot],
  ];
  line(pen, corner, INK.text, 1.5);
  write(pen, t("{n} µV", { n: rowUv }), left - 6, foot - 9, "right");
  write(pen, t("{seconds} s", { seconds: 1 }), (left + right) / 2, foot - 9, "center");
  write(pen, t("Negative up"), axes.box.left, foot - 9, "left");
}
