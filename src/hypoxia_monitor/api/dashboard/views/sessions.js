// Every session, the newest first.

/** @import { SessionView } from "../server/protocol.js" */

import { askForDrill, askForFile } from "../dialogs/drills.js";
import { button, empty, select, table } from "../page/controls.js";
import { h } from "../page/dom.js";
import { clock, dayAndTime, fixed } from "../page/format.js";
import { loadRoute, PAGE_ROWS } from "../server/loading.js";
import { addressOf } from "../state/route.js";
import { isOperator, state } from "../state/store.js";
import { outcomeOf } from "./outcomes.js";
import { thresholdWords } from "./words.js";

const HEADINGS = [
  "Started",
  "Subject",
  "Outcome",
  "Length",
  "Baseline Pt",
  "Threshold",
  "Gas",
  "Stream",
];

export function sessionList() {
  const { rows, subject, offset } = state.list;
  if (state.loadProblem)
    return empty("The sessions cannot be listed", h("p", {}, state.loadProblem));
  if (!rows) return empty("Loading the sessions…");
  if (!rows.length && !subject && !offset) {
    return empty(
      "No session yet",
      h("a", { href: "#/" }, "Start the first one under Chairs."),
      drillButtons(),
    );
  }
  /** @type {Array<[string, string]>} */
  const subjects = (state.subjects ?? []).map(({ code }) => [code, code]);
  /** @type {(words: string, to: number, disabled: boolean) => ReturnType<typeof button>} */
  const turn = (words, to, disabled) => button(words, () => show(subject, to), { disabled });
  return h(
    "div.listing",
    {},
    h(
      "div.toolbar",
      {},
      h("h1", {}, "Sessions"),
      select([["", "All subjects"], ...subjects], subject, { "aria-label": "Subject" }, (code) =>
        show(code, 0),
      ),
      h("span.muted", {}, "Open one to review it, correct it or download its files."),
      drillButtons(),
      (offset > 0 || rows.length > PAGE_ROWS) &&
        h(
          "div.group.last",
          {},
          turn("Newer", offset - PAGE_ROWS, offset === 0),
          turn("Older", offset + PAGE_ROWS, rows.length <= PAGE_ROWS),
        ),
    ),
    table(HEADINGS, rows.slice(0, PAGE_ROWS).map(row)),
    !rows.length && h("p.muted", {}, "This subject has no session yet."),
  );
}

export function drillButtons() {
  const buttons = [button("Drill…", askForDrill), button("Replay a file…", askForFile)];
  return isOperator() && h("div.row", {}, ...buttons);
}

/**
 * @param {string} subject
 * @param {number} offset
 */
function show(subject, offset) {
  Object.assign(state.list, { subject, offset });
  loadRoute();
}

/** @param {SessionView} listed */
function row(listed) {
  const view = state.sessions.get(listed.id) ?? listed;
  const { id, started_at, ended_at, calibration, gas, altitude_m, origin } = view;
  const lengthS = (Date.parse(ended_at ?? "") - Date.parse(started_at)) / 1000;
  const cells = [
    h("a", { href: addressOf(id) }, dayAndTime(started_at)),
    h("b", {}, view.subject ?? "–"),
    outcomeOf(id),
    ended_at ? clock(lengthS) : h("span.flag", {}, "running"),
    fixed(calibration.baseline?.pt, 3),
    `${calibration.threshold.toFixed(3)} ${thresholdWords(calibration)}`,
    [gas, altitude_m !== null && `${altitude_m} m`].filter(Boolean).join(", ") || "–",
    h("span", {}, `${view.stream} `, origin !== "live" && h("span.badge", {}, origin)),
  ];
  return { key: id, cells };
}
