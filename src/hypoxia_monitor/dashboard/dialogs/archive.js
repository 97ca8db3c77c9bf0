// Erasing what is stored, and backing it up.

/** @import { SessionView, Subject } from "../protocol.js" */

import { field, input } from "../page/controls.js";
import { h } from "../page/dom.js";
import { dayAndTime } from "../page/format.js";
import { t } from "../page/language.js";
import { ask, Problem, SLOW_MS, saveLarge } from "../server/api.js";
import { announceErasure } from "../server/tabs.js";
import { routeOf } from "../state/route.js";
import { say, showRoute } from "../state/screen.js";
import { nameOf, state } from "../state/store.js";
import { isSameCode } from "../state/subjects.js";
import { openDialog } from "./frame.js";

const finality = () => [
  t("This cannot be undone. Backups and downloaded files are not reached: delete those yourself."),
];

/** @param {SessionView} view */
export function askToEraseSession(view) {
  const about = { name: nameOf(view), when: dayAndTime(view.started_at) };
  openDialog({
    title: t("Erase the session of {name} from {when}?", about),
    confirm: t("Erase session"),
    isGrave: true,
    body: () => [
      h(
        "p",
        {},
        t("Its recording, log, results and replays go. The subject’s code and notes stay."),
      ),
    ],
    warnings: finality,
    async submit() {
      const which = { session_id: view.id };
      try {
        await ask("DELETE /api/sessions/{session_id}", which, undefined, SLOW_MS);
        if (state.route.id === view.id) {
          location.replace("#/sessions");
          showRoute(routeOf(location.hash)); // at once, or the erased session is asked for again
        }
      } finally {
        announceErasure(); // one that fails may be half done
      }
      say(t("The session is erased."));
    },
  });
}

/** @param {Subject} subject */
export function askToEraseSubject({ id, code }) {
  openDialog({
    title: t("Erase the subject {code}?", { code }),
    confirm: t("Erase subject"),
    isGrave: true,
    body: () => [
      h("p", {}, t("Their code, notes and all their sessions go, with recordings and replays.")),
      field(t("Type the code to confirm"), input("code", null, { maxlength: 64 })),
    ],
    warnings: finality,
    async submit(given) {
      if (!isSameCode(given.text("code"), code)) {
        throw new Problem(t("Nothing was erased. Type {code} to confirm.", { code }));
      }
      const which = { subject_id: id };
      await ask("DELETE /api/subjects/{subject_id}", which, undefined, SLOW_MS).finally(
        announceErasure,
      );
      say(t("The subject is erased."));
    },
  });
}

export function askToBackUp() {
  openDialog({
    title: t("Back up all data"),
    confirm: t("Download backup"),
    body: () => [
      h(
        "p",
        {},
        t(
          "One file holds all subjects, sessions and recordings. It can be gigabytes. Keep it on another disk, and as private as the data.",
        ),
      ),
      h(
        "p",
        {},
        t("This command restores it:"),
        " ",
        h("code", {}, "hypoxia-monitor restore FILE"),
      ),
    ],
    submit() {
      say(t("The backup is being made. Keep this page open until the browser has saved it."));
      const failure = t(
        "No backup was made. Check that the monitor’s disk has room, and try again.",
      );
      saveLarge("GET /api/backup", () => say(failure, "problem"));
    },
  });
}
