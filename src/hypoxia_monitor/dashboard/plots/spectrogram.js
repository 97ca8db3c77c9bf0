// The generalised spectrum of each minute, over Rsf, Asf and SpO2 as percentages of the baseline.

/** @import { Baseline, SessionHistory, SpectrumEvent } from "../protocol.js" */

import { t } from "../page/language.js";
import { phaseAt, phaseSpans } from "../state/timeline.js";
import { Axes, rangeOf } from "./axes.js";
import { dot, INK, line, plot, write } from "./canvas.js";
import { MARGINS, timeRange } from "./trend.js";

const MINUTE_S = 60;
const HIGHEST_HZ = 20;
/** The colours cover amplitudes from this share of the largest up, on a logarithmic scale. */
const FAINTEST = 0.02;
/** Rising in lightness, so that the order does not depend on seeing colour. */
const SHADES = [
  [14, 18, 38],
  [44, 52, 120],
  [50, 112, 150],
  [96, 178, 150],
  [240, 246, 205],
];

export const SHARES = /** @type {const} */ ([
  { name: "Rsf", field: "rsf_ms", colour: INK.text, dashes: [] },
  { name: "Asf", field: "asf", colour: "#c3a6ff", dashes: [6, 3] },
  { name: "SpO₂", field: "spo2", colour: "#8cc4ff", dashes: [2, 3] },
]);

/**
 * @param {SessionHistory} history
 * @param {Baseline | null} baseline
 * @param {number} nowS
 * @param {number} spanS
 */
export function spectrogram(history, baseline, nowS, spanS) {
  const times = timeRange(nowS, spanS);
  const inputs = [history, baseline?.end_s, ...times];
  return plot(t("Generalised spectrogram"), inputs, (pen, width, height) => {
    const sides = { left: MARGINS.left, right: width - MARGINS.right };
    const split = Math.round(height * 0.54);
    const heat = new Axes(pen, { ...sides, top: 6, bottom: split }, times, [0, HIGHEST_HZ]);
    heat.inside(() => drawMinutes(heat, history.spectra));
    heat.levels(` ${t("Hz")}`, false);
    const series = percentages(history, baseline).map((minutes) =>
      minutes.filter(({ timeS }) => timeS >= times[0] - MINUTE_S),
    );
    const values = series.flat().map(({ percent }) => percent);
    const box = { ...sides, top: split + 16, bottom: height - 20 };
    const shares = new Axes(pen, box, times, rangeOf(values, [80, 120]));
    shares.levels(" %");
    shares.times();
    shares.inside(() => drawShares(shares, series));
    const waiting = (/** @type {Axes} */ { box }, /** @type {string} */ words) =>
      write(pen, words, (box.left + box.right) / 2, (box.top + box.bottom) / 2 - 8, "center");
    if (!history.spectra.length) waiting(heat, t("A column is added after each whole minute"));
    if (!baseline) waiting(shares, t("Percentages need a calibrated baseline"));
  });
}

/**
 * For each of SHARES, its minutes against the median of the baseline phase's minutes.
 * @param {SessionHistory} history
 * @param {Baseline | null} baseline
 */
function percentages(history, baseline) {
  const { spectra, epochs } = history;
  const spans = phaseSpans(history);
  const minutes = spectra.map(({ start_s, rsf_ms, asf }) => {
    const inside = epochs.filter((e) => e.start_s >= start_s && e.start_s < start_s + MINUTE_S);
    const spo2 = median(inside.map((epoch) => epoch.spo2));
    return { timeS: start_s + MINUTE_S / 2, rsf_ms, asf, spo2 };
  });
  const atRest = baseline ? minutes.filter((m) => phaseAt(spans, m.timeS) === "baseline") : [];
  return SHARES.map(({ field }) => {
    const usual = median(atRest.map((minute) => minute[field]));
    return minutes.map(({ timeS, [field]: value }) => ({
      timeS,
      percent: usual && value !== null ? (100 * value) / usual : null,
    }));
  });
}

/** @param {Array<number | null>} values */
function median(values) {
  const known = values.filter((value) => value !== null).sort((a, b) => a - b);
  const [below, above] = [known[(known.length - 1) >> 1], known[known.length >> 1]];
  return below === undefined || above === undefined ? null : (below + above) / 2;
}

/**
 * @param {Axes} axes
 * @param {ReturnType<typeof percentages>} series
 */
function drawShares(axes, series) {
  SHARES.forEach(({ colour, dashes }, index) => {
    const minutes = series[index] ?? [];
    const points = minutes.flatMap(({ timeS, percent }, at) => {
      /** @type {[number, number] | null} */
      const point = percent === null ? null : [axes.x(timeS), axes.y(percent)];
      const isAfterGap = timeS - (minutes[at - 1]?.timeS ?? timeS) > MINUTE_S * 1.5;
      return isAfterGap ? [null, point] : [point];
    });
    line(axes.pen, points, colour, 1.75, [...dashes]);
    if (points.length > 30) return;
    for (const point of points) if (point) dot(axes.pen, ...point, 2.5, colour);
  });
}

/**
 * @param {Axes} axes
 * @param {readonly SpectrumEvent[]} spectra
 */
function drawMinutes(axes, spectra) {
  const columns = spectra.map(({ amplitudes, step_hz }) =>
    (amplitudes ?? []).slice(0, Math.round(HIGHEST_HZ / step_hz)),
  );
  const rows = Math.max(0, ...columns.map((column) => column.length));
  const largest = Math.max(0, ...columns.map((column) => Math.max(...column)));
  const picture = rows && new OffscreenCanvas(columns.length, rows).getContext("2d");
  if (!picture) return;
  const image = picture.createImageData(columns.length, rows);
  columns.forEach((column, x) => {
    column.forEach((amplitude, bin) => {
      const level = 1 - Math.log(Math.max(amplitude / largest, FAINTEST)) / Math.log(FAINTEST);
      image.data.set(shade(level), 4 * ((rows - 1 - bin) * columns.length + x));
    });
  });
  picture.putImageData(image, 0, 0);
  const { top, bottom } = axes.box;
  axes.pen.imageSmoothingEnabled = false;
  spectra.forEach(({ start_s }, x) => {
    const [left, right] = [Math.round(axes.x(start_s)), Math.round(axes.x(start_s + MINUTE_S))];
    axes.pen.drawImage(picture.canvas, x, 0, 1, rows, left, top, right - left, bottom - top);
  });
}

/** @param {number} level From 0 to 1. */
function shade(level) {
  const place = level * (SHADES.length - 1);
  const [below = [], above = []] = [SHADES[Math.floor(place)], SHADES[Math.ceil(place)]];
  return [...below.map((part, n) => part + ((above[n] ?? 0) - part) * (place % 1)), 255];
}
