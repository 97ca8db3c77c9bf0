// The steps of a session that ask before they are taken.

/** @import { Phase, SessionView } from "../server/protocol.js" */

import { h } from "../page/dom.js";
import { attempt, change, forEachSeat } from "../server/actions.js";
import { ask } from "../server/api.js";
import { ALARM_NAMES } from "../state/alarms.js";
import { addressOf } from "../state/route.js";
import { nameOf, state } from "../state/store.js";
import { isUnusual, whoIs } from "../views/words.js";
import { mixWarning, speedField } from "./drills.js";
import { openDialog } from "./frame.js";

/**
 * Recovery starts at once, since that is done in a hurry; so does an exposure that is prepared.
 * @param {SessionView[]} views
 * @param {Phase} phase
 */
export function startPhase(views, phase) {
  const submit = () => change(views, { phase });
  const doubts = views.flatMap((view) => doubtsAbout(view, phase));
  if (!doubts.length) return attempt(submit());
  return openDialog({
    title: `Start ${phase} for ${whoIs(views)}?`,
    confirm: `Start ${phase} anyway`,
    isGrave: true,
    body: () => doubts.map((words) => h("p.warning", {}, words)),
    submit,
  });
}

/**
 * @param {SessionView} view
 * @param {Phase} phase
 */
function doubtsAbout(view, phase) {
  const name = nameOf(view);
  if (phase === "baseline") return [`${name} must be at rest in normal air for a baseline.`];
  if (phase === "recovery") return view.phase === "exposure" ? [] : [`${name} is not in exposure.`];
  const { origin, threshold } = view.calibration;
  const alarms = view.alarms.filter(({ priority }) => priority !== "low");
  return [
    ...(origin === "default" ? [`${name} is uncalibrated: the threshold stays ${threshold}.`] : []),
    ...(isUnusual(threshold) ? [`${name} has the unusual threshold ${threshold}.`] : []),
    ...alarms.map(({ kind }) => `${name} has an alarm: ${ALARM_NAMES[kind]}.`),
  ];
}

/** @param {SessionView[]} views */
export function askToEnd(views) {
  const running = () => views.flatMap(({ id }) => state.sessions.get(id) ?? []);
  const warnings = (/** @type {SessionView} */ view) => [
    view.phase === "exposure" && h("p.warning", {}, `${nameOf(view)} is still in exposure.`),
    view.alarms.some(({ priority }) => priority === "high") &&
      h("p.warning", {}, `${nameOf(view)} has a high alarm.`),
  ];
  openDialog({
    title: `End the session of ${whoIs(views)}?`,
    confirm: "End session",
    cancel: "Keep monitoring",
    isGrave: true,
    body: () => [
      h("p", {}, "Monitoring and its alarms stop. The recording is kept, but cannot be continued."),
      ...running().flatMap(warnings),
    ],
    submit: () =>
      forEachSeat(running(), (session_id) =>
        ask("POST /api/sessions/{session_id}/end", { session_id }),
      ),
  });
}

/** @param {SessionView} view */
export function askToCalibrate(view) {
  openDialog({
    title: `Calibrate ${nameOf(view)} again?`,
    confirm: "Calibrate",
    body: () => [
      h("p", {}, "The subject must be at rest in normal air, with eyes closed."),
      h("p", {}, "The present threshold holds until the new baseline is accepted."),
    ],
    submit: () => ask("POST /api/sessions/{session_id}/calibrate", { session_id: view.id }),
  });
}

/** @param {SessionView} view */
export function askAboutSender(view) {
  const doubts = [view.connection, view.vitals_connection].filter((c) => c.state === "replaced");
  openDialog({
    title: `Is this device on ${nameOf(view)}?`,
    confirm: "Yes, it is",
    isGrave: true,
    body: () => [
      ...doubts.map(({ detail }) => h("p", {}, detail)),
      h(
        "p.warning",
        {},
        `Follow its cable. If it is on someone else, nobody watches this subject.`,
      ),
    ],
    submit: () => ask("POST /api/sessions/{session_id}/confirm-sender", { session_id: view.id }),
  });
}

/** @param {SessionView} view */
export function askToReplay(view) {
  openDialog({
    title: `Replay the session of ${nameOf(view)}`,
    confirm: "Start replay",
    body: () => [
      h("p", {}, "It plays in a seat of its own, marked as replayed, and its alarms sound."),
      mixWarning(),
      speedField(),
    ],
    async submit(given) {
      const how = { speed: given.number("speed") ?? 1 };
      const seat = await ask(
        "POST /api/sessions/{session_id}/replay",
        { session_id: view.id },
        how,
      );
      location.assign(addressOf(seat.id));
    },
  });
}
