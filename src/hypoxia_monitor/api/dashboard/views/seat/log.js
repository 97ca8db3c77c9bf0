// A session's events, the newest first.

/** @import { LogEntry, LogEvent, SessionView } from "../../server/protocol.js" */

import { card } from "../../page/controls.js";
import { h } from "../../page/dom.js";
import { capital, clock, dayAndTime } from "../../page/format.js";
import { ALARM_NAMES, PRIORITY_MARKS } from "../../state/alarms.js";
import { historyOf } from "../../state/history.js";
import { forOperators } from "../words.js";

const MOST_ROWS = 300;

/** @param {SessionView} view */
export function logCard(view) {
  const { log } = historyOf(view.id);
  const hidden = log.length - MOST_ROWS;
  return card(
    "log",
    "Event log",
    [],
    h(
      "ol",
      { tabindex: 0 },
      ...log.slice(-MOST_ROWS).reverse().map(row),
      hidden > 0 && h("li.muted", { key: "more" }, `${hidden} older events are in the log’s file.`),
    ),
  );
}

/** @param {LogEvent} event */
function row({ seq, entry }) {
  const raised = entry.alarm?.state === "active" ? entry.alarm.priority : "";
  return h(
    "li",
    { key: String(seq), class: `${entry.topic} ${raised}` },
    h("time", { datetime: entry.at, title: dayAndTime(entry.at) }, clock(entry.time_s)),
    h("span", {}, words(entry), entry.who && h("small", {}, ` ${entry.who}`)),
  );
}

/** @param {LogEntry} entry */
function words({ topic, text, alarm }) {
  if (topic === "marker") return `Marker: ${text}`;
  if (topic === "phase") return `${capital(text)} began`;
  if (!alarm) return forOperators(text);
  const marks = alarm.state === "active" ? `${PRIORITY_MARKS[alarm.priority]} ` : "";
  return marks + forOperators(text).replace(alarm.kind, ALARM_NAMES[alarm.kind]);
}
