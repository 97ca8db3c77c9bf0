// What only an ended session has: its facts, its files and its replay.

/** @import { Download, SessionView } from "../../server/protocol.js" */

import { askToReplay } from "../../dialogs/confirmations.js";
import { askToCorrectReason } from "../../dialogs/corrections.js";
import { button, card } from "../../page/controls.js";
import { h } from "../../page/dom.js";
import { dayAndTime } from "../../page/format.js";
import { downloadFile } from "../../server/actions.js";
import { isOperator, nameOf, state } from "../../state/store.js";
import { END_REASONS } from "../words.js";

/** @type {Record<Download, [string, string]>} */
const FILES = {
  report: ["Report", "for reading and printing"],
  epochs: ["Pt and Ps", "a row an epoch, for spreadsheets"],
  log: ["Event log", "for spreadsheets"],
  xdf: ["XDF", "the recording as it was received"],
  edf: ["EDF+", "16-bit EEG, for any EEG program"],
  bdf: ["BDF+", "24-bit EEG"],
  csv: ["CSV", "every sample as text"],
};

/** @param {SessionView} view */
export function pastHeading(view) {
  const { started_at, stream, protocol, gas, altitude_m, end_reason } = view;
  const facts = [
    dayAndTime(started_at),
    stream,
    protocol?.name,
    gas,
    altitude_m !== null && `${altitude_m} m`,
    end_reason && `Why it ended: ${END_REASONS[end_reason]}`,
  ];
  return h(
    "div.toolbar",
    {},
    h("a.button.quiet", { href: "#/sessions" }, "‹ Sessions"),
    h("h1", {}, nameOf(view)),
    h("span.flag", {}, "Ended: not monitored"),
    h("span.muted", {}, facts.filter(Boolean).join(" · ")),
    isOperator() &&
      h(
        "div.group.last",
        {},
        button("Why it ended…", () => askToCorrectReason(view)),
        button("Replay…", () => askToReplay(view)),
      ),
  );
}

/** @param {SessionView} view */
export function filesCard({ id }) {
  const rows = /** @type {Download[]} */ (Object.keys(FILES)).flatMap((download) => {
    const [name, purpose] = FILES[download];
    const isBusy = state.downloads.has(`${id} ${download}`);
    return [
      button(name, () => downloadFile(id, download), { "aria-busy": isBusy && "true" }),
      h("span.muted", {}, isBusy ? "Being made…" : purpose),
    ];
  });
  return card("files", "Download", [], h("div.list", {}, ...rows));
}
