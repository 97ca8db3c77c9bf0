// What only an ended session has: its facts, its files and its replay.

/** @import { Download, SessionView } from "../../protocol.js" */

import { askToEraseSession } from "../../dialogs/archive.js";
import { askToReplay } from "../../dialogs/confirmations.js";
import { askToCorrectReason } from "../../dialogs/corrections.js";
import { button, card } from "../../page/controls.js";
import { h } from "../../page/dom.js";
import { dayAndTime } from "../../page/format.js";
import { t } from "../../page/language.js";
import { downloadFile } from "../../server/actions.js";
import { historyOf } from "../../state/history.js";
import { isOperator, nameOf, state } from "../../state/store.js";
import { reasonWords } from "../../words/phrases.js";

/** @type {() => Record<Download, [string, string]>} */
const files = () => ({
  report: [t("Report"), t("for reading and printing")],
  epochs: [t("Pt and Ps"), t("a row an epoch, for spreadsheets")],
  log: [t("Event log"), t("for spreadsheets")],
  xdf: ["XDF", t("the recording as it was received")],
  edf: ["EDF+", t("16-bit EEG, for any EEG program")],
  bdf: ["BDF+", t("24-bit EEG")],
  csv: ["CSV", t("every sample as text")],
  bids: ["BIDS", t("without code, names or date")],
});

/** @param {SessionView} view */
export function pastHeading(view) {
  const { started_at, stream, protocol, gas, altitude_m } = view;
  const { end_reason } = historyOf(view.id).course;
  const facts = [
    dayAndTime(started_at),
    stream,
    protocol?.name,
    gas,
    altitude_m !== null && t("{altitude} m", { altitude: altitude_m }),
    end_reason && reasonWords(end_reason),
  ];
  return h(
    "div.toolbar",
    {},
    h("a.button.quiet", { href: "#/sessions" }, t("‹ Sessions")),
    h("h1", {}, nameOf(view)),
    h("span.flag", {}, t("Ended: not monitored")),
    h("span.muted", {}, facts.filter(Boolean).join(" · ")),
    isOperator() &&
      h(
        "div.group.last",
        {},
        button(t("Why it ended…"), () => askToCorrectReason(view)),
        button(t("Replay…"), () => askToReplay(view)),
        button(t("Erase…"), () => askToEraseSession(view)),
      ),
  );
}

/** @param {SessionView} view */
export function filesCard({ id }) {
  const rows = /** @type {Download[]} */ (Object.keys(files())).flatMap((download) => {
    const [name, purpose] = files()[download];
    const isBusy = state.downloads.has(`${id} ${download}`);
    return [
      button(name, () => downloadFile(id, download), { "aria-busy": isBusy && "true" }),
      h("span.muted", {}, isBusy ? t("Being made…") : purpose),
    ];
  });
  return card("files", t("Download"), [], h("div.list", {}, ...rows));
}
