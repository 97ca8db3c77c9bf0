// Keeping the page running and the screen on, so that its alarms are seen and heard.

/** Browsers offer both locks only on localhost and over https. */
export function stayAwake() {
  // A tab that holds a lock is not frozen to save energy.
  navigator.locks?.request("hypoxia-monitor", { mode: "shared" }, () => new Promise(() => {}));
  const keepScreenOn = () => navigator.wakeLock?.request().catch(() => "hidden, or refused");
  document.addEventListener("visibilitychange", keepScreenOn);
  keepScreenOn();
}
