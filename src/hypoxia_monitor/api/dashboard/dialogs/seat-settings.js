// What is set or noted for one seat, or for all of them at once.

/** @import { SessionView } from "../server/protocol.js" */
/** @import { Answers } from "./frame.js" */

import { field, input } from "../page/controls.js";
import { h } from "../page/dom.js";
import { attempt, change, mark } from "../server/actions.js";
import { ask, Problem } from "../server/api.js";
import { changed, nameOf } from "../state/store.js";
import { isUnusual, thresholdWords, USUAL, whoIs } from "../views/words.js";
import { openDialog } from "./frame.js";

/** @param {SessionView[]} views */
export function askForMarker(views) {
  openDialog({
    title: `Marker for ${whoIs(views)}`,
    confirm: "Add marker",
    body: () => [field("What happened", input("text", null, { required: true, maxlength: 200 }))],
    submit(given) {
      const text = given.text("text");
      if (!text) throw new Problem("Type what happened.");
      return mark(views, text);
    },
  });
}

/** @param {SessionView[]} views */
export function askForLimits(views) {
  const differ = new Set(views.map(({ limits }) => JSON.stringify(limits))).size > 1;
  const limits = views[0]?.limits;
  const props = { type: "number", min: 1, max: 300, placeholder: "no limit" };
  openDialog({
    title: `Limits for ${whoIs(views)}`,
    confirm: "Save",
    body: () => [
      h("p", {}, "A value past a limit raises a high alarm. Take them from your lab's protocol."),
      differ && h("p.warning", {}, "The seats' limits differ now. These replace all of them."),
      h(
        "div.columns",
        {},
        field("SpO₂ below (%)", input("spo2", limits?.spo2_low ?? null, { ...props, max: 100 })),
        field("Pulse below", input("low", limits?.pulse_low ?? null, props)),
        field("Pulse above", input("high", limits?.pulse_high ?? null, props)),
      ),
    ],
    submit: (given) =>
      change(views, {
        limits: {
          spo2_low: given.number("spo2"),
          pulse_low: given.number("low"),
          pulse_high: given.number("high"),
        },
      }),
  });
}

/** @param {SessionView} view */
export function askForThreshold(view) {
  const { threshold, origin, baseline } = view.calibration;
  const props = { type: "number", min: 0.001, max: 0.999, placeholder: "automatic" };
  const resting = baseline ? ` This subject's baseline Pt is ${baseline.pt.toFixed(3)}.` : "";
  openDialog({
    title: `Threshold for ${nameOf(view)}`,
    confirm: "Save",
    body: () => [
      h(
        "p",
        {},
        `It is ${threshold.toFixed(3)} now, ${thresholdWords(view.calibration)}.${resting}`,
      ),
      field(
        "Threshold by hand",
        input("threshold", origin === "manual" ? threshold : null, props),
        "A lower one alarms later, or never. Leave it empty to use the calibrated one.",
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
  const risk = threshold < USUAL.least ? "late, or never" : "without a cause";
  openDialog({
    title: `Set the unusual threshold ${threshold} for ${nameOf(view)}?`,
    confirm: `Use ${threshold} anyway`,
    isGrave: true,
    body: () => [
      h("p", {}, `Calibration gives ${USUAL.least.toFixed(2)} to ${USUAL.most}.`),
      h("p.warning", {}, `With ${threshold}, the pre-syncope alarm may sound ${risk}.`),
    ],
    submit: () => change([view], { threshold }),
  });
}

/** @param {SessionView} view */
export function askForDetails(view) {
  /** @type {string[]} */
  let names = [];
  const side = { list: "side-streams", maxlength: 200, placeholder: "automatic" };
  openDialog({
    title: `Details of ${nameOf(view)}`,
    confirm: "Save",
    body: () => [
      exposureFields(view),
      field("Stream of SpO₂ and pulse", input("vitals", view.vitals_stream, side)),
      field("Stream of markers", input("markers", view.marker_stream, side)),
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

/** @param {SessionView | null} view */
export function exposureFields(view) {
  const gas = { maxlength: 200, placeholder: "optional" };
  const altitude = { type: "number", min: -500, max: 30_000, placeholder: "optional" };
  return h(
    "div.columns",
    {},
    field("Gas mixture", input("gas", view?.gas ?? null, gas)),
    field("Altitude (m)", input("altitude", view?.altitude_m ?? null, altitude)),
  );
}

/** @param {Answers} given */
export function exposureOf(given) {
  return { gas: given.text("gas"), altitude_m: given.number("altitude") };
}
