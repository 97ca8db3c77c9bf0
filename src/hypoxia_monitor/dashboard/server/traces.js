// The open chair's EEG. It has its own socket, so that changing chairs never interrupts the alarms.

import { forgetTraces, takeTrace } from "../state/sessions.js";
import { state } from "../state/store.js";
import { Channel } from "./channel.js";

let followed = "";

const channel = new Channel((message) => message.type === "trace" && takeTrace(message));

export function followTraces() {
  const isShown = state.sessions.has(state.route.id) && !state.isLost && !document.hidden;
  const wanted = isShown ? state.route.id : "";
  const isOther = wanted !== followed;
  if (isOther) {
    followed = wanted;
    forgetTraces();
    channel.close();
  }
  if (wanted && (isOther || channel.isDue)) channel.open({ session: wanted, traces: wanted });
}
