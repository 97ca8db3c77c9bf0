// Keeping the page running and the screen on, so that its alarms are seen and heard.

/** @type {WakeLockSentinel | undefined} */
let screenLock;

/** Browsers offer both locks only on localhost and over https. */
export function stayAwake() {
  // A tab that holds a lock is not frozen to save energy.
  navigator.locks?.request("hypoxia-monitor", { mode: "shared" }, () => new Promise(() => {}));
  document.addEventListener("visibilitychange", keepScreenOn);
  // Safari grants the screen's lock only during a click.
  addEventListener("click", keepScreenOn, true);
  keepScreenOn();
}

async function keepScreenOn() {
  if (screenLock && !screenLock.released) return;
  // A hidden page is refused.
  screenLock = await navigator.wakeLock?.request("screen").catch(() => undefined);
}
