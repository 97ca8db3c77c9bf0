// Moving chairs from one phase to another. Every start of an exposure goes through `expose`,
// which tells the server what the operator saw to be amiss.

/** @import { Phase, SessionChange, SessionView } from "../protocol.js" */
/** @import { Checks } from "../server/checks.js" */
/** @import { Form } from "./frame.js" */

import { h } from "../page/dom.js";
import { t } from "../page/language.js";
import { attempt, change, forEachChair } from "../server/actions.js";
import { wordsOf } from "../server/api.js";
import { amissIn, fetchChecks } from "../server/checks.js";
import { oxygenAt } from "../state/alarms.js";
import { latest, runningSessions } from "../state/store.js";
import { nowOf } from "../state/timeline.js";
import { amissWords, whyWithheld } from "../words/gas.js";
import { byChairs, PHASE_NAMES } from "../words/phrases.js";
import { Question } from "./answers.js";
import { reasonOf, recoveryReasonField } from "./events.js";
import { openDialog } from "./frame.js";
import { amissList } from "./gas.js";

/**
 * @typedef {Pick<Form, "title" | "confirm" | "ticked" | "warnings">
 *   & { words: string, doubtsOf: (view: SessionView) => Array<string | false> }} Start
 */

/** As on the server, which keeps the exposure's clock running for this long. */
const SAME_EXPOSURE_WITHIN_S = 120;

let isChecking = false;

/**
 * One chair's recovery starts at once, since that is done in a hurry; so does an exposure with
 * nothing amiss.
 * @param {SessionView[]} views
 * @param {Phase} phase
 */
export function startPhase(views, phase) {
  if (phase === "exposure") return withChecks((checks) => startExposure(views, checks));
  const [only] = views.length === 1 ? views : [];
  const isPlain = only?.phase === "exposure" && phase === "recovery";
  return isPlain ? attempt(change(only, { phase })) : askForPhase(views, phase);
}

/**
 * @param {SessionView[]} views
 * @param {"baseline" | "recovery"} phase
 */
export function askForPhase(views, phase) {
  const { words, doubtOf, ...form } = {
    baseline: {
      title: t("Go back to baseline?"),
      confirm: t("Start baseline"),
      words: t("The subjects must be at rest in normal air."),
      doubtOf: oxygenDoubt,
    },
    recovery: {
      title: t("Start recovery?"),
      confirm: t("Start recovery"),
      words: t("Start it when the subjects have oxygen or normal air again."),
      doubtOf: (/** @type {SessionView} */ view) =>
        view.phase !== "exposure" && t("Not in exposure."),
    },
  }[phase];
  const endsExposure = phase === "recovery" && views.every((view) => view.phase === "exposure");
  openDialog({
    ...form,
    chairs: views,
    isGrave: true,
    body: (chosen) => [
      h("p", {}, words),
      endsExposure && recoveryReasonField(chosen.filter((view) => view.phase === "exposure")),
    ],
    warnings: (chosen) =>
      byChairs(chosen, (view) => [movedSince(views, view), view.phase !== phase && doubtOf(view)]),
    submit(given) {
      const wanted = endsExposure ? { phase, end_reason: reasonOf(given) } : { phase };
      return forEachChair(dueOf(views, given.chairs(), phase), (view) => change(view, wanted));
    },
  });
}

/**
 * The gas reaches everyone in a chamber, so each chair that would be left out is named.
 * @param {SessionView[]} views Those that are not in exposure.
 */
export function askToExposeGroup(views) {
  const warnings = (/** @type {SessionView[]} */ chosen) =>
    byChairs(
      runningSessions().filter((view) => view.phase !== "exposure" && !chosen.includes(view)),
      ({ oxygen_given_s }) => [
        oxygen_given_s === null
          ? t("Left out. Tick it if it gets the gas too.")
          : t("Left out, and has had oxygen. Tick it if it gets the gas too."),
      ],
    );
  const ticked = views.filter(({ phase }) => phase === "baseline");
  return withChecks((checks) => askToExpose(views, checks, { ...newExposure(), ticked, warnings }));
}

/** Whether its recovery may have been started by mistake just now. @param {SessionView} view */
export function canGoBack(view) {
  const last = view.last_exposure;
  if (view.phase !== "recovery" || !last || oxygenAt(view) > last.start_s) return false;
  return view.oxygen_given_s === null && nowOf(view.id) - last.end_s < SAME_EXPOSURE_WITHIN_S;
}

/** @param {SessionView[]} views */
export function askToGoBack(views) {
  return withChecks((checks) =>
    askToExpose(views, checks, {
      title: t("Go back to exposure?"),
      confirm: t("Back to exposure"),
      words: t("Do this if the gas is still on. The exposure’s clock has run on."),
      doubtsOf: (view) => [oxygenDoubt(view)],
    }),
  );
}

