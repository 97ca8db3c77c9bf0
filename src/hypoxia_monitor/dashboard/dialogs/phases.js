// Moving chairs from one phase to another.

/** @import { Phase, SessionChange, SessionView } from "../protocol.js" */

import { h } from "../page/dom.js";
import { fixed } from "../page/format.js";
import { t } from "../page/language.js";
import { attempt, change, forEachChair } from "../server/actions.js";
import { isGasQuestion, oxygenAt } from "../state/alarms.js";
import { runningSessions } from "../state/store.js";
import { nowOf } from "../state/timeline.js";
import { ALARM_NAMES } from "../words/alarms.js";
import { byChairs, hasSlowBaseline, isUnusual, PHASE_NAMES } from "../words/phrases.js";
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
  const [only] = views.length === 1 ? views : [];
  const isPlain = only && phase !== "baseline" && !doubtsOf(only, phase).some(Boolean);
  return isPlain ? attempt(change(only, { phase })) : askForPhase(views, phase);
}

/**
 * The gas reaches everyone in a chamber, so each chair that would be left out is named.
 * @param {SessionView[]} views Those that are not in exposure.
 */
export function askToExposeGroup(views) {
  const leftOut = (/** @type {SessionView[]} */ chosen) =>
    byChairs(
      runningSessions().filter((view) => view.phase !== "exposure" && !chosen.includes(view)),
      ({ oxygen_given_s }) => [
        oxygen_given_s === null
          ? t("Left out. Tick it if it gets the gas too.")
          : t("Left out, and has had oxygen. Tick it if it gets the gas too."),
      ],
    );
  const ticked = views.filter(({ phase }) => phase === "baseline");
  askForPhase(views, "exposure", ticked, leftOut);
}

/**
 * @param {SessionView[]} views
 * @param {Phase} phase
 * @param {(chosen: SessionView[]) => string[]} moreWarnings
 */
export function askForPhase(views, phase, ticked = views, moreWarnings = () => []) {
  const { title, confirm, words } = questions()[phase];
  const endsExposure = phase === "recovery" && views.every((view) => view.phase === "exposure");
  openDialog({
    title,
    chairs: views,
    ticked,
    confirm,
    isGrave: true,
    body: () => [h("p", {}, words), endsExposure && reasonField("planned")],
    warnings: (chosen) => [
      ...moreWarnings(chosen),
      ...byChairs(chosen, (view) => [
        movedSince(views, view),
        ...(view.phase === phase ? [] : doubtsOf(view, phase)),
      ]),
    ],
    submit: (given) =>
      move(
        views,
        given.chairs(),
        endsExposure ? { phase, end_reason: reasonOf(given) } : { phase },
      ),
  });
}

/**
 * Whoever has reached the phase meanwhile, as by oxygen, keeps the reason that they have.
 * @param {SessionView[]} seen As they were when the dialog opened, however often it is confirmed.
 * @param {SessionView[]} chosen
 * @param {SessionChange} wanted
 */
function move(seen, chosen, wanted) {
  const due = chosen.filter(({ phase }) => phase !== wanted.phase).map(({ id }) => id);
  return forEachChair(
    seen.filter(({ id }) => due.includes(id)),
    (view) => change(view, wanted),
  );
}

/**
 * @param {SessionView[]} seen
 * @param {SessionView} view
 */
const movedSince = (seen, { id, phase }) =>
  seen.some((view) => view.id === id && view.phase !== phase) &&
  t("The phase is now: {phase}.", { phase: PHASE_NAMES[phase] });

/** @param {SessionView} view */
const oxygenDoubt = (view) => view.oxygen_given_s !== null && t("Oxygen has been given.");

/**
 * @param {SessionView} view
 * @param {Phase} phase
 */
function doubtsOf(view, phase) {
  if (phase === "baseline") return [oxygenDoubt(view)];
  if (phase === "recovery") return [view.phase !== "exposure" && t("Not in exposure.")];
  const { origin, threshold } = view.calibration;
  const value = fixed(threshold, 3);
  const alarms = view.alarms.filter((alarm) => alarm.priority !== "low" && !isGasQuestion(alarm));
  return [
    oxygenDoubt(view),
    view.phase === "recovery" && Boolean(view.last_exposure) && t("An exposure has ended already."),
    origin === "default" && t("Uncalibrated: the threshold stays {value}.", { value }),
    isUnusual(threshold) && t("The threshold {value} is unusual.", { value }),
    hasSlowBaseline(view) && t("Slow waves in the baseline may hide a collapse. Calibrate again."),
    ...alarms.map(({ kind }) => t("An alarm stands: {name}.", { name: ALARM_NAMES[kind] })),
  ];
}

/** Whether its recovery may have been started by mistake just now. @param {SessionView} view */
export function canGoBack(view) {
  const last = view.last_exposure;
  if (view.phase !== "recovery" || !last || oxygenAt(view) > last.start_s) return false;
  return view.oxygen_given_s === null && nowOf(view.id) - last.end_s < SAME_EXPOSURE_WITHIN_S;
}

/** @param {SessionView[]} views */
export function askToGoBack(views) {
  openDialog({
    title: t("Go back to exposure?"),
    chairs: views,
    confirm: t("Back to exposure"),
    isGrave: true,
    body: () => [h("p", {}, t("Do this if the gas is still on. The exposure’s clock has run on."))],
    warnings: (chosen) => byChairs(chosen, (view) => [movedSince(views, view), oxygenDoubt(view)]),
    submit: (given) => move(views, given.chairs(), { phase: "exposure" }),
  });
}
