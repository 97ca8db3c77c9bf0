// One session's baseline Pt beside the same person's earlier ones.

/** @import { Baseline, EarlierBaseline } from "../protocol.js" */

import { day, fixed } from "../page/format.js";
import { t } from "../page/language.js";
import { Axes, rangeOf } from "./axes.js";
import { dot, INK, line, PHASE_COLOURS, plot, write } from "./canvas.js";

/**
 * @param {readonly EarlierBaseline[]} earlier Oldest first.
 * @param {Baseline | null} present
 */
export function baselines(earlier, present) {
  const values = [...earlier, ...(present ? [present] : [])].map(({ pt }) => pt);
  const label = t("Baseline Pt, oldest first: {values}", {
    values: values.map((pt) => fixed(pt, 3)).join("; "),
  });
  return plot(label, [], (pen, width, height) => {
    const box = { left: 40, right: width - 8, top: 5, bottom: height - 18 };
    const range = rangeOf([], [Math.min(...values) * 0.9, Math.max(...values) * 1.1]);
    const axes = new Axes(pen, box, [-0.5, values.length - 0.5], range);
    axes.levels();
    const points = values.map((pt, index) => axes.point(index, pt));
    line(pen, points, INK.muted);
    points.forEach(([x, y], index) => {
      const started = earlier[index]?.started_at;
      dot(pen, x, y, started ? 3 : 5, started ? PHASE_COLOURS.baseline : INK.text);
      const isNamed = values.length <= 4 || index === 0 || index === values.length - 1;
      if (isNamed) write(pen, started ? day(started) : t("this"), x, height - 7, "center");
    });
  });
}
