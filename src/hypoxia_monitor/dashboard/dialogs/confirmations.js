// The steps of a session that ask before they are taken.

/** @import { SessionView } from "../protocol.js" */

import { h } from "../page/dom.js";
import { said, t } from "../page/language.js";
import { change, forEachChair } from "../server/actions.js";
import { ask } from "../server/api.js";
import { loadChairs } from "../server/loading.js";
import { isGasQuestion } from "../state/alarms.js";
import { addressOf } from "../state/route.js";
import { removeLastChair } from "../state/sessions.js";
import { nameOf } from "../state/store.js";
import { colourOf } from "../words/alarms.js";
import { byChairs } from "../words/phrases.js";
import { mixWarning, speedField } from "./drills.js";
import { reasonField, reasonOf } from "./events.js";
import { openDialog } from "./frame.js";

/** @param {SessionView[]} views */
export function askToEnd(views) {
  const lacksReason = (/** @type {SessionView} */ view) =>
    !view.end_reason && (view.phase === "exposure" || view.last_exposure);
  openDialog({
    title: t("End the session?"),
    chairs: views,
    confirm: t("End session"),
    cancel: t("Keep monitoring"),
    isGrave: true,
    body: (chosen) => [
      h(
        "p",
        {},
        t("Monitoring and its alarms stop. The recording is kept, but cannot be continued."),
      ),
      chosen.some(lacksReason) && reasonField(null),
    ],
    warnings: (chosen) =>
      byChairs(chosen, (view) => [
        view.phase === "exposure" && t("Still in exposure."),
        view.alarms.some((alarm) => colourOf(alarm) === "high") && t("A red alarm stands."),
        view.alarms.some(isGasQuestion) && t("The gas may be on."),
        Boolean(lacksReason(view)) && t("The exposure has no reason for its end yet."),
      ]),
    async submit(given) {
      const [chosen, end_reason] = [given.chairs(), reasonOf(given)];
      if (end_reason) {
        await forEachChair(chosen.filter(lacksReason), (view) => change(view, { end_reason }));
      }
      await forEachChair(chosen, ({ id }) =>
        ask("POST /api/sessions/{session_id}/end", { session_id: id }),
      );
    },
  });
}

/** @param {number} number */
export function askToRemoveChair(number) {
  openDialog({
    title: t("Remove chair {chair}?", { chair: number }),
    confirm: t("Remove"),
    isGrave: true,
    body: () => [
      h("p", {}, t("It leaves the wall and forgets its streams. Its sessions are kept.")),
    ],
    async submit() {
      await ask("DELETE /api/chairs/{number}", { number });
      removeLastChair(number);
      await loadChairs();
    },
  });
}

/** @param {SessionView} view */
export function askToCalibrate(view) {
  openDialog({
    title: t("Calibrate again?"),
    chairs: [view],
    confirm: t("Calibrate"),
    body: () => [
      h("p", {}, t("The subject must be at rest in normal air, with eyes closed.")),
      h("p", {}, t("The present threshold holds until the new baseline is accepted.")),
    ],
    submit: () => ask("POST /api/sessions/{session_id}/calibrate", { session_id: view.id }),
  });
}

/** @param {SessionView} view */
export function askAboutSender(view) {
  const doubts = [view.connection, view.vitals_connection].filter((c) => c.state === "replaced");
  openDialog({
    title: t("Is this device on this subject?"),
    chairs: [view],
    confirm: t("Yes, it is"),
    isGrave: true,
    body: () => doubts.map(({ detail, detail_coded }) => h("p", {}, said(detail, detail_coded))),
    warnings: () => [t("Follow its cable. If it is on someone else, nobody watches this subject.")],
    submit: () => ask("POST /api/sessions/{session_id}/confirm-sender", { session_id: view.id }),
  });
}

/** @param {SessionView} view */
export function askToReplay(view) {
  openDialog({
    title: t("Replay the session of {name}", { name: nameOf(view) }),
    confirm: t("Start replay"),
    body: () => [
      h("p", {}, t("It plays in a chair of its own, marked as replayed, and its alarms sound.")),
      speedField(),
    ],
    warnings: mixWarning,
    async submit(given) {
      const how = { speed: given.number("speed") ?? 1 };
      const replay = await ask(
        "POST /api/sessions/{session_id}/replay",
        { session_id: view.id },
        how,
      );
      location.assign(addressOf(replay.id));
    },
  });
}
