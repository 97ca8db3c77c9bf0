// Putting a session's log right.

/** @import { Child } from "../page/dom.js" */
/** @import { CorrectionInput, Kind, SessionView } from "../server/protocol.js" */
/** @import { Standing } from "../state/corrections.js" */
/** @import { Answers } from "./frame.js" */

import { field, input, select } from "../page/controls.js";
import { h } from "../page/dom.js";
import { capital, clock } from "../page/format.js";
import { ask, Problem } from "../server/api.js";
import { ALARM_NAMES } from "../state/alarms.js";
import { changed, nameOf } from "../state/store.js";
import { PHASES } from "../state/timeline.js";
import { reasonField, reasonOf } from "./events.js";
import { openDialog } from "./frame.js";

const SEAT_FOLLOWS = "This chair is running. It will go to the phase in which the log then ends.";

/**
 * @param {SessionView} view
 * @param {"marker" | "phase"} topic
 * @param {number} of
 * @param {Pick<Standing, "text" | "time_s">} was
 */
export function askToCorrect(view, topic, of, was) {
  const name = nameOf(view);
  let action = "change";
  openCorrection(view, {
    title: topic === "marker" ? `Correct a marker of ${name}` : `Correct a phase of ${name}`,
    body: () => [
      choices("action", { change: "Change it", withdraw: "Withdraw it" }, action, (chosen) => {
        action = chosen;
      }),
      action === "change" && entryFields(topic, was),
      action === "withdraw" && h("p", {}, `“${was.text}” at ${clock(was.time_s)} did not happen.`),
      topic === "phase" && !view.ended_at && h("p.warning", {}, SEAT_FOLLOWS),
    ],
    read: (given) =>
      action === "withdraw" ? { topic, of, text: null } : { topic, of, ...entryOf(given, was) },
  });
}

/**
 * @param {SessionView} view
 * @param {number} time_s
 */
export function askToAdd(view, time_s) {
  /** @type {"marker" | "phase"} */
  let topic = "marker";
  const blank = { text: "", time_s };
  openCorrection(view, {
    title: `Add to the log of ${nameOf(view)}`,
    body: () => [
      choices("topic", { marker: "A marker", phase: "The start of a phase" }, topic, (chosen) => {
        topic = chosen;
      }),
      entryFields(topic, blank),
      topic === "phase" && !view.ended_at && h("p.warning", {}, SEAT_FOLLOWS),
    ],
    read: (given) => ({ topic, ...entryOf(given, blank) }),
  });
}

/**
 * @param {SessionView} view
 * @param {{ seq: number, kind: Kind, startS: number }} alarm
 * @param {string | undefined} verdict
 */
export function askToJudge(view, { seq, kind, startS }, verdict) {
  const options = { true: "True alarm", false: "False alarm", ...(verdict && { "": "Not known" }) };
  openCorrection(view, {
    title: `Judge an alarm of ${nameOf(view)}`,
    body: () => [
      h("p", {}, `The alarm “${ALARM_NAMES[kind]}” was raised at ${clock(startS)}.`),
      choices("text", options, verdict),
      h("p.muted", {}, "A false alarm stays out of statistics and tolerance. This quiets nothing."),
    ],
    read: (given) => ({ topic: "alarm", of: seq, text: given.text("text") }),
  });
}

/** @param {SessionView} view */
export function askToCorrectReason(view) {
  openCorrection(view, {
    title: `Why did the exposure of ${nameOf(view)} end?`,
    body: () => [reasonField(view.end_reason)],
    read: (given) => ({ topic: "end_reason", text: reasonOf(given) }),
  });
}

/**
 * @param {SessionView} view
 * @param {{ title: string, body: () => Child[], read: (given: Answers) => CorrectionInput }} form
 */
function openCorrection(view, { title, body, read }) {
  const hint = "The log keeps this with your name, beside what it said before.";
  openDialog({
    title,
    confirm: "Save",
    body: () => [...body(), field("Reason", input("reason", null, { maxlength: 200 }), hint)],
    submit(given) {
      const wanted = { ...read(given), reason: given.text("reason") };
      return ask("POST /api/sessions/{session_id}/corrections", { session_id: view.id }, wanted);
    },
  });
}

/**
 * @template {string} T
 * @param {string} name
 * @param {Partial<Record<T, string>>} options
 * @param {string | undefined} chosen
 * @param {(value: T) => void} [onChoice]
 */
function choices(name, options, chosen, onChoice) {
  /** @param {string} value */
  function onvalue(value) {
    onChoice?.(/** @type {T} */ (value));
    changed();
  }
  const items = Object.entries(options).map(([value, words]) => {
    const props = { type: "radio", required: true, checked: value === chosen, onvalue };
    return h("label.choice.brief", {}, input(name, value, props), h("strong", {}, String(words)));
  });
  return h("div.columns", {}, ...items);
}

/**
 * @param {"marker" | "phase"} topic
 * @param {Pick<Standing, "text" | "time_s">} was
 */
function entryFields(topic, { text, time_s }) {
  /** @type {Array<[string, string]>} */
  const phases = PHASES.map((phase) => [phase, capital(phase)]);
  const words = input("text", text, { required: true, maxlength: 200, list: "usual-markers" });
  const usual = ["oxygen on", "fainted"].map((value) => h("option", { value }));
  return h(
    "div.columns",
    {},
    topic === "marker"
      ? field("What happened", words)
      : field("Phase", select(phases, text, { name: "text" })),
    field("Time", input("time", clock(time_s), { required: true }), "As on the trend"),
    h("datalist", { id: "usual-markers" }, ...usual),
  );
}

/**
 * A time that was left as it stood keeps its fraction of a second.
 * @param {Answers} given
 * @param {{ time_s: number }} was
 */
function entryOf(given, was) {
  const [text, typed] = [given.text("text"), given.text("time") ?? ""];
  if (!text) throw new Problem("Say what happened.");
  if (!/^\d+(:[0-5]\d){1,2}([.,]\d+)?$/.test(typed)) {
    throw new Problem("Write the time as minutes and seconds, such as 12:05.");
  }
  const parts = typed.replace(",", ".").split(":");
  const seconds = parts.reduce((sum, part) => sum * 60 + Number(part), 0);
  return { text, time_s: typed === clock(was.time_s) ? was.time_s : seconds };
}
