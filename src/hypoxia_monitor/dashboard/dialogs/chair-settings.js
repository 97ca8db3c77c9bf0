// What is set or noted for one chair, or for all of them at once.

/** @import { SessionView } from "../protocol.js" */
/** @import { Child } from "../page/dom.js" */
/** @import { Answers } from "./answers.js" */
/** @import { Setting } from "./settings.js" */

import { h } from "../page/dom.js";
import { fixed } from "../page/format.js";
import { t } from "../page/language.js";
import { attempt } from "../server/actions.js";
import { changed, latest, thresholdByHand } from "../state/store.js";
import { byChairs, isUnusual, thresholdWords, USUAL } from "../words/phrases.js";
import { editChairs } from "./chair-editor.js";
import { minutesSetting, numberSetting, textSetting } from "./settings.js";
import { streamsFor } from "./vitals.js";

/** @param {SessionView[]} views */
export function askForLimits(views) {
  const lacking = t("Without a sensor, changing its limit raises “No oximeter reading”.");
  editChairs(views, {
    title: t("Limits"),
    settings: limitSettings(t("no limit")),
    body: (fields, chosen) => [
      ...limitRows(fields),
      h("p", {}, t("A value past a limit raises a red alarm. Your lab’s physician chooses them.")),
      ...byChairs(chosen, ({ unmeasured }) => [unmeasured.length > 0 && lacking]).map((words) =>
        h("p.muted", {}, words),
      ),
    ],
  });
}

/** The server knows their ranges. @type {(placeholder: string) => Setting[]} */
export const limitSettings = (placeholder) =>
  [
    numberSetting("spo2_low", t("SpO₂ below (%)"), { placeholder }),
    numberSetting("pulse_low", t("Pulse below"), { placeholder }),
    numberSetting("pulse_high", t("Pulse above"), { placeholder }),
    numberSetting("pulse_drop", t("Pulse drop in 30 s"), { placeholder }),
    minutesSetting("longest_exposure_s", t("Longest exposure (min)"), placeholder),
  ].map((setting) => ({ ...setting, group: "limits" }));

/** @param {Child[]} fields Those of `limitSettings`. */
export const limitRows = (fields) =>
  [fields.slice(0, 3), fields.slice(3)].map((row) => h("div.columns", {}, ...row));

/** @param {string} placeholder */
export const thresholdSetting = (placeholder) =>
  numberSetting("threshold", t("Threshold by hand"), { min: 0.001, max: 0.999, placeholder });

/** @param {SessionView} view */
export function askForThreshold(view) {
  const setting = {
    ...thresholdSetting(t("automatic")),
    hint: t("A lower one alarms later, or never. Leave it empty to use the calibrated one."),
    of: thresholdByHand,
  };
  editChairs([view], {
    title: t("Threshold"),
    settings: [setting],
    body(fields) {
      const { calibration } = latest(view);
      const { threshold, baseline } = calibration;
      const now = { value: fixed(threshold, 3), origin: thresholdWords(calibration) };
      return [
        h("p", {}, t("It is {value} now ({origin}).", now)),
        baseline &&
          h("p", {}, t("This subject’s baseline Pt is {pt}.", { pt: fixed(baseline.pt, 3) })),
        ...fields,
      ];
    },
    complete(edited, given) {
      confirmIfUnusual(edited.threshold, given);
      return edited;
    },
  });
}

/**
 * @param {number | null | undefined} threshold
 * @param {Answers} given
 */
export function confirmIfUnusual(threshold, given) {
  if (!threshold || !isUnusual(threshold)) return;
  const usual = t("Calibration gives {least} to {most}.", {
    least: fixed(USUAL.least, 2),
    most: USUAL.most,
  });
  const risk =
    threshold < USUAL.least
      ? t("With {threshold}, the pre-syncope alarm may sound late, or never.", { threshold })
      : t("With {threshold}, the pre-syncope alarm may sound without a cause.", { threshold });
  given.confirm(`${usual} ${risk}`, t("Use {threshold} anyway", { threshold }));
}

/** @param {SessionView} view */
export function askForDetails(view) {
  /** @type {string[]} */
  let names = [];
  const side = { list: "side-streams", maxlength: 200, placeholder: t("automatic") };
  editChairs([view], {
    title: t("Details"),
    settings: [
      ...airSettings(),
      textSetting("vitals_stream", t("Stream of SpO₂ and pulse"), side),
      textSetting("marker_stream", t("Stream of markers"), side),
    ],
    body: ([gas, altitude, ...streams]) => [
      h("div.columns", {}, gas, altitude),
      ...streams,
      h("datalist", { id: "side-streams" }, ...names.map((value) => h("option", { value }))),
    ],
  });
  attempt(
    streamsFor(view).then(({ free }) => {
      names = free.filter(({ content }) => content !== "eeg").map(({ name }) => name);
      changed();
    }),
  );
}

export function airSettings() {
  const placeholder = t("optional");
  return [
    textSetting("gas", t("Gas mixture"), { maxlength: 200, placeholder }),
    numberSetting("altitude_m", t("Altitude (m)"), { min: -500, max: 30_000, placeholder }),
  ];
}
