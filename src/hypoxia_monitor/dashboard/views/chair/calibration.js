// The threshold, where it comes from, and this baseline among the subject's earlier ones.

/** @import { SessionView } from "../../protocol.js" */

import { askForThreshold } from "../../dialogs/chair-settings.js";
import { askToCalibrate } from "../../dialogs/confirmations.js";
import { button, card } from "../../page/controls.js";
import { h } from "../../page/dom.js";
import { fixed } from "../../page/format.js";
import { said, t } from "../../page/language.js";
import { baselines } from "../../plots/baselines.js";
import { isOperator } from "../../state/store.js";
import { needsFlag, thresholdWords } from "../../words/phrases.js";

/** @param {SessionView} view */
export function calibrationCard(view) {
  const { threshold, origin, baseline, refusal, refusal_coded } = view.calibration;
  const earlier = view.earlier_baselines;
  const controls = [
    button(t("Recalibrate…"), () => askToCalibrate(view), { disabled: view.phase !== "baseline" }),
    button(t("Set…"), () => askForThreshold(view), { "aria-label": t("Set the threshold") }),
  ];
  return card(
    "calibration",
    t("Threshold"),
    isOperator() && !view.ended_at ? controls : [],
    h(
      "p",
      {},
      h("b", {}, fixed(threshold, 3)),
      " ",
      h(
        "span",
        { class: needsFlag({ threshold, origin }) && "flag" },
        thresholdWords({ threshold, origin }),
      ),
      view.rule === "paper" && t(", without the guard against artefacts"),
    ),
    h("p.muted", {}, comparison(view)),
    refusal && h("p.warning", {}, said(refusal, refusal_coded)),
    earlier.length > 0 && baselines(earlier, baseline),
  );
}

/** @param {SessionView} view */
function comparison({ calibration: { baseline }, earlier_baselines: earlier }) {
  const own = baseline ? t("Baseline Pt {pt}.", { pt: fixed(baseline.pt, 3) }) : t("No baseline.");
  if (!earlier.length) return `${own} ${t("This subject has no earlier one.")}`;
  const usual = earlier.reduce((sum, { pt }) => sum + pt, 0) / earlier.length;
  const before = t("Earlier baselines: {n}, mean {pt}.", {
    n: earlier.length,
    pt: fixed(usual, 3),
  });
  if (!baseline) return `${own} ${before}`;
  const percent = Math.round(100 * (baseline.pt / usual - 1));
  const side =
    percent < 0 ? t("Now {n} % lower.", { n: -percent }) : t("Now {n} % higher.", { n: percent });
  return `${own} ${before} ${percent ? side : t("Now the same.")}`;
}
