// Putting a session's log right.

/** @import { CorrectionInput, Kind, SessionView, Standing } from "../protocol.js" */
/** @import { Answers } from "./answers.js" */
/** @import { Form } from "./frame.js" */

import { field, input, select } from "../page/controls.js";
import { h } from "../page/dom.js";
import { clock } from "../page/format.js";
import { t } from "../page/language.js";
import { ask, Problem } from "../server/api.js";
import { historyOf } from "../state/history.js";
import { changed, nameOf } from "../state/store.js";
import { PHASES } from "../state/timeline.js";
import { ALARM_NAMES } from "../words/alarms.js";
import { markerWords, PHASE_NAMES, storedMarker, usualMarkers } from "../words/phrases.js";
import { reasonField, reasonOf } from "./events.js";
import { openDialog } from "./frame.js";

const chairFollows = () =>
  t("This chair is running. It will go to the phase in which the log then ends.");

/**
 * @param {SessionView} view
 * @param {"marker" | "phase"} topic
 * @param {number} of
 * @param {Pick<Standing, "text" | "time_s">} was
 */
export function askToCorrect(view, topic, of, was) {
  const name = nameOf(view);
  const phase = PHASES.find((each) => topic === "phase" && each === was.text);
  const text = phase ? PHASE_NAMES[phase] : markerWords(was.text);
  let action = "change";
  openCorrection(view, {
    title:
      topic === "marker"
        ? t("Correct a marker of {name}", { name })
        : t("Correct a phase of {name}", { name }),
    body: () => [
      choices(
        "action",
        { change: t("Change it"), withdraw: t("Withdraw it") },
        action,
        (chosen) => {
          action = chosen;
        },
      ),
      action === "change" && entryFields(topic, was),
      action === "withdraw" &&
        h("p", {}, t("“{text}” at {time} did not happen.", { text, time: clock(was.time_s) })),
    ],
    warnings: () => [topic === "phase" && !view.ended_at && chairFollows()],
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
    title: t("Add to the log of {name}", { name: nameOf(view) }),
    body: () => [
      choices(
        "topic",
        { marker: t("A marker"), phase: t("The start of a phase") },
        topic,
        (chosen) => {
          topic = chosen;
        },
      ),
      entryFields(topic, blank),
    ],
    warnings: () => [topic === "phase" && !view.ended_at && chairFollows()],
    read: (given) => ({ topic, ...entryOf(given, blank) }),
  });
}

/**
 * @param {SessionView} view
 * @param {{ seq: number, kind: Kind, startS: number }} alarm
 * @param {string | undefined} verdict
 */
export function askToJudge(view, { seq, kind, startS }, verdict) {
  const options = {
    true: t("True alarm"),
    false: t("False alarm"),
    ...(verdict && { "": t("Not known") }),
  };
  openCorrection(view, {
    title: t("Judge an alarm of {name}", { name: nameOf(view) }),
    body: () => [
      h(
        "p",
        {},
        t("The alarm “{name}” was raised at {time}.", {
          name: ALARM_NAMES[kind],
          time: clock(startS),
        }),
      ),
      choices("text", options, verdict),
      h(
        "p.muted",
        {},
        t("A false alarm stays out of statistics and tolerance. This quiets nothing."),
      ),
    ],
    read: (given) => ({ topic: "alarm", of: seq, text: given.text("text") }),
  });
}

/** @param {SessionView} view */
export function askToCorrectReason(view) {
  openCorrection(view, {
    title: t("Why did the exposure of {name} end?", { name: nameOf(view) }),
    body: () => [reasonField(historyOf(view.id).course.end_reason)],
    read: (given) => ({ topic: "end_reason", text: reasonOf(given) }),
  });
}

/**
 * @param {SessionView} view
 * @param {Pick<Form, "title" | "body" | "warnings"> & { read: (given: Answers) => CorrectionInput }} form
 */
function openCorrection(view, { body, read, ...form }) {
  const hint = t("The log keeps this with your name, beside what it said before.");
  openDialog({
    ...form,
    confirm: t("Save"),
    body: () => [...body([]), field(t("Reason"), input("reason", null, { maxlength: 200 }), hint)],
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
  const phases = PHASES.map((phase) => [phase, PHASE_NAMES[phase]]);
  const words = input("text", markerWords(text), {
    required: true,
    maxlength: 200,
    list: "usual-markers",
  });
  const usual = [...usualMarkers().values()].map((value) => h("option", { value }));
  return h(
    "div.columns",
    {},
    topic === "marker"
      ? field(t("What happened"), words)
      : field(t("Phase"), select(phases, text, { name: "text" })),
    field(t("Time"), input("time", clock(time_s), { required: true }), t("As on the trend")),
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
  if (!text) throw new Problem(t("Say what happened."));
  if (!/^\d+(:[0-5]\d){1,2}([.,]\d+)?$/.test(typed)) {
    throw new Problem(t("Write the time as minutes and seconds, such as 12:05."));
  }
  const parts = typed.replace(",", ".").split(":");
  const seconds = parts.reduce((sum, part) => sum * 60 + Number(part), 0);
  return { text: storedMarker(text), time_s: typed === clock(was.time_s) ? was.time_s : seconds };
}
