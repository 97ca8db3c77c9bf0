// A session's events, the newest first. What was corrected stays, struck out.

/** @import { EndReason, LogEntry, LogEvent, SessionView, Standing } from "../../protocol.js" */

import { askToCorrect, askToJudge } from "../../dialogs/corrections.js";
import { button, card } from "../../page/controls.js";
import { h } from "../../page/dom.js";
import { clock, dayAndTime } from "../../page/format.js";
import { said, t, translated } from "../../page/language.js";
import { isTest } from "../../state/alarms.js";
import { historyOf } from "../../state/history.js";
import { reviewAt } from "../../state/review.js";
import { addressOf } from "../../state/route.js";
import { isOperator } from "../../state/store.js";
import { standing } from "../../state/timeline.js";
import { colourOf, PRIORITY_MARKS, saidOfAlarms } from "../../words/alarms.js";
import { END_REASONS, markerWords } from "../../words/phrases.js";

/** @typedef {Record<"marker" | "phase" | "alarm", Map<number, Standing>>} Notes By the `seq` of their first entry. */

const MOST_ROWS = 300;
/** @type {Record<string, string>} */
const VERDICTS = translated({ true: "true alarm", false: "false alarm" });
/** @type {Record<string, string>} */
const PHASE_STARTS = translated({
  baseline: "Baseline began",
  exposure: "Exposure began",
  recovery: "Recovery began",
});

/** The values of the log's messages for which the page has its own names. */
const NAMES = {
  end_reason: (/** @type {string} */ reason) => END_REASONS[/** @type {EndReason} */ (reason)],
  marker: markerWords,
  old_marker: markerWords,
};

/** @param {SessionView} view */
export function logCard(view) {
  const history = historyOf(view.id);
  const { log, course } = history;
  const bySeq = (/** @type {readonly Standing[]} */ all) => new Map(all.map((n) => [n.seq, n]));
  const notes = {
    marker: bySeq(standing(history, "marker")),
    phase: bySeq(standing(history, "phase")),
    alarm: bySeq(course.verdicts),
  };
  const rows = shown(log).map((event) => row(view, event, notes));
  const hidden = log.length - rows.length;
  return card(
    "log",
    t("Event log"),
    [],
    h(
      "ol",
      { tabindex: 0 },
      ...rows.reverse(),
      hidden > 0 &&
        h(
          "li.muted",
          { key: "more" },
          t("Older events, which are in the log’s file: {n}.", { n: hidden }),
        ),
    ),
  );
}

/** Older ones too where they may need correcting, but no stream's trigger codes. @param {readonly LogEvent[]} log */
function shown(log) {
  const matters = (/** @type {LogEvent} */ { entry: { topic, text, alarm, correction } }) =>
    topic === "phase" ||
    topic === "subject" ||
    (topic === "marker" && !/^\d+$/.test(text)) ||
    (alarm?.priority === "high" && alarm.state === "active") ||
    correction;
  return [...log.slice(0, -MOST_ROWS).filter(matters).slice(-MOST_ROWS), ...log.slice(-MOST_ROWS)];
}

/**
 * @param {SessionView} view
 * @param {LogEvent} event
 * @param {Notes} notes
 */
function row(view, event, notes) {
  const { seq, entry } = event;
  const { topic, correction, who } = entry;
  const raised = entry.alarm?.state === "active" ? colourOf(entry.alarm) : "";
  const isNote = topic === "marker" || topic === "phase";
  const isStruck = isNote && (notes[topic].get(seq)?.is_corrected ?? true);
  const verdict = VERDICTS[notes.alarm.get(seq)?.text ?? ""];
  const timeS = correction?.time_s ?? entry.time_s;
  const link = { href: addressOf(view.id), onclick: () => reviewAt(timeS) };
  return h(
    "li",
    { key: String(seq), class: `${topic} ${raised}` },
    h("time", { datetime: entry.at, title: dayAndTime(entry.at) }, h("a", link, clock(timeS))),
    h(
      "span",
      {},
      h(isStruck ? "s" : "span", {}, words(entry)),
      verdict && h("span.flag", {}, verdict),
      correction?.reason && h("q", {}, correction.reason),
      who && h("small", {}, ` ${said(who, entry.who_coded)}`),
    ),
    isOperator() && action(view, event, notes),
  );
}

/**
 * @param {SessionView} view
 * @param {LogEvent} event
 * @param {Notes} notes
 */
function action(view, { seq, entry }, notes) {
  const { alarm, correction } = entry;
  if (alarm?.state === "active" && alarm.priority !== "low" && !isTest(alarm)) {
    const raised = { seq, kind: alarm.kind, startS: entry.time_s };
    return button(t("Judge…"), () => askToJudge(view, raised, notes.alarm.get(seq)?.text));
  }
  const added = correction?.of === null ? correction : null;
  const { topic, text, time_s } = added ?? entry;
  if (topic !== "marker" && topic !== "phase") return null;
  const was = notes[topic].get(seq) ?? { text: text ?? "", time_s: time_s ?? 0 };
  return button(t("Correct…"), () => askToCorrect(view, topic, seq, was));
}

/** @param {LogEntry} entry */
function words({ topic, text, text_coded, alarm }) {
  if (topic === "phase") return PHASE_STARTS[text] ?? text;
  const sentence = saidOfAlarms(text, text_coded, NAMES);
  if (topic === "marker") return t("Marker: {text}", { text: markerWords(sentence) });
  return alarm?.state === "active" ? `${PRIORITY_MARKS[alarm.priority]} ${sentence}` : sentence;
}
