// What single keys do.

import { askAboutFaint, askForMarker, askForSymptoms, giveOxygen } from "./dialogs/events.js";
import { closeDialog } from "./dialogs/frame.js";
import { t } from "./page/language.js";
import { acknowledge, togglePause } from "./server/actions.js";
import { headline } from "./state/alarms.js";
import { chairForKey, lineForKey } from "./state/key-targets.js";
import { soundingIn } from "./state/lines.js";
import { say } from "./state/screen.js";
import { isOperator, sessionInFocus, state } from "./state/store.js";

// A second press within this time is ignored, since nobody can have read the next line yet.
const READING_MS = 1000;
const ambiguous = () =>
  t("Nothing was done: that key could mean another chair. Use the button on its line.");

let pressedAt = -Infinity;

export function listenToKeys() {
  addEventListener("keydown", (event) => {
    if (event.repeat || event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key === "Escape") return state.dialog ? closeDialog() : location.assign("#/");
    if (isTyping(event.target) || !isOperator()) return;
    const letter = letterOf(event);
    if (letter === "A") return acknowledgeByKey(event.timeStamp);
    if (letter === "P") return togglePause();
    if (state.dialog || !["O", "S", "F", "M"].includes(letter)) return;
    event.preventDefault();
    record(letter);
  });
}

/** @param {EventTarget | null} target */
function isTyping(target) {
  const fields = "input:not([type=radio], [type=checkbox], [type=range]), textarea, .dialog select";
  return target instanceof Element && target.matches(fields);
}

/** On a layout without Latin letters, the key's place counts. @param {KeyboardEvent} event */
function letterOf({ key, code }) {
  return /^[a-z]$/i.test(key) ? key.toUpperCase() : (/^Key(.)$/.exec(code)?.[1] ?? "");
}

/** @param {number} at */
function acknowledgeByKey(at) {
  const [line, isTooSoon] = [lineForKey(), at - pressedAt < READING_MS];
  pressedAt = at;
  if (line && !isTooSoon) acknowledge(soundingIn(line));
  else if (!line && headline()?.alarm.sounding && !state.isLost) say(ambiguous(), "problem");
}

/** @param {string} letter */
function record(letter) {
  const view = letter === "O" ? chairForKey() : sessionInFocus();
  if (!view && letter === "O" && headline()) say(ambiguous(), "problem");
  else if (!view)
    say(t("Nothing was recorded. Open the chair that it belongs to first."), "problem");
  else if (letter === "O") giveOxygen(view);
  else if (letter === "S") askForSymptoms(view);
  else if (letter === "F") askAboutFaint(view);
  else askForMarker([view]);
}
