// The threshold, where it comes from, and this baseline among the subject's earlier ones.

/** @import { SessionView } from "../../server/protocol.js" */

import { askToCalibrate } from "../../dialogs/confirmations.js";
import { askForThreshold } from "../../dialogs/seat-settings.js";
import { button, card } from "../../page/controls.js";
import { h } from "../../page/dom.js";
import { counted } from "../../page/format.js";
import { baselines } from "../../plots/baselines.js";
import { isOperator } from "../../state/store.js";
import { needsFlag, thresholdWords } from "../words.js";

/** @param {SessionView} view */
export function calibrationCard(view) {
  const { threshold, origin, baseline, refusal } = view.calibration;
  const earlier = view.earlier_baselines;
  const controls = [
    button("Recalibrate…", () => askToCalibrate(view), { disabled: view.phase !== "baseline" }),
    button("Set…", () => askForThreshold(view), { "aria-label": "Set the threshold" }),
  ];
  return card(
    "calibration",
    "Threshold",
    isOperator() && !view.ended_at ? controls : [],
    h(
      "p",
      {},
      h("b", {}, threshold.toFixed(3)),
      " ",
      h(
        "span",
        { class: needsFlag({ threshold, origin }) && "flag" },
        thresholdWords({ threshold, origin }),
      ),
      view.rule === "paper" && ", without the guard against artefacts",
    ),
    h("p.muted", {}, comparison(view)),
    refusal && h("p.warning", {}, refusal),
    earlier.length > 0 && baselines(earlier, baseline),
  );
}

/** @param {SessionView} view */
function comparison({ calibration: { baseline }, earlier_baselines: earlier }) {
  const own = baseline ? `Baseline Pt ${baseline.pt.toFixed(3)}` : "No baseline";
  if (!earlier.length) return `${own}. This subject has no earlier one.`;
  const usual = earlier.reduce((sum, { pt }) => sum + pt, 0) / earlier.length;
  const before = `${counted(earlier.length, "earlier baseline")} (${usual.toFixed(3)})`;
  if (!baseline) return `${own} to set against ${before}.`;
  const percent = Math.round(100 * (baseline.pt / usual - 1));
  const side = percent ? `${Math.abs(percent)} % ${percent < 0 ? "below" : "above"}` : "level with";
  return `${own}, ${side} ${earlier.length > 1 ? "the mean of " : ""}${before}.`;
}
