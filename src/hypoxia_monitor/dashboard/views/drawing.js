// When the page is drawn. A change of the alarms reaches the alarm bar at once, and the next frame
// shows only that. Tiles and plots, which take far longer, follow in the frame after.

/** @import { Child } from "../page/dom.js" */

import { patch } from "../page/dom.js";
import { allAlarms } from "../state/alarms.js";
import { state } from "../state/store.js";
import { alarmBar } from "./alarm-bar.js";
import { shell } from "./shell.js";

// So that a flood of alarms cannot leave old numbers on the tiles.
const MOST_FRAMES_SKIPPED = 10;

/** The page around the alarm bar, as last drawn. @type {{ above: Child[], below: Child[] }} */
let rest = { above: [], below: [] };
let drawnAlarms = "";
let haveAlarmsChanged = false;
let isFrameDue = false;
let nFramesSkipped = 0;

export function draw() {
  requestFrame();
  const alarms = describeAlarms();
  if (alarms === drawnAlarms) return;
  drawnAlarms = alarms;
  haveAlarmsChanged = true;
  patchPage();
}

/** A text that changes whenever an alarm does. */
function describeAlarms() {
  const alarms = allAlarms().map(({ view, alarm }) => [
    view.id,
    alarm.urgency,
    alarm.state,
    alarm.sounding,
  ]);
  return JSON.stringify([state.latestAlarmSeq, state.isLost, state.missing.size, alarms]);
}

function requestFrame() {
  if (!isFrameDue) requestAnimationFrame(drawFrame);
  isFrameDue = true;
}

function drawFrame() {
  const isSkipped = haveAlarmsChanged && nFramesSkipped < MOST_FRAMES_SKIPPED;
  nFramesSkipped = isSkipped ? nFramesSkipped + 1 : 0;
  isFrameDue = haveAlarmsChanged = false;
  if (isSkipped) return requestFrame();
  rest = shell();
  patchPage();
}

const patchPage = () => patch(document.body, [...rest.above, alarmBar(), ...rest.below]);
