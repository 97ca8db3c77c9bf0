// Starting sessions without a person: a drill, or the replay of a file.

/** @import { Mishap } from "../protocol.js" */

import { field, input, select } from "../page/controls.js";
import { h } from "../page/dom.js";
import { t, translated } from "../page/language.js";
import { attempt } from "../server/actions.js";
import { ask, upload } from "../server/api.js";
import { addressOf } from "../state/route.js";
import { runningSessions } from "../state/store.js";
import { openDialog } from "./frame.js";

/** @type {Record<Mishap, string>} */
const MISHAPS = translated({
  collapse: "Someone collapses",
  lost_eeg: "Someone’s EEG is lost",
  loose_electrode: "An electrode comes loose",
  none: "Nothing goes wrong",
});

export function askForDrill() {
  const people = input("n_seats", 3, { type: "number", min: 1, max: 12, step: 1, required: true });
  openDialog({
    title: t("Start a drill"),
    confirm: t("Start drill"),
    body: () => [
      h("p", {}, t("Simulated people go through the phases by themselves, in about 5 minutes.")),
      h("p", {}, t("You are not told who has the mishap, or when. The alarms sound.")),
      field(t("What happens"), select(Object.entries(MISHAPS), "collapse", { name: "mishap" })),
      h("div.columns", {}, field(t("People"), people), speedField()),
    ],
    warnings: mixWarning,
    async submit(given) {
      const mishap = /** @type {Mishap} */ (given.text("mishap"));
      const [n_seats, speed] = [given.number("n_seats") ?? 1, given.number("speed") ?? 1];
      await ask("POST /api/drills", {}, { mishap, n_seats, speed });
      location.assign("#/");
    },
  });
}

export function askForFile() {
  /** @type {HTMLInputElement | undefined} */
  let chooser;
  const created = (/** @type {Element} */ element) => {
    chooser = /** @type {HTMLInputElement} */ (element);
  };
  const files = input("files", null, { type: "file", multiple: true, required: true, created });
  const rate = input("rate", null, { type: "number", min: 1 });
  const isOpen = openDialog({
    title: t("Replay a file"),
    confirm: t("Start replay"),
    body: () => [
      h("p", {}, t("It plays in a chair of its own, marked as not live, and its alarms sound.")),
      field(t("Recording"), files, t("If it is made of several files, choose them all.")),
      h(
        "div.columns",
        {},
        speedField(),
        field(t("Rate (Hz)"), rate, t("Only if the file lacks it")),
      ),
    ],
    warnings: mixWarning,
    async submit(given) {
      const how = { speed: given.number("speed") ?? 1, rate: given.number("rate") };
      const replay = await upload("POST /api/replays", how, chooser?.files ?? [], isOpen);
      if (isOpen()) location.assign(addressOf(replay.id));
      else attempt(ask("POST /api/sessions/{session_id}/end", { session_id: replay.id }));
    },
  });
}

export function speedField() {
  /** @type {Array<[number, string]>} */
  const speeds = [1, 2, 5, 10, 30].map((n) => [
    n,
    n === 1 ? t("Real time") : t("{n} times as fast", { n }),
  ]);
  return field(t("Speed"), select(speeds, 1, { name: "speed" }));
}

export function mixWarning() {
  const words = t("People are being monitored now. These alarms will mix with theirs.");
  return [runningSessions().some(({ origin }) => origin === "live") && words];
}
