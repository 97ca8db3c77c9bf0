// The alarm bar, which is on every view. It has room for two lines, and grows to show everyone in danger.

/** @import { Child, Props } from "../page/dom.js" */
/** @import { Line } from "../state/lines.js" */

import { giveOxygen } from "../dialogs/events.js";
import { startPhase } from "../dialogs/phases.js";
import { button } from "../page/controls.js";
import { h } from "../page/dom.js";
import { clock } from "../page/format.js";
import { said, t } from "../page/language.js";
import { acknowledge, confirmTestHeard, togglePause } from "../server/actions.js";
import { hadOxygen, isGasQuestion, isTest } from "../state/alarms.js";
import { chairForKey, lineForKey } from "../state/key-targets.js";
import { faultLines, personLines, soundingIn } from "../state/lines.js";
import { addressOf } from "../state/route.js";
import { dismissMissing } from "../state/sessions.js";
import { changed, isOperator, nameOf, readingOf, secondsUntil, state } from "../state/store.js";
import { ALARM_NAMES, alarmWords, colourOf, lightOf, PRIORITY_MARKS } from "../words/alarms.js";
import { ORIGIN_WORDS, whoIs } from "../words/phrases.js";

const LINES_WITHOUT_GROWING = 2;
// A click that comes sooner was aimed at whatever stood in that place before.
const SETTLING_MS = 600;
// The styles share out the room by these, since Firefox 115 has no :has().
const BODY_CLASSES = {
  "has-dialog": ".backdrop",
  "has-paired-lines": ".paired",
  "has-loud-alarm": ".line.high, .line.medium",
};

/** Since when each person's line has stood in its place. @type {Map<string, number>} */
let placedAt = new Map();

export function pageTitle() {
  const [first] = [...personLines(), ...faultLines()];
  if (state.isLost) return `!!! ${t("No connection to the monitor")}`;
  if (state.missing.size) return `!!! ${t("A chair is no longer monitored")}`;
  if (first && first.alarm.priority !== "low") {
    const words = alarmWords(first.view, first.alarm);
    return `${PRIORITY_MARKS[first.alarm.priority]} ${chairsIn(first)} · ${words}`;
  }
  return state.isSoundOn ? t("Hypoxia monitor") : t("Sound is off · Hypoxia monitor");
}

export function alarmBar() {
  const [people, faults] = [personLines(), state.isLost ? [] : faultLines()];
  const loud = faults.filter(({ alarm }) => alarm.priority !== "low");
  const room = Math.max(LINES_WITHOUT_GROWING - people.length, loud.length);
  const isPaired = people.length > LINES_WITHOUT_GROWING;
  const settled = settle(people.map(({ view }, index) => `${isPaired} ${index} ${view.id}`));
  const lines = [
    ...people.map((line, index) => personLine(line, settled[index] ?? false)),
    state.isLost && lostServer(),
    state.missing.size > 0 && missingChairs(),
    ...faults.slice(0, room).map(faultLine),
  ].filter(Boolean);
  const nFaults = loud.flatMap(({ alarm, items }) => (isTest(alarm) ? [] : items)).length;
  const classes = [isPaired && "paired", lines.length > LINES_WITHOUT_GROWING && "crowded"];
  return h(
    "section.alarm-bar",
    { key: "alarms", "aria-label": t("Alarms"), "data-people": people.length, updated: markBody },
    h(
      "div.lines",
      { class: classes.filter(Boolean).join(" ") },
      ...(lines.length ? lines : [calmLine()]),
    ),
    h(
      "div.beside",
      {},
      h(
        "p.counts",
        {},
        people.length > 0 &&
          h("b.people", { "data-count": "people" }, t("In danger: {n}", { n: people.length })),
        nFaults > 0 && h("b", { "data-count": "faults" }, t("Faults: {n}", { n: nFaults })),
      ),
      pauseButton(),
    ),
  );
}

/** The bar's hook runs before those of the plots and dialogs below it, which measure their room. */
function markBody() {
  const { body } = document;
  for (const [name, selector] of Object.entries(BODY_CLASSES)) {
    body.classList.toggle(name, body.querySelector(selector) !== null);
  }
}

