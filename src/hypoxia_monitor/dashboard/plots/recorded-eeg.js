// A stretch of recorded EEG against the session's time, with its markers and alarms.

/** @import { SessionHistory, TraceMessage } from "../protocol.js" */
/** @import { Range } from "./axes.js" */

import { clock } from "../page/format.js";
import { t } from "../page/language.js";
import { alarmSpans, markers, phaseSpans } from "../state/timeline.js";
import { ALARM_NAMES } from "../words/alarms.js";
import { markerWords, PHASE_NAMES } from "../words/phrases.js";
import { Axes, within } from "./axes.js";
import { ALARM_COLOURS, INK, line, plot, write } from "./canvas.js";

export const EEG_MARGINS = { left: 34, right: 16 };
// Not the live EEG's colour.
const TRACE_COLOUR = "#e8dcc3";

/**
 * @param {Array<readonly TraceMessage[] | undefined>} pages
 * @param {SessionHistory} history
 * @param {Range} times
 * @param {number} rowUv Microvolts from one channel's line to the next.
 */
export function recordedEeg(pages, history, times, rowUv) {
  const inputs = [pages[0], pages[1], history, ...times, rowUv];
  return plot(t("Recorded EEG against time"), inputs, (pen, width, height) => {
    const traces = pages
      .flatMap((page) => page ?? [])
      .filter(({ start_s }) => start_s > times[0] - 1 && start_s < times[1]);
    const names = [...new Set(traces.flatMap(({ ch_names }) => ch_names))];
    const sides = { left: EEG_MARGINS.left, right: width - EEG_MARGINS.right };
    const box = { ...sides, top: 18, bottom: height - 20 };
    const axes = new Axes(pen, box, times, [names.length || 1, 0]);
    drawSeconds(axes);
    drawEvents(axes, history);
    names.forEach((name, row) => {
      write(pen, name, 0, axes.y(row + 0.5), "left");
      axes.inside(() => line(pen, pointsOf(axes, traces, name, row, rowUv), TRACE_COLOUR));
    });
  });
}

/** @param {Axes} axes */
function drawSeconds(axes) {
  const every = axes.x(1) - axes.x(0) < 50 ? 2 : 1;
  for (let second = Math.max(Math.ceil(axes.across[0]), 0); second <= axes.across[1]; second++) {
    axes.upright(axes.x(second));
    if (second % every) continue;
    write(axes.pen, clock(second), axes.x(second), axes.box.bottom + 12, "center");
  }
}

/**
 * @param {Axes} axes
 * @param {SessionHistory} history
 */
function drawEvents(axes, history) {
  const [fromS, toS] = axes.across;
  const alarms = alarmSpans(history).filter(
    ({ priority, startS, endS }) => priority === "high" && startS < toS && endS > fromS,
  );
  for (const { startS, endS } of alarms) axes.shade([startS, endS], `${ALARM_COLOURS.high}28`);
  const notes = [
    ...markers(history).map(({ time_s, text }) => ({ time_s, text: markerWords(text) })),
    ...phaseSpans(history).map(({ phase, startS }) => ({
      time_s: startS,
      text: PHASE_NAMES[phase],
    })),
  ].filter(({ time_s }) => time_s >= fromS && time_s <= toS);
  for (const { time_s } of notes) axes.upright(axes.x(time_s), INK.muted, [2, 3]);
  const labels = [
    ...alarms.map(({ kind, startS }) => ({ time_s: startS, text: ALARM_NAMES[kind] })),
    ...notes,
  ].sort((a, b) => a.time_s - b.time_s);
  let free = axes.box.left;
  for (const { time_s, text } of labels) {
    const left = Math.max(axes.x(time_s), free);
    write(axes.pen, text, left, 8, "left", INK.text);
    free = left + axes.pen.measureText(text).width + 10;
  }
}

/**
 * Negative is up, as in the live EEG. No line crosses a gap.
 * @param {Axes} axes
 * @param {readonly TraceMessage[]} traces
 * @param {string} name
 * @param {number} row
 * @param {number} rowUv
 */
function pointsOf(axes, traces, name, row, rowUv) {
  let endS = 0;
  return traces.flatMap(({ start_s, sfreq, ch_names, samples }) => {
    /** @type {Array<[number, number] | null>} */
    const points = (samples[ch_names.indexOf(name)] ?? []).map((microvolts, index) => [
      axes.x(start_s + index / sfreq),
      axes.y(row + 0.5 + within(microvolts / rowUv, [-2, 2])),
    ]);
    const follows = start_s - endS < 2 / sfreq;
    endS = start_s + points.length / sfreq;
    return follows ? points : [null, ...points];
  });
}
