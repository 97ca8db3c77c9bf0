// The alarm bar, which is on every view and keeps its height so that nothing moves when it lights.

/** @import { Alarm, SessionView } from "../server/protocol.js" */
/** @import { Child } from "../page/dom.js" */

import { button } from "../page/controls.js";
import { h } from "../page/dom.js";
import { clock, counted } from "../page/format.js";
import { acknowledge, togglePause } from "../server/actions.js";
import {
  ALARM_NAMES,
  alarmWords,
  headline,
  lightOf,
  PRIORITY_MARKS,
  standing,
} from "../state/alarms.js";
import { addressOf } from "../state/route.js";
import { changed, isOperator, nameOf, readingOf, secondsUntil, state } from "../state/store.js";
import { forOperators, whoIs } from "./words.js";

const MOST_CHIPS = 4;

export function pageTitle() {
  const first = headline();
  if (state.isLost) return "!!! No connection to the monitor";
  if (state.missing.size) return "!!! A seat is no longer monitored";
  if (first && first.alarm.priority !== "low") {
    return `${PRIORITY_MARKS[first.alarm.priority]} ${nameOf(first.view)}: ${alarmWords(first.alarm)}`;
  }
  return `${state.isSoundOn ? "" : "Sound is off · "}Hypoxia monitor`;
}

export function alarmBar() {
  const first = state.isLost ? undefined : headline();
  const others = standing().filter(({ alarm }) => alarm !== first?.alarm);
  const calm = () => message("", "", [calmWords()], "");
  return h(
    "section.alarm-bar",
    { "aria-label": "Alarms" },
    state.isLost ? lostServer() : first ? leading(first.view, first.alarm) : calm(),
    others.length > 0 && h("div.chips", {}, ...chips(others)),
    pauseButton(),
  );
}

/** A bar of their own, so that they hide no alarm of the seats that go on. */
export function missingSeats() {
  const views = [...state.missing.values()];
  if (!views.length) return null;
  const lastKnown = views.flatMap((view) =>
    view.alarms
      .filter(({ priority }) => priority === "high")
      .map(({ kind }) => `${nameOf(view)} had ${ALARM_NAMES[kind]}. `),
  );
  function dismiss() {
    for (const { id } of views) state.missing.delete(id);
    changed();
  }
  const light = message(
    "lit high flashing",
    PRIORITY_MARKS.high,
    [`No longer monitored: ${whoIs(views)}`],
    `${lastKnown.join("")}The monitor came back without the session. Check the subject, and start a new one.`,
    button("Dismiss", dismiss),
  );
  return h("section.alarm-bar", { key: "missing", "aria-label": "Missing seats" }, light);
}

/**
 * @param {string} light
 * @param {string} marks
 * @param {Child[]} words
 * @param {string} detail
 * @param {Child} [action]
 */
function message(light, marks, words, detail, action) {
  return h(
    "div.headline",
    { class: light },
    marks && h("span.marks", { "aria-hidden": "true" }, marks),
    h(
      "div.words",
      {},
      h("strong", { role: "alert" }, ...words),
      detail && h("span", { title: detail }, detail),
    ),
    action,
  );
}

function calmWords() {
  if (!state.hasConnected) return "Not connected: no alarm can be shown";
  const count = state.sessions.size;
  return count ? `No alarm · ${counted(count, "seat")} running` : "Nobody is being monitored";
}

function lostServer() {
  const silent = clock((performance.now() - state.lostAt) / 1000);
  const remedy = state.needsSignIn ? "Sign in again." : "Check that the monitor is running.";
  return message(
    "lit high flashing",
    PRIORITY_MARKS.high,
    ["No connection to the monitor"],
    `Watch the subjects yourself. Lost ${silent} ago. ${remedy} This page reconnects by itself.`,
  );
}

/**
 * @param {SessionView} view
 * @param {Alarm} alarm
 */
function leading(view, alarm) {
  const nowS = readingOf(view.id)?.time_s ?? alarm.since_s;
  const facts = [
    view.origin !== "live" && view.origin.toUpperCase(),
    `Began ${clock(nowS - alarm.since_s)} ago`,
    alarm.state === "acknowledged" && "acknowledged",
    alarm.state === "latched" ? "check the subject, then acknowledge" : forOperators(alarm.detail),
  ];
  // The key makes a new button for each alarm, so a click that began on another is dropped.
  const props = { key: `${view.id} ${alarm.kind} ${alarm.since_s}`, shortcut: "A" };
  return message(
    lightOf(alarm),
    PRIORITY_MARKS[alarm.priority],
    [h("a", { href: addressOf(view.id) }, nameOf(view)), ` ${alarmWords(alarm)}`],
    facts.filter(Boolean).join(" · "),
    alarm.sounding &&
      isOperator() &&
      button("Acknowledge", () => acknowledge(view, [alarm]), props),
  );
}

/** @param {ReturnType<typeof standing>} alarms */
function chips(alarms) {
  const named = alarms.slice(0, alarms.length > MOST_CHIPS ? MOST_CHIPS - 1 : MOST_CHIPS);
  const rest = alarms.slice(named.length);
  const links = named.map(({ view, alarm }) =>
    h(
      "a.chip",
      { key: `${view.id} ${alarm.kind}`, href: addressOf(view.id), class: lightOf(alarm) },
      `${PRIORITY_MARKS[alarm.priority]} ${nameOf(view)}: ${ALARM_NAMES[alarm.kind]}`,
    ),
  );
  const more = { href: "#/", class: lightOf(rest[0]?.alarm) };
  return [...links, rest.length > 0 && h("a.chip", more, `and ${rest.length} more`)];
}

function pauseButton() {
  const leftS = Math.ceil(secondsUntil(state.isLost ? state.lostQuietAt : state.pauseEndsAt));
  const paused = `Sound paused ${clock(leftS)}`;
  if (!isOperator() && !state.isLost) return leftS > 0 && h("p.pause.paused", {}, paused);
  const props = { class: leftS ? "pause paused" : "pause", shortcut: "P" };
  return button(leftS ? `${paused}\nResume` : "Pause sound\n2 min", togglePause, props);
}