/** A second click while the first waits for the check is dropped. @param {(checks: Checks) => unknown} go */
async function withChecks(go) {
  if (isChecking) return;
  isChecking = true;
  const checks = await fetchChecks().finally(() => {
    isChecking = false;
  });
  await attempt(Promise.resolve(go(checks)));
}

/**
 * @param {SessionView[]} views
 * @param {Checks} checks
 */
async function startExposure(views, checks) {
  const start = newExposure();
  const [only] = views.length === 1 ? views : [];
  const doubts = only ? [...start.doubtsOf(latest(only)), gasDoubt(latest(only))] : [];
  if (!only || !checks || amissIn(checks, only).length || doubts.some(Boolean)) {
    return askToExpose(views, checks, start);
  }
  try {
    await expose(only, checks);
  } catch (error) {
    const now = await fetchChecks();
    if (!amissIn(now, only).length) throw error;
    askToExpose(views, now, start);
  }
}

/**
 * The findings stay as they are while they are read, so that none is agreed to unseen.
 * @param {SessionView[]} views
 * @param {Checks} checks
 * @param {Start} start
 */
function askToExpose(views, checks, { words, doubtsOf, warnings, ...form }) {
  const due = (/** @type {SessionView[]} */ chosen) => dueOf(views, chosen, "exposure");
  const doubts = (/** @type {SessionView} */ view) =>
    view.phase === "exposure" ? [] : [...doubtsOf(view), Boolean(checks) && gasDoubt(view)];
  openDialog({
    ...form,
    chairs: views,
    isGrave: true,
    body: (chosen) => [amissList(due(chosen), checks), h("p", {}, words)],
    warnings: (chosen) => [
      ...(warnings?.(chosen) ?? []),
      ...byChairs(chosen, (view) => [movedSince(views, view), ...doubts(view)]),
      checkWarning(due(chosen), checks),
    ],
    async submit(given) {
      const [chosen, seen] = [due(given.chairs()), checks];
      const refused = new Set(chosen);
      try {
        await forEachChair(chosen, (view) => expose(view, seen).then(() => refused.delete(view)));
      } catch (error) {
        checks = await fetchChecks();
        const hasMore = (/** @type {SessionView} */ view) =>
          itemsAmiss(checks, view).some((item) => !itemsAmiss(seen, view).includes(item));
        throw [...refused].some(hasMore) ? new Question(wordsOf(error), t("Start anyway")) : error;
      }
    },
  });
}

/**
 * Without a check it starts as a program does: never refused, and withheld gas stays withheld.
 * @param {SessionView} view
 * @param {Checks} checks
 */
const expose = (view, checks) =>
  change(view, { phase: "exposure", despite: checks && itemsAmiss(checks, view) });

/** @type {(checks: Checks, view: SessionView) => NonNullable<SessionChange["despite"]>} */
const itemsAmiss = (checks, view) => amissIn(checks, view).map(({ item }) => item);

/**
 * @param {SessionView[]} views
 * @param {Checks} checks
 */
function checkWarning(views, checks) {
  const amiss = views.flatMap((view) => amissIn(checks, view));
  const words = checks ? amiss.length > 0 && amissWords(amiss) : t("The check could not be made.");
  return words && `${words} ${t("Start anyway?")}`;
}

/** Its doubts are those that the server's check does not cover. @returns {Start} */
const newExposure = () => ({
  title: t("Start exposure?"),
  confirm: t("Start exposure"),
  words: t("Start it when the gas is turned on."),
  doubtsOf: (view) => [
    oxygenDoubt(view),
    view.phase === "recovery" && Boolean(view.last_exposure) && t("An exposure has ended already."),
  ],
});

/**
 * Whoever has reached the phase meanwhile, as by oxygen, is left as they are.
 * @param {SessionView[]} seen As they were when the dialog opened, however often it is confirmed.
 * @param {SessionView[]} chosen
 * @param {Phase} phase
 */
const dueOf = (seen, chosen, phase) =>
  seen.filter(({ id }) => chosen.some((view) => view.id === id && view.phase !== phase));

/**
 * @param {SessionView[]} seen
 * @param {SessionView} view
 */
const movedSince = (seen, { id, phase }) =>
  seen.some((view) => view.id === id && view.phase !== phase) &&
  t("The phase is now: {phase}.", { phase: PHASE_NAMES[phase] });

/** @param {SessionView} view */
const oxygenDoubt = (view) => view.oxygen_given_s !== null && t("Oxygen has been given.");

/** An operator's start lifts whatever withheld the gas. @param {SessionView} view */
const gasDoubt = (view) =>
  Boolean(view.gas_withheld) &&
  t("Gas is withheld ({cause}). Starting lifts that.", { cause: whyWithheld(view) });
