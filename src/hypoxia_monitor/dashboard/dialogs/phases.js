// Moving chairs from one phase to another.

/** @import { Phase, SessionView } from "../protocol.js" */

import { h } from "../page/dom.js";
import { fixed } from "../page/format.js";
import { t } from "../page/language.js";
import { attempt, change } from "../server/actions.js";
import { oxygenAt } from "../state/alarms.js";
import { nowOf } from "../state/timeline.js";
import { ALARM_NAMES } from "../words/alarms.js";
import { hasSlowBaseline, isUnusual, whoIs } from "../words/phrases.js";
import { reasonField, reasonOf } from "./events.js";
import { openDialog } from "./frame.js";

/** As on the server, which keeps the exposure's clock running for this long. */
const SAME_EXPOSURE_WITHIN_S = 120;

/** @type {() => Record<Phase, { title: string, confirm: string, words: string }>} */
const questions = () => ({
  baseline: {
    title: t("Go back to baseline?"),
    confirm: t("Start baseline"),
    words: t("The subjects must be at rest in normal air."),
  },
  exposure: {
    title: t("Start exposure?"),
    confirm: t("Start exposure"),
    words: t("Start it when the gas is turned on."),
  },
  recovery: {
    title: t("Start recovery?"),
    confirm: t("Start recovery"),
    words: t("Start it when the subjects have oxygen or normal air again."),
  },
});

/**
 * One chair's recovery starts at once, since that is done in a hurry; so does an exposure that is
 * prepared.
 * @param {SessionView[]} views
 * @param {Phase} phase
 */
export function startPhase(views, phase) {
  const isPlain = views.length === 1 && phase !== "baseline" && !doubtsAbout(views, phase).length;
  return isPlain ? attempt(change(views, { phase })) : askForPhase(views, phase);
}

/**
 * @param {SessionView[]} views
 * @param {Phase} phase
 */
export function askForPhase(views, phase) {
  const { title, confirm, words } = questions()[phase];
  const endsExposure = phase === "recovery" && views.every((view) => view.phase === "exposure");
  openDialog({
    title,
    chairs: views,
    confirm,
    isGrave: true,
    body: () => [
      h("p", {}, words),
      ...doubtsAbout(views, phase).map((doubt) => h("p.warning", {}, doubt)),
      endsExposure && reasonField("planned"),
    ],
    submit(given) {
      // Whoever got oxygen while this was open keeps the reason that they have.
      const due = given.chairs().filter((view) => view.phase !== phase);
      return change(due, endsExposure ? { phase, end_reason: reasonOf(given) } : { phase });
    },
  });
}

/**
 * Each doubt once, with the chairs that it concerns.
 * @param {SessionView[]} views
 * @param {Phase} phase
 */
function doubtsAbout(views, phase) {
  const doubts = new Set(views.flatMap((view) => doubtsOf(view, phase)));
  return [...doubts].map(
    (doubt) => `${whoIs(views.filter((view) => doubtsOf(view, phase).includes(doubt)))}: ${doubt}`,
  );
}

/**
 * @param {SessionView} view
 * @param {Phase} phase
 */
function doubtsOf(view, phase) {
  if (phase !== "exposure") {
    return phase === "recovery" && view.phase !== "exposure" ? [t("Not in exposure.")] : [];
  }
  const { origin, threshold } = view.calibration;
  const value = fixed(threshold, 3);
  const alarms = view.alarms.filter(({ priority }) => priority !== "low");
  return [
    ...(view.phase === "recovery" ? [t("An exposure has ended already.")] : []),
    ...(origin === "default" ? [t("Uncalibrated: the threshold stays {value}.", { value })] : []),
    ...(isUnusual(threshold) ? [t("The threshold {value} is unusual.", { value })] : []),
    ...(hasSlowBaseline(view)
      ? [t("Slow waves in the baseline may hide a collapse. Calibrate again.")]
      : []),
    ...alarms.map(({ kind }) => t("An alarm stands: {name}.", { name: ALARM_NAMES[kind] })),
  ];
}

/** Whether its recovery may have been started by mistake just now. @param {SessionView} view */
export function canGoBack(view) {
  const last = view.last_exposure;
  if (view.phase !== "recovery" || !last || oxygenAt(view) >= last.start_s) return false;
  return nowOf(view.id) - last.end_s < SAME_EXPOSURE_WITHIN_S;
}

/** @param {SessionView[]} views */
export function askToGoBack(views) {
  openDialog({
    title: t("Go back to exposure?"),
    chairs: views,
    confirm: t("Back to exposure"),
    isGrave: true,
    body: () => [h("p", {}, t("Do this if the gas is still on. The exposure’s clock has run on."))],
    submit: (given) => change(given.chairs(), { phase: "exposure" }),
  });
}