/** Whether each of these places has been as it is for long enough. @param {string[]} places */
function settle(places) {
  const now = performance.now();
  if (places.some((place) => !placedAt.has(place))) setTimeout(changed, SETTLING_MS + 20);
  placedAt = new Map(places.map((place) => [place, placedAt.get(place) ?? now]));
  return [...placedAt.values()].map((at) => now - at >= SETTLING_MS);
}

/** @param {Line} line */
const chairsIn = (line) => whoIs(line.items.map(({ view }) => view));

/** @param {Line} line */
function elapsed({ view, alarm }) {
  const reading = readingOf(view.id);
  if (!reading) return "";
  const seconds = Math.max(Math.floor(reading.time_s - alarm.since_s), 0);
  return seconds < 100 ? t("{seconds} s", { seconds }) : clock(seconds);
}

/**
 * @param {Props} props
 * @param {string} marks
 * @param {Child[]} words
 * @param {Child[]} facts
 * @param {Child[]} actions
 */
function message(props, marks, words, facts, ...actions) {
  return h(
    "div.line",
    props,
    marks && h("span.marks", { "aria-hidden": "true" }, marks),
    h("div.words", {}, h("strong", { role: "alert" }, ...words), h("p", {}, ...facts)),
    ...actions,
  );
}

/** @param {Line} line */
function lightOfLine(line) {
  return lightOf(
    state.isLost ? { ...line.alarm, sounding: false } : (soundingIn(line)[0] ?? line).alarm,
  );
}

/**
 * @param {Line} line
 * @param {boolean} isSettled
 */
function personLine(line, isSettled) {
  const { view, alarm } = line;
  const others = line.items.slice(1).map((item) => ALARM_NAMES[item.alarm.kind]);
  const facts = [
    state.isLost && t("Last known"),
    view.origin !== "live" && ORIGIN_WORDS[view.origin],
    nameOf(view),
    others.length > 0 && t("Also: {alarms}", { alarms: others.join(", ") }),
  ];
  const isAnswered = hadOxygen(view, alarm);
  const isCalmer = alarm.state === "latched" || (isAnswered && !soundingIn(line).length);
  const props = {
    key: view.id,
    class: `person ${lightOfLine(line)} ${isCalmer ? "calmer" : ""}`,
    "data-chair": view.chair,
    "data-kind": alarm.kind,
    "data-state": isAnswered ? "oxygen" : alarm.state,
  };
  const oxygen = button(t("Oxygen given"), () => giveOxygen(view), {
    key: "oxygen",
    class: "oxygen",
    "data-action": "oxygen",
    "data-for": whoIs([view]),
    "aria-label": t("Oxygen given: chair {chair}", { chair: view.chair }),
    shortcut: chairForKey() === view ? "O" : undefined,
    disabled: !isSettled,
  });
  return message(
    props,
    PRIORITY_MARKS[alarm.priority],
    [h("a", { href: addressOf(view.id) }, whoIs([view])), " ", alarmWords(view, alarm)],
    [h("time", {}, elapsed(line)), facts.filter(Boolean).join(" · ")],
    isOperator() &&
      !state.isLost &&
      h("div.actions", {}, acknowledgeButton(line, !isSettled), !isAnswered && oxygen),
  );
}

/** @param {Line} line */
function faultLine(line) {
  const { view, alarm, items } = line;
  const details = new Set(items.map((item) => said(item.alarm.detail, item.alarm.detail_coded)));
  const detail = details.size > 1 ? t("Open each chair for the cause.") : [...details].join();
  const href = items.length > 1 ? "#/" : addressOf(view.id);
  return message(
    {
      key: `${alarm.kind} ${alarm.priority}`,
      class: `fault ${lightOfLine(line)}`,
      "data-kind": alarm.kind,
      "data-chairs": items.map((item) => item.view.chair).join(" "),
    },
    PRIORITY_MARKS[alarm.priority],
    [h("a", { href }, chairsIn(line)), " ", alarmWords(view, alarm)],
    [h("time", {}, elapsed(line)), detail],
    isOperator() && faultAnswers(line),
  );
}

