// What is set or noted for one chair, or for all of them at once.

/** @import { Limits, Protocol, SessionView } from "../protocol.js" */
/** @import { Answers } from "./frame.js" */

import { field, input, minutesInput } from "../page/controls.js";
import { h } from "../page/dom.js";
import { fixed } from "../page/format.js";
import { t } from "../page/language.js";
import { attempt, change } from "../server/actions.js";
import { ask } from "../server/api.js";
import { changed } from "../state/store.js";
import { isUnusual, thresholdWords, USUAL } from "../words/phrases.js";
import { openDialog } from "./frame.js";

/** @param {SessionView[]} views */
export function askForLimits(views) {
  const differ = new Set(views.map(({ limits }) => JSON.stringify(limits))).size > 1;
  openDialog({
    title: t("Limits"),
    chairs: views,
    confirm: t("Save"),
    body: () => [
      h("p", {}, t("A value past a limit raises a red alarm. Your lab’s physician chooses them.")),
      differ &&
        h("p.warning", {}, t("These chairs have different limits now. Saving replaces them.")),
      ...limitFields(views[0]?.limits, t("no limit")),
    ],
    submit: (given) => change(given.chairs(), { limits: limitsOf(given) }),
  });
}

/**
 * @param {Limits | undefined} limits
 * @param {string} placeholder
 */
export function limitFields(limits, placeholder) {
  /** @type {(words: string, name: keyof Limits, max?: number) => ReturnType<typeof h>} */
  const limit = (words, name, max = 300) =>
    field(words, input(name, limits?.[name] ?? null, { type: "number", min: 1, max, placeholder }));
  const longest = minutesInput(
    "longest_exposure_s",
    limits?.longest_exposure_s ?? null,
    placeholder,
  );
  return [
    h(
      "div.columns",
      {},
      limit(t("SpO₂ below (%)"), "spo2_low", 100),
      limit(t("Pulse below"), "pulse_low"),
      limit(t("Pulse above"), "pulse_high"),
    ),
    h(
      "div.columns",
      {},
      limit(t("Pulse drop in 30 s"), "pulse_drop"),
      field(t("Longest exposure (min)"), longest),
    ),
  ];
}

/** @param {Answers} given */
export function limitsOf(given) {
  return {
    spo2_low: given.number("spo2_low"),
    pulse_low: given.number("pulse_low"),
    pulse_high: given.number("pulse_high"),
    pulse_drop: given.number("pulse_drop"),
    longest_exposure_s: given.minutes("longest_exposure_s"),
  };
}

/** @param {SessionView} view */
export function askForThreshold(view) {
  const { threshold, origin, baseline } = view.calibration;
  const props = { type: "number", min: 0.001, max: 0.999, placeholder: t("automatic") };
  openDialog({
    title: t("Threshold"),
    chairs: [view],
    confirm: t("Save"),
    body: () => [
      h(
        "p",
        {},
        t("It is {value} now ({origin}).", {
          value: fixed(threshold, 3),
          origin: thresholdWords(view.calibration),
        }),
      ),
      baseline &&
        h("p", {}, t("This subject’s baseline Pt is {pt}.", { pt: fixed(baseline.pt, 3) })),
      field(
        t("Threshold by hand"),
        input("threshold", origin === "manual" ? threshold : null, props),
        t("A lower one alarms later, or never. Leave it empty to use the calibrated one."),
      ),
    ],
    submit(given) {
      const wanted = given.number("threshold");
      if (wanted !== null && isUnusual(wanted)) return confirmThreshold(view, wanted);
      return change([view], { threshold: wanted });
    },
  });
}

/**
 * @param {SessionView} view
 * @param {number} threshold
 */
function confirmThreshold(view, threshold) {
  const risk =
    threshold < USUAL.least
      ? t("With {threshold}, the pre-syncope alarm may sound late, or never.", { threshold })
      : t("With {threshold}, the pre-syncope alarm may sound without a cause.", { threshold });
  openDialog({
    title: t("Set the unusual threshold {threshold}?", { threshold }),
    chairs: [view],
    confirm: t("Use {threshold} anyway", { threshold }),
    isGrave: true,
    body: () => [
      h(
        "p",
        {},
        t("Calibration gives {least} to {most}.", {
          least: fixed(USUAL.least, 2),
          most: USUAL.most,
        }),
      ),
      h("p.warning", {}, risk),
    ],
    submit: () => change([view], { threshold }),
  });
}

/** @param {SessionView} view */
export function askForDetails(view) {
  /** @type {string[]} */
  let names = [];
  const side = { list: "side-streams", maxlength: 200, placeholder: t("automatic") };
  openDialog({
    title: t("Details"),
    chairs: [view],
    confirm: t("Save"),
    body: () => [
      exposureFields(view),
      field(t("Stream of SpO₂ and pulse"), input("vitals", view.vitals_stream, side)),
      field(t("Stream of markers"), input("markers", view.marker_stream, side)),
      h("datalist", { id: "side-streams" }, ...names.map((value) => h("option", { value }))),
    ],
    submit: (given) =>
      change([view], {
        ...exposureOf(given),
        vitals_stream: given.text("vitals"),
        marker_stream: given.text("markers"),
      }),
  });
  attempt(
    ask("GET /api/streams", {}).then((streams) => {
      names = streams.filter(({ content }) => content !== "eeg").map(({ name }) => name);
      changed();
    }),
  );
}

/** @param {SessionView | Protocol | null} view */
export function exposureFields(view) {
  const gas = { maxlength: 200, placeholder: t("optional") };
  const altitude = { type: "number", min: -500, max: 30_000, placeholder: t("optional") };
  return h(
    "div.columns",
    {},
    field(t("Gas mixture"), input("gas", view?.gas ?? null, gas)),
    field(t("Altitude (m)"), input("altitude", view?.altitude_m ?? null, altitude)),
  );
}

/** @param {Answers} given */
export function exposureOf(given) {
  return { gas: given.text("gas"), altitude_m: given.number("altitude") };
}
