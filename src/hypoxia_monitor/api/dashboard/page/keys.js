// What single keys do.

import { closeDialog } from "../dialogs/frame.js";
import { askForMarker } from "../dialogs/seat-settings.js";
import { acknowledge, addMarker, MARKERS, togglePause } from "../server/actions.js";
import { headline } from "../state/alarms.js";
import { isOperator, say, seatInFocus, state } from "../state/store.js";

export function listenToKeys() {
  addEventListener("keydown", (event) => {
    if (event.repeat || event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key === "Escape") return state.dialog ? closeDialog() : location.assign("#/");
    if (isTyping(event.target) || !isOperator()) return;
    const letter = letterOf(event);
    if (letter === "A") return acknowledgeHeadline();
    if (letter === "P") return togglePause();
    if (state.dialog || !(letter === "M" || letter in MARKERS)) return;
    event.preventDefault();
    mark(letter);
  });
}

/** @param {EventTarget | null} target */
function isTyping(target) {
  return (
    target instanceof Element && target.matches("input:not([type=radio], [type=range]), textarea")
  );
}

/** On a layout without Latin letters, the key's place counts. @param {KeyboardEvent} event */
function letterOf({ key, code }) {
  return /^[a-z]$/i.test(key) ? key.toUpperCase() : (/^Key(.)$/.exec(code)?.[1] ?? "");
}

function acknowledgeHeadline() {
  const shown = headline();
  if (shown?.alarm.sounding && !state.isLost) acknowledge(shown.view, [shown.alarm]);
}

/** @param {string} letter */
function mark(letter) {
  const view = seatInFocus();
  const text = MARKERS[letter];
  if (!view) say("No marker was added. Open the seat that it belongs to first.", "problem");
  else if (text) addMarker([view], text);
  else askForMarker([view]);
}