/** @param {Line} line */
function faultAnswers(line) {
  if (isGasQuestion(line.alarm)) return gasAnswers(line);
  if (!isTest(line.alarm)) return acknowledgeButton(line, false);
  const views = line.items.map(({ view }) => view);
  return h(
    "div.actions",
    {},
    // In words, since a tick would read as "heard".
    acknowledgeButton(line, false, t("End the test"), "end-test"),
    button(t("I heard it"), () => confirmTestHeard(views), { key: chairsIn(line) }),
  );
}

/** In words, since a tick for "acknowledge" would read as yes. @param {Line} line */
function gasAnswers(line) {
  const views = line.items.map(({ view }) => view);
  const yes = { key: chairsIn(line), "data-action": "gas-on" };
  return h(
    "div.actions",
    {},
    acknowledgeButton(line, false, t("Gas is off"), "gas-off"),
    button(t("Start exposure"), () => startPhase(views, "exposure"), yes),
  );
}

/**
 * @param {Line} line
 * @param {boolean} disabled
 */
function acknowledgeButton(line, disabled, words = t("Acknowledge"), action = "acknowledge") {
  const items = soundingIn(line);
  if (!items.length) return null;
  return button(words, () => acknowledge(items), {
    // A new button for each set of alarms, so that a click that began on another is dropped.
    key: items.map(({ view, alarm }) => `${view.id} ${alarm.kind} ${alarm.since_s}`).join(),
    "data-action": action,
    "aria-label": words,
    title: words,
    shortcut: lineForKey()?.alarm === line.alarm ? "A" : undefined,
    disabled,
  });
}

function calmLine() {
  const count = state.sessions.size;
  const calm = count
    ? t("No alarm. Chairs monitored: {count}", { count })
    : t("Nobody is being monitored");
  const words = state.hasConnected ? calm : t("Not connected: no alarm can be shown");
  return message({ key: "calm" }, "", [words], []);
}

function lostServer() {
  const silent = clock((performance.now() - state.lostAt) / 1000);
  const words = state.needsSignIn
    ? t("Watch the subjects yourself. Lost {silent} ago. Sign in again.", { silent })
    : t(
        "Watch the subjects yourself. Lost {silent} ago. Check that the monitor is running. This page reconnects by itself.",
        { silent },
      );
  const props = { key: "lost", class: "own lit high flashing" };
  return message(props, PRIORITY_MARKS.high, [t("No connection to the monitor")], [words]);
}

function missingChairs() {
  const views = [...state.missing.values()];
  const lastKnown = views.flatMap((view) =>
    view.alarms
      .filter((alarm) => colourOf(alarm) === "high")
      .map(({ kind }) =>
        t("Chair {chair} had this alarm: {name}.", { chair: view.chair, name: ALARM_NAMES[kind] }),
      ),
  );
  const label = { role: "region", "aria-label": t("Missing chairs") };
  return message(
    { key: "missing", class: "own lit high flashing", ...label },
    PRIORITY_MARKS.high,
    [t("No longer monitored: {who}", { who: whoIs(views) })],
    [
      [
        ...lastKnown,
        t("The monitor came back without the session. Check the subject, and start anew."),
      ].join(" "),
    ],
    button(t("Dismiss"), () => dismissMissing(views)),
  );
}

function pauseButton() {
  const leftS = Math.ceil(secondsUntil(state.isLost ? state.lostQuietAt : state.pauseEndsAt));
  const paused = t("Sound paused {left}", { left: clock(leftS) });
  if (!isOperator() && !state.isLost) {
    return leftS > 0 && h("p.pause.paused", {}, paused);
  }
  const words = leftS ? `${paused}\n${t("Resume")}` : t("Pause sound\n2 min");
  return button(words, togglePause, { class: leftS ? "pause paused" : "pause", shortcut: "P" });
}
