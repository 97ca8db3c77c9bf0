// Every session, the newest first.

/** @import { SessionView } from "../protocol.js" */

import { askToBackUp } from "../dialogs/archive.js";
import { askForDrill, askForFile } from "../dialogs/drills.js";
import { button, empty, select, table } from "../page/controls.js";
import { h } from "../page/dom.js";
import { clock, dayAndTime, fixed } from "../page/format.js";
import { t } from "../page/language.js";
import { loadRoute, PAGE_ROWS } from "../server/loading.js";
import { addressOf } from "../state/route.js";
import { setList } from "../state/screen.js";
import { isOperator, state } from "../state/store.js";
import { outcomeOf } from "../words/outcomes.js";
import { ORIGIN_WORDS, thresholdWords } from "../words/phrases.js";
import { erasureList } from "./erasures.js";

const headings = () => [
  t("Started"),
  t("Subject"),
  t("Outcome"),
  t("Length"),
  t("Baseline Pt"),
  t("Threshold"),
  t("Gas"),
  t("Stream"),
];

export function sessionList() {
  const { rows, subject, offset } = state.list;
  const backUp = isOperator() && button(t("Back up…"), askToBackUp);
  if (state.loadProblem)
    return empty(t("The sessions cannot be listed"), h("p", {}, state.loadProblem));
  if (!rows) return empty(t("Loading the sessions…"));
  if (!rows.length && !subject && !offset) {
    return empty(
      t("No session yet"),
      h("a", { href: "#/" }, t("Start the first one under Chairs.")),
      drillButtons(),
      backUp,
      erasureList(),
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
      h("h1", {}, t("Sessions")),
      select(
        [["", t("All subjects")], ...subjects],
        subject,
        { "aria-label": t("Subject") },
        (code) => show(code, 0),
      ),
      h("span.muted", {}, t("Open one to review it, correct it or download its files.")),
      drillButtons(),
      backUp,
      (offset > 0 || rows.length > PAGE_ROWS) &&
        h(
          "div.group.last",
          {},
          turn(t("Newer"), offset - PAGE_ROWS, offset === 0),
          turn(t("Older"), offset + PAGE_ROWS, rows.length <= PAGE_ROWS),
        ),
    ),
    table(headings(), rows.slice(0, PAGE_ROWS).map(row)),
    !rows.length && h("p.muted", {}, t("This subject has no session yet.")),
    erasureList(),
  );
}

export function drillButtons() {
  const buttons = [button(t("Drill…"), askForDrill), button(t("Replay a file…"), askForFile)];
  return isOperator() && h("div.row", {}, ...buttons);
}

/**
 * @param {string} subject
 * @param {number} offset
 */
function show(subject, offset) {
  setList({ subject, offset });
  loadRoute();
}

/** @param {SessionView} listed */
function row(listed) {
  const view = state.sessions.get(listed.id) ?? listed;
  const { id, started_at, ended_at, calibration, gas, altitude_m, origin } = view;
  const lengthS = state.outcomes?.find(({ session }) => session === id)?.duration_s;
  const length = lengthS === undefined ? "–" : clock(lengthS);
  const cells = [
    h("a", { href: addressOf(id) }, dayAndTime(started_at)),
    h("b", {}, view.subject ?? "–"),
    outcomeOf(id),
    ended_at ? length : h("span.flag", {}, t("running")),
    fixed(calibration.baseline?.pt, 3),
    `${fixed(calibration.threshold, 3)} ${thresholdWords(calibration)}`,
    [gas, altitude_m !== null && t("{altitude} m", { altitude: altitude_m })]
      .filter(Boolean)
      .join(", ") || "–",
    h(
      "span",
      {},
      `${view.stream} `,
      origin !== "live" && h("span.badge", {}, ORIGIN_WORDS[origin]),
    ),
  ];
  return { key: id, cells };
}
