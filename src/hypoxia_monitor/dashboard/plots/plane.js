// The Pt-Ps plane: each epoch by its phase, the baseline's ellipse, and the latest epochs' trail.

/** @import { SessionHistory, Phase } from "../protocol.js" */
/** @import { Pen } from "./canvas.js" */

import { t } from "../page/language.js";
import { EPOCH_S } from "../state/history.js";
import { phaseAt, phaseSpans } from "../state/timeline.js";
import { Axes, rangeOf } from "./axes.js";
import { ALARM_COLOURS, dot, INK, line, PHASE_COLOURS, plot, write } from "./canvas.js";
import { ellipse } from "./ellipse.js";

/** Shapes tell the phases apart without colour. @type {Record<Phase, string>} */
export const PHASE_SHAPES = { baseline: "●", exposure: "▲", recovery: "■" };
const TRAIL = 6;

/**
 * @param {SessionHistory} history
 * @param {number} threshold
 * @param {boolean} isLive Only then is there a trail.
 */
export function plane(history, threshold, isLive) {
  return plot(t("The Pt–Ps plane"), [history, threshold, isLive], (pen, width, height) => {
    const spans = phaseSpans(history);
    const cloud = history.epochs.flatMap(({ valid, pt, ps, start_s }) =>
      valid && pt !== null && ps !== null
        ? [{ pt, ps, phase: phaseAt(spans, start_s + EPOCH_S / 2) }]
        : [],
    );
    const outline = ellipse(cloud.filter((e) => e.phase === "baseline").map((e) => [e.pt, e.ps]));
    const box = { left: 40, right: width - 10, top: 18, bottom: height - 20 };
    const pts = rangeOf(
      cloud.map(({ pt }) => pt),
      [threshold * 0.9, threshold * 1.5, ...outline.map(([pt]) => pt)],
    );
    const pss = rangeOf(
      cloud.map(({ ps }) => ps),
      outline.map(([, ps]) => ps),
    );
    const axes = new Axes(pen, box, pts, pss);
    axes.levels();
    axes.columns();
    axes.shade([0, threshold], `${ALARM_COLOURS.high}18`);
    axes.upright(axes.x(threshold), ALARM_COLOURS.high, [6, 4]);
    const size = cloud.length > 400 ? 1.8 : 2.8;
    for (const { pt, ps, phase } of cloud) mark(pen, phase, axes.point(pt, ps), size);
    const ring = outline.map((point) => axes.point(...point));
    line(pen, ring, INK.card, 3.5);
    line(pen, ring, PHASE_COLOURS.baseline, 1.5);
    const latest = isLive ? cloud.slice(-TRAIL) : [];
    drawTrail(
      pen,
      latest.map(({ pt, ps }) => axes.point(pt, ps)),
    );
    write(pen, "Ps", 0, 7, "left", INK.text);
    write(pen, "Pt", box.right, box.bottom - 9, "right", INK.text);
  });
}

/**
 * @param {Pen} pen
 * @param {Phase} phase
 * @param {[number, number]} point
 * @param {number} size
 */
function mark(pen, phase, [x, y], size) {
  const colour = `${PHASE_COLOURS[phase]}b0`;
  if (phase === "baseline") return dot(pen, x, y, size, colour);
  pen.fillStyle = colour;
  if (phase === "recovery") return pen.fillRect(x - size, y - size, size * 1.8, size * 1.8);
  pen.beginPath();
  pen.moveTo(x, y - size * 1.3);
  pen.lineTo(x + size * 1.2, y + size);
  pen.lineTo(x - size * 1.2, y + size);
  pen.fill();
}

/**
 * @param {Pen} pen
 * @param {Array<[number, number]>} points
 */
function drawTrail(pen, points) {
  points.forEach((point, index) => {
    pen.globalAlpha = (index + 1) / points.length;
    line(pen, [points[index - 1] ?? null, point], INK.text, 1.5);
  });
  const last = points.at(-1);
  if (!last) return;
  dot(pen, ...last, 6.5, INK.card);
  dot(pen, ...last, 4.5, INK.text);
}
