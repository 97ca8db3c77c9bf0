// The open chair's EEG. It has its own socket, so that changing chairs never interrupts the alarms.

import { SWEEP_S } from "../state/history.js";
import { changed, state } from "../state/store.js";
import { Channel } from "./channel.js";

let followed = "";

const channel = new Channel((message) => {
  if (message.type !== "trace") return;
  const recent = state.traces.filter(({ start_s }) => start_s > message.start_s - SWEEP_S);
  state.traces = [...recent, message];
  state.tracedAt = performance.now();
  changed();
});

export function tendTraces() {
  const isShown = state.sessions.has(state.route.id) && !state.isLost && !document.hidden;
  const wanted = isShown ? state.route.id : "";
  const isOther = wanted !== followed;
  if (isOther) {
    followed = wanted;
    state.traces = [];
    channel.close();
  }
  if (wanted && (isOther || channel.isDue)) channel.open({ session: wanted, traces: wanted });
}
