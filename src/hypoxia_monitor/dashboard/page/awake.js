// Keeping the page open and the screen on, since the alarms are heard nowhere else.

import { state } from "../state/store.js";

/** Browsers offer both locks only on localhost and over https. */
export function stayAwake() {
  // A tab that holds a lock is not frozen to save energy.
  navigator.locks?.request("hypoxia-monitor", { mode: "shared" }, () => new Promise(() => {}));
  const keepScreenOn = () => navigator.wakeLock?.request().catch(() => "hidden, or refused");
  document.addEventListener("visibilitychange", keepScreenOn);
  keepScreenOn();
}

/** @param {BeforeUnloadEvent} event */
export function askAboutLeaving(event) {
  if ([...state.sessions.values()].some((view) => view.origin === "live")) event.preventDefault();
}
